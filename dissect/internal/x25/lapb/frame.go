// Package lapb decodes an X.25 line: its LAPB frames (X.25 §2), the packets that
// concern the whole line, and the packets of each circuit on it.
package lapb

// Type is a frame type. Its value is the first control octet, without the sequence numbers and the P/F bit.
type Type uint8

// The frame types.
const (
	I       Type = 0x00
	RR      Type = 0x01
	RNR     Type = 0x05
	REJ     Type = 0x09
	SREJ    Type = 0x0d
	DM      Type = 0x0f
	SABM    Type = 0x2f
	DISC    Type = 0x43
	UA      Type = 0x63
	SABME   Type = 0x6f
	FRMR    Type = 0x87
	Unknown Type = 0xff
)

var typeNames = []string{
	I:       "I",
	RR:      "RR",
	RNR:     "RNR",
	REJ:     "REJ",
	SREJ:    "SREJ",
	DM:      "DM",
	SABM:    "SABM",
	DISC:    "DISC",
	UA:      "UA",
	SABME:   "SABME",
	FRMR:    "FRMR",
	Unknown: "UNKNOWN",
}

// Offsets in a frame.
const (
	addressAt    = 0
	controlAt    = 1
	extendedNRAt = 2

	basicHeaderSize    = 2
	extendedHeaderSize = 3
)

// MinFrame is the size of the shortest frame.
const MinFrame = basicHeaderSize

// The parts of the control field.
const (
	notInformationBit = 0x01
	unnumberedBits    = 0x03
	supervisoryMask   = 0x0f
	basicPollBit      = 0x10
	basicNSMask       = 0x0e
	basicNRShift      = 5
	extendedPollBit   = 0x01
	numberShift       = 1
)

// The addresses of commands: a DTE sends them to B, and a DCE to A.
const (
	addressA = 0x03
	addressB = 0x01
)

// Frame is a parsed LAPB frame.
type Frame struct {
	Type    Type
	Address byte
	Poll    bool // the P or F bit
	NS, NR  uint8
	// Info is the information field, as far as it was captured.
	Info []byte

	header []byte
}

// numbered reports whether the frame has an N(R).
func (f *Frame) numbered() bool { return f.Type&unnumberedBits != unnumberedBits }

// parse reads a frame, in modulo 128 if extended. It returns false if the octets end inside the header.
func parse(octets []byte, extended bool) (Frame, bool) {
	if len(octets) < basicHeaderSize {
		return Frame{}, false
	}
	control := octets[controlAt]
	f := Frame{Type: typeOf(control), Address: octets[addressAt]}
	size := basicHeaderSize
	switch {
	case !f.numbered():
		f.Poll = control&basicPollBit != 0
	case !extended:
		f.Poll = control&basicPollBit != 0
		f.NS = control & basicNSMask >> numberShift
		f.NR = control >> basicNRShift
	case len(octets) < extendedHeaderSize:
		return Frame{}, false
	default:
		size = extendedHeaderSize
		f.Poll = octets[extendedNRAt]&extendedPollBit != 0
		f.NS = control >> numberShift
		f.NR = octets[extendedNRAt] >> numberShift
	}
	f.header = octets[:size]
	f.Info = octets[size:]
	return f, true
}

func typeOf(control byte) Type {
	switch {
	case control&notInformationBit == 0:
		return I
	case control&unnumberedBits != unnumberedBits:
		return Type(control & supervisoryMask)
	case typeNames[control&^basicPollBit] == "":
		return Unknown
	}
	return Type(control &^ basicPollBit)
}

// The bits that say, in the last octet of an FRMR, what was wrong with the rejected frame (X.25 §2.3.4.9).
const (
	badControlBit = 0x01
	badLengthBit  = 0x02
	tooLongBit    = 0x04
	badNRBit      = 0x08
)

// rejectReason says why an FRMR was sent.
func (f *Frame) rejectReason() string {
	var bits byte
	if len(f.Info) > 0 {
		bits = f.Info[len(f.Info)-1]
	}
	switch {
	case bits&badNRBit != 0:
		return "invalid N(R)"
	case bits&tooLongBit != 0:
		return "frame too long"
	case bits&badLengthBit != 0:
		return "information field not allowed"
	case bits&badControlBit != 0:
		return "unknown frame type"
	}
	return "no reason given"
}
