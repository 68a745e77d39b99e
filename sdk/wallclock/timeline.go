package wallclock

import (
	"slices"
	"time"
)

// A timeline ties the ticks of a word to real time. The driver does not know
// which step reset the system's clock, so it keeps every step that may have.
type timeline struct {
	unit    time.Duration
	horizon int64  // ticks after which the clock is beyond every timer
	marks   []mark // within the horizon, oldest first; never empty
}

// A mark is a step, with the span in which the system took it.
type mark struct {
	tick             int64
	earliest, latest time.Time
}

func newTimeline(unit time.Duration, horizon int64, start time.Time) *timeline {
	return &timeline{unit, horizon, []mark{{0, start, start}}}
}

// slack is how late a timer may be, for each of its ticks. Up to the horizon it
// takes half a unit, which leaves the other half for replies and jitter.
func (t *timeline) slack() time.Duration { return t.unit / time.Duration(2*t.horizon) }

// soonest and surely bound the real length of a timer of n ticks.
func (t *timeline) soonest(n int64) time.Duration { return time.Duration(n)*t.unit - t.slack()/2 }

func (t *timeline) surely(n int64) time.Duration {
	return time.Duration(n)*t.unit + time.Duration(min(n, t.horizon))*t.slack()
}

func (t *timeline) last() mark { return t.marks[len(t.marks)-1] }

// due returns the time for an input after the delay: when every timer that ends
// by its tick has fired.
func (t *timeline) due(delay int64) time.Time { return t.last().latest.Add(t.surely(delay)) }

// input marks an input that the system took between two times.
func (t *timeline) input(delay int64, earliest, latest time.Time) {
	t.add(mark{t.last().tick + delay, earliest, latest})
}

func (t *timeline) add(m mark) {
	t.marks = slices.DeleteFunc(append(t.marks, m), func(old mark) bool { return m.tick-old.tick >= t.horizon })
}

// timeout marks an output that the system gave by itself, and returns its delay
// since the last step. A fit of 0 means that no timer of whole ticks explains
// it, and a fit above 1 that timers of different ticks do.
func (t *timeline) timeout(at time.Time) (delay int64, fit int) {
	now := t.last().tick
	var starts []mark // of the timer; no other step can have reset the clock
	for _, m := range t.marks {
		n := int64((at.Sub(m.earliest) - t.soonest(0)) / t.unit)
		if m.tick+n <= now || at.Sub(m.latest) > t.surely(n) {
			continue
		}
		if starts = append(starts, m); delay != m.tick+n-now {
			delay, fit = m.tick+n-now, fit+1
		}
	}
	if fit == 1 {
		t.marks = starts
		t.add(mark{now + delay, at.Add(-t.slack() / 2), at})
	}
	return delay, fit
}

// behind returns how far a time lies after the last step's place in the
// schedule, and whether a timer of the next tick may have fired by then.
func (t *timeline) behind(at time.Time) (lateness time.Duration, overrun bool) {
	for _, m := range t.marks {
		n, elapsed := t.last().tick-m.tick, at.Sub(m.earliest)
		lateness, overrun = max(lateness, elapsed-t.surely(n)), overrun || elapsed >= t.soonest(n+1)
	}
	return lateness, overrun
}

func earlier(a, b time.Time) time.Time {
	if a.Before(b) {
		return a
	}
	return b
}

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}
