package wallclock

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/oneclock-learn/oneclock/sdk/timed"
)

// patience is the least that a RequestReply system is given for a reply.
const patience = 5 * time.Second

// A run takes one instance through one word.
type run struct {
	*Config
	word timed.Word
	// known has the outputs of the first steps, from an earlier run. Waiting out
	// their windows again would only add to the lateness that ended that run.
	known []string

	system    System
	out       *Outputs
	line      *timeline
	answer    timed.Answer
	open      time.Time     // the end of the last step's window
	overslept time.Duration // the longest that this process was kept waiting
}

// play leaves the answer in r, as far as it got. The error is a *drift if the
// timing was off.
func (r *run) play(ctx context.Context) (err error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	r.out = &Outputs{events: make(chan event, maxOutputs), fail: cancel}
	if r.system, err = r.Start(ctx, r.out); err != nil {
		return fmt.Errorf("starting the system: %w", err)
	}
	defer func() {
		if closing := r.system.Close(); err == nil {
			err = errors.Join(context.Cause(ctx), closing)
		}
	}()
	r.line = newTimeline(r.Unit, int64(r.MaxDelay), time.Now())
	for i, step := range r.word {
		reply, err := r.step(ctx, i)
		if err != nil {
			return fmt.Errorf("step %d, %v: %w", i+1, step, err)
		}
		if i < len(r.known) && reply.Output != r.known[i] {
			r.known = nil
		}
		if !r.answer.Record(step, reply, !r.RequestReply) {
			break
		}
	}
	// The last reply may have been taken for complete too soon.
	e, heard, err := r.listen(ctx, r.open)
	if heard && err == nil {
		return r.stray(e)
	}
	return err
}

func (r *run) step(ctx context.Context, i int) (timed.Reply, error) {
	input, delay := r.word[i].Input, int64(r.word[i].Delay/timed.Unit)
	e, heard, err := r.listen(ctx, r.line.due(delay))
	switch {
	case err != nil:
		return timed.Reply{}, err
	case heard:
		return r.timeout(ctx, i, e)
	case input == timed.Void:
		return timed.Reply{}, nil
	}

	sent := time.Now()
	if err := r.system.Send(ctx, input); err != nil {
		return timed.Reply{}, err
	}
	s := speech{began: sent, last: time.Now()}
	if r.RequestReply {
		err = r.awaitReply(ctx, &s)
	} else {
		err = r.gather(ctx, i, &s)
	}
	if err != nil {
		return timed.Reply{}, err
	}
	r.line.input(delay, sent, s.last)
	return timed.Reply{Output: s.String()}, r.checkPace(i, later(s.last, s.quietUntil))
}

func (r *run) timeout(ctx context.Context, i int, e event) (timed.Reply, error) {
	if r.RequestReply {
		return timed.Reply{}, r.stray(e)
	}
	ticks, fit := r.line.timeout(e.at)
	after := timed.Time(ticks) * timed.Unit
	switch {
	case fit == 0:
		return timed.Reply{}, r.stray(e)
	case fit > 1 || after > r.word[i].Delay:
		return timed.Reply{}, r.tooLate(i, r.Unit/2)
	}
	s := speech{outputs: []string{e.output}, began: e.at, last: e.at}
	if err := r.gather(ctx, i, &s); err != nil {
		return timed.Reply{}, err
	}
	return timed.Reply{Output: s.String(), Timeout: true, After: after}, r.checkPace(i, s.last)
}

// speech is what a system said in one step.
type speech struct {
	outputs     []string
	began, last time.Time
	quietUntil  time.Time // set if only the end of the window showed silence
}

func (s *speech) String() string {
	if len(s.outputs) == 0 {
		return timed.Void
	}
	return strings.Join(s.outputs, "+")
}

// gather hears step i out. It takes the whole window, unless the next step is
// due at once: then it goes on as soon as the speech seems complete.
func (r *run) gather(ctx context.Context, i int, s *speech) error {
	hurry := i+1 < len(r.word) && r.word[i+1].Delay == 0
	r.open = s.last.Add(r.Window)
	for !hurry || i >= len(r.known) || s.String() != r.known[i] {
		deadline := r.open
		if hurry && len(s.outputs) > 0 {
			deadline = earlier(deadline, s.last.Add(r.pause()))
		}
		e, ok, err := r.next(ctx, deadline)
		switch {
		case err != nil:
			return err
		case !ok && len(s.outputs) == 0:
			s.quietUntil = deadline
			return nil
		case !ok, e.output == "" && !e.at.Before(s.began):
			return nil
		case e.output == "": // the end of an earlier step
		case e.at.Before(s.began) || e.at.After(r.open):
			return r.stray(e)
		case len(s.outputs) == maxOutputs:
			return errFlood
		default:
			s.outputs, s.last = append(s.outputs, e.output), later(s.last, e.at)
		}
	}
	return nil
}

func (r *run) awaitReply(ctx context.Context, s *speech) error {
	wait := max(patience, r.Unit)
	e, heard, err := r.listen(ctx, s.last.Add(wait))
	switch {
	case err != nil:
		return err
	case !heard:
		return fmt.Errorf("no reply came in %v, but the system is described as one that answers every input", wait)
	case e.at.Before(s.began):
		return r.stray(e)
	}
	s.outputs, s.last, r.open = []string{e.output}, e.at, e.at.Add(r.pause())
	return nil
}

// pause is the longest gap between the outputs of one step that is waited for
// when time is short.
func (r *run) pause() time.Duration { return r.Window / 10 }

// listen waits until the deadline for an output.
func (r *run) listen(ctx context.Context, deadline time.Time) (e event, heard bool, err error) {
	for {
		if e, heard, err = r.next(ctx, deadline); !heard || e.output != "" || err != nil {
			return e, heard, err
		}
	}
}

// next waits until the deadline for an event. If this process was held up, so
// was the author's reader, which gets a moment to catch up.
func (r *run) next(ctx context.Context, deadline time.Time) (e event, ok bool, err error) {
	sleeps := time.Now().Before(deadline)
	if e, ok, err = r.out.next(ctx, deadline); !sleeps || err != nil {
		return e, ok, err
	}
	late := time.Since(deadline)
	r.overslept = max(r.overslept, late)
	switch poller, polls := r.system.(Poller); {
	case !ok && polls:
		poller.Poll()
		return r.out.next(ctx, deadline)
	case !ok && late > r.pause():
		return r.out.next(ctx, time.Now().Add(r.pause()))
	}
	return e, ok, nil
}

// checkPace makes sure that step i, which ended at the given time, lay within
// its tick.
func (r *run) checkPace(i int, ended time.Time) error {
	if lateness, overrun := r.line.behind(ended); overrun {
		return r.tooLate(i, lateness)
	}
	return nil
}
