// Package x25 parses, checks and shows single packets of the X.25 packet layer.
// It keeps no state, and knows nothing of what carries the packets.
package x25

// The lengths that a packet can have.
const (
	MinPacket = 3
	MaxPacket = 4 + 1<<maxSizeCode // the largest DATA packet of modulo 128
)

// MaxChannel is the highest logical channel number.
const MaxChannel = 1<<12 - 1

// Offsets in a packet (X.25 §5.1).
const (
	formatAt     = 0 // the general format identifier, and the channel's high bits
	channelAt    = 1
	typeAt       = 2
	extendedPRAt = 3 // in modulo 128
)

// The parts of the first octet.
const (
	qBit             = 0x80 // in DATA packets
	aBit             = 0x80 // in packets that carry addresses
	dBit             = 0x40
	moduloMask       = 0x30
	modulo8Format    = 0x10
	modulo128Format  = 0x20
	channelGroupMask = 0x0f
)

// The parts of the octets that hold sequence numbers.
const (
	controlBit = 0x01 // clear in DATA packets

	basicTypeMask = 0x1f
	basicPSMask   = 0x0e
	basicMoreBit  = 0x10
	basicPRShift  = 5

	numberShift     = 1 // of P(S), and in modulo 128 of P(R)
	extendedMoreBit = 0x01
)

const maxInterruptData = 32

// Packet is a parsed packet. Its slices point into the octets that it was read
// from, and are nil for parts that it does not have.
type Packet struct {
	Type   Type
	Modulo uint8 // 8 or 128; 0 if the format identifier names neither
	// Numbered is set if PS, PR and More were read, as far as the type has them.
	Numbered bool
	More     bool
	PS, PR   uint8
	// Cut is set if the capture ends before the user data.
	Cut bool

	// Data is the user data, as far as it was captured, and DataLength its length as sent.
	Data       []byte
	DataLength int

	// Fault says why the packet is malformed; the parts before the fault are set.
	Fault string

	octets []byte
	length int // as sent

	cause, diagnostic []byte
	called, calling   address
	facilities        facilities
}

// Parse reads a packet of that length, of which at least MinPacket octets were
// captured, into a zero Packet.
func (p *Packet) Parse(octets []byte, length int) {
	p.octets = octets
	p.length = length
	switch octets[formatAt] & moduloMask {
	case modulo8Format:
		p.Modulo = 8
	case modulo128Format:
		p.Modulo = 128
	}

	body := cursor{rest: octets[MinPacket:], missing: length - len(octets)}
	id := octets[typeAt]
	switch {
	case Type(id) == PVCSetup:
		p.Type = PVCSetup
	case p.Modulo == 0:
		p.Type = Unknown
		body.fault = "its format identifier says neither modulo 8 nor modulo 128"
	case id&controlBit == 0:
		p.parseData(&body)
	case p.Modulo == 8 && Type(id&basicTypeMask).flowControl():
		p.Type = Type(id & basicTypeMask)
		p.PR = id >> basicPRShift
		p.Numbered = true
		body.expectEnd()
	case typeNames[id] == "":
		p.Type = Unknown
		body.fault = "X.25 has no such packet type"
	default:
		p.Type = Type(id)
		p.parseBody(&body)
	}
	p.Cut = body.cut
	p.Fault = body.fault
}

// SignatureSize is how many octets of a packet ChannelOf and Signature read.
const SignatureSize = 2

// ChannelOf returns the logical channel number of a packet.
func ChannelOf(packet []byte) uint16 {
	return uint16(packet[formatAt]&channelGroupMask)<<8 | uint16(packet[channelAt])
}

// Signature returns what all the packets that one end sends on a circuit have
// in common: the modulus and the channel.
func Signature(packet []byte) uint16 {
	return uint16(packet[formatAt]&moduloMask)<<8 | ChannelOf(packet)
}

