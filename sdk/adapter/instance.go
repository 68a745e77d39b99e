package adapter

import (
	"context"
	"fmt"

	"github.com/oneclock-learn/oneclock/sdk/timed"
)

// An instance answers one word at a time.
type instance interface {
	run(ctx context.Context, w timed.Word) (timed.Answer, error)
	Close() error
}

func (c Config) opener() func(context.Context) (instance, error) {
	return func(ctx context.Context) (instance, error) {
		if c.Run != nil {
			return driver(c.Run), nil
		}
		s, err := c.Open(ctx)
		return stepper{s, c.Description.Kind == timed.Acceptor, c.Description.Timeouts}, err
	}
}

// A stepper takes a System through a word.
type stepper struct {
	System
	acceptor, timeouts bool
}

func (s stepper) run(ctx context.Context, w timed.Word) (a timed.Answer, err error) {
	if err := s.Reset(ctx); err != nil {
		return a, fmt.Errorf("reset: %w", err)
	}
	for i, step := range w {
		reply, err := s.Step(ctx, step)
		if err != nil {
			return a, fmt.Errorf("step %d, %v: %w", i+1, step, err)
		}
		if !a.Record(step, reply, s.timeouts) {
			break
		}
	}
	if !s.acceptor {
		return a, nil
	}
	acceptor, ok := s.System.(Acceptor)
	if !ok {
		return a, fmt.Errorf("%T is described as an acceptor, but has no Accepting method", s.System)
	}
	return timed.Answer{Accept: !a.Sink && acceptor.Accepting(), Sink: a.Sink, Timeout: a.Timeout}, nil
}

// A driver is Config.Run, which keeps nothing from word to word.
type driver func(context.Context, timed.Word) (timed.Answer, error)

func (d driver) run(ctx context.Context, w timed.Word) (timed.Answer, error) { return d(ctx, w) }

func (driver) Close() error { return nil }
