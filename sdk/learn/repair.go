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

// outvotedOr turns the outcome of an audit into errOutvoted if an answer was
// wrong, and else into otherwise.
func outvotedOr(otherwise error, repaired bool, err error) error {
	switch {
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
		repaired, err := r.voter.Audit(ctx)
		return outvotedOr(cause, repaired, err)
	}
	return cause
}

// fitsNoModel reports whether a learner gave up on the answers that it had.
func fitsNoModel(err error) bool {
	return errors.Is(err, tree.ErrNoModel) || errors.Is(err, tree.ErrStuck) || errors.Is(err, smt.ErrNoModel)
}
