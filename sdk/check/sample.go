package check

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/oneclock-learn/oneclock/sdk/timed"
)

const (
	defaultWords = 200
	maxSteps     = 12

	// A teacher is slow if its sample takes longer than sampleTime. It then gets
	// each input once and slowWords further words.
	sampleTime = 5 * time.Second
	slowWords  = 4
	// realWait bounds a delay in real time, unless that leaves under two units.
	realWait = 2 * time.Second
)

// explore draws the sample. Each word extends an earlier one that is still
// outside the sink, so the sample reaches deep, and a small one has short words.
func (s *suite) explore(ctx context.Context) error {
	if err := s.reset(ctx); err != nil {
		return err
	}
	s.slow = s.description.RealTime
	longest := min(cmp.Or(s.description.MaxSteps, maxSteps), maxSteps)
	queue := []timed.Word{nil}
	for _, input := range s.description.Inputs {
		queue = append(queue, timed.Word{{Input: input}})
	}
	fewest, start := len(queue)+slowWords, time.Now()
	var stems []timed.Word
	for len(s.sample) < cmp.Or(s.options.Words, defaultWords) {
		if s.options.Words == 0 && len(s.sample) >= fewest && time.Since(start) > sampleTime {
			s.slow = true
			break
		}
		if len(queue) == 0 {
			queue = append(queue, s.extend(stems))
		}
		o, err := s.ask(ctx, queue[0])
		if err != nil {
			return err
		}
		s.sample, queue = append(s.sample, o), queue[1:]
		if t := o.answer.Timeout; t != nil && s.random.IntN(2) == 0 {
			queue = append(queue, o.upToTimeout(timed.Step{Delay: t.After, Input: timed.Void}))
		}
		if !o.answer.Sink && len(o.word) < longest {
			stems = append(stems, o.word)
		}
	}
	s.pace = time.Since(start) / time.Duration(len(s.sample))
	return nil
}

// extend adds a random step to one of the stems, more often to a late one.
func (s *suite) extend(stems []timed.Word) timed.Word {
	stem := stems[max(s.random.IntN(len(stems)), s.random.IntN(len(stems)))]
	input := s.description.Inputs[s.random.IntN(len(s.description.Inputs))]
	return append(slices.Clip(stem), timed.Step{Delay: s.delay(), Input: input})
}

// longestDelay is the longest wait that the suite can afford.
func (s *suite) longestDelay() timed.Time {
	d := s.description
	units := (d.MaxDelay + timed.Unit - 1) / timed.Unit
	if d.RealTime {
		units = min(units, max(2, timed.Time(realWait/d.Unit)))
	}
	return units * timed.Unit
}

func (s *suite) delay() timed.Time {
	units := int64(s.longestDelay() / timed.Unit)
	switch s.random.IntN(4) {
	case 0:
		return s.longestDelay()
	case 1:
		units = min(units, 3)
	}
	delay := timed.Time(s.random.Int64N(units)) * timed.Unit
	if !s.description.Ticks && s.random.IntN(2) == 0 {
		delay += timed.Time(1+s.random.IntN(3)) * timed.Unit / 4
	}
	return delay
}

// upToTimeout returns the word with last in place of the step that a timeout
// interrupted.
func (o observation) upToTimeout(last timed.Step) timed.Word {
	return append(slices.Clone(o.word[:len(o.answer.Outputs)]), last)
}

// some returns the observations that suit a rule, shortest first. A slow teacher
// gets only the two latest.
func (s *suite) some(suits func(observation) bool) []observation {
	chosen := slices.DeleteFunc(slices.Clone(s.sample), func(o observation) bool { return !suits(o) })
	if s.slow {
		chosen = last(chosen, 2)
	}
	slices.SortStableFunc(chosen, func(a, b observation) int { return len(a.word) - len(b.word) })
	return chosen
}

func last[T any](list []T, n int) []T { return list[max(0, len(list)-n):] }
