package check

import (
	"context"
	"fmt"
	"slices"

	"github.com/oneclock-learn/oneclock/sdk/timed"
)

// checkRepeat runs the sample again, in the opposite order, and its last words
// each on a new instance.
func (s *suite) checkRepeat(ctx context.Context) error {
	if err := s.reset(ctx); err != nil {
		return err
	}
	words := wordsOf(s.sample)
	// The earliest word that differs is the shortest to show.
	var differing *mismatch
	var history []timed.Word
	for i, first := range slices.Backward(s.sample) {
		again, err := s.ask(ctx, first.word)
		if err != nil {
			return err
		}
		if !again.answer.Equal(first.answer) {
			differing = &mismatch{first, again, words[:i], history}
		}
		history = append(history, first.word)
	}
	fresh := 8
	if s.slow {
		fresh = 1
	}
	for i := max(0, len(words)-fresh); i < len(words) && differing == nil; i++ {
		again, err := s.after(ctx, nil, words[i])
		if err != nil {
			return err
		}
		if !again.answer.Equal(s.sample[i].answer) {
			differing = &mismatch{s.sample[i], again, words[:i], nil}
		}
	}
	if differing == nil {
		return nil
	}
	return s.diagnose(ctx, *differing)
}

// A mismatch is two runs of a word, with the words that ran before each since
// the Reset call.
type mismatch struct {
	first, again             observation
	beforeFirst, beforeAgain []timed.Word
}

// diagnose tells a leak from chance: with a leak, the words that ran before
// decide the answer.
func (s *suite) diagnose(ctx context.Context, m mismatch) error {
	w := m.first.word
	histories := [][]timed.Word{nil, {w}, last(m.beforeFirst, 1), last(m.beforeAgain, 1)}
	if !s.slow {
		histories = append(histories, m.beforeFirst, m.beforeAgain)
	}
	var base *observation
	var baseHistory []timed.Word
	for _, history := range histories {
		o, steady, err := s.steadily(ctx, history, w)
		switch {
		case err != nil:
			return err
		case !steady:
		case base == nil:
			base, baseHistory = &o, history
		case !o.answer.Equal(base.answer):
			return breach{ruleReset, showing("the answer depends on the words before, so the system's reset leaks state",
				fmt.Sprintf("%s:\t%v", moment(baseHistory), base), fmt.Sprintf("%s:\t%v", moment(history), o))}
		}
	}
	return showing("the answers differ, by chance or by state that not even the Reset call clears", m.first, m.again)
}

func moment(history []timed.Word) string {
	switch len(history) {
	case 0:
		return "on a new instance"
	case 1:
		return fmt.Sprintf("after the word %v", history[0])
	}
	return "after the words " + brief(history)
}

// steadily reports whether w gets one answer whenever it follows the history.
func (s *suite) steadily(ctx context.Context, history []timed.Word, w timed.Word) (o observation, steady bool, err error) {
	// By chance, two histories are steady on different answers once in 4^runs.
	runs := 10
	if s.slow {
		runs = 4
	}
	for run := range runs {
		next, err := s.after(ctx, history, w)
		if err != nil || run > 0 && !next.answer.Equal(o.answer) {
			return o, false, err
		}
		o = next
	}
	return o, true, nil
}

// after makes the Reset call, and runs the history and then w, one at a time.
func (s *suite) after(ctx context.Context, history []timed.Word, w timed.Word) (observation, error) {
	if err := s.reset(ctx); err != nil {
		return observation{}, err
	}
	for _, before := range history {
		if _, err := s.ask(ctx, before); err != nil {
			return observation{}, err
		}
	}
	return s.ask(ctx, w)
}
