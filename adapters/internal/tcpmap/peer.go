// Package tcpmap maps between abstract TCP symbols and real segments in IPv4
// packets. It plays the far end of one connection, does no I/O, and knows
// nothing of the stack that it talks to.
package tcpmap

import (
	"fmt"
	"net/netip"
	"strings"
)

// The symbols of segments, as inputs and as outputs.
const (
	SYN    = "SYN"
	SYNACK = "SYNACK"
	ACK    = "ACK"
	FIN    = "FIN" // sent with the ACK flag
	RST    = "RST" // sent with the ACK flag, so that it also refuses a SYN
)

// The symbols of socket calls, which each adapter makes itself.
const (
	Connect = "CONNECT"
	Close   = "CLOSE"
)

// The outputs that are no segments.
const (
	Established = "est"    // accept or connect has succeeded
	Closed      = "closed" // the stack has dropped the connection
)

const firstSequenceNumber = 1000

var flagsOf = map[string]byte{
	SYN: flagSYN, SYNACK: flagSYN | flagACK, ACK: flagACK, FIN: flagFIN | flagACK, RST: flagRST | flagACK,
}

// Peer is the far end of one connection. Its segments are always in order: each
// has the sequence number that the stack last asked for, and acknowledges all
// that the stack has sent. That keeps the numbers out of the model.
//
// It offers no TCP option, since SACK and timestamps bring further timers.
type Peer struct {
	self, stack netip.AddrPort
	seq, ack    uint32
	heard       bool // ack is taken from a segment
}

// NewPeer returns a peer at one IPv4 address that talks to a stack at another.
func NewPeer(self, stack netip.AddrPort) *Peer {
	return &Peer{self: self, stack: stack, seq: firstSequenceNumber}
}

// Packet returns the IPv4 packet that the symbol stands for now.
func (p *Peer) Packet(symbol string) ([]byte, error) {
	flags, ok := flagsOf[symbol]
	if !ok {
		return nil, fmt.Errorf("%q is not the symbol of a TCP segment", symbol)
	}
	s := Segment{From: p.self, To: p.stack, flags: flags, seq: p.seq}
	if s.has(flagACK) {
		s.ack = p.ack
	}
	return s.packet(), nil
}

// Hear takes note of a segment from the stack, and returns its symbol.
func (p *Peer) Hear(s Segment) string {
	// The numbers of a reset only echo the segment that it answers.
	if s.has(flagRST) {
		return RST
	}
	if s.has(flagACK) {
		p.seq = s.ack
	}
	// A SYN may begin a new connection, whose numbers start anywhere.
	if end := s.end(); !p.heard || s.has(flagSYN) || int32(end-p.ack) > 0 {
		p.ack, p.heard = end, true
	}
	switch {
	case s.has(flagSYN | flagACK):
		return SYNACK
	case s.has(flagSYN):
		return SYN
	case s.has(flagFIN):
		return FIN
	}
	return ACK
}

// Join returns the one output for all that a stack did at an instant. It is
// empty, which stands for silence, if the stack did nothing.
func Join(symbols []string) string { return strings.Join(symbols, "+") }
