package cotp

import (
	"github.com/tpktdump/tpktdump/dissect/internal/fletcher"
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
	// blind is set once a CR or CC may have gone unseen.
	blind        bool
	sawUnitData  bool
	blamedNoCR   bool
	mixedClasses bool
	expedited    expeditedChannel
}

// Open starts following a flow.
func (s *Shared) Open(flow *proto.Flow, carrier Carrier) *Session {
	return &Session{shared: s, flow: flow, carrier: carrier, blind: flow.Ends == nil}
}

// Decode implements proto.Session for one NSDU. Each TPDU in it gets a record.
func (s *Session) Decode(out *proto.Out, nsdu []byte) {
	mark := out.Mark()
	for {
		var t tpdu
		nsdu = t.parse(nsdu, s.carrier == RFC983)
		s.decode(out, &t)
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
	if t.fault != sound && !out.Partial {
		reportMalformed(out, t)
	}
	switch {
	case checksum == checksumBad: // the receiver discards it
	case t.fixed:
		done = s.track(out, t)
	default:
		s.Lost(out.From)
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
	if len(done.tsdu) > 0 {
		out.Enter(record.TSDU, done.tsdu)
		s.Payload.TSDU(out, done.channel, done.tsdu)
	}
	if done.backlog != nil {
		done.backlog.catchUp(s, out, done.channel)
	}
}

// delivery is what a TPDU hands to the transport's user.
type delivery struct {
	tsdu    []byte
	length  int64 // of the TSDU that a DT completes; else negative
	channel uint16
	// backlog is set if DTs that came early can now follow.
	backlog *transfer
}

type checksumState uint8

const (
	unchecked checksumState = iota
	checksumBad
	checksumGood
)

func (s *Session) checkParameters(out *proto.Out, t *tpdu) checksumState {
	if t.fault != sound {
		return unchecked
	}
	state := unchecked
	if !out.Partial && t.parameter(checksumCode) != nil {
		if !fletcher.Valid(t.octets) {
			out.Report(badChecksum, "the checksum of this %v is wrong, so the receiver will discard it", t.kind)
			return checksumBad
		}
		state = checksumGood
	}
	for code, value := range parameters(t.variable) {
		switch rule := &parameterRules[code]; {
		case rule.legal != nil && !rule.legal(value):
			out.Report(badParameter, "the %s parameter of this %v has an impossible value: [% x]", rule.name, t.kind, value)
		case rule.legal == nil && t.kind != cr && s.carrier != RFC983:
			out.Report(unknownParameter, "%v with the undefined parameter 0x%02x", t.kind, code)
		}
	}
	return state
}

func reportMalformed(out *proto.Out, t *tpdu) {
	switch t.fault {
	case tooShort:
		out.Report(malformed, "%d octets are too few for a TPDU", len(t.octets))
	case unknownKind:
		out.Report(malformed, "0x%02x is no TPDU code", t.octets[1])
	case pastEnd:
		out.Report(malformed, "the length indicator of this %v is %d, but only %d octets follow it", t.kind, t.octets[0], len(t.octets)-1)
	case badIndicator:
		out.Report(malformed, "no %v has a length indicator of %d", t.kind, t.octets[0])
	default:
		out.Report(malformed, "a parameter of this %v runs past the end of the header, whose length indicator is %d", t.kind, t.octets[0])
	}
}

// track applies a TPDU to its connection.
func (s *Session) track(out *proto.Out, t *tpdu) delivery {
	if s.carrier == RFC983 && !s.checkRFC983(out, t) {
		return delivery{length: -1}
	}
	if t.kind == ud {
		s.sawUnitData = true
		return delivery{length: -1, tsdu: t.data}
	}
	c := s.route(out, t)
	if c == nil {
		return delivery{length: -1}
	}
	if t.layout != short || c.class != 0 {
		s.checkAgreement(out, c, t)
	}
	if t.kind == dt {
		return s.data(out, c, t)
	}
	s.control(out, c, t)
	if s.shared.Profile && s.carrier != RFC983 {
		s.checkProfile(out, c, t)
	}
	if t.kind == ed {
		return delivery{length: -1}
	}
	return delivery{length: -1, tsdu: t.data, channel: c.channel}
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

func checkUserData(out *proto.Out, t *tpdu) {
	limit := len(t.data)
	switch {
	case (t.kind == cr || t.kind == cc) && t.class() != 0: // RFC 1006 lifts the limit in class 0
		limit = 32
	case t.kind == dr:
		limit = 64
	case t.kind == ed:
		limit = 16
	}
	if len(t.data) > limit {
		out.Report(userDataTooLong, "%v with %d octets of user data; at most %d are allowed", t.kind, len(t.data), limit)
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
		c.free(s.flow.Memory)
	}
	s.stopExpecting()
	s.Payload.End(out, end)
}
