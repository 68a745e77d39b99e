package check_test

import (
	"context"
	"fmt"
	"log"

	"github.com/oneclock-learn/oneclock/sdk/adapter"
	"github.com/oneclock-learn/oneclock/sdk/check"
	"github.com/oneclock-learn/oneclock/sdk/teacher"
	"github.com/oneclock-learn/oneclock/sdk/timed"
)

// A door's Reset forgets to close it.
type door struct{ open bool }

func (*door) Reset(context.Context) error { return nil }
func (*door) Close() error                { return nil }

func (d *door) Step(context.Context, timed.Step) (timed.Reply, error) {
	if d.open {
		return timed.Reply{}, nil
	}
	d.open = true
	return timed.Reply{Output: "creak"}, nil
}

// In a Go test, check.Test(t, doors, check.Options{}) does the same.
func ExampleRun() {
	doors, err := adapter.New(adapter.Config{
		Description: teacher.Description{Inputs: []string{"push"}, MaxDelay: 5 * timed.Unit},
		Open:        func(context.Context) (adapter.System, error) { return new(door), nil },
	})
	if err != nil {
		log.Fatal(err)
	}
	report, err := check.Run(context.Background(), doors, check.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, finding := range report.Failures() {
		fmt.Println(finding)
	}
	// Output:
	// FAIL  reset        a word leaves nothing behind for the next
	//         the answer depends on the words before, so the system's reset leaks state:
	//           on a new instance:        (push,0)  -> creak
	//           after the word (push,0):  (push,0)  -> void
}