// Identifier returns a packet's third octet, which is its type unless it has sequence numbers.
func Identifier(packet []byte) Type { return Type(packet[typeAt]) }

// Qualified reports whether the Q bit of a DATA packet is set.
func (p *Packet) Qualified() bool { return p.octets[formatAt]&qBit != 0 }

// Whole reports whether all but the user data was captured, and parses.
func (p *Packet) Whole() bool { return p.Fault == "" && !p.Cut }

// Legible reports whether the type and any sequence numbers could be read.
func (p *Packet) Legible() bool {
	if p.Type == Data || p.Type.flowControl() {
		return p.Numbered
	}
	return p.Type != Unknown
}

// Plausible reports whether octets, which come with no header of a carrier, are
// a well-formed packet that makes sense on its channel.
func Plausible(octets []byte) bool {
	if len(octets) < MinPacket || len(octets) > MaxPacket {
		return false
	}
	var p Packet
	p.Parse(octets, len(octets))
	if !p.Whole() || p.Type == PVCSetup || !p.DecimalAddresses() {
		return false
	}
	return p.Type.LineWide() == (ChannelOf(octets) == 0)
}

func (p *Packet) parseData(body *cursor) {
	id := p.octets[typeAt]
	if p.Modulo == 8 {
		p.PS = id & basicPSMask >> numberShift
		p.PR = id >> basicPRShift
		p.More = id&basicMoreBit != 0
		p.Numbered = true
		p.takeUserData(body)
		return
	}
	if p.parseExtendedPR(body) {
		p.PS = id >> numberShift
		p.More = p.octets[extendedPRAt]&extendedMoreBit != 0
		p.takeUserData(body)
	}
}

func (p *Packet) parseExtendedPR(body *cursor) bool {
	octet, ok := body.take(1, "it ends before its P(R)")
	if ok {
		p.PR = octet[0] >> numberShift
		p.Numbered = true
	}
	return ok
}

func (p *Packet) parseBody(body *cursor) {
	switch p.Type {
	case RR, RNR, REJ:
		if p.parseExtendedPR(body) {
			body.expectEnd()
		}
	case Call, Registration:
		p.parseTail(body)
	case CallConfirm, ClearConfirm:
		if !body.atEnd() {
			p.parseTail(body)
		}
	case Clear, RegistrationConfirm:
		if p.parseReason(body) && !body.atEnd() {
			p.parseTail(body)
		}
	case Reset, Restart:
		if p.parseReason(body) {
			body.expectEnd()
		}
	case Interrupt:
		p.takeUserData(body)
		if p.DataLength < 1 || p.DataLength > maxInterruptData {
			body.fault = "it must carry 1 to 32 octets"
		}
	case Diagnostic:
		p.diagnostic, _ = body.take(1, "it has no diagnostic code")
		p.takeUserData(body)
	default:
		body.expectEnd()
	}
}

// parseReason reads the cause and the diagnostic, which a DTE may leave out.
func (p *Packet) parseReason(body *cursor) (ok bool) {
	p.cause, ok = body.take(1, "it has no cause")
	if ok && !body.atEnd() {
		p.diagnostic, ok = body.take(1, "it has no diagnostic code")
	}
	return ok
}

// parseTail reads the addresses, the facilities and the user data.
func (p *Packet) parseTail(body *cursor) {
	if !p.parseAddresses(body) || body.atEnd() {
		return
	}
	lengthOctet, ok := body.take(1, "it has no facility length")
	if !ok {
		return
	}
	length := int(lengthOctet[0])
	p.facilities = body.rest[:min(length, len(body.rest))] // even a part of them is shown
	if _, ok := body.take(length, "its facilities run past its end"); !ok {
		return
	}
	if !p.facilities.complete() {
		body.fault = "its last facility runs past the facility length"
	}
	p.takeUserData(body)
}

func (p *Packet) takeUserData(body *cursor) {
	if !body.cut {
		p.Data = body.rest
		p.DataLength = body.unread()
	}
}
