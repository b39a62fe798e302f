package pad

import "github.com/tpktdump/tpktdump/dissect/internal/x25"

const (
	// controlIdentifierMask covers the bits of a message code that say what it
	// controls. They are 0 for the PAD; Videotex and others have their own messages.
	controlIdentifierMask = 0xf0

	invalidBit = 0x80 // in a reference: the value says why the parameter was not accepted
	// extensionReference says that the next octet adds to the reference.
	extensionReference = 127

	basicCountMask = 0x0f // of the digits in a Reselection
	maxObjection   = 2
)

// message is a parsed X.29 message.
type message struct {
	code       byte
	parameters parameters
	objection  []byte // of an Error: its type and, for most types, the code at fault
	address    x25.Digits
	// credentials are the facilities and call user data of a Reselection, which may hold a password.
	credentials []byte
	fault       string
}

func (m *message) forPAD() bool { return m.code&controlIdentifierMask == 0 }

func parse(octets []byte) message {
	if len(octets) == 0 {
		return message{fault: "it has no message code"}
	}
	m := message{code: octets[0]}
	body := octets[1:]
	switch m.code {
	case parameterIndication, set, indicationOfBreak, read, setAndRead:
		m.parseParameters(body)
	case invitationToClear:
		if len(body) > 0 {
			m.fault = "an Invitation to Clear has no parameters"
		}
	case errorMessage:
		m.objection = body
		if len(body) == 0 || len(body) > maxObjection {
			m.fault = "an Error has a type and at most one more octet"
		}
	case reselection, reselectionWithPrefix:
		if !m.parseReselection(body) {
			m.fault = "its address runs past its end"
		}
	default:
		if m.forPAD() {
			m.fault = "X.29 has no such message code"
		}
	}
	return m
}

func (m *message) parseParameters(body []byte) {
	length := 0
	for p := range parameters(body).all {
		length += len(p.octets)
	}
	m.parameters = body[:length]
	if length < len(body) {
		m.fault = "its last parameter has no value"
	}
}

func (m *message) parseReselection(body []byte) bool {
	if len(body) == 0 {
		return false
	}
	count := body[0]
	if m.code == reselection {
		count &= basicCountMask
	}
	rest := body[1:]
	address, ok := x25.ReadDigits(rest, count)
	if !ok {
		return false
	}
	if m.code == reselectionWithPrefix {
		address = address.Skip(x25.PrefixDigits)
	}
	m.address = address
	m.credentials = rest[address.End():]
	return true
}

// parameters is a list of references, each with a value.
type parameters []byte

type parameter struct {
	reference int
	value     byte
	invalid   bool
	national  bool   // it follows the national marker
	octets    []byte // reference and value
}

// all yields the parameters, up to the first that is cut short.
func (list parameters) all(yield func(parameter) bool) {
	national := false
	for {
		next, ok := list.first()
		if !ok {
			return
		}
		next.national = national
		if !yield(next) {
			return
		}
		national = national || next.reference == nationalMarker
		list = list[len(next.octets):]
	}
}

func (list parameters) first() (parameter, bool) {
	var p parameter
	for i := 0; i+1 < len(list); i++ {
		part := list[i] &^ invalidBit
		p.reference += int(part)
		p.invalid = p.invalid || list[i]&invalidBit != 0
		if part != extensionReference {
			p.value = list[i+1]
			p.octets = list[:i+2]
			return p, true
		}
	}
	return parameter{}, false
}

// IsMessage reports whether a message with the Q bit, on a circuit of unknown
// use, is plainly X.29.
func IsMessage(octets []byte) bool {
	m := parse(octets)
	if m.fault != "" || m.code >= reselection {
		return false
	}
	if m.code == errorMessage {
		return errorField.NameOf(uint64(m.objection[0])) != ""
	}
	for p := range m.parameters.all {
		if !p.national && p.reference >= len(parameterNames) {
			return false
		}
	}
	return true
}
