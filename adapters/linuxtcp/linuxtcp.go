// Package linuxtcp serves the TCP of the running Linux kernel, on the real clock.
// It has the inputs and outputs of package netstack's server profile, so that the
// two models can be compared. One unit is a second.
//
// The connections live in a network namespace that the teacher makes for itself.
// No setting changes outside it, no packet leaves it, and the rest of the process
// stays where it is. That takes Linux 6.15 or later, and the capabilities
// CAP_SYS_ADMIN, CAP_NET_ADMIN and CAP_NET_RAW, which `unshare -Ur` gives to an
// ordinary user.
package linuxtcp

import "github.com/oneclock-learn/oneclock/sdk/adapter"

// Options configure [New].
type Options struct {
	// Parallel and OnRerun are as in wallclock.Config. Each word that runs has a
	// pair of ports of its own.
	Parallel int
	OnRerun  func(cause error)
}

// New makes the namespace, and returns a teacher whose Close removes it. The
// error for a right that is lacking names it, and wraps fs.ErrPermission. The
// one for a system other than a recent Linux wraps errors.ErrUnsupported.
func New(o Options) (*adapter.Teacher, error) { return newTeacher(o) }
