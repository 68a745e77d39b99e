package learn

import (
	"context"
	"errors"
	"fmt"

	"github.com/oneclock-learn/oneclock/internal/cache"
	"github.com/oneclock-learn/oneclock/internal/smt"
	"github.com/oneclock-learn/oneclock/internal/tree"
	"github.com/oneclock-learn/oneclock/sdk/timed"
)

// errOutvoted means that an answer in the cache has proved wrong.
var errOutvoted = errors.New("an answer was outvoted")

// A doubt is a counterexample on which the cache agrees with the hypothesis.
// Either the cache is wrong, or the teacher is.
type doubt struct {
	word   timed.Word
	answer timed.Answer
}

func (d *doubt) Error() string {
	return fmt.Sprintf("the teacher's counterexample %v is none: both the system and the hypothesis answer %v", d.word, d.answer)
}

// auditIfNoisy makes sure that a hypothesis of a noisy system rests on no answer
// that was seen only once.
func (r *run) auditIfNoisy(ctx context.Context) error {
	if !r.voter.Noisy() {
		return nil
	}
	return r.audit(ctx, nil)
}

// audit returns errOutvoted if an answer was wrong, and else otherwise.
func (r *run) audit(ctx context.Context, otherwise error) error {
	switch repaired, err := r.voter.Audit(ctx); {
	case err != nil:
		return err
	case repaired:
		return errOutvoted
	}
	return otherwise
}

// repair looks for a wrong answer behind the error that ended a learner. If there
// is one it rebuilds the cache, and else it returns the error that ends the run.
func (r *run) repair(ctx context.Context, cause error) (err error) {
	if cause = r.diagnose(ctx, cause); !errors.Is(cause, errOutvoted) {
		return cause
	}
	r.cache, err = r.voter.Rebuild(ctx, askFunc(r.ask))
	return err
}

func (r *run) diagnose(ctx context.Context, cause error) error {
	if conflict, ok := errors.AsType[*cache.Conflict](cause); ok {
		if _, err := r.voter.Settle(ctx, conflict.EarlierWord, conflict.Word); err != nil {
			return err
		}
		return errOutvoted
	}
	if d, ok := errors.AsType[*doubt](cause); ok {
		switch answers, err := r.voter.Settle(ctx, d.word); {
		case err != nil:
			return err
		case answers[0].Equal(d.answer):
			return cause
		}
		return errOutvoted
	}
	if fitsNoModel(cause) {
		return r.audit(ctx, cause)
	}
	return cause
}

// fitsNoModel reports whether a learner gave up on the answers that it had.
func fitsNoModel(err error) bool {
	return errors.Is(err, tree.ErrNoModel) || errors.Is(err, tree.ErrStuck) || errors.Is(err, smt.ErrNoModel)
}
