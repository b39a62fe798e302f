package cotp

import (
	"net/netip"
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// expeditedChannel is what a main flow knows of its second TCP connection (RFC 983 §7).
type expeditedChannel struct {
	offered netip.AddrPort // where the client listens
	origin  netip.AddrPort // where the second connection came from
	// named is where the CC says that it comes from, until the two have been compared.
	named   netip.AddrPort
	namedAt proto.Event
	flow    uint64
	// main is set on the second connection itself.
	main *Session
}

// expectedConnection is a TCP connection that a CR has asked for.
type expectedConnection struct {
	from netip.Addr
	to   netip.AddrPort
}

func (s *Session) expeditedChannel() expeditedChannel {
	if s.rare == nil {
		return expeditedChannel{}
	}
	return s.rare.expedited
}

func (s *Session) mainFlow() uint64 {
	if s.rare == nil {
		return 0
	}
	return s.rare.mainFlow
}

// isExpeditedChannel reports whether this flow is the second connection of another.
func (s *Session) isExpeditedChannel() bool { return s.carrier == RFC983 && s.mainFlow() != 0 }

func (s *Session) expected() expectedConnection {
	return expectedConnection{from: s.flow.Ends.Side[record.Server].IP, to: s.rare.expedited.offered}
}

// expect waits for the server's connection to the address in a CR. One to a
// third host is not followed, since host pairs are analysed apart.
func (s *Session) expect(address netip.AddrPort) {
	s.more().expedited.offered = address
	if s.isPasted() || address.Addr() != s.flow.Ends.Side[record.Client].IP {
		return
	}
	if s.shared.expecting == nil {
		s.shared.expecting = map[expectedConnection]*Session{}
	}
	s.shared.expecting[s.expected()] = s
	s.pinned = true
}

func (s *Session) stopExpecting() {
	if !s.isPasted() && s.shared.expecting[s.expected()] == s {
		delete(s.shared.expecting, s.expected())
	}
}

// Expects reports whether a CR has asked for this TCP connection.
func (s *Shared) Expects(client netip.Addr, server netip.AddrPort) bool {
	return s.expecting[expectedConnection{from: client, to: server}] != nil
}

// JoinMainFlow ties the session to the flow whose CR asked for its TCP
// connection, and reports whether there is one.
func (s *Session) JoinMainFlow() bool {
	if len(s.shared.expecting) == 0 || s.isPasted() {
		return false
	}
	client := &s.flow.Ends.Side[record.Client]
	server := &s.flow.Ends.Side[record.Server]
	main := s.shared.expecting[expectedConnection{from: client.IP, to: netip.AddrPortFrom(server.IP, server.Port)}]
	if main == nil {
		return false
	}

	main.stopExpecting()
	main.rare.expedited.flow = s.flow.Ends.Flow
	main.rare.expedited.origin = netip.AddrPortFrom(client.IP, client.Port)
	s.carrier = RFC983
	s.more().mainFlow = main.flow.Ends.Flow
	s.rare.expedited.main = main
	return true
}

// checkExpeditedOrigin compares the CC with the second connection, once both have been seen.
func (s *Session) checkExpeditedOrigin(out *proto.Out) {
	channel := s.expeditedChannel()
	if channel.flow == 0 || !channel.named.IsValid() {
		return
	}
	s.rare.expedited.named = netip.AddrPort{}
	if channel.origin != channel.named {
		at := channel.namedAt
		out.ReportEarlier(record.Server, at.Frame, at.Time+out.ClockStep, expeditedPortMismatch,
			"the CC names %v for expedited data, but the connection came from %v", channel.named, channel.origin)
	}
}

// checkAfterMainRelease is called for an ED on the second connection, which a DR on the first ends too.
func (s *Session) checkAfterMainRelease(out *proto.Out) {
	c := s.rare.expedited.main.latest()
	if c == nil || !c.ended() {
		return
	}
	since := elapsed(c.ending.At, out.Now())
	if since > lateTime && s.reported.first(onceLateExpedited) {
		out.ReportAs(record.Warning, misplacedTPDU, "ED %v after the DR in frame %d, on which both connections had to close", since.Round(time.Second), c.ending.At.Frame)
	}
}
