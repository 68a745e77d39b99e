package netstack

import (
	"context"
	"fmt"

	"github.com/oneclock-learn/oneclock/adapters/internal/tcpmap"
	"github.com/oneclock-learn/oneclock/sdk/timed"
)

// A system translates between a word and a host.
type system struct {
	profile Profile
	host    *host
	peer    *tcpmap.Peer
}

func (s *system) Reset(context.Context) (err error) {
	if err := s.Close(); err != nil {
		return err
	}
	s.peer = tcpmap.NewPeer(peerAddress, hostAddress)
	if s.host, err = newHost(); err != nil || s.profile == Client {
		return err
	}
	if err := s.host.listen(); err != nil || s.profile == Server {
		return err
	}
	for _, step := range [][2]string{{tcpmap.SYN, tcpmap.SYNACK}, {tcpmap.ACK, tcpmap.Established}} {
		output, err := s.give(step[0])
		if err != nil {
			return err
		}
		if output != step[1] {
			return fmt.Errorf("in the handshake, the stack answered %s with %q", step[0], output)
		}
	}
	return nil
}

func (s *system) Step(_ context.Context, step timed.Step) (timed.Reply, error) {
	clock := s.host.clock
	start := clock.elapsed()
	for end := start + duration(step.Delay); clock.advance(end); {
		if output, err := s.observe(); output != "" || err != nil {
			return timed.Reply{Output: output, Timeout: true, After: units(clock.elapsed() - start)}, err
		}
	}
	if step.Input == timed.Void {
		return timed.Reply{}, nil
	}
	output, err := s.give(step.Input)
	return timed.Reply{Output: output}, err
}

func (s *system) give(input string) (output string, err error) {
	switch input {
	case tcpmap.Connect:
		err = s.host.connect()
	case tcpmap.Close:
		s.host.closeSocket()
	default:
		var packet []byte
		if packet, err = s.peer.Packet(input); err == nil {
			s.host.receive(packet)
		}
	}
	if err != nil {
		return "", err
	}
	return s.observe()
}

// observe returns all that the host has done since the last call.
func (s *system) observe() (string, error) {
	packets, events := s.host.activity()
	var symbols []string
	for _, packet := range packets {
		segment, ok := tcpmap.Parse(packet)
		if !ok {
			return "", fmt.Errorf("the stack sent a packet that is no TCP segment: %x", packet)
		}
		symbols = append(symbols, s.peer.Hear(segment))
	}
	return tcpmap.Join(append(symbols, events...)), nil
}

func (s *system) Close() error {
	if s.host != nil {
		s.host.destroy()
		s.host = nil
	}
	return nil
}
