package s7

import (
	"fmt"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/exchange"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
)

// message is a PDU in its place in an exchange.
type message struct {
	pdu
	role role
	// service is the PDU's own, or else that of its request.
	service service
	// asked is the PDU that says what is asked for: a request itself, the copy of
	// an answer's request, or that of the subscription to cyclic data. It may be empty.
	asked pdu
	// request is the one that an answer is paired with, or nil.
	request *exchange.Request
}

// parse fails if the TSDU does not start with a whole header.
func (m *message) parse(tsdu []byte) bool {
	if !m.pdu.parse(tsdu) {
		return false
	}
	m.role = m.pdu.role()
	m.service = m.pdu.service()
	if m.role == request {
		m.asked = m.pdu
	}
	return true
}

// subject returns what is kept of a request until its answer comes: always the
// header and the parameters, and the data only where it is needed and no secret.
func (m *message) subject(out *proto.Out, tsdu []byte) []byte {
	size := len(m.header) + len(m.params)
	group := m.service.group()
	namesObjects := group == cyclicGroup || group == blockGroup || group == cpuGroup
	printedLater := m.service == write && out.WantValues
	if namesObjects || printedLater {
		size += len(m.data)
	}
	return tsdu[:size]
}

// parseRequest reads the copy of a request.
func parseRequest(r *exchange.Request) message {
	var m message
	m.parse(r.Subject)
	return m
}

// nameRequest is the hook that names a request that waits.
func nameRequest(r *exchange.Request) string {
	m := parseRequest(r)
	return m.name()
}

// name reads well after "the": "read of DB1.DBW0".
func (m *message) name() string {
	variables := m.variables()
	variables.next()
	object := string(m.appendObject(nil, &variables.variable))
	if variables.located && variables.left > 0 {
		object += fmt.Sprintf(" and %d more %s", variables.left, proto.Plural(variables.left, "item", "items"))
	}
	switch {
	case m.service == readStatusList && object != "":
		return "read of status list (SZL) " + object
	case object == "":
		return m.action() + " request"
	case m.service == read || m.service == write || m.service.isSubscription():
		return m.action() + " of " + object
	default:
		return m.action() + " request for " + object
	}
}

// action names the service or, for a control job, what it does.
func (m *message) action() string {
	name := m.service.name()
	if m.service == control {
		invoked, _ := m.asked.program()
		if known, ok := programs[string(invoked)]; ok {
			name = known.meaning
		}
	}
	if name == "" {
		return "unknown job"
	}
	return name
}

// appendObject writes what the request is about: the variable, its first block or its status list.
func (m *message) appendObject(text []byte, v *variable) []byte {
	if v.located {
		return v.appendAddress(text)
	}
	if list, ok := m.askedStatusList(); ok {
		return appendHex(text, be16(list), 2)
	}
	id, _ := cut(m.asked.blockIDs(m.service), blockIDSize)
	return appendBlock(text, id)
}

// appendHex writes a code of so many octets as 0x0a or 0x8104.
func appendHex(text []byte, code, octets int) []byte {
	const digits = "0123456789abcdef"
	text = append(text, "0x"...)
	for shift := 8*octets - 4; shift >= 0; shift -= 4 {
		text = append(text, digits[code>>shift&0xf])
	}
	return text
}
