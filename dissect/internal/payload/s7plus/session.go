package s7plus

import (
	"strconv"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/contract"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/exchange"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// Session follows one flow. The zero value is ready.
type Session struct {
	unfinished [2]bool // the side's last TSDU had no trailer
	encrypted  bool
}

// Lost says that TSDUs from that side are missing.
func (s *Session) Lost(from record.Side) { s.unfinished[from] = false }

// Remark returns a clause on a connection that has gone over to TLS, or "".
func (s *Session) Remark() string {
	if s.encrypted {
		return "the S7comm-plus session runs in TLS, so its requests cannot be read"
	}
	return ""
}

func (*Session) Continues(tsdu []byte) bool   { return tsdu[0] == ProtocolID }
func (s *Session) Amend(status *proto.Status) { status.Remark = s.Remark() }

// Decode adds the layer of one TSDU, and reports whether it parsed. If not, it
// raises a finding only with blame.
func (s *Session) Decode(out *proto.Out, unit contract.Unit) bool {
	log, channel, tsdu, blame := unit.Log, unit.Channel, unit.Octets, unit.MustParse
	if s.encrypted = s.encrypted || IsTLS(tsdu); s.encrypted && !Recognize(tsdu, false) {
		out.Open(layer, tsdu)
		out.Flag(tlsField, true, nil)
		out.Close()
		return true
	}
	var f frame
	if f.parse(tsdu) {
		s.decodeFrame(out, log, channel, &f, tsdu)
	}
	if !f.exact && blame {
		out.Report(malformed, "a TSDU of %d octets has no S7comm-plus header and trailer that fit it", len(tsdu))
	}
	return f.exact
}

func (s *Session) decodeFrame(out *proto.Out, log *exchange.Log, channel uint16, f *frame, tsdu []byte) {
	out.Open(layer, tsdu)
	out.Number(versionField, int(f.version), tsdu[1:2])
	changes := false
	switch {
	case f.version == keepAlive:
		out.Flag(keepAliveField, true, tsdu[1:2])
	case f.version == systemEvent:
		out.Flag(eventField, true, tsdu[1:2])
	case s.unfinished[out.From] || !f.opens():
		out.Flag(continuedField, true, nil)
	default:
		out.Coded(opcodeField, int(f.data[0]), f.data[:1])
		if f.data[0] != notification {
			f.decodeCall(out, log, channel)
			changes = f.data[0] == request && f.changesDevice()
		}
	}
	if f.version <= digestVersion {
		s.unfinished[out.From] = f.exact && !f.last && !out.Partial
	}
	out.Close()
	if changes {
		log.MarkChange(out)
	}
}

func (f *frame) decodeCall(out *proto.Out, log *exchange.Log, channel uint16) {
	function, sequence := f.number(functionOffset), f.number(sequenceOffset)
	out.CodedAs(functionField, function, functionName(function), f.data[functionOffset:][:2])
	out.Number(sequenceField, sequence, f.data[sequenceOffset:sequenceEnd])
	key := exchange.Key{Protocol: pairing, ID: uint32(sequence), Channel: channel}
	switch {
	case f.data[0] != request:
		asked := log.MatchAnswer(out, key, exchange.AnyService)
		if code, at := f.failure(); code != 0 {
			out.Number(errorField, code, at)
			reportFailure(out, log, function, code)
		}
		asked.Describe(out)
	case len(f.data) > flagsOffset && f.data[flagsOffset]&noResponse == 0:
		log.AddRequest(out, key, function, nil)
	default:
		log.CountUnconfirmed()
	}
}

func reportFailure(out *proto.Out, log *exchange.Log, function, code int) {
	name := functionName(function)
	if name == "" {
		name = "an unknown function"
	}
	what := strconv.AppendInt(append(append(out.Room(), name...), " (error -"...), int64(code), 10)
	log.Fail(out, requestFailed, append(what, ')'), "")
}
