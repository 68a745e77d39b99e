package linuxtcp

import (
	"context"
	"errors"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/oneclock-learn/oneclock/adapters/internal/tcpmap"
	"github.com/oneclock-learn/oneclock/sdk/wallclock"
)

// watchEvery is how often the host looks for timeouts, since nothing announces
// that a connection has expired. It is well within the driver's slack of 100 ms.
const watchEvery = 20 * time.Millisecond

// ports tell the words apart.
type ports struct{ host, peer uint16 }

// A host is the kernel's stack in a namespace, which all words share.
type host struct {
	namespace *namespace
	stop      context.CancelFunc
	watcher   sync.WaitGroup

	mu       sync.Mutex // also guards each server
	link     *link
	table    *table
	servers  map[ports]*server
	peerPort uint16 // the latest
}

func newHost() (*host, error) {
	n, err := newNamespace()
	if err != nil {
		return nil, err
	}
	h := &host{namespace: n, servers: map[ports]*server{}}
	if err := h.setUp(); err != nil {
		n.close()
		return nil, err
	}
	var ctx context.Context
	ctx, h.stop = context.WithCancel(context.Background())
	h.watcher.Go(func() { h.watch(ctx) })
	return h, nil
}

func (h *host) setUp() error {
	if err := h.namespace.set(settings); err != nil {
		return err
	}
	return h.namespace.do(func() (err error) {
		if h.link, err = newLink(); err != nil {
			return err
		}
		if h.table, err = newTable(); err != nil {
			return errors.Join(err, h.link.close())
		}
		return nil
	})
}

// listen starts the server of one word.
func (h *host) listen(_ context.Context, out *wallclock.Outputs) (wallclock.System, error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.peerPort = max(h.peerPort+1, 1)
	s, err := newServer(h, out)
	if err != nil {
		return nil, err
	}
	h.servers[s.ports] = s
	return s, nil
}

func (h *host) watch(ctx context.Context) {
	for ticks := time.Tick(watchEvery); ; {
		select {
		case <-ctx.Done():
			return
		case <-ticks:
		}
		h.mu.Lock()
		h.report(slices.DeleteFunc(slices.Collect(maps.Values(h.servers)), func(s *server) bool { return !s.connected }))
		h.mu.Unlock()
	}
}

// report says the segments that the kernel has sent to any word, and then what
// has become of the connections of the given servers.
func (h *host) report(servers []*server) {
	// Looking first means that a connection's last segment comes before its end.
	events := make([][]string, len(servers))
	for i, s := range servers {
		var err error
		if events[i], err = s.look(); err != nil {
			s.out.Fail(err)
		}
	}
	if err := h.link.drain(h.deliver); err != nil {
		for _, s := range h.servers {
			s.out.Fail(err)
		}
	}
	for i, s := range servers {
		s.out.Say(tcpmap.Join(events[i]))
	}
}

// deliver leaves out what the kernel still sends to words that have ended.
func (h *host) deliver(packet []byte) {
	segment, ok := tcpmap.Parse(packet)
	if s := h.servers[ports{segment.From.Port(), segment.To.Port()}]; ok && s != nil {
		s.out.Say(s.peer.Hear(segment))
	}
}

func (h *host) close() error {
	h.stop()
	h.watcher.Wait()
	h.namespace.close()
	return errors.Join(h.link.close(), h.table.close())
}
