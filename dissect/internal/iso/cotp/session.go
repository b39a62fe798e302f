package cotp

import (
	"github.com/tpktdump/tpktdump/dissect/internal/payload"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// Carrier is the network service under the transport.
type Carrier uint8

// The carriers.
const (
	RFC1006  Carrier = iota // TPKT version 3
	RFC983                  // TPKT version 1
	X25                     // a virtual circuit
	Datagram                // CLNP, the inactive subset or IP: TPDUs may be lost, repeated or reordered
)

// Shared holds what the flows of one analyzer know of each other. The zero value is ready.
type Shared struct {
	// Profile turns on the checks of RFC 1007.
	Profile bool

	references map[hostPair]*referenceHistory
	// expecting holds the RFC 983 sessions that wait for their second TCP connection.
	expecting map[rendezvous]*Session
}

// Session follows the transport connections of one flow.
type Session struct {
	// Payload decodes what the connections carry.
	Payload payload.Decoder

	shared  *Shared
	flow    *proto.Flow
	carrier Carrier

	connections []*connection // oldest first
	opened      int           // also those no longer listed
	refused     int
	spoilt      int // TPDUs with a wrong checksum
	// blind is set once a CR or CC may have gone unseen.
	blind        bool
	sawUnitData  bool
	blamedNoCR   bool
	blamedRef    [2]bool // by sender
	mixedClasses bool
	expedited    expeditedChannel
	// references is used on X.25, where the addresses are those of routers and not of hosts.
	references [2]referenceHistory
}

// Open starts following a flow.
func (s *Shared) Open(flow *proto.Flow, carrier Carrier) *Session {
	return &Session{shared: s, flow: flow, carrier: carrier, blind: flow.Ends == nil}
}

// Decode implements proto.Session for one NSDU. Each TPDU in it gets a record.
func (s *Session) Decode(out *proto.Out, nsdu []byte) {
	mark, cut := out.Mark(), out.Partial
	for {
		var t tpdu
		nsdu = t.parse(nsdu, s.carrier == RFC983)
		out.Partial = cut && len(nsdu) == 0
		s.decode(out, &t)
		if out.Partial && t.fixed && !t.kind.carriesData() {
			s.Lost(out.From) // other TPDUs may have followed it
		}
		if len(nsdu) == 0 {
			return
		}
		out.Again(mark)
	}
}

func (s *Session) decode(out *proto.Out, t *tpdu) {
	var negotiation []byte
	checksum := unchecked
	if len(t.variable) > 0 {
		negotiation = t.takeNegotiation()
		checksum = s.checkParameters(out, t)
	}
	done := delivery{length: -1}
	switch {
	case s.carrier == RFC983 && t.fault != tooShort && !t.kind.inRFC983():
		reportInvalidCode(out, t)
	case checksum == checksumBad:
		s.discard(out, t)
	default:
		if t.fault != sound && !out.Partial {
			reportMalformed(out, t)
		}
		s.track(out, t, &done)
	}
	if out.Detailed {
		t.describe(out, s.carrier, checksum, done.length)
		if s.carrier == RFC983 {
			s.describeRFC983(out, t)
		}
	}
	if negotiation != nil {
		s.Payload.Negotiation(out, t.kind == cc, negotiation)
	}
	s.deliver(out, &done)
	if done.backlog != nil {
		s.catchUp(out, done.backlog, done.channel)
	}
}

func (s *Session) deliver(out *proto.Out, done *delivery) {
	if len(done.tsdu) > 0 {
		out.Enter(record.TSDU, done.tsdu)
		s.Payload.TSDU(out, done.channel, done.tsdu)
	} else if done.missed {
		s.Payload.Lost(out.From)
	}
}

// delivery is what a TPDU hands to the transport's user.
type delivery struct {
	tsdu    []byte
	length  int64 // of the TSDU that a DT completes; else negative
	channel uint16
	missed  bool // a TSDU ends here, but it is not all there
	// backlog is set if DTs that came early can now follow.
	backlog *transfer
}

// discard follows a TPDU with a wrong checksum. Its receiver should drop it, but
// it may have been whole when it got there, so nothing after it is blamed on it.
func (s *Session) discard(out *proto.Out, t *tpdu) {
	s.spoilt++
	s.noteAttempt(out, t)
	s.blind = s.blind || t.kind == cr || t.kind == cc
	s.doubt()
	if c := s.find(out.From.Peer(), t.dstRef); c != nil && t.kind == dt && t.eot {
		c.ends[out.From].markBoundary(t.numbering().add(t.number, 1))
	}
}

// doubt says that a TPDU was sent that could not be applied to its connection.
func (s *Session) doubt() {
	for _, c := range s.connections {
		c.damaged = true
	}
}

// track applies a TPDU to its connection, and fills in done. Returning that by
// value, through several calls, would cost more than all the checks.
func (s *Session) track(out *proto.Out, t *tpdu, done *delivery) {
	switch {
	case !t.fixed:
		s.noteAttempt(out, t)
		s.Lost(out.From)
		return
	case s.carrier == RFC983 && !s.checkRFC983(out, t):
		return
	case t.kind == ud:
		s.sawUnitData, done.tsdu = true, t.data
		return
	}
	c := s.route(out, t)
	if c == nil {
		done.missed = t.kind == dt
		return
	}
	if t.layout != short || c.class != 0 {
		s.checkAgreement(out, c, t)
	}
	if c.state != open && t.layout != unnumbered {
		s.transferWithoutConfirm(out, c, t)
	}
	done.channel = c.channel
	if t.kind == dt {
		s.data(out, c, t, done)
	} else if s.control(out, c, t); t.kind != ed {
		done.tsdu = t.data
	}
	if s.shared.Profile && s.carrier != RFC983 {
		s.checkProfile(out, c, t)
	}
}

func (s *Session) control(out *proto.Out, c *connection, t *tpdu) {
	if s.carrier != RFC983 {
		checkUserData(out, t)
	}
	switch t.kind {
	case cr:
		s.request(out, c, t)
	case cc:
		s.confirm(out, c, t)
	case dr, dc, er:
		s.release(out, c, t)
	case ak, rj:
		s.acknowledge(out, c, t)
	case ed:
		s.expedite(out, c)
	default:
	}
}

// Lost implements proto.Session.
func (s *Session) Lost(from record.Side) {
	s.blind = true
	for _, c := range s.connections {
		c.lose(from, s.flow.Memory)
	}
	s.Payload.Lost(from)
}

// End implements proto.Session.
func (s *Session) End(out *proto.Out, end proto.Ending) {
	for _, c := range s.connections {
		for side := range c.ends {
			c.ends[side].window.blame(out, record.Side(side))
			if len(c.ends[side].early) > 0 {
				s.Payload.Lost(record.Side(side))
			}
		}
		c.free(s.flow.Memory)
	}
	s.stopExpecting()
	s.Payload.End(out, end)
}
