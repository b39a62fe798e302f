package rdp

import (
	"bytes"
	"encoding/binary"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/contract"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/exchange"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/tls"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// session follows one flow.
type session struct {
	facts   Facts
	release proto.Release
}

// Continues implements contract.Session. What RDP sends once it is connected may start in any way.
func (*session) Continues([]byte) bool { return true }

// Decode implements contract.Session.
func (s *session) Decode(out *proto.Out, unit contract.Unit) bool {
	if unit.Carrier == contract.TSDU {
		s.decodeMCS(out, unit.Octets)
	} else {
		s.decodeNegotiation(out, unit)
	}
	return true
}

func (s *session) decodeNegotiation(out *proto.Out, unit contract.Unit) {
	confirm := unit.Carrier == contract.CCVariablePart
	line, rest := splitCookie(unit.Octets)
	out.Secret(secretOf(line))

	out.Open(layer, unit.Octets)
	lineIsCut := out.Partial && len(line) == len(unit.Octets) // its start could pass for another user
	if !lineIsCut {
		describeCookie(out, line)
	}
	if confirm {
		s.facts.Negotiation.Answered = out.Now()
	} else if !s.facts.Negotiation.Asked.Happened() {
		s.facts.Negotiation.Asked = out.Now()
		s.facts.OfferKnown = !out.Partial
	}

	belongsHere := isStructure(rest) && confirm == (rest[0] != request)
	switch {
	case belongsHere:
		s.negotiate(out, unit.Log, rest[0], rest[structureValueOffset:structureSize])
	case out.Partial:
		s.facts.Lost = true
	case len(rest) > 0:
		out.Report(malformed, "%d octets are not the negotiation structure that belongs here", len(rest))
	}
	pair(out, unit.Log, confirm)
	out.Close()
}

func pair(out *proto.Out, log *exchange.Log, confirm bool) {
	key := exchange.Key{Protocol: pairing}
	if confirm {
		log.MatchAnswer(out, key, exchange.AnyService).Describe(out)
		return
	}
	r := log.AddRequest(out, key, 0, nil)
	r.MayGoUnanswered() // the transport tells of a CR that gets no answer
	log.MarkManagement(r)
}

func describeCookie(out *proto.Out, line []byte) {
	if len(line) == 0 {
		return
	}
	out.Text(cookieField, line, line)
	user, ok := bytes.CutPrefix(line, userPrefix)
	if ok && len(user) > 0 {
		out.Quiet()
		out.Text(userField, user, user)
	}
}

func (s *session) negotiate(out *proto.Out, log *exchange.Log, kind byte, at []byte) {
	value := binary.LittleEndian.Uint32(at)
	facts := &s.facts
	switch kind {
	case request:
		facts.Offered = Protocols(value)
		facts.OfferKnown = true
		describeProtocols(out, requestedField, facts.Offered, at)
	case response:
		facts.Selected = Protocols(value)
		describeProtocols(out, selectedField, facts.Selected, at)
	case failure:
		facts.Negotiation.Refused = true
		facts.Failure = Failure(value)
		out.Number64(failureField, uint64(value), at)
		out.Explain(failureField, []byte(facts.Failure.String()), at)
		log.CountFailure()
		out.Report(negotiationFailed, "the server turned down the security negotiation: %v (code %d)", facts.Failure, value)
	}
}

func describeProtocols(out *proto.Out, f proto.Field, protocols Protocols, at []byte) {
	out.Number64(f, uint64(protocols), at)
	out.Explain(f, protocols.appendNames(out.Room()), at)
}

// decodeMCS adds the layer of a TSDU, if it holds a known MCS PDU.
func (s *session) decodeMCS(out *proto.Out, tsdu []byte) {
	if out.Extras.Mask {
		out.Secret(logonOf(tsdu))
	}
	kind := mcsKind(tsdu)
	if mcsField.NameOf(uint64(kind)) == "" {
		return
	}
	out.Open(layer, tsdu)
	out.Coded(mcsField, kind, tsdu[:1])
	out.Close()

	connect := &s.facts.Connect
	switch {
	case kind == connectInitial && !connect.Asked.Happened():
		connect.By = out.From
		connect.Asked = out.Now()
		connect.AnswerLost = out.Ahead
	case kind == connectResponse && !connect.Answered.Happened():
		result, _ := connectResult(tsdu)
		connect.Answered = out.Now()
		connect.Refused = result != 0
		s.facts.Result = int(result)
	case kind == disconnect && !s.release.At.Happened():
		s.release = proto.Release{By: out.From, At: out.Now()}
	}
}

// Foreign implements proto.Interleaved. It steps over fast-path PDUs, and over
// the records of a TLS handshake for as long as they are in the clear.
func (s *session) Foreign(from record.Side, head []byte) int {
	if s.facts.Selected == 0 {
		if tls.StartsRecord(head) {
			s.facts.TLS.Incomplete = true
			return proto.Rest
		}
		return fastPathLength(head)
	}
	length := s.facts.TLS.Follow(from, head)
	if length == 0 {
		return proto.Rest
	}
	return length
}

// Lost implements contract.Session.
func (s *session) Lost(from record.Side) {
	s.facts.Lost = true
	if from == record.Server {
		s.facts.Negotiation.AnswerLost = true
		s.facts.Connect.AnswerLost = true
	}
}

// Amend implements contract.Session.
func (s *session) Amend(status *proto.Status) {
	facts := s.facts
	// The transport has the CR, and a CC with no negotiation in it never gets here.
	if status.Phase != proto.Requested && !facts.Negotiation.Answered.Happened() {
		facts.Negotiation.AnswerLost = true
	}
	setup := facts.Negotiation
	reachedMCS := facts.Connect.Asked.Happened() || facts.Connect.Refused
	if reachedMCS && !setup.Refused {
		setup = facts.Connect
	}
	contract.AddLayer(status, proto.LayerFacts{Setup: setup, Release: s.release, Own: &facts})
}
