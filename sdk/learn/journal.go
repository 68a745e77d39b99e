package learn

import (
	"context"
	"io"

	"github.com/oneclock-learn/oneclock/internal/journal"
	"github.com/oneclock-learn/oneclock/sdk/teacher"
)

// openJournal returns t behind the journal in o.State. The run must take its
// description from the returned teacher, and report the error of Close.
func openJournal(ctx context.Context, t teacher.Teacher, o Options) (teacher.Teacher, io.Closer, error) {
	j, err := journal.Open(ctx, o.State, t)
	if err != nil {
		return nil, nil, err
	}
	return j, j, nil
}
