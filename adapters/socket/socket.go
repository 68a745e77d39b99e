// Package socket serves a TCP or TLS service, on the real clock, from a YAML
// file that lists what to send and how to read the replies. The file's format
// is in docs/socket.md.
//
// It connects to the one target that it is given, and to nothing else.
package socket

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/oneclock-learn/oneclock/sdk/adapter"
	"github.com/oneclock-learn/oneclock/sdk/wallclock"
)

// Options configure [New].
type Options struct {
	// Target, as HOST:PORT, replaces the one in the file.
	Target string
	// Parallel and OnRerun are as in [wallclock.Config]. Each word that runs has
	// a connection of its own.
	Parallel int
	OnRerun  func(cause error)
}

// New returns a teacher for the service that the file describes, which the
// caller closes. An error in the file begins with its name and the line. No
// connection is made before the first word.
func New(file string, o Options) (*adapter.Teacher, error) {
	f, err := os.Open(file)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }() // it is only read
	s, err := readSpec(file, f)
	if err != nil {
		return nil, err
	}
	if s.target = cmp.Or(o.Target, s.target); s.target == "" {
		return nil, fmt.Errorf("%s: there is no target; add `target: HOST:PORT`, or give --target", file)
	}
	if err := checkTarget(s.target); err != nil {
		return nil, err
	}
	dial, err := s.dialer(file)
	if err != nil {
		return nil, err
	}
	var inputs []string
	for _, in := range s.inputs {
		inputs = append(inputs, in.name)
	}
	return wallclock.New(wallclock.Config{
		Name:   cmp.Or(s.name, strings.TrimSuffix(filepath.Base(file), filepath.Ext(file))),
		Inputs: inputs, Fingerprint: s.fingerprint(),
		Unit: s.unit, MaxDelay: s.maxDelay, Window: s.window, RequestReply: s.requestReply,
		Parallel: o.Parallel, OnRerun: o.OnRerun,
		Start: func(ctx context.Context, out *wallclock.Outputs) (wallclock.System, error) {
			return startClient(ctx, s, dial, out)
		},
	})
}

func checkTarget(target string) error {
	host, port, err := net.SplitHostPort(target)
	if number, _ := strconv.Atoi(port); err != nil || host == "" || number < 1 || number > 65535 {
		return fmt.Errorf("the target %q is not HOST:PORT, as in 127.0.0.1:6379 or [::1]:6379", target)
	}
	return nil
}

// fingerprint covers what may change an answer, and so not comments or layout.
func (s *spec) fingerprint() string {
	h := sha256.New()
	fmt.Fprintf(h, "%q %d %t\n", s.target, s.unit, s.requestReply)
	if s.tls != nil {
		fmt.Fprintf(h, "tls %q %q\n", s.tls.serverName, s.tls.cert.path)
	}
	for _, in := range s.inputs {
		fmt.Fprintf(h, "input %q %q %q\n", in.name, in.event, in.bytes)
	}
	for _, out := range s.outputs {
		fmt.Fprintf(h, "output %q %q\n", out.name, out.pattern)
	}
	return hex.EncodeToString(h.Sum(nil)[:16])
}
