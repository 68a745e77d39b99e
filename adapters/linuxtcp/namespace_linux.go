package linuxtcp

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime"

	"golang.org/x/sys/unix"
)

// A namespace is a network namespace that only one thread of the process is in.
// A socket that is made there stays there, whichever thread uses it.
type namespace struct{ calls chan func() }

func newNamespace() (*namespace, error) {
	n := &namespace{calls: make(chan func())}
	made := make(chan error)
	goAlone(func() {
		err := unix.Unshare(unix.CLONE_NEWNET)
		if made <- err; err != nil {
			return
		}
		for call := range n.calls {
			call()
		}
	})
	if err := <-made; err != nil {
		return nil, needing("CAP_SYS_ADMIN", "making a network namespace", err)
	}
	return n, nil
}

// goAlone runs f on a thread that runs nothing else, and ends with f. That must
// not be the main thread, which never ends and which /proc/self speaks of.
func goAlone(f func()) {
	locked := make(chan struct{})
	go func() {
		runtime.LockOSThread()
		if unix.Gettid() == unix.Getpid() {
			defer runtime.UnlockOSThread()
			defer close(locked)
			goAlone(f)
			return
		}
		close(locked)
		f()
	}()
	<-locked
}

// do runs f inside the namespace.
func (n *namespace) do(f func() error) error {
	result := make(chan error)
	n.calls <- func() { result <- f() }
	return <-result
}

// close ends the thread. The kernel removes the namespace with its last socket.
func (n *namespace) close() { close(n.calls) }

// A setting is one of net.ipv4.
type setting struct{ name, value string }

// set changes the namespace's own settings: /proc/sys/net shows each thread those
// of the namespace that it is in.
func (n *namespace) set(settings []setting) error {
	return n.do(func() error {
		for _, s := range settings {
			doing := "setting net.ipv4." + s.name + " in the new namespace"
			switch err := os.WriteFile("/proc/sys/net/ipv4/"+s.name, []byte(s.value), 0); {
			case errors.Is(err, fs.ErrNotExist):
				return fmt.Errorf("%s needs Linux 6.15 or later: %w", doing, errors.ErrUnsupported)
			case errors.Is(err, unix.EROFS):
				return fmt.Errorf("%s needs a /proc/sys that is not mounted read-only, as in a privileged container: %w", doing, fs.ErrPermission)
			case err != nil:
				return needing("CAP_NET_ADMIN", doing, err)
			}
		}
		return nil
	})
}

// needing names the capability if it is what an action lacked.
func needing(capability, doing string, err error) error {
	if errors.Is(err, fs.ErrPermission) {
		return fmt.Errorf("%s needs the capability %s (be root, or put `unshare -Ur` before the command): %w", doing, capability, err)
	}
	return fmt.Errorf("%s: %w", doing, err)
}
