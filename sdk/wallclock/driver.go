package wallclock

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/oneclock-learn/oneclock/sdk/timed"
)

const (
	// maxDrifts is how many runs of a word may get no further than earlier ones.
	maxDrifts = 10
	// maxWait keeps the arithmetic on durations from overflowing.
	maxWait = 100 * 365 * 24 * time.Hour
)

// A driver runs words until their timing is right.
type driver struct {
	Config

	mu        sync.Mutex
	nextStart time.Time
}

func (d *driver) answer(ctx context.Context, w timed.Word) (timed.Answer, error) {
	for i, step := range w {
		if int64(step.Delay/timed.Unit) > int64(maxWait/d.Unit) {
			return timed.Answer{}, fmt.Errorf("step %d: a delay of %v ticks of %v is too long to wait", i+1, step.Delay, d.Unit)
		}
	}
	var (
		known  []string
		drifts []*drift
	)
	for {
		if err := sleep(ctx, d.turn()); err != nil {
			return timed.Answer{}, err
		}
		r := run{Config: &d.Config, word: w, known: known}
		err := r.play(ctx)
		cause, drifted := errors.AsType[*drift](err)
		if !drifted {
			return r.answer, err
		}
		switch {
		case cause.stray:
			known, drifts = nil, append(drifts, cause)
		case len(r.answer.Outputs) > len(known):
			known = r.answer.Outputs
		default:
			known, drifts = r.known, append(drifts, cause)
		}
		if len(drifts) == maxDrifts {
			return timed.Answer{}, d.giveUp(drifts)
		}
		if d.OnRerun != nil {
			d.OnRerun(err)
		}
		if err := sleep(ctx, backOff(len(drifts))); err != nil {
			return timed.Answer{}, err
		}
	}
}

// turn returns how long a run must wait to start. A full batch is spread over
// one unit, so that its steps do not all fall due at the same moment.
func (d *driver) turn() time.Duration {
	d.mu.Lock()
	defer d.mu.Unlock()
	start := later(time.Now(), d.nextStart)
	d.nextStart = start.Add(d.Unit / time.Duration(max(d.Parallel, 2)))
	return time.Until(start)
}

// backOff lets a spell of load pass: about three seconds over all the runs of a
// word, and nothing before the first few.
func backOff(drifts int) time.Duration {
	if drifts < 3 {
		return 0
	}
	return 25 * time.Millisecond << (drifts - 3)
}

func sleep(ctx context.Context, d time.Duration) error {
	if d > 0 {
		select {
		case <-time.After(d):
		case <-ctx.Done():
		}
	}
	return context.Cause(ctx)
}
