package pad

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

// The references that are more than a name.
const (
	nationalMarker = 0 // the references after this one are the network's own
	aspectChange   = 1 // only in an Indication of Break
	echoParameter  = 2
)

// parameterNames has the parameters of X.3.
var parameterNames = []string{
	nationalMarker: "national marker",
	1:              "PAD recall",
	echoParameter:  "echo",
	3:              "forwarding characters",
	4:              "idle timer",
	5:              "device control",
	6:              "service signals",
	7:              "action on break",
	8:              "discard output",
	9:              "padding after CR",
	10:             "line folding",
	11:             "speed",
	12:             "flow control by terminal",
	13:             "LF after CR",
	14:             "padding after LF",
	15:             "editing",
	16:             "character delete",
	17:             "line delete",
	18:             "line display",
	19:             "editing signals",
	20:             "echo mask",
	21:             "parity",
	22:             "page wait",
	23:             "input field size",
	24:             "end of frame signals",
	25:             "extended forwarding signals",
	26:             "display interrupt",
	27:             "display interrupt confirmation",
	28:             "diacritic coding",
	29:             "extended echo mask",
}

var invalidNames = []string{
	0: "no reason given",
	1: "no such parameter",
	2: "value not supported",
	3: "value cannot be changed",
	4: "read only",
	5: "follows an invalid marker",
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
