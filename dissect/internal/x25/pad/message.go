package pad

import "github.com/tpktdump/tpktdump/dissect/internal/x25"

// The X.29 message codes.
const (
	parameterIndication = iota
	invitationToClear
	set
	indicationOfBreak
	read
	errorMessage
	setAndRead
	reselection
	reselectionWithPrefix
)

var messageNames = []string{
	parameterIndication:   "parameter indication",
	invitationToClear:     "invitation to clear",
	set:                   "set",
	indicationOfBreak:     "indication of break",
	read:                  "read",
	errorMessage:          "error",
	setAndRead:            "set and read",
	reselection:           "reselection",
	reselectionWithPrefix: "reselection with TOA/NPI",
}

const (
	invalidBit     = 0x80 // in a reference: the value says why the parameter was not accepted
	nationalMarker = 0    // the references after this one are the network's own
)

var parameterNames = []string{
	nationalMarker: "national marker",

	1: "PAD recall", 2: "echo", 3: "forwarding characters", 4: "idle timer", 5: "device control",
	6: "service signals", 7: "action on break", 8: "discard output", 9: "padding after CR", 10: "line folding",
	11: "speed", 12: "flow control by terminal", 13: "LF after CR", 14: "padding after LF", 15: "editing",
	16: "character delete", 17: "line delete", 18: "line display", 19: "editing signals", 20: "echo mask",
	21: "parity", 22: "page wait", 23: "input field size", 24: "end of frame signals", 25: "extended forwarding signals",
	26: "display interrupt", 27: "display interrupt confirmation", 28: "diacritic coding", 29: "extended echo mask",
}

var invalidNames = []string{
	"no reason given", "no such parameter", "value not supported", "value cannot be changed", "read only", "follows an invalid marker",
}

var errorNames = []string{
	0x00: "empty message",
	0x02: "unknown message code",
	0x04: "parameters do not fit the message code",
	0x06: "not a whole number of octets",
	0x08: "parameter indication that was not asked for",
	0x0a: "message too long",
	0x0c: "reselection not authorized",
}

// message is a parsed X.29 message.
type message struct {
	code       byte
	parameters []byte // pairs of reference and value
	objection  []byte // of an Error: its type and, for most types, the code at fault
	address    x25.Digits
	fault      string
}

func parse(octets []byte) message {
	if len(octets) == 0 {
		return message{fault: "it has no message code"}
	}
	m, body := message{code: octets[0]}, octets[1:]
	switch m.code {
	case parameterIndication, set, indicationOfBreak, read, setAndRead:
		m.parameters = body[:len(body)&^1]
		if len(body)%2 != 0 {
			m.fault = "its last parameter has no value"
		}
	case invitationToClear:
		if len(body) > 0 {
			m.fault = "an Invitation to Clear has no parameters"
		}
	case errorMessage:
		m.objection = body
		if len(body) < 1 || len(body) > 2 {
			m.fault = "an Error has a type and at most one more octet"
		}
	case reselection, reselectionWithPrefix:
		m.parseAddress(body)
	default:
		m.fault = "X.29 has no such message code"
	}
	return m
}

// parseAddress reads no further than the address: the facilities and call user
// data after it may hold a password.
func (m *message) parseAddress(body []byte) {
	ok := false
	switch {
	case len(body) == 0:
	case m.code == reselection:
		m.address, ok = x25.ReadDigits(body[1:], body[0]&0xf)
	default:
		m.address, ok = x25.ReadDigits(body[1:], body[0])
		m.address = m.address.Skip(x25.PrefixDigits)
	}
	if !ok {
		m.fault = "its address runs past its end"
	}
}

// Recognize reports whether a message with the Q bit, on a circuit of unknown
// use, is plainly X.29.
func Recognize(octets []byte) bool {
	m := parse(octets)
	if m.fault != "" || m.code >= reselection {
		return false
	}
	if m.code == errorMessage {
		return int(m.objection[0]) < len(errorNames) && errorNames[m.objection[0]] != ""
	}
	for rest := m.parameters; len(rest) > 0 && rest[0] != nationalMarker; rest = rest[2:] {
		if int(rest[0]&^invalidBit) >= len(parameterNames) {
			return false
		}
	}
	return true
}
