// Package learn finds a timed model of the system behind a teacher, and checks
// models against systems and against each other.
package learn

import (
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/oneclock-learn/oneclock/sdk/teacher"
	"github.com/oneclock-learn/oneclock/sdk/timed"
)

// Algorithm names a learner.
type Algorithm string

// The learners.
const (
	// Tree needs the fewest queries, and no solver.
	Tree Algorithm = "tree"
	// SMT is the algorithm of Xu, An and Zhan. It needs z3 on the PATH.
	SMT Algorithm = "smt"
)

// Equivalence says who judges hypotheses.
type Equivalence string

// The ways to judge a hypothesis.
const (
	// Auto takes the teacher's judgement if it is exact, and else tests.
	Auto Equivalence = "auto"
	// ByTeacher takes the teacher's judgement, and tests only if it has none.
	ByTeacher Equivalence = "teacher"
	// ByTest tests through Membership.
	ByTest Equivalence = "test"
)

// Options configure [Run]. The zero value gives the defaults.
type Options struct {
	Algorithm   Algorithm
	Equivalence Equivalence
	// Seed fixes every random choice. A run is deterministic for a given seed
	// and a given number of words that the teacher runs at once.
	Seed uint64
	// Effort scales the amount of testing; 0 means 1.
	Effort float64
	// MaxDelay, if not 0, replaces the teacher's largest useful delay.
	MaxDelay timed.Time
	// MaxQueries, if not 0, stops the run before it sends more words than this,
	// tests included. It replaces the default budget, which stops a run on a
	// system that seems to have no model with one clock.
	MaxQueries int64

	// State, if set, is the directory of the run's journal. A run that finds a
	// journal there resumes it, and asks nothing twice.
	State string

	// Progress, if set, is called after each batch and each hypothesis, on the
	// goroutine of Run, which waits for it.
	Progress func(Progress)
	// Trace, if set, gets each step of the SMT learner.
	Trace io.Writer
	// SMTLIB, if set, gets all that the SMT learner says to its solver.
	SMTLIB io.Writer
}

// Validate reports the first option that [Run] would refuse.
func (o Options) Validate() error {
	switch {
	case !slices.Contains([]Algorithm{"", Tree, SMT}, o.Algorithm):
		return fmt.Errorf("the algorithm is %q; it must be %s or %s", o.Algorithm, Tree, SMT)
	case !slices.Contains([]Equivalence{"", Auto, ByTeacher, ByTest}, o.Equivalence):
		return fmt.Errorf("the equivalence is %q; it must be %s, %s or %s", o.Equivalence, Auto, ByTeacher, ByTest)
	case !(o.Effort >= 0 && o.Effort <= teacher.MaxEffort):
		return fmt.Errorf("the effort is %v; it must be between 0 and %d", o.Effort, teacher.MaxEffort)
	case o.MaxDelay < 0 || o.MaxDelay > timed.MaxConstant*timed.Unit:
		return fmt.Errorf("the largest delay is %v; it must be between 0 and %d", o.MaxDelay, timed.MaxConstant)
	case o.MaxQueries < 0:
		return fmt.Errorf("the limit on queries is %d; it must not be negative", o.MaxQueries)
	}
	return nil
}

// Result is the outcome of [Run].
type Result struct {
	Model *timed.Model
	Stats Stats
}

// Stats count what a run cost.
type Stats struct {
	// MembershipQueries are the distinct words that the learner asked, each
	// counterexample included.
	MembershipQueries int64 `json:"membership_queries"`
	// EquivalenceQueries are the hypotheses offered, the last included.
	EquivalenceQueries int64 `json:"equivalence_queries"`
	// Resets and Inputs are the words and steps that this call had the system
	// run: learning, testing and repeats, but not answers from a journal.
	Resets int64 `json:"resets"`
	Inputs int64 `json:"inputs"`
	// RoundTrips are the batches of words sent.
	RoundTrips int64 `json:"round_trips"`
	// Locations are those of the latest hypothesis, without the sink.
	Locations int `json:"locations"`
	// Verdict is empty until the run ends.
	Verdict timed.Verdict `json:"verdict"`

	// Tests are the words that the latest hypothesis passed.
	Tests int64 `json:"tests"`
	// CoveredCells of its Cells were tried; see [teacher.Testing].
	CoveredCells int64 `json:"covered_cells"`
	Cells        int64 `json:"cells"`
	// Outvoted are the wrong answers that repeats of their words overruled.
	Outvoted int64 `json:"outvoted"`
}

func (s *Stats) setTesting(t teacher.Testing) {
	s.Tests, s.CoveredCells, s.Cells = t.Words, t.Covered, t.Cells
}

// Progress is the state of a run. Its values are not changed after the call, so
// they may be kept.
type Progress struct {
	Stats
	// Testing means that the hypothesis is being judged, not built.
	Testing bool
	// Hypothesis is the latest one, or nil before the first.
	Hypothesis *timed.Model
	// Counterexample is the latest one. Counterexamples counts them.
	Counterexample  timed.Word
	Counterexamples int64
	// Left estimates how long testing will go on if the hypothesis is right. It
	// is 0 if there is no estimate.
	Left time.Duration
}

// StoppedError tells why a run ended before its hypothesis passed. [Run] returns
// it together with the best hypothesis, whose verdict is timed.Incomplete.
type StoppedError struct{ Cause error }

func (e *StoppedError) Error() string { return "stopped early: " + e.Cause.Error() }
func (e *StoppedError) Unwrap() error { return e.Cause }
