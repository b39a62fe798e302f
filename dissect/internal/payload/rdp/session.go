package rdp

import (
	"bytes"
	"encoding/binary"
	"fmt"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/contract"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/exchange"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// Session follows one flow. The zero value is ready.
type Session struct {
	selected uint32 // not 0 once the stream is TLS
	failed   bool
	failure  uint32
}

// Negotiation adds the layer for the variable part of a CR or, with confirm, a CC.
func (s *Session) Negotiation(out *proto.Out, log *exchange.Log, confirm bool, variablePart []byte) {
	out.Open(layer, variablePart)
	line, rest := split(variablePart)
	if cut := out.Partial && len(line) == len(variablePart); !cut { // its start could pass for another user
		describeCookie(out, line)
	}
	if isStructure(rest) && confirm == (rest[0] != request) {
		s.negotiate(out, log, rest[0], rest[4:negotiationSize])
	} else if len(rest) > 0 && !out.Partial {
		out.Report(malformed, "%d octets are not the negotiation structure that belongs here", len(rest))
	}
	if key := (exchange.Key{Protocol: pairing}); confirm {
		log.MatchAnswer(out, key, exchange.AnyService).Describe(out)
	} else {
		log.AddRequest(out, key, 0, nil).MayGoUnanswered() // the transport tells of a CR that gets no answer
	}
	out.Close()
}

func describeCookie(out *proto.Out, line []byte) {
	if len(line) == 0 {
		return
	}
	out.Text(cookieField, line, line)
	if user, ok := bytes.CutPrefix(line, userPrefix); ok && len(user) > 0 {
		out.Quiet()
		out.Text(userField, user, user)
	}
}

func (s *Session) negotiate(out *proto.Out, log *exchange.Log, kind byte, at []byte) {
	value := binary.LittleEndian.Uint32(at)
	switch kind {
	case request:
		describeProtocols(out, requestedField, value, at)
	case response:
		s.selected = value
		describeProtocols(out, selectedField, value, at)
	case failure:
		s.failed, s.failure = true, value
		name := failureField.NameOf(uint64(value))
		if name == "" {
			name = record.Unknown
		}
		out.Number64(failureField, uint64(value), at)
		out.Explain(failureField, []byte(name), at)
		log.CountFailure()
		out.Report(negotiationFailed, "%s", s.Remark())
	}
}

func describeProtocols(out *proto.Out, f proto.Field, bits uint32, at []byte) {
	out.Number64(f, uint64(bits), at)
	out.Explain(f, appendProtocols(out.Room(), bits), at)
}

func appendProtocols(text []byte, bits uint32) []byte {
	if bits == 0 {
		return append(text, standardSecurity...)
	}
	separator := ""
	for bit, name := range protocolNames {
		if bits>>bit&1 != 0 {
			text, separator = append(append(text, separator...), name...), ", "
		}
	}
	if bits>>len(protocolNames) != 0 {
		text = append(append(text, separator...), record.Unknown...)
	}
	return text
}

func (*Session) Continues([]byte) bool        { return true }
func (*Session) Lost(record.Side)             {}
func (s *Session) Amend(status *proto.Status) { status.Remark = s.Remark() }

// Decode adds the layer of a TSDU that is not empty, if it holds a known MCS PDU.
func (s *Session) Decode(out *proto.Out, unit contract.Unit) bool {
	tsdu := unit.Octets
	if unit.Carrier != contract.TSDU {
		s.Negotiation(out, unit.Log, unit.Carrier == contract.CCVariablePart, tsdu)
		return true
	}
	if kind := mcsKind(tsdu); mcsField.NameOf(uint64(kind)) != "" {
		out.Open(layer, tsdu)
		out.Coded(mcsField, kind, tsdu[:1])
		out.Close()
	}
	return true
}

// Foreign is as in proto.Interleaved.
func (s *Session) Foreign(_ record.Side, head []byte) int {
	if s.selected != 0 {
		return proto.Rest
	}
	return measure(head)
}

// Remark returns a clause on a negotiation that failed or led to TLS, or "".
func (s *Session) Remark() string {
	switch {
	case s.failed && s.failure > 0 && s.failure < uint32(len(failureRemarks)):
		return failureRemarks[s.failure]
	case s.failed:
		return fmt.Sprintf("the server turned down the security negotiation with code %d", s.failure)
	case s.selected != 0:
		return fmt.Sprintf("the server selected %s, so the rest is encrypted", appendProtocols(nil, s.selected))
	}
	return ""
}
