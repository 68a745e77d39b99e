package netstack

import (
	"slices"
	"sync"
	"time"

	"gvisor.dev/gvisor/pkg/tcpip"
)

// A clock is a tcpip.Clock that moves only when it is told to. Unlike gVisor's
// own manual clock, it can stop at the next timer, and fires timers of the same
// instant in a fixed order.
type clock struct {
	mu     sync.Mutex
	now    time.Duration
	timers []*timer // pending, in the order in which they fire
}

type timer struct {
	clock *clock
	due   time.Duration
	fire  func()
}

// uptime keeps the stack from ever reading zero, which it takes for "never".
const uptime = time.Hour

func (c *clock) elapsed() time.Duration {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.now
}

func (c *clock) Now() time.Time { return time.Unix(0, 0).Add(uptime + c.elapsed()) }

func (c *clock) NowMonotonic() tcpip.MonotonicTime {
	return tcpip.MonotonicTime{}.Add(uptime + c.elapsed())
}

func (c *clock) AfterFunc(d time.Duration, f func()) tcpip.Timer {
	t := &timer{clock: c, fire: f}
	t.Reset(d)
	return t
}

// advance moves to the first timer that is due by end, fires it and returns
// true. If there is none, it moves to end.
func (c *clock) advance(end time.Duration) bool {
	c.mu.Lock()
	if len(c.timers) == 0 || c.timers[0].due > end {
		c.now = end
		c.mu.Unlock()
		return false
	}
	first := c.timers[0]
	c.now, c.timers = first.due, c.timers[1:]
	c.mu.Unlock()
	first.fire()
	return true
}

func (t *timer) Reset(d time.Duration) {
	c := t.clock
	c.mu.Lock()
	defer c.mu.Unlock()
	c.remove(t)
	t.due = c.now + max(d, 0)
	at := len(c.timers)
	for at > 0 && c.timers[at-1].due > t.due {
		at--
	}
	c.timers = slices.Insert(c.timers, at, t)
}

func (t *timer) Stop() bool {
	t.clock.mu.Lock()
	defer t.clock.mu.Unlock()
	return t.clock.remove(t)
}

func (c *clock) remove(t *timer) (pending bool) {
	at := slices.Index(c.timers, t)
	if at >= 0 {
		c.timers = slices.Delete(c.timers, at, at+1)
	}
	return at >= 0
}
