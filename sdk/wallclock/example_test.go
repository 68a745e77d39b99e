package wallclock_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/oneclock-learn/oneclock/sdk/timed"
	"github.com/oneclock-learn/oneclock/sdk/wallclock"
)

// A watchdog barks when it has not been fed for two seconds.
type watchdog struct {
	out   *wallclock.Outputs
	timer *time.Timer
}

func (w watchdog) Send(context.Context, string) error {
	w.timer.Reset(2 * time.Second)
	w.out.Say("fed")
	return nil
}

func (w watchdog) Close() error {
	w.timer.Stop()
	return nil
}

func Example() {
	teacher, err := wallclock.New(wallclock.Config{
		Inputs: []string{"feed"}, Unit: time.Second, MaxDelay: 3, Parallel: 100,
		Start: func(_ context.Context, out *wallclock.Outputs) (wallclock.System, error) {
			return watchdog{out, time.AfterFunc(2*time.Second, func() { out.Say("bark") })}, nil
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = teacher.Close() }()

	// Package learn would learn it, and package remote serve it.
	word := timed.Word{{Input: "feed", Delay: timed.Unit}, {Input: timed.Void, Delay: 3 * timed.Unit}}
	results, err := teacher.Membership(context.Background(), []timed.Word{word})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(results[0].Answer, results[0].Err)
	// Output: fed <timeout bark after 2> <nil>
}
