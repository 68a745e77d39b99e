package wallclock

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/oneclock-learn/oneclock/sdk/timed"
)

const (
	// maxDrifts is how many runs of a word may get no further than earlier ones.
	maxDrifts = 10
	// maxDoubts is how many runs of a word may be put aside for the faults of
	// others, which never fail it.
	maxDoubts = 5
	// maxWait keeps the arithmetic on durations from overflowing.
	maxWait = 100 * 365 * 24 * time.Hour
)

// A driver runs words until their timing is right.
type driver struct {
	Config
	crowd crowd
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
		doubts int
	)
	for {
		if err := sleep(ctx, d.crowd.turn()); err != nil {
			return timed.Answer{}, err
		}
		r := run{Config: &d.Config, word: w, known: known}
		doubt, err := d.play(ctx, &r)
		cause, drifted := errors.AsType[*drift](err)
		switch {
		case doubt != nil && doubts < maxDoubts && (err == nil || drifted && !cause.stray):
			known, doubts, err = nil, doubts+1, doubt
		case !drifted:
			return r.answer, err
		case cause.stray:
			known, drifts = nil, append(drifts, cause)
		case len(r.answer.Outputs) > len(known):
			known = r.answer.Outputs
		default:
			known, drifts = r.known, append(drifts, cause)
		}
		if len(drifts) == maxDrifts {
			return timed.Answer{}, d.giveUp(drifts, d.crowd.worstHoldUp())
		}
		if d.OnRerun != nil {
			d.OnRerun(err)
		}
		if err := sleep(ctx, backOff(len(drifts))); err != nil {
			return timed.Answer{}, err
		}
	}
}

// play plays a run as one of the crowd. With RequestReply each step is proved to
// be in time, so the others cast no doubt on it.
func (d *driver) play(ctx context.Context, r *run) (doubt, err error) {
	ticket := d.crowd.enter()
	defer func() {
		cause, drifted := errors.AsType[*drift](err)
		doubt = d.crowd.leave(ticket, drifted && cause.stray && !d.RequestReply, r.overslept)
	}()
	return nil, r.play(ctx)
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
