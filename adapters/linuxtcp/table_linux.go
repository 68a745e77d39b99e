package linuxtcp

import (
	"encoding/binary"
	"fmt"

	"golang.org/x/sys/unix"
)

// A table asks the kernel for its connections, as ss does. An application has no
// socket for one that is half open, or that it has closed.
type table struct{ fd int }

// newTable is called inside the namespace.
func newTable() (*table, error) {
	fd, err := unix.Socket(unix.AF_NETLINK, unix.SOCK_DGRAM|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, unix.NETLINK_SOCK_DIAG)
	if err != nil {
		return nil, fmt.Errorf("opening a sock_diag socket: %w", err)
	}
	return &table{fd}, nil
}

// holds reports whether there is a connection between the ports, in any state.
func (t *table) holds(p ports) (bool, error) {
	state, err := t.state(p)
	return state != 0 && state != unix.BPF_TCP_LISTEN, err
}

// state returns the state of the socket that would get a segment, or 0 if there
// is none. The messages are those of sock_diag(7).
func (t *table) state(p ports) (uint8, error) {
	const size, idAt, addressSize, anyCookie = unix.SizeofNlMsghdr + 56, unix.SizeofNlMsghdr + 8, 16, 1<<64 - 1
	var request [size]byte
	binary.NativeEndian.PutUint32(request[0:], size)
	binary.NativeEndian.PutUint16(request[4:], unix.SOCK_DIAG_BY_FAMILY)
	binary.NativeEndian.PutUint16(request[6:], unix.NLM_F_REQUEST)
	request[unix.SizeofNlMsghdr], request[unix.SizeofNlMsghdr+1] = unix.AF_INET, unix.IPPROTO_TCP
	binary.BigEndian.PutUint16(request[idAt:], p.host)
	binary.BigEndian.PutUint16(request[idAt+2:], p.peer)
	copy(request[idAt+4:], hostAddress.AsSlice())
	copy(request[idAt+4+addressSize:], peerAddress.AsSlice())
	binary.NativeEndian.PutUint64(request[size-8:], anyCookie)

	// The kernel answers within the write.
	var reply [512]byte
	_, err := unix.Write(t.fd, request[:])
	if err == nil {
		_, err = unix.Read(t.fd, reply[:])
	}
	body := reply[unix.SizeofNlMsghdr:]
	if err == nil && binary.NativeEndian.Uint16(reply[4:]) == unix.NLMSG_ERROR {
		errno := unix.Errno(-int32(binary.NativeEndian.Uint32(body)))
		if errno == unix.ENOENT {
			return 0, nil
		}
		err = errno
	}
	if err != nil {
		return 0, fmt.Errorf("looking a connection up: %w", err)
	}
	return body[1], nil
}

func (t *table) close() error { return unix.Close(t.fd) }
