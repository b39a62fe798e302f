// Package x25 decodes the X.25 packet layer and follows one virtual circuit.
// It knows nothing of what carries the packets.
package x25

// Type is a packet type. Its value is the packet type identifier (octet 3),
// without the sequence numbers that share that octet.
type Type uint16

// The packet types. PVCSetup is RFC 1613's, and its body is left to the caller.
const (
	Data                Type = 0x00
	RR                  Type = 0x01
	RNR                 Type = 0x05
	REJ                 Type = 0x09
	Call                Type = 0x0b
	CallConfirm         Type = 0x0f
	Clear               Type = 0x13
	ClearConfirm        Type = 0x17
	Reset               Type = 0x1b
	ResetConfirm        Type = 0x1f
	Interrupt           Type = 0x23
	InterruptConfirm    Type = 0x27
	Diagnostic          Type = 0xf1
	Registration        Type = 0xf3
	PVCSetup            Type = 0xf5
	RegistrationConfirm Type = 0xf7
	Restart             Type = 0xfb
	RestartConfirm      Type = 0xff
	Unknown             Type = 0x100
)

var typeNames = []string{
	Data: "DATA", RR: "RR", RNR: "RNR", REJ: "REJ",
	Call: "CALL", CallConfirm: "CALL_CONFIRM", Clear: "CLEAR", ClearConfirm: "CLEAR_CONFIRM",
	Reset: "RESET", ResetConfirm: "RESET_CONFIRM", Interrupt: "INTERRUPT", InterruptConfirm: "INTERRUPT_CONFIRM",
	Diagnostic: "DIAGNOSTIC", Registration: "REGISTRATION", RegistrationConfirm: "REGISTRATION_CONFIRM",
	Restart: "RESTART", RestartConfirm: "RESTART_CONFIRM", PVCSetup: "PVC_SETUP", Unknown: "UNKNOWN",
}

func (t Type) String() string { return typeNames[t] }

// Switched reports whether the type sets up or clears a call.
func (t Type) Switched() bool {
	return t == Call || t == CallConfirm || t == Clear || t == ClearConfirm
}

// Local reports whether the type has meaning only between a DTE and its DCE.
func (t Type) Local() bool {
	return t == REJ || t == Restart || t == RestartConfirm || t == Diagnostic || t == Registration || t == RegistrationConfirm
}

// The lengths that a packet can have.
const (
	MinPacket = 3
	MaxPacket = 4 + 1<<maxSizeCode // the largest DATA packet of modulo 128
)

const (
	qBit = 0x80 // the A bit in packets that carry addresses
	dBit = 0x40

	maxInterruptData = 32
)

// Packet is a parsed packet. Its slices point into the octets that it was read
// from, and are nil for parts that it does not have.
type Packet struct {
	Type   Type
	Modulo int // 8 or 128; 0 if the format identifier names neither
	// Numbered is set if PS, PR and More were read, as far as the type has them.
	Numbered bool
	More     bool
	PS, PR   int

	// Data is the user data, as far as it was captured, and DataLength its length as sent.
	Data       []byte
	DataLength int

	// Fault says why the packet is malformed; the parts before the fault are set.
	Fault string
	// Cut is set if the capture ends before the user data.
	Cut bool

	octets  []byte
	missing int // octets that were sent but not captured

	cause, diagnostic []byte
	called, calling   address
	facilities        facilities
}

// Parse reads a packet of that length, of which at least MinPacket octets were
// captured, into a zero Packet.
func (p *Packet) Parse(octets []byte, length int) {
	p.octets, p.missing = octets, length-len(octets)
	switch octets[0] >> 4 & 3 {
	case 1:
		p.Modulo = 8
	case 2:
		p.Modulo = 128
	}
	id := Type(octets[2])
	switch {
	case id == PVCSetup:
		p.Type = id
	case p.Modulo == 0:
		p.Type, p.Fault = Unknown, "its format identifier says neither modulo 8 nor modulo 128"
	case id&1 == 0:
		p.parseData()
	case p.Modulo == 8 && isFlowControl(id&0x1f):
		p.Type, p.PR, p.Numbered = id&0x1f, int(id>>5), true
		p.expectEnd(octets[3:])
	case typeNames[id] == "":
		p.Type, p.Fault = Unknown, "X.25 has no such packet type"
	default:
		p.Type = id
		p.parseBody(octets[3:])
	}
}

