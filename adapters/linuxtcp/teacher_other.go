//go:build !linux

package linuxtcp

import (
	"errors"
	"fmt"
	"runtime"

	"github.com/oneclock-learn/oneclock/sdk/adapter"
)

func newTeacher(Options) (*adapter.Teacher, error) {
	return nil, fmt.Errorf("linuxtcp needs Linux, and this is %s: %w", runtime.GOOS, errors.ErrUnsupported)
}
