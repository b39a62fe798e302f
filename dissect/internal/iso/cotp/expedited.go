package cotp

import (
	"net/netip"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// expeditedChannel ties together the two TCP connections of RFC 983 §7.
type expeditedChannel struct {
	// On the main flow: where the client listens, and the flow that came there, from where.
	offered, origin netip.AddrPort
	flow            uint64
	// main is set on the second flow.
	main uint64
}

// rendezvous is a TCP connection that a CR has asked for.
type rendezvous struct {
	from netip.Addr
	to   netip.AddrPort
}

func (s *Session) rendezvous() rendezvous {
	return rendezvous{from: s.flow.Ends.Side[record.Server].IP, to: s.expedited.offered}
}

// expect waits for the server's connection to the address in a CR. One to a
// third host is not followed, since host pairs are analysed apart.
func (s *Session) expect(address netip.AddrPort) {
	s.expedited.offered = address
	if s.flow.Ends == nil || address.Addr() != s.flow.Ends.Side[record.Client].IP {
		return
	}
	if s.shared.expecting == nil {
		s.shared.expecting = map[rendezvous]*Session{}
	}
	s.shared.expecting[s.rendezvous()] = s
}

func (s *Session) stopExpecting() {
	if s.expedited.offered.IsValid() && s.flow.Ends != nil && s.shared.expecting[s.rendezvous()] == s {
		delete(s.shared.expecting, s.rendezvous())
	}
}

// Expects reports whether a CR has asked for this TCP connection.
func (s *Shared) Expects(client netip.Addr, server netip.AddrPort) bool {
	return s.expecting[rendezvous{client, server}] != nil
}

// Adopt ties the session of an expected TCP connection to its main flow.
func (s *Session) Adopt() {
	client, server := &s.flow.Ends.Side[record.Client], &s.flow.Ends.Side[record.Server]
	main := s.shared.expecting[rendezvous{client.IP, netip.AddrPortFrom(server.IP, server.Port)}]
	main.stopExpecting()
	main.expedited.flow, main.expedited.origin = s.flow.Ends.Flow, netip.AddrPortFrom(client.IP, client.Port)
	s.expedited.main = main.flow.Ends.Flow
}
