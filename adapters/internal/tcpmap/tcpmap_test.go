package tcpmap_test

import (
	"math"
	"net/netip"
	"slices"
	"testing"

	"gvisor.dev/gvisor/pkg/tcpip"
	"gvisor.dev/gvisor/pkg/tcpip/header"

	"github.com/oneclock-learn/oneclock/adapters/internal/tcpmap"
)

// gVisor's header package is the independent encoder and decoder here.

const syn, ack, fin, rst = header.TCPFlagSyn, header.TCPFlagAck, header.TCPFlagFin, header.TCPFlagRst

var self, stack = netip.MustParseAddrPort("192.0.2.2:40000"), netip.MustParseAddrPort("192.0.2.1:80")

type numbers struct {
	flags    header.TCPFlags
	seq, ack uint32
}

// fromStack returns a packet with four bytes of TCP options.
func fromStack(n numbers, payload int) []byte {
	const tcpHeader = header.TCPMinimumSize + 4
	packet := make([]byte, header.IPv4MinimumSize+tcpHeader+payload)
	header.IPv4(packet).Encode(&header.IPv4Fields{
		TotalLength: uint16(len(packet)), Protocol: uint8(header.TCPProtocolNumber), Flags: header.IPv4FlagDontFragment,
		SrcAddr: tcpip.AddrFrom4(stack.Addr().As4()), DstAddr: tcpip.AddrFrom4(self.Addr().As4()),
	})
	header.TCP(packet[header.IPv4MinimumSize:]).Encode(&header.TCPFields{
		SrcPort: stack.Port(), DstPort: self.Port(), SeqNum: n.seq, AckNum: n.ack, Flags: n.flags, DataOffset: tcpHeader,
	})
	return packet
}

func TestPeerFollowsTheStacksNumbers(t *testing.T) {
	peer := tcpmap.NewPeer(self, stack)
	for _, step := range []struct {
		why     string
		heard   numbers
		payload int
		symbol  string
		send    string
		want    numbers
	}{
		{"a reset changes nothing", numbers{rst | ack, 7, 9}, 0, "RST", "SYN", numbers{syn, 1000, 0}},
		{"a SYN acknowledges nothing", numbers{syn, 1 << 31, 0}, 0, "SYN", "SYNACK", numbers{syn | ack, 1000, 1<<31 + 1}},
		{"a new SYN may be lower", numbers{syn | ack, 50, 1001}, 0, "SYNACK", "ACK", numbers{ack, 1001, 51}},
		{"or higher", numbers{syn | ack, math.MaxUint32 - 2, 1002}, 0, "SYNACK", "RST", numbers{rst | ack, 1002, math.MaxUint32 - 1}},
		{"numbers wrap", numbers{fin | ack, math.MaxUint32 - 1, 1002}, 5, "FIN", "FIN", numbers{fin | ack, 1002, 4}},
		{"an old segment takes nothing back", numbers{ack, math.MaxUint32 - 1, 1003}, 0, "ACK", "ACK", numbers{ack, 1003, 4}},
	} {
		// A link may pad its frames.
		segment, ok := tcpmap.Parse(append(fromStack(step.heard, step.payload), 0, 0))
		if !ok || segment.From != stack || segment.To != self {
			t.Fatalf("%s: parsed %+v, %t", step.why, segment, ok)
		}
		if symbol := peer.Hear(segment); symbol != step.symbol {
			t.Errorf("%s: heard %s, want %s", step.why, symbol, step.symbol)
		}
		packet, err := peer.Packet(step.send)
		if err != nil {
			t.Fatal(err)
		}
		ip := header.IPv4(packet)
		tcp := header.TCP(ip.Payload())
		if !ip.IsValid(len(packet)) || !ip.IsChecksumValid() || !tcp.IsChecksumValid(ip.SourceAddress(), ip.DestinationAddress(), 0, 0) {
			t.Errorf("%s: packet %x is not valid", step.why, packet)
		}
		if got := (numbers{tcp.Flags(), tcp.SequenceNumber(), tcp.AckNumber()}); got != step.want {
			t.Errorf("%s: sent %+v, want %+v", step.why, got, step.want)
		}
	}
	if _, err := peer.Packet(tcpmap.Close); err == nil {
		t.Error("a socket call was made into a packet")
	}
}

func TestParseRefusesOtherPackets(t *testing.T) {
	good := fromStack(numbers{flags: ack}, 0)
	for size := range len(good) {
		if _, ok := tcpmap.Parse(good[:size]); ok {
			t.Errorf("parsed a packet cut to %d bytes", size)
		}
	}
	for what, change := range map[string]struct{ at, to byte }{
		"IPv6": {0, 0x65}, "a short IP header": {0, 0x44}, "a long IP header": {0, 0x4f}, "a fragment": {6, 0x20},
		"ICMP": {9, 1}, "a short TCP header": {32, 0x40}, "a long TCP header": {32, 0xf0},
	} {
		packet := slices.Clone(good)
		packet[change.at] = change.to
		if _, ok := tcpmap.Parse(packet); ok {
			t.Errorf("parsed %s", what)
		}
	}
}
