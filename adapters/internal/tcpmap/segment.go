package tcpmap

import (
	"encoding/binary"
	"math/bits"
	"net/netip"
)

const (
	flagFIN = 0x01
	flagSYN = 0x02
	flagRST = 0x04
	flagACK = 0x10

	headerSize  = 20 // of IPv4 and of TCP, without options
	protocolTCP = 6
)

var network = binary.BigEndian

// Segment is what a [Peer] needs to know of a TCP segment.
type Segment struct {
	From, To netip.AddrPort

	flags    byte
	seq, ack uint32
	payload  int
}

// Parse reads the segment in an IPv4 packet; ok is false for any other packet.
// Checksums are not verified, since a virtual link may leave them unset.
func Parse(packet []byte) (s Segment, ok bool) {
	if len(packet) < headerSize || packet[0]>>4 != 4 || packet[9] != protocolTCP {
		return s, false
	}
	start, end := int(packet[0]&0x0f)*4, int(network.Uint16(packet[2:]))
	fragment := network.Uint16(packet[6:])&0x3fff != 0
	if fragment || start < headerSize || start+headerSize > end || end > len(packet) {
		return s, false
	}
	tcp := packet[start:end]
	data := int(tcp[12]>>4) * 4
	if data < headerSize || data > len(tcp) {
		return s, false
	}
	return Segment{
		From:  netip.AddrPortFrom(netip.AddrFrom4([4]byte(packet[12:])), network.Uint16(tcp)),
		To:    netip.AddrPortFrom(netip.AddrFrom4([4]byte(packet[16:])), network.Uint16(tcp[2:])),
		flags: tcp[13], seq: network.Uint32(tcp[4:]), ack: network.Uint32(tcp[8:]), payload: len(tcp) - data,
	}, true
}

func (s Segment) has(flags byte) bool { return s.flags&flags == flags }

// end returns the sequence number after the segment. SYN and FIN take one each.
func (s Segment) end() uint32 {
	return s.seq + uint32(s.payload+bits.OnesCount8(s.flags&(flagSYN|flagFIN)))
}

// packet encodes a segment without payload.
func (s Segment) packet() []byte {
	packet := make([]byte, 2*headerSize)
	ip, tcp := packet[:headerSize], packet[headerSize:]
	from, to := s.From.Addr().As4(), s.To.Addr().As4()

	const version4, timeToLive, window = 4 << 4, 64, 65535
	ip[0], ip[8], ip[9] = version4|headerSize/4, timeToLive, protocolTCP
	network.PutUint16(ip[2:], uint16(len(packet)))
	copy(ip[12:], from[:])
	copy(ip[16:], to[:])
	network.PutUint16(ip[10:], checksum(0, ip))

	network.PutUint16(tcp, s.From.Port())
	network.PutUint16(tcp[2:], s.To.Port())
	network.PutUint32(tcp[4:], s.seq)
	network.PutUint32(tcp[8:], s.ack)
	tcp[12], tcp[13] = headerSize/4<<4, s.flags
	network.PutUint16(tcp[14:], window)
	// The pseudo-header is the protocol, the length, and the two addresses that
	// stand right before the segment.
	network.PutUint16(tcp[16:], checksum(protocolTCP+headerSize, packet[12:]))
	return packet
}

// checksum is the Internet checksum of an even number of bytes, on top of sum.
func checksum(sum uint32, data []byte) uint16 {
	for ; len(data) > 0; data = data[2:] {
		sum += uint32(network.Uint16(data))
	}
	for sum > 0xffff {
		sum = sum&0xffff + sum>>16
	}
	return ^uint16(sum)
}
