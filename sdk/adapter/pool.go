package adapter

import (
	"context"
	"errors"
	"fmt"
	"sync"
)

// A pool lends instances, each to one word at a time.
type pool struct {
	open  func(context.Context) (instance, error)
	slots chan struct{} // holds a token for each instance in use
	busy  sync.WaitGroup

	mu         sync.Mutex
	idle       []instance
	generation int // instances lent in an earlier one are not taken back
	closed     bool
}

func newPool(open func(context.Context) (instance, error), size int) *pool {
	return &pool{open: open, slots: make(chan struct{}, size)}
}

// use runs f on an instance. If f fails, the instance is not used again.
func (p *pool) use(ctx context.Context, f func(instance) error) error {
	select {
	case p.slots <- struct{}{}:
		defer func() { <-p.slots }()
	case <-ctx.Done():
		return context.Cause(ctx)
	}
	s, generation, err := p.lend()
	if err != nil {
		return err
	}
	defer p.busy.Done()

	if s == nil {
		if err := recovering(func() (err error) { s, err = p.open(ctx); return err }); err != nil {
			return fmt.Errorf("starting the system: %w", err)
		}
	}
	err = recovering(func() error { return f(s) })
	if err != nil || !p.takeBack(s, generation) {
		// The word's outcome stands, whether or not its instance closes well.
		_ = closeAll(s)
	}
	return err
}

// lend returns an idle instance, or nil if one must be opened.
func (p *pool) lend() (s instance, generation int, err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.closed {
		return nil, 0, errors.New("the teacher is closed")
	}
	p.busy.Add(1)
	if last := len(p.idle) - 1; last >= 0 {
		s, p.idle = p.idle[last], p.idle[:last]
	}
	return s, p.generation, nil
}

func (p *pool) takeBack(s instance, generation int) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if generation == p.generation {
		p.idle = append(p.idle, s)
	}
	return generation == p.generation
}

// retire makes sure that no instance that is open now gets another word. It
// closes the idle ones under the lock, so that none is replaced while still open.
func (p *pool) retire() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	idle := p.idle
	p.idle = nil
	p.generation++
	return closeAll(idle...)
}

func (p *pool) close() error {
	p.mu.Lock()
	p.closed = true
	p.mu.Unlock()
	p.busy.Wait()
	return p.retire()
}

func closeAll(instances ...instance) (err error) {
	for _, s := range instances {
		err = errors.Join(err, recovering(func() error { return s.Close() }))
	}
	return err
}

// recovering turns a panic in an author's code into the failure of one word.
func recovering(f func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the adapter panicked: %v", cause)
		}
	}()
	return f()
}
