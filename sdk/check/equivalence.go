package check

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/oneclock-learn/oneclock/sdk/teacher"
	"github.com/oneclock-learn/oneclock/sdk/timed"
)

func (s *suite) checkEquivalence(ctx context.Context) error {
	switch {
	case s.description.Equivalence == "":
		return inapplicable("none is declared")
	case s.slow && s.description.Equivalence != timed.Exact:
		return inapplicable("testing would take too long")
	}
	hypothesis := s.wrongModel()
	predictor := timed.NewSimulator(hypothesis)
	refutes := func(o observation) bool { return !predictor.Run(o.word).Equal(o.answer) }
	known := slices.IndexFunc(s.sample, refutes)
	if known < 0 {
		return inapplicable("no word refutes the suite's hypothesis")
	}

	j, err := s.judge(ctx, hypothesis)
	if err != nil {
		return fmt.Errorf("the call is declared, but failed: %w", err)
	}
	// Testing may miss a fault, but a proof may not.
	if j.Proved || s.description.Equivalence == timed.Exact && len(j.Counterexamples) == 0 {
		o := s.sample[known]
		return showing("a wrong hypothesis passed", "the system:\t"+o.String(),
			"the hypothesis:\t"+observation{o.word, predictor.Run(o.word)}.String())
	}
	for _, w := range j.Counterexamples {
		if err := s.description.CheckWord(w); err != nil {
			return fmt.Errorf("the counterexample %v breaks the description: %w", w, err)
		}
		o, err := s.ask(ctx, w)
		if err != nil {
			return err
		}
		if !refutes(o) {
			return showing("the hypothesis is right on its counterexample", o)
		}
	}

	hypothesis.Locations = nil
	if _, err := s.judge(ctx, hypothesis); !errors.Is(err, teacher.ErrInvalidQuestion) {
		return errors.Join(errors.New("a hypothesis with no location is not refused as an invalid argument"), err)
	}
	return nil
}

func (s *suite) judge(ctx context.Context, hypothesis *timed.Model) (teacher.Judgement, error) {
	return within(ctx, s, nil, func(ctx context.Context) (teacher.Judgement, error) {
		return s.teacher.Equivalence(ctx, teacher.Question{Hypothesis: hypothesis, Seed: s.options.Seed})
	})
}

// wrongModel returns a model with one location, which gives an output that no
// system is likely to have, or the wrong verdict on the empty word.
func (s *suite) wrongModel() *timed.Model {
	d := s.description
	m := &timed.Model{
		Kind: d.Kind, Inputs: d.Inputs, Unit: d.Unit, Ticks: d.Ticks, Timeouts: d.Timeouts,
		Locations: []timed.Location{{Name: "only", Accept: d.Kind == timed.Acceptor && !s.sample[0].answer.Accept}},
	}
	for _, input := range d.Inputs {
		loop := timed.Transition{Input: input, Guard: timed.Always(), Reset: true}
		if d.Kind == timed.Mealy {
			loop.Output = "unheard-of"
		}
		if !d.Timeouts || input != timed.Void {
			m.Transitions = append(m.Transitions, loop)
		}
	}
	return m
}