func isFlowControl(t Type) bool { return t == RR || t == RNR || t == REJ }

// Qualified reports whether the Q bit of a DATA packet is set.
func (p *Packet) Qualified() bool { return p.octets[0]&qBit != 0 }

// Whole reports whether all but the user data was captured, and parses.
func (p *Packet) Whole() bool { return p.Fault == "" && !p.Cut }

// Legible reports whether the type and any sequence numbers could be read.
func (p *Packet) Legible() bool {
	return p.Numbered || p.Type != Unknown && p.Type != Data && !isFlowControl(p.Type)
}

func (p *Packet) parseData() {
	id, rest := p.octets[2], p.octets[3:]
	if p.Modulo == 8 {
		p.PS, p.PR, p.More = int(id>>1&7), int(id>>5), id&0x10 != 0
	} else {
		octet, ok := p.take(&rest, 1, "it ends before its P(R)")
		if !ok {
			return
		}
		p.PS, p.PR, p.More = int(id>>1), int(octet[0]>>1), octet[0]&1 != 0
	}
	p.Numbered = true
	p.setData(rest)
}

func (p *Packet) parseBody(rest []byte) {
	switch p.Type {
	case RR, RNR, REJ:
		if octet, ok := p.take(&rest, 1, "it ends before its P(R)"); ok {
			p.PR, p.Numbered = int(octet[0]>>1), true
			p.expectEnd(rest)
		}
	case Call, Registration:
		p.parseTail(rest)
	case CallConfirm, ClearConfirm:
		p.parseOptionalTail(rest)
	case Clear, RegistrationConfirm:
		if p.parseCause(&rest) {
			p.parseOptionalTail(rest)
		}
	case Reset, Restart:
		if p.parseCause(&rest) {
			p.expectEnd(rest)
		}
	case Interrupt:
		p.setData(rest)
		if p.DataLength < 1 || p.DataLength > maxInterruptData {
			p.Fault = "it must carry 1 to 32 octets"
		}
	case Diagnostic:
		p.diagnostic, _ = p.take(&rest, 1, "it has no diagnostic code")
		p.setData(rest)
	default:
		p.expectEnd(rest)
	}
}

// parseCause reads the cause and the diagnostic, which a DTE may leave out.
func (p *Packet) parseCause(rest *[]byte) (ok bool) {
	p.cause, ok = p.take(rest, 1, "it has no cause")
	if ok && !p.atEnd(*rest) {
		p.diagnostic, ok = p.take(rest, 1, "")
	}
	return ok
}

func (p *Packet) parseOptionalTail(rest []byte) {
	if !p.atEnd(rest) {
		p.parseTail(rest)
	}
}

// parseTail reads the addresses, the facilities and the user data.
func (p *Packet) parseTail(rest []byte) {
	if !p.parseAddresses(&rest) || p.atEnd(rest) {
		return
	}
	length, ok := p.take(&rest, 1, "")
	if !ok {
		return
	}
	p.facilities = facilities(rest[:min(int(length[0]), len(rest))])
	if _, ok := p.take(&rest, int(length[0]), "its facilities run past its end"); !ok {
		return
	}
	if !p.facilities.complete() {
		p.Fault = "its last facility runs past the facility length"
	}
	p.setData(rest)
}

// take cuts n octets off rest. If they were never sent, the packet has that fault.
func (p *Packet) take(rest *[]byte, n int, fault string) (taken []byte, ok bool) {
	switch {
	case n <= len(*rest):
		taken, *rest = (*rest)[:n], (*rest)[n:]
		return taken, true
	case n <= len(*rest)+p.missing:
		p.Cut = true
	default:
		p.Fault = fault
	}
	return nil, false
}

func (p *Packet) atEnd(rest []byte) bool { return len(rest)+p.missing == 0 }

func (p *Packet) expectEnd(rest []byte) {
	if !p.atEnd(rest) {
		p.Fault = "octets follow where it should end"
	}
}

func (p *Packet) setData(rest []byte) {
	if !p.Cut {
		p.Data, p.DataLength = rest, len(rest)+p.missing
	}
}
