package learn

import (
	"context"
	"errors"

	"github.com/oneclock-learn/oneclock/sdk/teacher"
)

// Run learns a model of the system behind t.
func Run(context.Context, teacher.Teacher, Options) (Result, error) {
	return Result{}, errors.ErrUnsupported
}
