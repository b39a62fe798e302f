package s7

import (
	"encoding/hex"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/contract"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/exchange"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// message is a PDU in its place in an exchange.
type message struct {
	pdu
	role    role
	service int // exchange.AnyService if neither the PDU nor its request tells
	// subject says what is asked for: the parameters of a job or the data of a
	// user-data request. In an answer it is the request's, if that was seen.
	subject []byte
	request *exchange.Request
}

type Session struct{}

func (*Session) Continues(tsdu []byte) bool { return tsdu[0] == ProtocolID }
func (*Session) Lost(record.Side)           {}
func (*Session) Amend(*proto.Status)        {}

// Decode adds the layer of one TSDU, and reports whether it parsed. If not, it
// raises a finding only with blame.
func (*Session) Decode(out *proto.Out, unit contract.Unit) bool {
	log, channel, tsdu, blame := unit.Log, unit.Channel, unit.Octets, unit.MustParse
	var m message
	if !m.split(tsdu) {
		if blame {
			out.Report(malformed, "a TSDU of %d octets has no valid S7comm header", len(tsdu))
		}
		return false
	}
	m.classify()
	m.pair(out, log, channel)
	if out.Detailed {
		m.describe(out, tsdu, out.Room())
	}
	if m.role == request && changesDevice(m.service) {
		log.MarkChange(out)
	}
	if m.role == answer {
		m.reportFailure(out, log)
	}
	fault := m.fault()
	if fault != "" && blame {
		out.Report(malformed, "the S7comm PDU %s", fault)
	}
	return fault == ""
}

func (m *message) classify() {
	m.role, m.service = answer, exchange.AnyService
	if m.kind() == userData {
		m.role = push
		if len(m.params) >= userParamsSize {
			m.role, m.service = role(m.params[5]>>6), serviceOf(m.params[5]&0x0f, m.params[6])
		}
		// The data of other groups is not needed, and may be a password.
		if group := groupOf(m.service); m.role == request && group >= cyclicGroup && group <= cpuGroup {
			m.subject = m.data
		}
		return
	}
	if len(m.params) > 0 {
		m.service = int(m.params[0])
	}
	if m.kind() == job {
		m.role, m.subject = request, m.params
	}
}

func (m *message) pair(out *proto.Out, log *exchange.Log, channel uint16) {
	key := exchange.Key{Protocol: pairing, ID: uint32(m.ref()), Channel: channel}
	if m.kind() == userData {
		key.Space = 1
	}
	switch m.role {
	case request:
		asked := log.AddRequest(out, key, m.service, m.subject)
		// Not every block that is sent, nor every part of an NC program, is acknowledged.
		if group := groupOf(m.service); group == sendGroup || group == ncGroup {
			asked.MayGoUnanswered()
		}
	case answer:
		m.request = log.MatchAnswer(out, key, m.service)
		if m.request == nil && m.kind() != userData && len(m.params) == 0 {
			key.Space = 1 // a bare ack also turns down user data
			m.request = log.MatchAnswer(out, key, m.service)
		}
		if m.request != nil {
			m.service, m.subject = m.request.Service, m.request.Subject
		}
	}
}

// fault says how the PDU fails to parse, or returns "".
func (m *message) fault() string {
	switch {
	case m.excess < 0:
		return "is shorter than its header says"
	case m.kind() == userData && len(m.params) < userParamsSize:
		return "has too few parameters for user data"
	case m.kind() == userData || m.service != read && m.service != write || m.errorCode() != 0 || m.kind() == ack:
		return ""
	case len(m.params) < 2:
		return "has no item count"
	}
	items := m.items()
	for items.next() {
		if items.short {
			return "has fewer items than it announces"
		}
	}
	return ""
}

func (m *message) reportFailure(out *proto.Out, log *exchange.Log) {
	if code := m.errorCode(); code != 0 {
		m.reportError(out, log, code)
		return
	}
	for items := m.items(); items.next(); {
		if len(items.code) > 0 && items.code[0] != success {
			code := items.code[0]
			what := appendReason(m.appendWhat(out.Room(), &items.item), returnCodeNames[code], items.code)
			log.Fail(out, itemFailed, what, returnCodeAdvice[code])
			return
		}
	}
}

func (m *message) reportError(out *proto.Out, log *exchange.Log, code int) {
	items := m.items()
	items.next()
	what := m.appendWhat(out.Room(), &items.item)
	if code == notServed && m.kind() != userData && (m.service == read || m.service == write || m.service == exchange.AnyService) {
		log.Fail(out, putGetRefused, append(what, " (PUT/GET not permitted, error 0x8104)"...),
			"permit PUT/GET access in the CPU's protection settings")
		return
	}
	known := knownErrors[code]
	log.Fail(out, requestFailed, appendReason(what, known.name, []byte{byte(code >> 8), byte(code)}), known.advice)
}

// appendWhat names the service, and the item or the first block that it is about.
func (m *message) appendWhat(text []byte, it *item) []byte {
	name := serviceName(m.service)
	if m.service == control {
		if invoked, _ := program(m.subject); programs[string(invoked)].meaning != "" {
			name = programs[string(invoked)].meaning
		}
	}
	if name == "" {
		name = "an unknown job"
	}
	text = append(text, name...)
	if it.located {
		return it.appendAddress(append(text, ' '))
	}
	if id, _ := cut(blockIDs(m.service, m.subject), blockIDSize); len(id) > 0 {
		return appendBlock(append(text, ' '), id)
	}
	return text
}

func appendReason(text []byte, name string, code []byte) []byte {
	text = append(text, " ("...)
	if name == "" {
		return append(hex.AppendEncode(append(text, "error 0x"...), code), ')')
	}
	return append(append(text, name...), ')')
}
