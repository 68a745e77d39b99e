// Package cli holds what the commands of learnerd and teacherd share.
package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
)

// Exit statuses beside 0.
const (
	StatusNo      = 1 // diff, verify or check answered no
	StatusError   = 2
	StatusStopped = 3 // learning stopped early
)

// ErrNo ends a command that has printed its answer, which is no.
var ErrNo = errors.New("the answer is no")

// Stopped ends a command that has written its best hypothesis.
type Stopped struct{ Cause error }

func (s Stopped) Error() string { return s.Cause.Error() }

// Main runs a program's root command, and returns the exit status. The first
// interrupt or SIGTERM ends the command's context, and a second the process.
func Main(root *cobra.Command) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop)

	root.SilenceErrors, root.SilenceUsage = true, true
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see '%s --help'", err, cmd.CommandPath())
	})
	err := root.ExecuteContext(ctx)
	switch {
	case err == nil:
		return 0
	case errors.Is(err, ErrNo):
		return StatusNo
	}
	fmt.Fprintf(root.ErrOrStderr(), "%s: %v\n", root.Name(), err)
	if errors.As(err, new(Stopped)) {
		return StatusStopped
	}
	return StatusError
}
