package yellowbook

// kind is the type of a letter. The commands have their codes (IEN 153 §4.4).
type kind byte

const (
	data       kind = 0
	unknown    kind = 1
	connect    kind = 16
	accept     kind = 17
	disconnect kind = 18
	reset      kind = 19
	address    kind = 20
	expedited  kind = 21
)

var kindNames = []string{
	data:       "DATA",
	unknown:    "UNKNOWN",
	connect:    "CONNECT",
	accept:     "ACCEPT",
	disconnect: "DISCONNECT",
	reset:      "RESET",
	address:    "ADDRESS",
	expedited:  "EXPEDITED",
}

func (k kind) String() string { return kindNames[k] }

// isUrgent reports whether such a letter is sent as urgent data.
func (k kind) isUrgent() bool { return k == disconnect || k == reset || k == expedited }

// The start of a letter (IEN 153 §4.2, §4.3).
const (
	typeAt = 0
	codeAt = 1

	dataType    = 0
	commandType = 1
)

// role is what a parameter means.
type role uint8

const (
	calledAddress role = iota
	callingAddress
	recallAddress
	subjectAddress // of an ADDRESS command
	initiatorAddress
	reason
	qualifier
	qualityOfService
	explanation
	expeditedData
	roleCount
)

func (r role) isAddress() bool { return r <= initiatorAddress }

func (r role) isOneOctet() bool { return r == reason || r == qualifier }

// layouts gives the parameters of each command, in their order.
var layouts = [...][]role{
	connect:    {calledAddress, callingAddress, qualityOfService, explanation},
	accept:     {recallAddress, qualityOfService, explanation},
	disconnect: {reason, initiatorAddress, explanation},
	reset:      {reason, initiatorAddress, explanation},
	address:    {subjectAddress, qualifier},
	expedited:  {expeditedData},
}

// letter is a parsed letter.
type letter struct {
	kind kind
	// head is the octets that give the kind, and body all after them.
	head, body []byte
	// parameters holds those before any fault; one that is left out is nil.
	parameters [roleCount]parameter
	fault      string
	// endsTooSoon is set if that is the only fault.
	endsTooSoon bool
}

func parse(octets []byte) letter {
	if len(octets) == 0 {
		return letter{kind: unknown, fault: "it is empty", endsTooSoon: true}
	}
	typeOctet := octets[:codeAt]
	switch {
	case octets[typeAt] == dataType:
		return letter{kind: data, head: typeOctet, body: octets[codeAt:]}
	case octets[typeAt] != commandType:
		return letter{kind: unknown, head: typeOctet, fault: "its type is neither 0 (data) nor 1 (command)"}
	case len(octets) == codeAt:
		return letter{kind: unknown, head: typeOctet, fault: "it has no command code", endsTooSoon: true}
	}

	head := octets[:codeAt+1]
	command := kind(octets[codeAt])
	if command < connect || command > expedited {
		return letter{kind: unknown, head: head, fault: "its command code is not defined"}
	}
	l := letter{kind: command, head: head, body: octets[len(head):]}
	l.parseParameters()
	return l
}

func (l *letter) parseParameters() {
	rest := l.body
	for _, role := range layouts[l.kind] {
		if len(rest) == 0 {
			return
		}
		p, ok := cutParameter(rest)
		if !ok {
			l.fault = "a parameter runs past its end"
			l.endsTooSoon = true
			return
		}
		if role.isOneOctet() && p.length() > 1 {
			l.fault = "its reason or qualifier is longer than one octet"
			return
		}
		l.parameters[role] = p
		rest = rest[len(p):]
	}
	if len(rest) > 0 {
		l.fault = "octets follow its last parameter"
	}
}
