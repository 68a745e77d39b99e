package socket

import (
	"context"
	"slices"

	"github.com/oneclock-learn/oneclock/sdk/wallclock"
)

// A client runs one word, over one connection at a time.
type client struct {
	spec    *spec
	dial    dialFunc
	out     *wallclock.Outputs
	id      string
	outputs []output
	conn    *connection // nil before a connect, and after a close
}

func startClient(ctx context.Context, s *spec, dial dialFunc, out *wallclock.Outputs) (c *client, err error) {
	c = &client{spec: s, dial: dial, out: out, id: newID()}
	if c.outputs, err = s.outputsFor(c.id); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(s.inputs, func(in input) bool { return in.event == connectEvent }) {
		return c, nil
	}
	return c, c.connect(ctx)
}

func (c *client) Send(ctx context.Context, name string) (err error) {
	in := c.spec.inputs[slices.IndexFunc(c.spec.inputs, func(in input) bool { return in.name == name })]
	complete := in.silent
	switch {
	case in.event == connectEvent:
		err = c.connect(ctx)
	case in.event == closeEvent:
		complete, err = true, c.hangUp("")
	case c.conn.open():
		err = c.conn.write(in.bytes.fill(c.id))
	default:
		complete = true
		c.out.Say(closed)
	}
	if complete {
		c.out.Done()
	}
	return err
}

func (c *client) connect(ctx context.Context) error {
	if err := c.hangUp(""); err != nil {
		return err
	}
	conn, err := c.dial(ctx)
	if err == nil {
		c.conn = newConnection(conn, c.outputs, c.out)
	}
	return err
}

func (c *client) hangUp(lastWords string) error {
	conn := c.conn
	if c.conn = nil; conn == nil {
		return nil
	}
	return conn.close(lastWords)
}

func (c *client) Close() error { return c.hangUp(c.spec.cleanup.fill(c.id)) }
