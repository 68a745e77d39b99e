package linuxtcp

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"net/netip"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"
)

// Both addresses exist only inside the namespace.
var (
	hostAddress = netip.MustParseAddr("192.0.2.1")
	peerAddress = netip.MustParseAddr("192.0.2.2")
)

// A link is the far end of a veth pair whose near end has the host's address.
// Unlike a TUN device, it needs no right outside a user namespace.
type link struct {
	fd     int
	host   unix.SockaddrLinklayer
	buffer [2048]byte
}

// newLink is called inside the namespace.
func newLink() (*link, error) {
	near, far, err := addPair()
	if err != nil {
		return nil, needing("CAP_NET_ADMIN", "adding a veth pair", err)
	}
	ipv4 := binary.NativeEndian.Uint16(binary.BigEndian.AppendUint16(nil, unix.ETH_P_IP))
	l := &link{host: unix.SockaddrLinklayer{Protocol: ipv4, Ifindex: far.Index}}
	l.host.Halen = uint8(copy(l.host.Addr[:], near.HardwareAddr))
	if l.fd, err = unix.Socket(unix.AF_PACKET, unix.SOCK_DGRAM|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, 0); err != nil {
		return nil, needing("CAP_NET_RAW", "opening a packet socket", err)
	}
	const queueSize = 4 << 20 // the kernel may grant less
	if err := errors.Join(
		unix.SetsockoptInt(l.fd, unix.SOL_SOCKET, unix.SO_RCVBUF, queueSize),
		unix.Bind(l.fd, &l.host),
	); err != nil {
		return nil, errors.Join(fmt.Errorf("setting up a packet socket: %w", err), l.close())
	}
	return l, nil
}

func addPair() (near, far *netlink.LinkAttrs, err error) {
	attrs := netlink.NewLinkAttrs()
	attrs.Name = "near"
	pair := &netlink.Veth{LinkAttrs: attrs, PeerName: "far"}
	if err := netlink.LinkAdd(pair); err != nil {
		return nil, nil, err
	}
	address := &netlink.Addr{IPNet: &net.IPNet{IP: hostAddress.AsSlice(), Mask: net.CIDRMask(24, 32)}}
	if err := errors.Join(
		netlink.LinkSetARPOff(pair),
		netlink.AddrAdd(pair, address),
		netlink.LinkSetUp(pair),
		netlink.LinkSetUp(&netlink.Veth{LinkAttrs: netlink.LinkAttrs{Name: pair.PeerName}}),
	); err != nil {
		return nil, nil, err
	}
	// Asking for a link also makes the kernel finish bringing it up.
	nearLink, nearErr := netlink.LinkByName(pair.Name)
	farLink, farErr := netlink.LinkByName(pair.PeerName)
	if err := errors.Join(nearErr, farErr); err != nil {
		return nil, nil, err
	}
	return nearLink.Attrs(), farLink.Attrs(), nil
}

// send hands a packet to the kernel, which handles it before the call returns.
func (l *link) send(packet []byte) error {
	if err := unix.Sendto(l.fd, packet, 0, &l.host); err != nil {
		return fmt.Errorf("sending a packet: %w", err)
	}
	return nil
}

// drain calls f on each packet that the kernel has sent since the last call.
func (l *link) drain(f func(packet []byte)) error {
	for {
		n, err := unix.Read(l.fd, l.buffer[:])
		if errors.Is(err, unix.EAGAIN) {
			break
		}
		if err != nil {
			return fmt.Errorf("reading a packet: %w", err)
		}
		f(l.buffer[:n])
	}
	stats, err := unix.GetsockoptTpacketStats(l.fd, unix.SOL_PACKET, unix.PACKET_STATISTICS)
	switch {
	case err != nil:
		return fmt.Errorf("asking for lost packets: %w", err)
	case stats.Drops > 0:
		return fmt.Errorf("%d packets were lost before they could be read; run fewer words at once", stats.Drops)
	}
	return nil
}

func (l *link) close() error { return unix.Close(l.fd) }
