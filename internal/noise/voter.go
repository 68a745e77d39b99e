// Package noise keeps wrong answers out of a run, and finds those that got in.
//
// A quiet system pays only for one repeat of each test that fails. Once any word
// has had two answers the system counts as noisy: each word that the learner has
// asked, or will ask, must then give its answer twice. A test that passes is
// repeated only before a run is given up, since noise seldom mimics the hypothesis.
package noise

import (
	"context"
	"errors"
	"slices"

	"github.com/oneclock-learn/oneclock/internal/cache"
	"github.com/oneclock-learn/oneclock/internal/machine"
	"github.com/oneclock-learn/oneclock/sdk/teacher"
	"github.com/oneclock-learn/oneclock/sdk/timed"
)

// Voter is the [cache.Asker] that repeats words. It remembers the answers that a
// hypothesis can rest on, so that a cache can be built anew from the sound ones.
type Voter struct {
	description teacher.Description
	alphabet    machine.Alphabet
	below       cache.Asker
	expected    *machine.Machine
	ballots     []*ballot
	passed      []*ballot // tests that agreed with their hypothesis

	noisy bool
	// Outvoted counts the answers that lost a vote.
	Outvoted int64
}

// NewVoter returns a voter over below, which d describes.
func NewVoter(d teacher.Description, below cache.Asker) *Voter {
	return &Voter{description: d, alphabet: machine.NewAlphabet(d.Kind, d.Inputs, d.Ticks, d.Timeouts), below: below}
}

// Expect says that the coming words test h, or with nil that a learner asks them.
func (v *Voter) Expect(h *machine.Machine) { v.expected = h }

// Ask implements [cache.Asker].
func (v *Voter) Ask(ctx context.Context, words []timed.Word) ([]timed.Answer, error) {
	answers, err := v.below.Ask(ctx, words)
	if err != nil {
		return nil, err
	}
	first, indexes := len(v.ballots), make([]int, 0, len(words))
	for i, w := range words {
		if v.expected == nil || !answers[i].Equal(v.expected.Answer(v.numbered(w))) {
			v.ballots, indexes = append(v.ballots, newBallot(w, answers[i])), append(indexes, i)
		} else {
			v.passed = append(v.passed, newBallot(w, answers[i]))
		}
	}
	if v.expected == nil && !v.noisy {
		return answers, nil
	}
	if err := v.decide(ctx, v.ballots[first:], confirmed); err != nil {
		return nil, err
	}
	for i, b := range v.ballots[first:] {
		answers[indexes[i]] = b.leader()
	}
	return answers, nil
}

// numbered converts a word whose inputs have been checked.
func (v *Voter) numbered(w timed.Word) machine.Word {
	numbered, _ := v.alphabet.Numbered(w)
	return numbered
}

// Audit confirms the answers that have been seen only once, until it finds a wrong
// one, and reports whether it did.
func (v *Voter) Audit(ctx context.Context) (repaired bool, err error) {
	if repaired, err = v.confirm(ctx, v.ballots); repaired || err != nil {
		return repaired, err
	}
	v.ballots, v.passed = append(v.ballots, v.passed...), nil
	return v.confirm(ctx, v.ballots)
}

// Vouch audits what a tested hypothesis must not rest on unconfirmed: all, if the
// system is noisy. Else a Mealy machine needs nothing, since its tests have run
// through every edge again. An acceptor's verdict shows only at the end of a word,
// so with passed set, each that alone stands behind an edge or a guard's end is
// confirmed. Tests that passed count too, since h may have been built on them.
func (v *Voter) Vouch(ctx context.Context, h *machine.Machine, passed bool) (repaired bool, err error) {
	if !v.noisy && passed && h.Kind == timed.Acceptor {
		if repaired, err = v.confirm(ctx, v.soleWitnesses(h, slices.Concat(v.ballots, v.passed))); repaired || err != nil {
			return repaired, err
		}
	}
	if v.noisy {
		return v.confirm(ctx, v.ballots)
	}
	return false, nil
}

func (v *Voter) confirm(ctx context.Context, ballots []*ballot) (repaired bool, err error) {
	unconfirmed := slices.DeleteFunc(slices.Clone(ballots), func(b *ballot) bool { return b.runs() > 1 })
	if err := v.decide(ctx, unconfirmed, confirmed); err != nil {
		return false, err
	}
	return slices.ContainsFunc(unconfirmed, (*ballot).overturned), nil
}

// Settle asks words, whose answers are in doubt, until those are certain. It
// returns them. A cache that is built afterwards holds them, whatever was said
// before.
func (v *Voter) Settle(ctx context.Context, words ...timed.Word) ([]timed.Answer, error) {
	ballots := make([]*ballot, len(words))
	for i, w := range words {
		ballots[i] = &ballot{word: w, settled: true}
	}
	if err := v.decide(ctx, ballots, certain); err != nil {
		return nil, err
	}
	v.ballots = append(v.ballots, ballots...)
	answers := make([]timed.Answer, len(words))
	for i, b := range ballots {
		answers[i] = b.leader()
	}
	return answers, nil
}

// Rebuild takes the system for noisy, forgets the tests that passed, confirms the
// other answers, and returns a new cache of them over below. If two certain
// answers disagree, the error is a *cache.Conflict.
func (v *Voter) Rebuild(ctx context.Context, below cache.Asker) (*cache.Cache, error) {
	v.noisy, v.passed = true, nil
	if _, err := v.confirm(ctx, v.ballots); err != nil {
		return nil, err
	}
	c := cache.New(v.description, below)
	var kept []*ballot
	for _, settled := range []bool{true, false} {
		for _, b := range v.ballots {
			if b.settled != settled {
				continue
			}
			switch err := c.Insert(v.numbered(b.word), b.leader()); {
			case err == nil:
				kept = append(kept, b)
			case settled || !errors.As(err, new(*cache.Conflict)):
				return nil, err
			}
		}
	}
	v.ballots = kept
	return c, nil
}
