package adapter_test

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/oneclock-learn/oneclock/sdk/adapter"
	"github.com/oneclock-learn/oneclock/sdk/teacher"
	"github.com/oneclock-learn/oneclock/sdk/timed"
)

// A rack counts the instances of a system that takes a second for everything, and
// echoes its inputs.
type rack struct {
	mu                 sync.Mutex
	opened, open, most int
}

func (r *rack) count(change int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.opened, r.open = r.opened+max(change, 0), r.open+change
	r.most = max(r.most, r.open)
}

func (r *rack) stillOpen() int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.open
}

func (r *rack) teacher(t *testing.T, parallel int) *adapter.Teacher {
	t.Helper()
	served, err := adapter.New(adapter.Config{
		Description: teacher.Description{Inputs: []string{"a", "b", "fail", "panic", "sink"}, MaxDelay: timed.Unit, Parallel: parallel},
		Open: func(context.Context) (adapter.System, error) {
			r.count(1)
			return echo{r}, nil
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := served.Close(); err != nil || r.open != 0 {
			t.Errorf("Close leaves %d instances open (%v)", r.open, err)
		}
	})
	return served
}

type echo struct{ rack *rack }

func (echo) Reset(context.Context) error { return nil }

func (echo) Step(ctx context.Context, s timed.Step) (timed.Reply, error) {
	select {
	case <-time.After(time.Second):
	case <-ctx.Done():
		return timed.Reply{}, ctx.Err()
	}
	switch s.Input {
	case "fail":
		return timed.Reply{}, errors.New("no power")
	case "panic":
		panic("out of range")
	}
	return timed.Reply{Output: s.Input, Sink: s.Input == "sink"}, nil
}

func (e echo) Close() error {
	e.rack.count(-1)
	return nil
}

func oneStepWords(inputs ...string) (words []timed.Word) {
	for _, input := range inputs {
		words = append(words, timed.Word{{Input: input}})
	}
	return words
}

func wantResults(t *testing.T, served teacher.Teacher, words []timed.Word, want ...string) {
	t.Helper()
	results, err := served.Membership(t.Context(), words)
	if err != nil || len(results) != len(want) {
		t.Errorf("got %v, %v; want %q", results, err, want)
		return
	}
	for i, r := range results {
		got := "answer " + r.Answer.String()
		if r.Err != nil {
			got = r.Err.Error()
		}
		if !strings.Contains(got, want[i]) {
			t.Errorf("%v gives %q; want %q", words[i], got, want[i])
		}
	}
}

func TestCallsShareThePoolAndKeepTheirOrder(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var r rack
		served, start := r.teacher(t, 4), time.Now()
		var calls sync.WaitGroup
		for range 2 {
			calls.Go(func() {
				wantResults(t, served, slices.Repeat(oneStepWords("a", "b"), 3), slices.Repeat([]string{"answer a", "answer b"}, 3)...)
			})
		}
		if calls.Wait(); time.Since(start) != 3*time.Second || r.opened != 4 {
			t.Errorf("12 words took %v of simulated time on %d instances; want 3s on 4", time.Since(start), r.opened)
		}
	})
}

func TestAFaultCostsOneWordAndItsInstance(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var r rack
		wantResults(t, r.teacher(t, 1), oneStepWords("fail", "a", "panic", "other", "sink", "b"),
			"step 1, (fail,0): no power", "answer a", "panicked: out of range", `"other" is not declared`, "sink", "answer b")
		if r.opened != 4 || r.most != 1 {
			t.Errorf("%d instances were opened, %d at once; want 4, one at a time", r.opened, r.most)
		}
	})
}

func TestResetReplacesInstancesAndSparesRunningWords(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var r rack
		served := r.teacher(t, 2)
		wantResults(t, served, oneStepWords("a", "b"), "answer a", "answer b")
		var running sync.WaitGroup
		running.Go(func() { wantResults(t, served, oneStepWords("a"), "answer a") })
		synctest.Wait()
		if err := served.Reset(t.Context()); err != nil || r.stillOpen() != 1 {
			t.Errorf("%d instances are open after Reset (%v); want the busy one", r.stillOpen(), err)
		}
		if running.Wait(); r.open != 0 {
			t.Error("the busy instance outlives its word")
		}
	})
}

func TestCancellingEndsABatch(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), 1500*time.Millisecond)
		defer cancel()
		start := time.Now()
		results, err := new(rack).teacher(t, 1).Membership(ctx, oneStepWords("a", "b", "a"))
		if results != nil || !errors.Is(err, context.DeadlineExceeded) || time.Since(start) >= 2*time.Second {
			t.Errorf("got %v, %v after %v of simulated time", results, err, time.Since(start))
		}
	})
}

func TestNewRefusesAnIncompleteConfig(t *testing.T) {
	for want, d := range map[string]teacher.Description{
		"no input":      {MaxDelay: timed.Unit},
		"largest delay": {Inputs: []string{"a"}},
		"Open or a Run": {Inputs: []string{"a"}, MaxDelay: timed.Unit},
	} {
		if _, err := adapter.New(adapter.Config{Description: d}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want an error with %q", err, want)
		}
	}
}
