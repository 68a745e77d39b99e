// Package exec makes a teacher of a program in any language. The program reads
// one JSON request a line from its standard input, and writes one JSON reply a
// line to its standard output; docs/teacher-contract.md has the protocol.
//
// A program that crashes, hangs or breaks the protocol fails the word that it
// was running, with the end of its standard error, and the next word gets a new
// process. Whatever a program starts ends with it, unless it leaves the
// program's process group.
package exec

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"
	"time"

	"github.com/oneclock-learn/oneclock/sdk/adapter"
)

// DefaultTimeout is the default of Options.Timeout.
const DefaultTimeout = 10 * time.Second

// Options configure [New].
type Options struct {
	// Parallel is the number of processes that run at once; 0 means 1.
	Parallel int
	// Timeout is how long a reply may take; 0 means DefaultTimeout. A program
	// that declares real time gets each step's delay on top.
	Timeout time.Duration
	// Stderr, if set, gets a copy of every process's standard error. It must be
	// safe for concurrent use.
	Stderr io.Writer
}

// New runs the command once to get its description, and returns a teacher that
// starts it again as it is needed. The caller closes the teacher.
func New(ctx context.Context, command []string, o Options) (*adapter.Teacher, error) {
	if len(command) == 0 {
		return nil, errors.New("there is no command to run")
	}
	if o.Timeout < 0 {
		return nil, fmt.Errorf("the timeout, %v, is negative", o.Timeout)
	}
	command, o.Timeout = slices.Clone(command), cmp.Or(o.Timeout, DefaultTimeout)

	first, err := open(ctx, command, o)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", command[0], err)
	}
	first.child.stop()
	description := first.description
	description.Parallel = o.Parallel
	t, err := adapter.New(adapter.Config{
		Description: description,
		Open: func(ctx context.Context) (adapter.System, error) {
			s, err := open(ctx, command, o)
			if err != nil {
				return nil, err
			}
			if !reflect.DeepEqual(s.description, first.description) {
				return nil, s.child.fail(errors.New("the program's description has changed since the teacher started"))
			}
			return s, nil
		},
	})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", command[0], err)
	}
	return t, nil
}
