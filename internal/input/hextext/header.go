package hextext

import (
	"encoding/hex"
	"strings"
)

// These tell, by its first hex digits, what is likely to be the start of a message.
var (
	// s7Start is the protocol id and kind of an S7 PDU, or the id and version of an S7plus one.
	s7Start = pattern(`^(?:320[1237]0000|720[123])`)
	// cotpStart is a class 0 DT, a CR or a CC.
	cotpStart = pattern(`(?i)^(?:02f0[08]0|[0-3].e.0000|[0-3].d0....)`)
	// x25Start is a format identifier and a channel in group 0, and a packet type.
	x25Start = pattern(`^[1259]0....`)
)

const tpktStart = "0300"

// startsPDU reports whether hex digits begin as a TPKT or an XOT header does.
func startsPDU(digits string) bool {
	const xotStart = "0000"
	isXOT := strings.HasPrefix(digits, xotStart) && !strings.HasPrefix(digits, xotStart+"0000")
	return isXOT || strings.HasPrefix(digits, tpktStart)
}

// startsBareMessage reports whether hex digits begin as a TPDU or an S7 PDU does.
func startsBareMessage(digits string) bool {
	return s7Start().MatchString(digits) || cotpStart().MatchString(digits)
}

// startsMessage is startsPDU or startsBareMessage.
func startsMessage(digits string) bool { return startsPDU(digits) || startsBareMessage(digits) }

// startsX25 reports whether hex digits begin as an X.25 packet does: on the
// channel of the message before, or on one of the first.
func (p *parser) startsX25(digits string) bool {
	const channelOctets = 2
	previous := p.lastMessage()
	sameChannel := len(previous) > channelOctets && strings.HasPrefix(strings.ToLower(digits), hex.EncodeToString(previous[:channelOctets]))
	return x25Start().MatchString(digits) && (sameChannel || strings.HasPrefix(digits, "100"))
}

// startsShortMessage reports whether hex digits begin as a message does that may have only three octets.
func (p *parser) startsShortMessage(digits string) bool {
	return p.startsX25(digits) || startsBareMessage(digits)
}
