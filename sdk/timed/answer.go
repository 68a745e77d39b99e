package timed

import (
	"fmt"
	"slices"
	"strings"
)

// Reply is what a system did in one step.
type Reply struct {
	// Output is what it said; the empty string stands for Void.
	Output string
	// Sink means that the input is not enabled at this time.
	Sink bool
	// Timeout means that it spoke by itself, After this much of the step's
	// delay, so the input was not sent. A timeout wins a tie with the input.
	Timeout bool
	After   Time
}

// Answer is what a system did on a whole word.
type Answer struct {
	// Outputs, of a Mealy machine, has one entry for each step that took a
	// transition. It is shorter than the word exactly if Sink is set.
	Outputs []string
	// Accept, of an acceptor, is its verdict on the whole word.
	Accept bool
	// Sink means that the word ended in the sink.
	Sink bool
	// Timeout is set if a timeout interrupted the step that ended in the sink.
	Timeout *Timeout
}

// Timeout is an output that a system gave by itself.
type Timeout struct {
	After  Time // since the step before
	Output string
}

// Record adds a Mealy machine's reply to step s, and reports whether the word
// goes on. If timeouts are observed, a Void step is a transition only when the
// system speaks at its very end; any other interrupted step, and a Void in
// silence, ends the word in the sink.
func (a *Answer) Record(s Step, r Reply, timeouts bool) bool {
	if r.Output == "" {
		r.Output = Void
	}
	waits := timeouts && s.Input == Void
	switch {
	case r.Timeout && (!waits || r.After != s.Delay):
		a.Sink, a.Timeout = true, &Timeout{After: r.After, Output: r.Output}
	case r.Sink, waits && !r.Timeout:
		a.Sink = true
	default:
		a.Outputs = append(a.Outputs, r.Output)
	}
	return !a.Sink
}

// Equal reports whether a and b are the same observation.
func (a Answer) Equal(b Answer) bool {
	sameTimeout := a.Timeout == b.Timeout || a.Timeout != nil && b.Timeout != nil && *a.Timeout == *b.Timeout
	return sameTimeout && a.Accept == b.Accept && a.Sink == b.Sink && slices.Equal(a.Outputs, b.Outputs)
}

// String gives the answer on one line. An answer with no output is shown as an
// acceptor's.
func (a Answer) String() string {
	var parts []string
	for _, output := range a.Outputs {
		parts = append(parts, quote(output))
	}
	switch {
	case a.Timeout != nil:
		parts = append(parts, fmt.Sprintf("<timeout %s after %v>", quote(a.Timeout.Output), a.Timeout.After))
	case a.Sink:
		parts = append(parts, "<sink>")
	case a.Accept:
		parts = append(parts, "<accept>")
	case len(parts) == 0:
		parts = append(parts, "<reject>")
	}
	return strings.Join(parts, " ")
}
