// Package osi decodes the OSI upper layers: session, presentation and ACSE. It hands
// MMS to package mms, and of other applications it shows how the association goes.
package osi

import (
	"github.com/tpktdump/tpktdump/dissect/internal/payload/ber"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/contract"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/pdu"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// Protocol returns the payload: the upper layers with MMS, or MMS alone.
func Protocol() *contract.Protocol {
	own := proto.Catalogue{PDU: []*record.Field{sessionLayer.Field, acseLayer.Field}, Rules: rules}
	return &contract.Protocol{
		Name:          UnknownApplication.String(),
		BareName:      "MMS",
		Catalogue:     proto.Join(own, mms.Catalogue()),
		Open:          func() contract.Session { return new(session) },
		RecognizeTSDU: recognize,
	}
}

// recognize reports whether a TSDU, or its start, surely belongs to the upper layers.
func recognize(out *proto.Out, tsdu []byte) bool {
	var p ber.Parser
	var s spdu
	if !s.parse(tsdu) {
		var bare pdu.PDU
		return bare.Parse(&p, tsdu) && bare.IsDistinctive(&p) && !p.Damaged
	}
	if !s.isData() {
		return s.isDistinctive() && (out.Partial || !s.cut)
	}

	data, rest := p.Next(s.userData)
	values := presentationValues{lists: data.Content}
	hasValue := data.Tag == fullyEncodedTag && len(rest) == 0 && len(values.next(&p)) > 0
	mayBeCut := out.Partial || s.position() == beginsData
	return hasValue && (mayBeCut || !p.Damaged)
}

// session follows the upper layers of one flow.
type session struct {
	mms         mms.Session
	association association
	// segments joins the user data that each side's session layer has segmented. It is nil until there is some.
	segments    *[2]segmentedData
	application Application
	// bare is set where MMS lies straight on the transport, as some PLCs send it.
	bare bool
}

type segmentedData struct {
	proto.Message
	// begun is set from a first segment to the last, unless one is lost.
	begun bool
}

// Continues implements contract.Session.
func (*session) Continues(tsdu []byte) bool { return tsdu[0] == giveTokens }

// Decode implements contract.Session.
func (s *session) Decode(out *proto.Out, unit contract.Unit) bool {
	m := mms.Message{Out: out, Log: unit.Log, Channel: unit.Channel}
	var header spdu
	sound := true
	switch {
	case !header.parse(unit.Octets):
		sound = s.decodeBare(&m, unit.Octets)
	case header.isData():
		sound = s.decodeData(&m, &header)
	case header.managesConnection():
		s.decodeAssociation(&m, &header)
	default:
		header.describe(out, 0)
	}
	if sound && !m.Damaged && !header.cut {
		return true
	}

	s.association.mayHaveMissed(out.From)
	s.mms.Lost(out.From)
	// Other applications use more of the session layer than is decoded here.
	if unit.MustParse && s.application == MMS && header.position() == wholeData {
		mms.ReportMalformed(out, len(unit.Octets))
	}
	return false
}

func (s *session) mayBeMMS() bool {
	return s.application == UnknownApplication || s.application == MMS
}

func (s *session) decodeBare(m *mms.Message, tsdu []byte) bool {
	mayBeBare := s.bare || s.application == UnknownApplication
	if !mayBeBare || !s.admit(m, tsdu) {
		return false
	}
	s.bare = true
	s.followMMS(m)
	return true
}

func (s *session) decodeData(m *mms.Message, header *spdu) bool {
	out := m.Out
	s.association.mayHaveMissed(out.From)
	if !s.mayBeMMS() {
		header.describe(out, 0)
		return true
	}
	if header.position() == wholeData {
		return s.decodeValues(m, header, header.userData)
	}

	header.describe(out, 0)
	whole, inStep := s.join(out, header)
	if whole == nil {
		return inStep
	}
	out.Enter(record.TSDU, whole)
	return s.decodeValues(m, nil, whole)
}

// join adds a segment, and returns the user data if that is its last. inStep is false if it cannot be joined.
func (s *session) join(out *proto.Out, header *spdu) (whole []byte, inStep bool) {
	if s.segments == nil {
		s.segments = new([2]segmentedData)
	}
	data := &s.segments[out.From]
	if header.position()&beginsData != 0 {
		data.Reset(out.Flow.Memory)
		data.begun = true
	}
	if !data.begun || out.Partial {
		data.Reset(out.Flow.Memory)
		data.begun = false
		return nil, false
	}
	last := header.position()&endsData != 0
	whole, _ = data.Add(out, header.userData, last)
	data.begun = !last
	return whole, whole != nil || !last
}

// decodeValues decodes the MMS PDUs in presentation data. header is nil if it has its layer already.
func (s *session) decodeValues(m *mms.Message, header *spdu, userData []byte) bool {
	var values presentationValues
	data := m.First(userData)
	if data.Tag == fullyEncodedTag {
		values.lists = data.Content
	}
	if !s.admit(m, values.next(&m.Parser)) {
		if header != nil {
			header.describe(m.Out, 0)
		}
		return s.application != MMS
	}

	if values.more() && header != nil {
		header.describe(m.Out, 1+values.count())
	}
	s.followMMS(m)
	for values.more() {
		if !s.admit(m, values.next(&m.Parser)) {
			return false
		}
		s.followMMS(m)
	}
	return true
}

// admit parses an MMS PDU. Until the application is known, the PDU must prove itself.
func (s *session) admit(m *mms.Message, octets []byte) bool {
	if !s.mayBeMMS() || !m.Read(octets) {
		return false
	}
	if s.application == UnknownApplication {
		proven := m.IsDistinctive(&m.Parser) && (!m.Damaged || m.Out.Partial)
		if !proven {
			return false
		}
	}
	s.application = MMS
	return true
}

// followMMS decodes a PDU that comes with no APDU. Where MMS is bare, its initiate is the association.
func (s *session) followMMS(m *mms.Message) {
	s.mms.Decode(m)
	switch m.Kind {
	case pdu.InitiateRequest:
		s.association.ask(m.Out, nil, s.mms.Proposed())
	case pdu.InitiateResponse:
		s.association.accept(m.Out)
	case pdu.InitiateError:
		s.association.refuse(m, initiateReason(m.Problem()))
	case pdu.ConcludeRequest:
		s.association.release(m.Out)
	case pdu.ConcludeError:
		s.association.released = proto.Release{}
	}
}

func (s *session) decodeAssociation(m *mms.Message, header *spdu) {
	out := m.Out
	a := associationPDU{session: *header}
	a.parse(&m.Parser)
	out.Secret(a.acse.credentials.Content)
	if a.application() != UnknownApplication {
		s.application = a.application()
	}
	a.describe(out)

	var initiateError pdu.Problem
	if len(a.acse.value) > 0 && s.admit(m, a.acse.value) {
		s.mms.Decode(m)
		if m.Kind == pdu.InitiateError {
			initiateError = m.Problem()
		}
	}

	switch {
	case header.kind == abort:
		s.association.abort(m, a.reason(s.application, initiateError), a.isProviderAbort())
	case a.isRefusal() || initiateError.Exists():
		s.association.refuse(m, a.reason(s.application, initiateError))
	case header.kind == connect:
		s.association.ask(out, a.request(), s.mms.Proposed())
	case header.kind == accept:
		s.association.accept(out)
	default:
		s.association.release(out)
	}
}

// Lost implements contract.Session.
func (s *session) Lost(from record.Side) {
	s.association.mayHaveMissed(from)
	s.mms.Lost(from)
	if s.segments != nil {
		s.segments[from].begun = false
	}
}

// End implements contract.Ender.
func (s *session) End(out *proto.Out) {
	s.mms.End(out)
	if s.segments != nil {
		s.segments[record.Client].Reset(out.Flow.Memory)
		s.segments[record.Server].Reset(out.Flow.Memory)
	}
}

// Amend implements contract.Session.
func (s *session) Amend(status *proto.Status) {
	status.Payload = s.application.String()
	facts := &Facts{Application: s.application, Request: s.association.request, End: s.association.end}
	contract.AddLayer(status, proto.LayerFacts{Setup: s.association.setup, Release: s.association.released, Own: facts})
	if s.application == MMS {
		contract.AddLayer(status, proto.LayerFacts{Own: s.mms.Facts()})
	}
}
