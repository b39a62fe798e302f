// Package payload chooses, by content, the protocol that a transport connection
// carries. It is all that the transports know of those protocols.
package payload

import (
	"slices"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/exchange"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/q931"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/rdp"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/s7"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/s7plus"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// Catalogue returns the fields and findings of all payloads.
func Catalogue() proto.Catalogue {
	return proto.Join(s7.Catalogue(), s7plus.Catalogue(), mms.Catalogue(), rdp.Catalogue(), q931.Catalogue(), exchange.Catalogue())
}

type protocol uint8

const (
	unknown protocol = iota
	isS7
	isS7Plus
	isOSI
	isRDP
	isH323
)

var protocolNames = [...]string{isS7: "s7", isS7Plus: "s7plus", isRDP: "rdp", isH323: "h323"}

// isoPort is the well-known port of ISO transport on TCP.
const isoPort = 102

// Decoder follows the payload of one flow. The zero value is ready, and holds
// nothing until a payload is recognised.
type Decoder struct {
	flow *state
	lost bool // some TSDU is missing
}

type state struct {
	// first names the flow. current differs where multiplexed connections carry different protocols.
	first, current protocol
	// proved is set for a side whose last TSDU parsed, with nothing lost since:
	// only then is its next one surely whole, and meant to be the same protocol.
	proved [2]bool
	// channel is that of the latest TSDU to parse.
	channel uint16

	log    exchange.Log
	s7plus s7plus.Session
	osi    mms.Session
	rdp    rdp.Session
	q931   q931.Session
}

func (d *Decoder) current() protocol {
	if d.flow == nil {
		return unknown
	}
	return d.flow.current
}

func (d *Decoder) choose(p protocol) *state {
	if d.flow == nil {
		d.flow = &state{first: p}
	}
	if d.flow.current != p {
		d.flow.current, d.flow.proved = p, [2]bool{}
	}
	return d.flow
}

// TSDU decodes a whole TSDU, or with out.Partial its start, or the user data of
// a CR, CC or DR. The caller has closed its layers, and tsdu lies in the
// current buffer. channel tells multiplexed transport connections apart.
func (d *Decoder) TSDU(out *proto.Out, channel uint16, tsdu []byte) {
	if len(tsdu) == 0 {
		return
	}
	p, claimed := d.current(), true
	if !continues(p, tsdu) {
		if other := recognize(out, tsdu); other != unknown {
			p = other
		} else if claimed = false; p == unknown || channel != d.flow.channel {
			return
		}
	}
	fresh := d.flow == nil
	s := d.choose(p)
	blame := claimed && s.proved[out.From] && !out.Partial && channel == s.channel
	sound := true
	switch p {
	case isS7:
		sound = s7.Decode(out, &s.log, channel, tsdu, blame)
	case isS7Plus:
		sound = s.s7plus.Decode(out, &s.log, channel, tsdu, blame)
	case isOSI:
		sound = s.osi.Decode(out, &s.log, channel, tsdu, blame)
	case isRDP:
		rdp.Decode(out, tsdu)
	}
	if s.settle(out.From, sound && !out.Partial); sound {
		s.channel = channel
		if peer := out.From.Peer(); fresh && !d.lost {
			s.proved[peer] = out.Flow.FromStart[peer]
		}
	}
}

// settle notes whether a PDU parsed. One that did not may have been an answer.
func (s *state) settle(from record.Side, sound bool) {
	if s.proved[from] = sound; !sound {
		s.log.Excuse(from.Peer())
	}
}

// continues reports whether a TSDU starts as those of the protocol in use do,
// which spares it the strict check.
func continues(p protocol, tsdu []byte) bool {
	switch p {
	case isS7:
		return tsdu[0] == s7.ProtocolID
	case isS7Plus:
		return tsdu[0] == s7plus.ProtocolID
	case isOSI:
		return tsdu[0] == mms.DataID
	default:
		return p == isRDP
	}
}

func recognize(out *proto.Out, tsdu []byte) protocol {
	switch {
	case s7.Recognize(tsdu, out.Partial):
		return isS7
	case s7plus.Recognize(tsdu, out.Partial), onPort(out.Flow, isoPort) && s7plus.IsTLS(tsdu):
		return isS7Plus
	case mms.Recognize(tsdu, out.Partial):
		return isOSI
	case rdp.Recognize(tsdu):
		return isRDP
	}
	return unknown
}

func onPort(flow *proto.Flow, port uint16) bool {
	ends := flow.Ends
	return ends != nil && ends.TCP && (ends.Side[record.Server].Port == port || ends.Side[record.Client].Port == port)
}

// IsNegotiation reports whether the variable part of a class 0 CR or CC is
// RDP's cookie and negotiation, and not COTP parameters.
func IsNegotiation(variablePart []byte) bool { return rdp.IsNegotiation(variablePart) }

// Negotiation adds the rdp layer for such a variable part, after the cotp layer.
func (d *Decoder) Negotiation(out *proto.Out, confirm bool, variablePart []byte) {
	s := d.choose(isRDP)
	s.rdp.Negotiation(out, &s.log, confirm, variablePart)
}

// IsPlain reports whether the body of a TPKT, or its start, is surely Q.931.
func IsPlain(body []byte) bool { return q931.Recognize(body) }

// Plain decodes the body of a TPKT that has no COTP. H.245 and keep-alives get no layer.
func (d *Decoder) Plain(out *proto.Out, body []byte) {
	if len(body) == 0 || d.current() != isH323 && !q931.Recognize(body) {
		return
	}
	s := d.choose(isH323)
	s.settle(out.From, s.q931.Decode(out, &s.log, body, s.proved[out.From] && !out.Partial))
}

// Foreign is as in proto.Interleaved: RDP mixes fast-path PDUs with its TPKTs, or goes over to TLS.
func (d *Decoder) Foreign(flow *proto.Flow, _ record.Side, head []byte) int {
	switch p := d.current(); {
	case p == isRDP:
		return d.flow.rdp.Foreign(head)
	case p == unknown && onPort(flow, rdp.Port):
		return new(rdp.Session).Foreign(head)
	}
	return 0
}

// Lost says that TSDUs from that side are missing, or could not be held for decoding.
func (d *Decoder) Lost(from record.Side) {
	d.lost = true
	if s := d.flow; s != nil {
		s.settle(from, false)
		s.s7plus.Lost(from)
	}
}

// Amend names the payload, and remarks on its trouble. How the connection
// ended stays the transport's to say, even if an association was refused on it.
func (d *Decoder) Amend(status *proto.Status) {
	s := d.flow
	if s == nil {
		return
	}
	if status.Payload = protocolNames[s.first]; s.first == isOSI {
		status.Payload = s.osi.Application()
	}
	clauses := s.log.AppendRemarks([]string{s.osi.Remark(), s.rdp.Remark(), s.q931.Remark()})
	clauses = slices.DeleteFunc(append(clauses, s.s7plus.Remark()), func(clause string) bool { return clause == "" })
	if sentence := strings.Join(clauses, "; "); sentence != "" {
		status.Remark = strings.ToUpper(sentence[:1]) + sentence[1:] + "."
	}
}

// Describe adds the counts of requests and their response times to the flow record.
func (d *Decoder) Describe(out *proto.Out) {
	if d.flow != nil {
		d.flow.log.Describe(out)
	}
}

// End reports the requests that got no answer.
func (d *Decoder) End(out *proto.Out, end proto.Ending) {
	if d.flow != nil {
		d.flow.log.End(out, end)
	}
}
