package wallclock

import (
	"fmt"
	"slices"
	"sync"
	"time"
)

// A crowd is the runs of all words, which share a machine and a system.
type crowd struct {
	spacing time.Duration // between starts

	mu                     sync.Mutex
	nextStart              time.Time
	started, ended, strays int
	holdUps                [1024]time.Duration // the longest of each recent run
}

// A ticket has the crowd's counts from before a run.
type ticket struct{ ended, strays int }

// turn returns how long a run must wait to start, so that the steps of a batch do
// not all fall due at the same moment.
func (c *crowd) turn() time.Duration {
	c.mu.Lock()
	defer c.mu.Unlock()
	start := later(time.Now(), c.nextStart)
	c.nextStart = start.Add(c.spacing)
	return time.Until(start)
}

func (c *crowd) enter() ticket {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.started++
	return ticket{c.ended, c.strays}
}

// leave returns a reason for doubt if a tenth of the runs beside this one heard
// stray outputs. The system was then late, and what is late enough looks like
// silence, or like a timeout at the next tick.
func (c *crowd) leave(t ticket, stray bool, holdUp time.Duration) (doubt error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	strays, beside := c.strays-t.strays, c.started-t.ended-1
	c.holdUps[c.ended%len(c.holdUps)] = holdUp
	if c.ended++; stray {
		c.strays++
	}
	if strays == 0 || 10*strays < beside {
		return nil
	}
	return fmt.Errorf("%d of the %d runs beside this one heard outputs out of time", strays, beside)
}

// worstHoldUp is the longest that this process has lately been kept waiting.
func (c *crowd) worstHoldUp() time.Duration {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Max(c.holdUps[:])
}
