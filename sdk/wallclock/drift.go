package wallclock

import (
	"cmp"
	"fmt"
	"slices"
	"time"
)

// A drift is a fault of timing, which another run may not have.
type drift struct {
	what string
	// stray means that an output belonged to no step, so that the steps before
	// it may have been misread too.
	stray bool
	// needs is a unit that would have left room, or 0 if the unit was kept.
	needs time.Duration
}

func (d *drift) Error() string { return d.what }

// tooLate is the drift of a run that is behind its schedule at step i.
func (r *run) tooLate(i int, lateness time.Duration) *drift {
	// Half of a unit is there for lateness, and steps at the same tick will add
	// to it at the rate so far.
	first, end := i, i+1
	for first > 0 && r.word[first].Delay == 0 {
		first--
	}
	for end < len(r.word) && r.word[end].Delay == 0 {
		end++
	}
	return &drift{
		what:  fmt.Sprintf("the run was %v behind its schedule", readable(lateness)),
		needs: 3 * lateness * time.Duration(end-first) / time.Duration(i+1-first),
	}
}

// stray is the drift of a run that heard an output at no time for one.
func (r *run) stray(e event) *drift {
	said := fmt.Sprintf("the system said %q %v after the last step", e.output, readable(e.at.Sub(r.line.last().latest)))
	d := &drift{stray: true, what: fmt.Sprintf("%s: not in a reply (window %v), nor at a tick (unit %v, slack %v)",
		said, r.Window, r.Unit, readable(r.line.slack()))}
	if r.RequestReply {
		d.what = said + ", but it is described as one that gives one output for each input"
	} else if r.overslept > r.line.slack() {
		d.needs = r.overslept * 3 * time.Duration(r.MaxDelay)
	}
	return d
}

// giveUp explains why a word could not be run, by the typical one of its drifts.
// A unit that it suggests also has a default window that outlasts the hold-up.
func (c *Config) giveUp(drifts []*drift, holdUp time.Duration) error {
	slices.SortFunc(drifts, func(a, b *drift) int { return cmp.Compare(a.needs, b.needs) })
	switch d := drifts[len(drifts)/2]; {
	case d.needs > 0:
		return fmt.Errorf("this machine and system cannot keep a unit of %v: %d runs of the word drifted (%w); "+
			"try a unit of %v, or fewer words at once", c.Unit, len(drifts), d, roundUp(max(d.needs, 2*c.Unit, windowsPerUnit*holdUp)))
	case c.RequestReply:
		return d
	default:
		return fmt.Errorf("%d runs of the word failed: %w; the unit must divide every timer, the largest delay lie "+
			"beyond them, and a slow or busy system needs a longer unit or window", len(drifts), d)
	}
}

// roundUp returns the first of 1, 2, 5, 10, 20... milliseconds that reaches d.
func roundUp(d time.Duration) time.Duration {
	for decade := time.Millisecond; ; decade *= 10 {
		for _, factor := range []time.Duration{1, 2, 5} {
			if factor*decade >= min(d, 24*MaxUnit) {
				return factor * decade
			}
		}
	}
}

func readable(d time.Duration) time.Duration { return d.Round(100 * time.Microsecond) }
