package remote

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/oneclock-learn/oneclock/sdk/teacher"
)

// ErrUnavailable is wrapped by the error of [Dial] when no replica answers, and
// by that of a call which has waited for DialOptions.MaxOutage. The teacher may
// yet come back.
var ErrUnavailable = errors.New("cannot be reached")

// explain returns the error that a caller gets for err.
func (c *Client) explain(ctx context.Context, err error) error {
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return context.Cause(ctx)
	}
	return fmt.Errorf("teacher %s: %w", c.name, err)
}

// A plainError is an error of gRPC without the layers of its wording. Its status
// can still be had from [status.FromError].
type plainError struct{ cause error }

func plain(err error) error {
	if err == nil {
		return nil
	}
	return plainError{err}
}

var layers = regexp.MustCompile(`(?:connection error: desc = "|transport: |Error while dialing: |dial \w+ \S+: |connect: |pickfirst: )`)

func (e plainError) Error() string {
	s := status.Convert(e.cause)
	switch s.Code() {
	case codes.Unauthenticated, codes.PermissionDenied:
		return "not authenticated: " + s.Message()
	case codes.Unavailable, codes.Unknown:
		text := s.Message()
		if strings.Contains(text, "server preface") {
			return "it hung up or does not speak gRPC; do both sides use TLS, or neither, and is the certificate right? (" + unwrapped(text) + ")"
		}
		return unwrapped(text)
	}
	if s.Message() == "" {
		return s.Code().String()
	}
	return s.Message()
}

func unwrapped(text string) string {
	if !strings.Contains(text, `connection error: desc = "`) {
		return text
	}
	return strings.TrimSuffix(layers.ReplaceAllString(text, ""), `"`)
}

func (e plainError) Unwrap() error { return e.cause }

func (e plainError) Is(target error) bool {
	switch status.Code(e.cause) {
	case codes.Unimplemented:
		return target == errors.ErrUnsupported
	case codes.InvalidArgument:
		return target == teacher.ErrInvalidQuestion
	}
	return false
}
