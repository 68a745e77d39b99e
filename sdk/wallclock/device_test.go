package wallclock_test

import (
	"context"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/oneclock-learn/oneclock/sdk/timed"
	"github.com/oneclock-learn/oneclock/sdk/wallclock"
)

// flaws are the ways in which a device and its machine are not ideal.
type flaws struct {
	latency  time.Duration // the longest time that an input takes to arrive
	lateness time.Duration // the most that a timer is late, for each of its ticks
	stalls   float64       // the share of inputs whose Send is held up
	stall    time.Duration // for at most this long
}

// A device plays a model in real time. It knows nothing of ticks or steps.
type device struct {
	flaws
	model *timed.Model
	unit  time.Duration
	out   *wallclock.Outputs

	mu       sync.Mutex
	random   *rand.Rand
	location int
	zero     time.Time
	timer    *time.Timer
}

func devices(m *timed.Model, unit time.Duration, f flaws) func(context.Context, *wallclock.Outputs) (wallclock.System, error) {
	var (
		mu    sync.Mutex
		seeds = rand.New(rand.NewPCG(1, 2))
	)
	return func(_ context.Context, out *wallclock.Outputs) (wallclock.System, error) {
		mu.Lock()
		defer mu.Unlock()
		d := &device{flaws: f, model: m, unit: unit, out: out, random: rand.New(rand.NewPCG(seeds.Uint64(), 0))}
		d.mu.Lock()
		defer d.mu.Unlock()
		d.take(timed.Transition{To: m.Initial, Reset: true})
		return d, nil
	}
}

func (d *device) upTo(limit time.Duration) time.Duration {
	return time.Duration(d.random.Int64N(int64(limit) + 1))
}

func (d *device) Send(_ context.Context, input string) error {
	d.mu.Lock()
	before, after := d.upTo(d.latency), time.Duration(0)
	if d.random.Float64() < d.stalls {
		stall := d.upTo(d.stall)
		after = d.upTo(stall)
		before += stall - after
	}
	d.mu.Unlock()

	time.Sleep(before)
	d.receive(input)
	time.Sleep(after)
	return nil
}

func (d *device) receive(input string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	clock := timed.Time(time.Since(d.zero)/d.unit) * timed.Unit
	for _, t := range d.model.Transitions {
		if t.From == d.location && t.Input == input && t.Guard.Contains(clock) {
			d.take(t)
			return
		}
	}
}

func (d *device) take(t timed.Transition) {
	d.out.Say(t.Output)
	if d.location = t.To; t.Reset {
		d.zero = time.Now()
	}
	d.stopTimer()
	for _, next := range d.model.Transitions {
		ticks := time.Duration(next.Guard.Lo)
		if left := ticks*d.unit - time.Since(d.zero); next.From == t.To && next.Input == timed.Void && left > 0 {
			var timer *time.Timer
			timer = time.AfterFunc(left+d.upTo(ticks*d.lateness), func() {
				d.mu.Lock()
				defer d.mu.Unlock()
				if d.timer == timer {
					d.take(next)
				}
			})
			d.timer = timer
		}
	}
}

func (d *device) stopTimer() {
	if d.timer != nil {
		d.timer.Stop()
		d.timer = nil
	}
}

func (d *device) Close() error {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.stopTimer()
	return nil
}

// A script is a system made of two functions, either of which may be nil.
type script struct {
	send  func(out *wallclock.Outputs, input string) error
	close func() error
	out   *wallclock.Outputs
}

func (s script) start(_ context.Context, out *wallclock.Outputs) (wallclock.System, error) {
	s.out = out
	return s, nil
}

func (s script) Send(_ context.Context, input string) error {
	if s.send == nil {
		return nil
	}
	return s.send(s.out, input)
}

func (s script) Close() error {
	if s.close == nil {
		return nil
	}
	return s.close()
}

// saying returns a script that answers each input with the outputs, at the given
// times after it.
func saying(outputs map[time.Duration]string) script {
	return script{send: func(out *wallclock.Outputs, _ string) error {
		for after, output := range outputs {
			time.AfterFunc(after, func() { out.Say(output) })
		}
		return nil
	}}
}
