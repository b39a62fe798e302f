package reassembly

// LAPBKind is the type of a LAPB frame (X.25 §2.3.4).
type LAPBKind uint8

// The types of LAPB frames.
const (
	LAPBUnknown LAPBKind = iota
	LAPBInformation
	LAPBSupervisory // RR, RNR, REJ or SREJ
	LAPBSetMode     // SABM: the link starts again, modulo 8
	LAPBSetExtended // SABME: the link starts again, modulo 128
	LAPBDisconnect  // DISC or DM
	LAPBAcknowledge // UA
	LAPBFrameReject // FRMR
)

// LAPBFrame is a frame of X.25's link layer. In its Packet, Src and Dst are MAC
// addresses on Ethernet, and read "DTE" and "DCE" on a serial line.
type LAPBFrame struct {
	Kind LAPBKind
	// Sent is N(S), by which a repeated information frame is known.
	Sent uint8
	// Packet is the X.25 packet in an information frame.
	Packet []byte
}

// Control fields of unnumbered frames, without the poll/final bit (X.25 table 2-7).
const (
	lapbPollFinal = 0x10

	lapbSABM  = 0x2f
	lapbSABME = 0x6f
	lapbDISC  = 0x43
	lapbDM    = 0x0f
	lapbUA    = 0x63
	lapbFRMR  = 0x87
)

// LAPB returns the frame in a packet whose Carrier is LAPB, and else the zero
// value. A frame does not show its modulus: extended says that it is 128.
func (p *Packet) LAPB(extended bool) LAPBFrame {
	const controlAt = 1
	if p.Carrier != LAPB || len(p.Payload) <= controlAt {
		return LAPBFrame{}
	}
	control := p.Payload[controlAt]
	rest := p.Payload[controlAt+1:]
	switch {
	case control&0b11 == 0b11:
		return LAPBFrame{Kind: unnumberedKind(control)}
	case control&0b11 == 0b01:
		return LAPBFrame{Kind: LAPBSupervisory}
	case !extended:
		return LAPBFrame{Kind: LAPBInformation, Sent: control >> 1 & 0b111, Packet: rest}
	case len(rest) == 0:
		return LAPBFrame{}
	default:
		return LAPBFrame{Kind: LAPBInformation, Sent: control >> 1, Packet: rest[1:]}
	}
}

func unnumberedKind(control byte) LAPBKind {
	switch control &^ lapbPollFinal {
	case lapbSABM:
		return LAPBSetMode
	case lapbSABME:
		return LAPBSetExtended
	case lapbDISC, lapbDM:
		return LAPBDisconnect
	case lapbUA:
		return LAPBAcknowledge
	case lapbFRMR:
		return LAPBFrameReject
	default:
		return LAPBUnknown
	}
}
