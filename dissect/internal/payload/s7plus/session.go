package s7plus

import (
	"bytes"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/contract"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/exchange"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/tls"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/activity"
)

// session follows one flow.
type session struct {
	facts   Facts
	release proto.Release
	// unfinished is set for a side whose last TSDU had no trailer.
	unfinished [2]bool
	// recordLeft is how much of a side's TLS record lies in its next TSDUs.
	recordLeft [2]int32
}

// isoPort is the only port on which TLS in a TSDU is taken for S7comm-plus.
const isoPort = 102

func recognizeTSDU(out *proto.Out, tsdu []byte) bool {
	return recognize(tsdu, out.Partial) || contract.OnPort(out.Flow, isoPort) && tls.IsRecords(tsdu)
}

// Continues implements contract.Session.
func (*session) Continues(tsdu []byte) bool { return tsdu[0] == protocolID }

// Decode implements contract.Session.
func (s *session) Decode(out *proto.Out, unit contract.Unit) bool {
	tsdu := unit.Octets
	s.facts.InTLS = s.facts.InTLS || tls.IsRecords(tsdu)
	if s.facts.InTLS && !recognize(tsdu, false) {
		s.decodeTLS(out, tsdu)
		return true
	}
	var f frame
	if f.parse(tsdu) {
		s.decodeFrame(out, unit, &f)
	}
	if !f.exact && unit.MustParse {
		out.Report(malformed, "a TSDU of %d octets has no S7comm-plus header and trailer that fit it", len(tsdu))
	}
	return f.exact
}

func (s *session) decodeTLS(out *proto.Out, tsdu []byte) {
	out.Open(layer, tsdu)
	out.Flag(tlsField, true, nil)
	out.Close()

	s.facts.Lost = s.facts.Lost || out.Partial
	offset := int(s.recordLeft[out.From])
	for offset < len(tsdu) {
		length := s.facts.TLS.Follow(out.From, tsdu[offset:])
		if length == 0 {
			break
		}
		offset += length
	}
	s.recordLeft[out.From] = int32(max(offset-len(tsdu), 0))
}

func (s *session) decodeFrame(out *proto.Out, unit contract.Unit, f *frame) {
	versionAt := unit.Octets[versionOffset:][:1]
	out.Open(layer, unit.Octets)
	out.Number(versionField, int(f.version), versionAt)
	changes := false
	switch {
	case f.version == keepAlive:
		out.Flag(keepAliveField, true, versionAt)
	case f.version == systemEvent:
		out.Flag(eventField, true, versionAt)
	case s.unfinished[out.From] || !f.data.startsPDU():
		out.Flag(continuedField, true, nil)
	default:
		changes = f.data.opcode() == request && f.data.changesDevice()
		s.decodePDU(out, unit, f.data)
	}
	if f.version <= digestVersion {
		s.unfinished[out.From] = f.exact && !f.last && !out.Partial
	}
	out.Close()
	if changes {
		unit.Log.MarkChange(out)
	}
}

func (s *session) decodePDU(out *proto.Out, unit contract.Unit, d data) {
	out.Coded(opcodeField, int(d.opcode()), d[:1])
	if d.opcode() == notification {
		unit.Log.CountUnsolicited()
		return
	}
	out.CodedAs(functionField, d.function(), functionNames[d.function()], d[functionOffset:secondReservedOffset])
	out.Number(sequenceField, d.sequence(), d[sequenceOffset:sequenceEnd])
	key := exchange.Key{Protocol: pairing, ID: uint32(d.sequence()), Channel: unit.Channel}
	if d.opcode() == request {
		s.decodeRequest(out, unit.Log, key, d)
	} else {
		s.decodeResponse(out, unit.Log, key, d)
	}
}

