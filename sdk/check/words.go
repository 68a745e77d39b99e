package check

import (
	"context"
	"fmt"
	"slices"

	"github.com/oneclock-learn/oneclock/sdk/timed"
)

// This file has the rules by which one answer decides another.

// An implication is an answer that must be, given one that was observed.
type implication struct {
	given, want observation
	otherwise   string // what it means if it is not
}

func (s *suite) verify(ctx context.Context, implications []implication, ifNone inapplicable) error {
	if len(implications) == 0 {
		return ifNone
	}
	words := make([]timed.Word, len(implications))
	for i, c := range implications {
		words[i] = c.want.word
	}
	observed, err := s.askAll(ctx, words...)
	for i, got := range observed {
		if c := implications[i]; !got.answer.Equal(c.want.answer) {
			return showing(c.otherwise, c.given, fmt.Sprintf("%v, not %v", got, c.want.answer))
		}
	}
	return err
}

func (s *suite) checkPrefix(ctx context.Context) error {
	var implications []implication
	if s.description.Kind == timed.Mealy {
		for _, o := range s.some(func(o observation) bool { return len(o.word) > 1 && len(o.answer.Outputs) > 0 }) {
			n := min(len(o.word)-1, len(o.answer.Outputs))
			implications = append(implications, implication{
				o, observation{o.word[:n], timed.Answer{Outputs: o.answer.Outputs[:n]}}, "a word and its prefix disagree",
			})
		}
	}
	for _, o := range s.some(func(o observation) bool { return o.answer.Sink && len(o.word) != s.description.MaxSteps }) {
		implications = append(implications, implication{
			o, observation{s.extend([]timed.Word{o.word}), o.answer}, "a word goes on after the sink",
		})
	}
	return s.verify(ctx, implications, "no word had outputs or ended in the sink")
}

func (s *suite) checkTimeouts(ctx context.Context) error {
	if !s.description.Timeouts {
		return inapplicable("none are declared")
	}
	var implications []implication
	for _, o := range s.some(func(o observation) bool { return o.answer.Timeout != nil }) {
		timeout, outputs := o.answer.Timeout, o.answer.Outputs
		expect := func(delay timed.Time, input string, want timed.Answer, otherwise string) {
			implications = append(implications, implication{
				o, observation{o.upToTimeout(timed.Step{Delay: delay, Input: input}), want}, otherwise,
			})
		}
		expect(timeout.After, timed.Void, timed.Answer{Outputs: append(slices.Clip(outputs), timeout.Output)},
			"a wait of exactly the timeout's length does not end with it")
		expect(timeout.After+timed.Unit, timed.Void, o.answer, "the timeout moves with the length of the wait")
		if input := o.word[len(outputs)].Input; input != timed.Void {
			expect(timeout.After, input, o.answer, "an input at the instant of the timeout comes before it")
		}
		if timeout.After >= timed.Unit {
			expect(timeout.After-timed.Unit, timed.Void, timed.Answer{Outputs: outputs, Sink: true},
				"a shorter wait is not silent")
		}
	}
	return s.verify(ctx, implications, "the system never spoke by itself")
}

func (s *suite) checkMaxDelay(ctx context.Context) error {
	longest := s.longestDelay()
	if longest < s.description.MaxDelay {
		return inapplicable("it would take too long in real time")
	}
	longer := 100 * longest
	// Ticks may well be a real clock, even if it is not declared as one.
	if s.slow || s.description.Ticks {
		longer = 2 * longest
	}
	lastLongest := func(o observation) int {
		for i, step := range slices.Backward(o.word) {
			// A wait that ends with a timeout is meant to be just that long.
			exact := s.description.Timeouts && step.Input == timed.Void && i < len(o.answer.Outputs)
			if step.Delay == longest && !exact {
				return i
			}
		}
		return -1
	}
	var implications []implication
	for _, o := range s.some(func(o observation) bool { return lastLongest(o) >= 0 }) {
		stretched := slices.Clone(o.word)
		stretched[lastLongest(o)].Delay = longer
		implications = append(implications, implication{o, observation{stretched, o.answer},
			fmt.Sprintf("the system has a timer or guard beyond the declared %v, which a learner would miss", s.description.MaxDelay)})
	}
	return s.verify(ctx, implications, "no word waited that long")
}
