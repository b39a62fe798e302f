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
	data: "DATA", unknown: "UNKNOWN", connect: "CONNECT", accept: "ACCEPT",
	disconnect: "DISCONNECT", reset: "RESET", address: "ADDRESS", expedited: "EXPEDITED",
}

func (k kind) String() string { return kindNames[k] }

// The values of a letter's first octet (IEN 153 §4.2).
const (
	dataType    = 0
	commandType = 1
)

// The header of a fragment (IEN 153 §4.3).
const (
	lastFragment   = 0x80
	fragmentLength = 0x7f
)

// role is what a parameter means.
type role uint8

const (
	calledAddress role = iota
	callingAddress
	recallAddress
	subjectAddress // of an ADDRESS command
	reason
	initiatorAddress
	qualifier
	qualityOfService
	explanation
	expeditedData
	roleCount
)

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
	// short is set if the fault is only that the letter ends too soon.
	short bool
}

func parse(octets []byte) letter {
	switch {
	case len(octets) == 0:
		return letter{kind: unknown, fault: "it is empty", short: true}
	case octets[0] == dataType:
		return letter{kind: data, head: octets[:1], body: octets[1:]}
	case octets[0] != commandType:
		return letter{kind: unknown, head: octets[:1], fault: "its type is neither 0 (data) nor 1 (command)"}
	case len(octets) == 1:
		return letter{kind: unknown, head: octets, fault: "it has no command code", short: true}
	case kind(octets[1]) < connect || kind(octets[1]) > expedited:
		return letter{kind: unknown, head: octets[:2], fault: "its command code is not defined"}
	}
	l := letter{kind: kind(octets[1]), head: octets[:2], body: octets[2:]}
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
			l.fault, l.short = "a parameter runs past its end", true
			return
		}
		if (role == reason || role == qualifier) && p.length() > 1 {
			l.fault = "its reason or qualifier is longer than one octet"
			return
		}
		l.parameters[role], rest = p, rest[len(p):]
	}
	if len(rest) > 0 {
		l.fault = "octets follow its last parameter"
	}
}

// parameter is the fragments of one parameter, with their headers.
type parameter []byte

func cutParameter(octets []byte) (parameter, bool) {
	for end := 0; end < len(octets); {
		header := octets[end]
		end += 1 + int(header&fragmentLength)
		if header&lastFragment != 0 && end <= len(octets) {
			return octets[:end], true
		}
	}
	return nil, false
}

// fragments yields the body of each fragment.
func (p parameter) fragments(yield func([]byte) bool) {
	for len(p) > 0 {
		end := 1 + int(p[0]&fragmentLength)
		if !yield(p[1:end]) {
			return
		}
		p = p[end:]
	}
}

func (p parameter) length() (n int) {
	for body := range p.fragments {
		n += len(body)
	}
	return n
}

func (p parameter) appendTo(value []byte) []byte {
	for body := range p.fragments {
		value = append(value, body...)
	}
	return value
}

// readable reports whether the parameter is printable IA5 text, in fragments that a sane sender would make.
func (p parameter) readable() bool {
	for body := range p.fragments {
		if len(body) == 0 && p[0] == 0 {
			return false
		}
		for _, c := range body {
			if c < ' ' || c > '~' {
				return false
			}
		}
	}
	return true
}
