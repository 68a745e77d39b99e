package netstack

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"time"

	"gvisor.dev/gvisor/pkg/buffer"
	"gvisor.dev/gvisor/pkg/tcpip"
	"gvisor.dev/gvisor/pkg/tcpip/header"
	"gvisor.dev/gvisor/pkg/tcpip/link/channel"
	"gvisor.dev/gvisor/pkg/tcpip/network/ipv4"
	"gvisor.dev/gvisor/pkg/tcpip/stack"
	"gvisor.dev/gvisor/pkg/tcpip/transport/tcp"
	"gvisor.dev/gvisor/pkg/waiter"

	"github.com/oneclock-learn/oneclock/adapters/internal/tcpmap"
)

// The stack's timers. By default the first follows the measured round trip,
// which no finite model can hold.
const (
	retransmitAfter = time.Second
	retransmissions = 2
	finWait2        = 3 * time.Second
	timeWait        = 4 * time.Second

	// lastHandshakeTimer ends a back-off that no option changes.
	lastHandshakeTimer = 64 * time.Second
)

const nic tcpip.NICID = 1

var (
	hostAddress = netip.MustParseAddrPort("192.0.2.1:80")
	peerAddress = netip.MustParseAddrPort("192.0.2.2:40000")
)

// A host is a stack with an application that has one socket. If that listens,
// the application trades it for the first connection: a listener that stayed
// open would add its queue to the state.
type host struct {
	clock *clock
	stack *stack.Stack
	link  *channel.Endpoint

	socket     tcpip.Endpoint // nil once it is closed
	connecting bool           // connect has been called
	reported   bool           // the connection is known to be established
	connected  bool           // the stack held a connection, in any state, at the last look
}

func newHost() (*host, error) {
	const queueLength, mtu = 16, 1500
	h := &host{clock: new(clock), link: channel.New(queueLength, mtu, "")}
	h.stack = stack.New(stack.Options{
		NetworkProtocols:   []stack.NetworkProtocolFactory{ipv4.NewProtocol},
		TransportProtocols: []stack.TransportProtocolFactory{tcp.NewProtocol},
		Clock:              h.clock,
		// The same word then gets the same sequence numbers.
		SecureRNG: rand.NewChaCha8([32]byte{}),
	})
	if err := h.configure(); err != nil {
		h.destroy()
		return nil, err
	}
	return h, nil
}

func (h *host) configure() error {
	s := h.stack
	set := func(option tcpip.SettableTransportProtocolOption) error {
		return failure("setting a TCP option", s.SetTransportProtocolOption(tcp.ProtocolNumber, option))
	}
	address := tcpip.ProtocolAddress{Protocol: ipv4.ProtocolNumber, AddressWithPrefix: full(hostAddress).Addr.WithPrefix()}
	if err := errors.Join(
		set(new(tcpip.TCPMinRTOOption(retransmitAfter))),
		set(new(tcpip.TCPMaxRTOOption(retransmitAfter))),
		set(new(tcpip.TCPMaxRetriesOption(retransmissions))),
		set(new(tcpip.TCPLingerTimeoutOption(finWait2))),
		set(new(tcpip.TCPTimeWaitTimeoutOption(timeWait))),
		// The limit on ACKs for invalid segments would be a second clock.
		failure("lifting the rate limit", s.SetOption(stack.TCPInvalidRateLimitOption(0))),
		failure("adding the link", s.CreateNIC(nic, h.link)),
		failure("adding the address", s.AddProtocolAddress(nic, address, stack.AddressProperties{})),
	); err != nil {
		return err
	}
	s.SetRouteTable([]tcpip.Route{{Destination: header.IPv4EmptySubnet, NIC: nic}})

	var err tcpip.Error
	if h.socket, err = s.NewEndpoint(tcp.ProtocolNumber, ipv4.ProtocolNumber, new(waiter.Queue)); err != nil {
		return failure("socket", err)
	}
	return failure("bind", h.socket.Bind(full(hostAddress)))
}

func (h *host) listen() error {
	// With a backlog of 1 the stack answers by SYN cookies, and never resends.
	const backlog = 8
	return failure("listen", h.socket.Listen(backlog))
}

// connect starts the handshake, if the socket is still unused.
func (h *host) connect() error {
	if h.socket == nil || h.connecting {
		return nil
	}
	h.connecting = true
	err := h.socket.Connect(full(peerAddress))
	if _, started := err.(*tcpip.ErrConnectStarted); started {
		return nil
	}
	return failure("connect", err)
}

func (h *host) closeSocket() {
	if h.socket != nil {
		h.socket.Close()
		h.socket = nil
	}
}

func (h *host) receive(packet []byte) {
	inbound := stack.NewPacketBuffer(stack.PacketBufferOptions{Payload: buffer.MakeWithData(packet)})
	defer inbound.DecRef()
	h.link.InjectInbound(ipv4.ProtocolNumber, inbound)
}

// activity lets the host finish all that is due at this instant. It returns the
// packets sent since the last call, and what became of the connection.
func (h *host) activity() (packets [][]byte, events []string) {
	h.settle()
	if !h.reported && h.establish() {
		h.reported, events = true, append(events, tcpmap.Established)
		h.settle()
	}
	was := h.connected
	if h.connected = h.holdsConnection(); was && !h.connected {
		events = append(events, tcpmap.Closed)
	}
	for outbound := h.link.Read(); outbound != nil; outbound = h.link.Read() {
		data := outbound.ToBuffer()
		packets = append(packets, data.Flatten())
		data.Release()
		outbound.DecRef()
	}
	return packets, events
}

// settle waits for the stack's goroutines. Pause returns once each has emptied
// its queue, but one may hand a segment to another that has paused already, so
// it takes two rounds.
func (h *host) settle() {
	for due := true; due; due = h.clock.advance(h.clock.elapsed()) {
		for range 2 {
			h.stack.Pause()
			h.stack.Resume()
		}
	}
}

// establish reports whether the application has got its connection.
func (h *host) establish() bool {
	if h.socket == nil {
		return false
	}
	if h.connecting {
		state := tcp.EndpointState(h.socket.State())
		return state == tcp.StateEstablished || state == tcp.StateCloseWait
	}
	accepted, _, err := h.socket.Accept(nil)
	if err != nil {
		return false
	}
	h.socket.Close()
	h.socket = accepted
	return true
}

// holdsConnection asks the stack, as netstat would, since the application has
// no socket for a connection that is half open or that it has closed.
func (h *host) holdsConnection() bool {
	local, remote := full(hostAddress), full(peerAddress)
	id := stack.TransportEndpointID{LocalAddress: local.Addr, LocalPort: local.Port, RemoteAddress: remote.Addr, RemotePort: remote.Port}
	endpoint, ok := h.stack.FindTransportEndpoint(ipv4.ProtocolNumber, tcp.ProtocolNumber, id, nic).(*tcp.Endpoint)
	return ok && endpoint.EndpointState() != tcp.StateListen
}

func (h *host) destroy() {
	h.closeSocket()
	h.stack.Destroy()
}

func full(a netip.AddrPort) tcpip.FullAddress {
	return tcpip.FullAddress{Addr: tcpip.AddrFrom4(a.Addr().As4()), Port: a.Port()}
}

// failure makes a Go error of one of gVisor's, which are of another type.
func failure(doing string, err tcpip.Error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %s", doing, err)
}
