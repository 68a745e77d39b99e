package linuxtcp

import (
	"errors"
	"fmt"
	"time"

	"golang.org/x/sys/unix"

	"github.com/oneclock-learn/oneclock/adapters/internal/tcpmap"
	"github.com/oneclock-learn/oneclock/sdk/adapter"
	"github.com/oneclock-learn/oneclock/sdk/wallclock"
)

// maxDelay lies beyond every timer but the 60 s of TIME_WAIT, which no setting
// shortens. The model has that state last for ever.
const maxDelay = 5

// settings make each timer a whole number of seconds.
var settings = []setting{
	// By default retransmission follows the measured round trip, which no finite
	// model can hold.
	{"tcp_rto_min_us", "1000000"},
	{"tcp_rto_max_ms", "1000"},
	{"tcp_synack_retries", "2"},
	{"tcp_orphan_retries", "2"},
	{"tcp_retries2", "2"},
	// The kernel makes FIN_WAIT2 at least 3.5 times the retransmission timeout.
	{"tcp_fin_timeout", "4"},
	// The limit on ACKs for invalid segments would be a second clock.
	{"tcp_invalid_ratelimit", "0"},
	// One word must leave nothing to the next.
	{"tcp_no_metrics_save", "1"},
	{"tcp_syncookies", "0"},
}

func newTeacher(o Options) (*adapter.Teacher, error) {
	var system unix.Utsname
	if err := unix.Uname(&system); err != nil {
		return nil, fmt.Errorf("asking for the kernel's version: %w", err)
	}
	h, err := newHost()
	if err != nil {
		return nil, err
	}
	t, err := wallclock.New(wallclock.Config{
		Name:        "linux-tcp",
		Inputs:      []string{tcpmap.SYN, tcpmap.ACK, tcpmap.FIN, tcpmap.RST, tcpmap.Close},
		Fingerprint: "Linux " + unix.ByteSliceToString(system.Release[:]) + " " + unix.ByteSliceToString(system.Version[:]),
		Unit:        time.Second, MaxDelay: maxDelay,
		Parallel: o.Parallel, OnRerun: o.OnRerun,
		Start: h.listen, Close: h.close,
	})
	if err != nil {
		return nil, errors.Join(err, h.close())
	}
	return t, nil
}
