package adapter_test

import (
	"context"
	"fmt"
	"log"
	"net"

	"github.com/oneclock-learn/oneclock/sdk/adapter"
	"github.com/oneclock-learn/oneclock/sdk/learn"
	"github.com/oneclock-learn/oneclock/sdk/remote"
	"github.com/oneclock-learn/oneclock/sdk/teacher"
	"github.com/oneclock-learn/oneclock/sdk/timed"
)

// A watchdog, once kicked, barks unless it is kicked again within 5 units.
type watchdog struct {
	left timed.Time // until it barks, or 0 if it sleeps
}

func (w *watchdog) Reset(context.Context) error {
	w.left = 0
	return nil
}

func (w *watchdog) Step(_ context.Context, step timed.Step) (timed.Reply, error) {
	left := w.left
	w.left = max(0, left-step.Delay)
	if left > 0 && w.left == 0 {
		return timed.Reply{Timeout: true, After: left, Output: "bark"}, nil
	}
	if step.Input == "kick" {
		w.left = 5 * timed.Unit
	}
	return timed.Reply{}, nil
}

func (w *watchdog) Close() error { return nil }

func newWatchdogs() *adapter.Teacher {
	t, err := adapter.New(adapter.Config{
		Description: teacher.Description{Inputs: []string{"kick"}, MaxDelay: 10 * timed.Unit, Timeouts: true},
		Open:        func(context.Context) (adapter.System, error) { return new(watchdog), nil },
	})
	if err != nil {
		log.Fatal(err)
	}
	return t
}

// Three methods make a teacher, which can be learned in the same process.
func Example() {
	result, err := learn.Run(context.Background(), newWatchdogs(), learn.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(result.Model.Locations), "locations,", result.Model.Verdict)
	for _, t := range result.Model.Transitions {
		if t.Input == timed.Void {
			fmt.Println(t.Output, "at", t.Guard)
		}
	}
	// Output:
	// 2 locations, tested
	// bark at [5,5]
}

// Package remote serves a teacher to learnerd, or to any other gRPC client.
func Example_serve() {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		log.Fatal(err)
	}
	go func() {
		if err := remote.Serve(ctx, listener, newWatchdogs(), remote.ServeOptions{}); err != nil {
			log.Fatal(err)
		}
	}()

	client, err := remote.Dial(ctx, []string{listener.Addr().String()}, remote.DialOptions{})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = client.Close() }()
	kick := func(delay timed.Time) timed.Step { return timed.Step{Delay: delay * timed.Unit, Input: "kick"} }
	results, err := client.Membership(ctx, []timed.Word{{kick(0), kick(4)}, {kick(0), kick(7)}})
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range results {
		fmt.Println(r.Answer)
	}
	// Output:
	// void void
	// void <timeout bark after 5>
}
