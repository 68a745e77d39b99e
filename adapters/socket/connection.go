package socket

import (
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"sync"
	"time"

	"github.com/oneclock-learn/oneclock/sdk/wallclock"
)

// stragglers is how long the rest of a message may take, after its latest bytes.
const stragglers = time.Second

// A connection turns what a server sends into outputs.
type connection struct {
	conn net.Conn
	out  *wallclock.Outputs
	done chan struct{} // closed when the reader has returned

	mu       sync.Mutex
	splitter splitter
	ended    bool // by either side; nothing is reported afterwards
}

func newConnection(conn net.Conn, outputs []output, out *wallclock.Outputs) *connection {
	c := &connection{conn: conn, out: out, done: make(chan struct{}), splitter: splitter{outputs: outputs}}
	go func() {
		defer close(c.done)
		for buffer, more := make([]byte, 16<<10), true; more; {
			n, err := conn.Read(buffer)
			more = c.received(buffer[:n], err)
		}
	}()
	return c
}

// received handles the result of a read, and reports whether to read on.
func (c *connection) received(bytes []byte, err error) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.ended {
		return false
	}
	for _, name := range c.splitter.add(bytes) {
		c.out.Say(name)
	}
	waiting := c.splitter.rest != ""
	switch {
	case c.splitter.full():
		c.out.Fail(fmt.Errorf("a message is above the limit of %d bytes: %w", maxMessage, c.splitter.unmatched()))
	case err == nil:
		var deadline time.Time
		if waiting {
			deadline = time.Now().Add(stragglers)
		}
		_ = c.conn.SetReadDeadline(deadline) // if it fails, so does the next read
		return true
	case waiting:
		c.out.Fail(c.splitter.unmatched())
	case hungUp(err):
		c.out.Say(closed)
		c.out.Done()
	default:
		c.out.Fail(err)
	}
	c.ended = true
	return false
}

// hungUp tells the end of a connection from a fault, such as a TLS alert. FIN and
// RST are one, since the choice between them is often a race.
func hungUp(err error) bool {
	op, ok := errors.AsType[*net.OpError](err)
	return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || ok && op.Op == "read"
}

func (c *connection) open() bool {
	if c == nil {
		return false
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	return !c.ended
}

// write refuses to go on while bytes wait for a pattern, since they would become
// a part of the next reply.
func (c *connection) write(bytes string) error {
	c.mu.Lock()
	err := c.splitter.unmatched()
	c.mu.Unlock()
	if err != nil {
		return err
	}
	return c.send(bytes)
}

// send leaves it to the reader to report that the server has hung up.
func (c *connection) send(bytes string) error {
	_ = c.conn.SetWriteDeadline(time.Now().Add(ioTimeout)) // if it fails, so does the write
	if _, err := io.WriteString(c.conn, bytes); errors.Is(err, os.ErrDeadlineExceeded) {
		return fmt.Errorf("the server has read nothing for %v: %w", ioTimeout, err)
	}
	return nil
}

// close sends the last words, whose reply is not read, and hangs up.
func (c *connection) close(lastWords string) error {
	c.mu.Lock()
	var err error
	if !c.ended {
		c.ended, err = true, c.splitter.unmatched()
	}
	c.mu.Unlock()
	if lastWords != "" {
		err = errors.Join(err, c.send(lastWords))
	}
	_ = c.conn.Close() // TLS fails to say goodbye to a server that has gone
	<-c.done
	return err
}
