package payload

import (
	"github.com/tpktdump/tpktdump/dissect/internal/payload/contract"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/exchange"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// Decoder follows the payload of one flow. The zero value is ready, and holds
// nothing until a payload is recognised.
type Decoder struct {
	flow *flowState
	lost bool // some TSDU is missing
}

// carried is one payload of a flow. Multiplexed connections may carry several.
type carried struct {
	protocol *contract.Protocol
	session  contract.Session
	next     *carried
}

type flowState struct {
	log exchange.Log
	// first names the flow, and heads the list of its payloads.
	first carried
	// current is the payload of the latest unit.
	current *carried
	// channel is that of the latest TSDU to parse.
	channel uint16
	// inStep is set for a side whose last unit parsed, with nothing lost since:
	// only then is its next one surely whole, and meant to be the same protocol.
	inStep [2]bool
}

// choose makes a protocol the current one, and opens its session if need be.
func (d *Decoder) choose(protocol *contract.Protocol) *flowState {
	if d.flow == nil {
		d.flow = &flowState{first: carried{protocol: protocol, session: protocol.Open()}}
		d.flow.current = &d.flow.first
	}
	flow := d.flow
	if flow.current.protocol != protocol {
		flow.current = flow.find(protocol)
		flow.inStep = [2]bool{}
	}
	return flow
}

func (f *flowState) find(protocol *contract.Protocol) *carried {
	payload := &f.first
	for payload.protocol != protocol {
		if payload.next == nil {
			payload.next = &carried{protocol: protocol, session: protocol.Open()}
		}
		payload = payload.next
	}
	return payload
}

// TSDU decodes a whole TSDU, or with out.Partial its start, or the user data of
// a CR, CC or DR. The caller has closed its layers, and tsdu lies in the
// current buffer. channel tells multiplexed transport connections apart.
func (d *Decoder) TSDU(out *proto.Out, channel uint16, tsdu []byte) {
	if len(tsdu) == 0 {
		return
	}
	unit := contract.Unit{Octets: tsdu, Channel: channel}
	if d.flow != nil && d.flow.current.session.Continues(tsdu) {
		d.flow.decodeTSDU(out, unit, true)
		return
	}
	protocol := recognizeTSDU(out, tsdu)
	switch {
	case protocol != nil && d.flow == nil:
		d.decodeFirstTSDU(out, unit, protocol)
	case protocol != nil:
		d.choose(protocol).decodeTSDU(out, unit, true)
	case d.flow != nil && d.flow.channel == channel && d.flow.current.protocol.RecognizeTSDU != nil:
		// No payload claims it, but the connection's own may still make sense of it.
		d.flow.decodeTSDU(out, unit, false)
	}
}

func (d *Decoder) decodeFirstTSDU(out *proto.Out, unit contract.Unit, protocol *contract.Protocol) {
	flow := d.choose(protocol)
	parsed := flow.decodeTSDU(out, unit, true)
	if parsed && !d.lost {
		peer := out.From.Peer()
		flow.inStep[peer] = out.Flow.FromStart[peer]
	}
}

func (f *flowState) decodeTSDU(out *proto.Out, unit contract.Unit, recognized bool) bool {
	whole := f.inStep[out.From] && !out.Partial
	unit.MustParse = recognized && whole && unit.Channel == f.channel
	unit.Log = &f.log
	parsed := f.current.session.Decode(out, unit)
	f.setInStep(out.From, parsed && !out.Partial)
	if parsed {
		f.channel = unit.Channel
	}
	return parsed
}

func (f *flowState) setInStep(from record.Side, inStep bool) {
	f.inStep[from] = inStep
	if !inStep {
		// What could not be read may have been an answer.
		f.log.StopExpectingAnswers(from.Peer())
	}
}

// Negotiation decodes the variable part of a CR or, with confirm, a CC, for
// which IsNegotiation holds. Its layer follows the cotp layer.
func (d *Decoder) Negotiation(out *proto.Out, confirm bool, variablePart []byte) {
	protocol := recognizeVariablePart(variablePart)
	if protocol == nil {
		return
	}
	flow := d.choose(protocol)
	unit := contract.Unit{Octets: variablePart, Log: &flow.log, Carrier: contract.CRVariablePart}
	if confirm {
		unit.Carrier = contract.CCVariablePart
	}
	flow.current.session.Decode(out, unit)
}

// Plain decodes the body of a TPKT that has no COTP. H.245 and keep-alives get no layer.
func (d *Decoder) Plain(out *proto.Out, body []byte) {
	if len(body) == 0 {
		return
	}
	if d.flow == nil || d.flow.current.protocol.RecognizeTPKT == nil {
		protocol := recognizeTPKT(body)
		if protocol == nil {
			return
		}
		d.choose(protocol)
	}
	flow := d.flow
	unit := contract.Unit{Octets: body, Log: &flow.log, Carrier: contract.TPKT}
	unit.MustParse = flow.inStep[out.From] && !out.Partial
	flow.setInStep(out.From, flow.current.session.Decode(out, unit))
}

// Bare decodes a message for which IsBare holds, as if it were a TSDU.
func (d *Decoder) Bare(out *proto.Out, message []byte) { d.TSDU(out, 0, message) }

// Foreign is as in proto.Interleaved: RDP mixes fast-path PDUs with its TPKTs, or goes over to TLS.
func (d *Decoder) Foreign(flow *proto.Flow, from record.Side, head []byte) int {
	interleaved, ok := d.sessionToAsk(flow).(proto.Interleaved)
	if !ok {
		return 0
	}
	return interleaved.Foreign(from, head)
}

// sessionToAsk returns the current session or, while there is none, a new one for the flow's port, or nil.
func (d *Decoder) sessionToAsk(flow *proto.Flow) contract.Session {
	if d.flow != nil {
		return d.flow.current.session
	}
	protocol := interleavedOn(flow)
	if protocol == nil {
		return nil
	}
	return protocol.Open()
}

// Lost says that TSDUs from that side are missing, or could not be held for decoding.
func (d *Decoder) Lost(from record.Side) {
	d.lost = true
	if d.flow == nil {
		return
	}
	d.flow.setInStep(from, false)
	for payload := &d.flow.first; payload != nil; payload = payload.next {
		payload.session.Lost(from)
	}
}

// Amend adds the name of the payload, and its facts, to the transport's status.
func (d *Decoder) Amend(status *proto.Status) {
	if d.flow == nil {
		return
	}
	flow := d.flow
	status.Payload = flow.first.protocol.Name
	status.Requests = flow.log.Facts()
	flow.first.session.Amend(status)
	name := status.Payload
	for payload := flow.first.next; payload != nil; payload = payload.next {
		payload.session.Amend(status)
	}
	status.Payload = name
}

// Describe adds the counts of requests and their response times to the flow record.
func (d *Decoder) Describe(out *proto.Out) {
	if d.flow != nil {
		d.flow.log.Describe(out)
	}
}

// End reports the requests that got no answer, and frees what the payloads hold.
func (d *Decoder) End(out *proto.Out, end proto.Ending) {
	if d.flow == nil {
		return
	}
	d.flow.log.End(out, end)
	for payload := &d.flow.first; payload != nil; payload = payload.next {
		if ender, ok := payload.session.(contract.Ender); ok {
			ender.End(out)
		}
	}
}
