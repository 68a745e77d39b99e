//go:build unix

package exec

import (
	"errors"
	"fmt"
	"io/fs"
	"os/exec"
	"syscall"
)

// guardScript kills its own process group when its input ends, which happens
// even if the process that holds the other end is killed with SIGKILL. Linux's
// parent-death signal would miss grandchildren.
const guardScript = `trap '' HUP INT TERM; read -r _; kill -s KILL 0`

// startGroup starts cmd as the leader of a process group, which is killed when
// end is called or this process dies.
func startGroup(cmd *exec.Cmd) (end func(), err error) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	// As a member, the guard also keeps the group's number from being reused.
	group := cmd.Process.Pid
	guard := exec.Command("/bin/sh", "-c", guardScript)
	guard.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pgid: group}
	if _, err = guard.StdinPipe(); err == nil {
		err = guard.Start()
	}
	end = func() {
		// Both fail only if there is nothing left to end.
		_ = syscall.Kill(-group, syscall.SIGKILL)
		_ = guard.Wait()
	}
	// A container may have no shell, and the group may have ended already.
	if err != nil && !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, fs.ErrPermission) {
		end()
		_ = cmd.Wait()
		return nil, fmt.Errorf("starting the guard of its process group: %w", err)
	}
	return end, nil
}
