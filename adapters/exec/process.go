package exec

import (
	"errors"
	"io"
	"os"
	"os/exec"
	"sync"
	"time"
)

// grace is how long a process may take to clean up once its input has ended.
const grace = time.Second

// A process is a running command, together with all that it starts.
type process struct {
	stdin, stdout, stderr *os.File
	leader                *os.Process
	gone                  chan struct{} // closed when the whole group has been ended
	drained               chan struct{} // closed at the end of stderr
	stopping              sync.Once

	// These may be read after stop.
	tail   tail
	ending string // such as "exit status 1"
}

func startProcess(command []string, stderr io.Writer) (*process, error) {
	// The pipes of an exec.Cmd would close at the exit, with a reply unread.
	theirIn, stdin, errIn := os.Pipe()
	stdout, theirOut, errOut := os.Pipe()
	ourErr, theirErr, errErr := os.Pipe()
	defer closeAll(theirIn, theirOut, theirErr)

	cmd := exec.Command(command[0], command[1:]...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = theirIn, theirOut, theirErr
	var endGroup func()
	err := errors.Join(errIn, errOut, errErr)
	if err == nil {
		endGroup, err = startGroup(cmd)
	}
	if err != nil {
		closeAll(stdin, stdout, ourErr)
		return nil, err
	}
	p := &process{
		stdin: stdin, stdout: stdout, stderr: ourErr, leader: cmd.Process,
		gone: make(chan struct{}), drained: make(chan struct{}), tail: tail{echo: stderr},
	}
	go func() {
		defer close(p.gone)
		_ = cmd.Wait() // ProcessState says it all
		p.ending = cmd.ProcessState.String()
		endGroup()
	}()
	go func() {
		defer close(p.drained)
		_, _ = io.Copy(&p.tail, p.stderr) // fails only when stop closes the pipe
	}()
	return p, nil
}

// hangUp ends the process's input, and every wait for its output.
func (p *process) hangUp() { closeAll(p.stdin, p.stdout) }

// stop lets the process end by itself, and kills it if it does not.
func (p *process) stop() {
	p.stopping.Do(func() {
		closeAll(p.stdin)
		if !closesSoon(p.gone) {
			_ = p.leader.Kill() // it may have ended just now
			<-p.gone
		}
		// What has left the group can hold the pipe open for ever.
		closesSoon(p.drained)
		closeAll(p.stdout, p.stderr)
		<-p.drained
	})
}

func closesSoon(done <-chan struct{}) bool {
	select {
	case <-done:
		return true
	case <-time.After(grace):
		return false
	}
}

// closeAll closes ends of pipes, which may be nil or closed already.
func closeAll(files ...*os.File) {
	for _, f := range files {
		_ = f.Close()
	}
}