func (s *session) decodeRequest(out *proto.Out, log *exchange.Log, key exchange.Key, asked data) {
	subject := asked
	if proof, ok := asked.proofOfPassword(); ok {
		out.Secret(proof)
		subject = asked[:len(asked)-len(proof)]
	} else if !hasItems(asked.function()) {
		subject = asked[:min(objectEnd, len(asked))]
	}
	if out.Detailed {
		describeItems(out, itemsOf(asked, nil), true)
	}
	if !asked.wantsResponse() {
		log.CountUnconfirmed()
		return
	}
	r := log.AddRequest(out, key, asked.function(), subject)
	switch {
	case isSetup(asked):
		log.MarkManagement(r)
		s.facts.Setup = proto.Setup{By: out.From, Asked: out.Now(), AnswerLost: out.Ahead}
		s.facts.AsksForTLS = asked.function() == initTLS
	case asked.function() == deleteObject && asked.isAboutSession():
		log.MarkManagement(r)
		s.release = proto.Release{By: out.From, At: out.Now()}
	}
}

func isSetup(asked data) bool { return asked.function() == initTLS || asked.opensSession() }

func (s *session) decodeResponse(out *proto.Out, log *exchange.Log, key exchange.Key, answer data) {
	r := log.MatchAnswer(out, key, exchange.AnyService)
	var asked data
	if r != nil && !r.Ambiguous {
		asked = r.Subject
	}
	result, at, _ := answer.result()
	if out.Detailed {
		describeItems(out, itemsOf(asked, answer), answer.function() == getMultiVariables)
	}
	if result.errorCode() != 0 {
		out.Number(errorField, result.errorCode(), at)
		if result.name() != "" {
			out.String(errorTextField, result.name(), at)
		}
	}
	r.Describe(out)

	worked := checkResponse(out, log, r, asked, answer)
	if asked == nil {
		return
	}
	if isSetup(asked) {
		s.answerSetup(out, answer)
	}
	if worked {
		s.countWork(out, r)
	}
	if out.WantValues {
		emitValues(out, r, answer)
	}
}

func (s *session) answerSetup(out *proto.Out, answer data) {
	result, _, _ := answer.result()
	s.facts.Setup.Answered = out.Now()
	s.facts.Setup.Refused = result.errorCode() != 0
	if s.facts.Setup.Refused {
		s.facts.SetupReason = string(result.appendReason(nil))
	}
	if out.Extras.Report {
		noteIdentity(out, answer)
	}
}

// noteIdentity finds "1;6ES7 511-1AK00-0AB0;V1.0" among the attributes of a new session.
func noteIdentity(out *proto.Out, answer data) {
	start := bytes.Index(answer, []byte("1;6ES7"))
	if start < 1 {
		return
	}
	text := cursor{rest: answer[start-1:]}
	parts := bytes.Split(text.nextElement(typeWString), []byte(";"))
	const orderNumberPart, versionPart = 1, 2
	if len(parts) <= versionPart {
		return
	}
	device := &out.Activity().Identity[out.From]
	device.Vendor = "Siemens"
	device.Model = string(bytes.TrimSpace(parts[orderNumberPart]))
	device.Revision = string(bytes.TrimSpace(parts[versionPart]))
}

// countWork counts a request that was carried out, wholly or in part.
func (s *session) countWork(out *proto.Out, r *exchange.Request) {
	asked := data(r.Subject)
	all := itemsOf(asked, nil)
	switch {
	case !all.next() || !all.isVariable():
		if asked.changesDevice() {
			out.Changed("changed objects in the CPU", nil, r.Asked)
		}
	case r.Service == getMultiVariables:
		s.facts.Reads++
	default:
		s.facts.Writes++
		var name []byte
		if out.Extras.Report {
			name = all.address.appendName(out.Room())
		}
		out.Changed(activity.Wrote, name, r.Asked)
	}
}

// Lost implements contract.Session.
func (s *session) Lost(from record.Side) {
	s.unfinished[from] = false
	s.facts.Lost = true
	if from != s.facts.Setup.By {
		s.facts.Setup.AnswerLost = true
	}
}

// Amend implements contract.Session.
func (s *session) Amend(status *proto.Status) {
	facts := s.facts
	contract.AddLayer(status, proto.LayerFacts{Setup: facts.Setup, Release: s.release, Own: &facts})
}
