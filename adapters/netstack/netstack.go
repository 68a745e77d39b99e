// Package netstack serves gVisor's TCP stack on a virtual clock. Inputs are
// segments and socket calls; outputs are the stack's segments, joined by "+"
// with "est" when the connection is established and "closed" when it is gone.
// One unit is a second, time is dense, and timeouts are observed.
//
// The stack runs inside the process, and no packet reaches a network.
package netstack

import (
	"cmp"
	"context"
	"fmt"
	"runtime/debug"
	"time"

	"github.com/oneclock-learn/oneclock/adapters/internal/tcpmap"
	"github.com/oneclock-learn/oneclock/sdk/adapter"
	"github.com/oneclock-learn/oneclock/sdk/teacher"
	"github.com/oneclock-learn/oneclock/sdk/timed"
)

// Profile chooses the state in which every word starts, and the inputs.
type Profile string

// The profiles. Each has the inputs ACK, FIN, RST and CLOSE.
const (
	// Established starts after the handshake.
	Established Profile = "established"
	// Server starts with a listening socket, and adds SYN.
	Server Profile = "server"
	// Client starts with an unconnected socket, and adds CONNECT and SYNACK.
	Client Profile = "client"
)

// Options configure [New].
type Options struct {
	// Profile is Server if it is empty.
	Profile Profile
	// Parallel is the number of words that can run at once; 0 means 1.
	Parallel int
}

const (
	unit = time.Second
	// revision counts the changes to the mapper and the tuning that can change
	// an answer. It is part of the fingerprint.
	revision = 1
)

// New returns a teacher that runs each word on a new stack.
func New(o Options) (*adapter.Teacher, error) {
	profile := cmp.Or(o.Profile, Server)
	inputs, longestTimer := []string{tcpmap.ACK, tcpmap.FIN, tcpmap.RST, tcpmap.Close}, lastHandshakeTimer
	switch profile {
	case Established:
		longestTimer = timeWait
	case Server:
		inputs = append([]string{tcpmap.SYN}, inputs...)
	case Client:
		inputs = append([]string{tcpmap.Connect, tcpmap.SYNACK}, inputs...)
	default:
		return nil, fmt.Errorf("profile %q is not %s, %s or %s", profile, Established, Server, Client)
	}
	return adapter.New(adapter.Config{
		Description: teacher.Description{
			Name: "netstack-" + string(profile), Inputs: inputs,
			Unit: unit, MaxDelay: units(longestTimer + unit), Timeouts: true, Parallel: o.Parallel,
			Fingerprint: fmt.Sprintf("netstack-%s/%d/%s", profile, revision, gvisorVersion()),
		},
		Open: func(context.Context) (adapter.System, error) { return &system{profile: profile}, nil },
	})
}

func gvisorVersion() string {
	if build, ok := debug.ReadBuildInfo(); ok {
		for _, module := range build.Deps {
			if module.Path == "gvisor.dev/gvisor" {
				return cmp.Or(module.Replace, module).Version
			}
		}
	}
	return "unknown"
}

// resolution is the length of the shortest delay.
const resolution = unit / time.Duration(timed.Unit)

func units(d time.Duration) timed.Time { return timed.Time(d / resolution) }

// duration cuts a delay to an hour, long after every timer, since a word may
// wait for more centuries than a time.Duration holds.
func duration(t timed.Time) time.Duration {
	return time.Duration(min(t, units(time.Hour))) * resolution
}
