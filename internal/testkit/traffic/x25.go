package traffic

import (
	"slices"
	"strings"
)

// XOT wraps the parts of an X.25 packet in an XOT header.
func XOT(parts ...[]byte) []byte {
	packet := slices.Concat(parts...)
	return slices.Concat([]byte{0, 0}, be16(len(packet)), packet)
}

// X25 is a modulo 8 packet on channel 1, in its XOT header. id is its third octet.
func X25(id byte, body ...byte) []byte { return XOT([]byte{0x10, 1, id}, body) }

// X25Limits is the packet size and window facilities, the same in both
// directions. The packet size is 2 to the power of sizeCode.
func X25Limits(sizeCode, window byte) []byte {
	return []byte{0x42, sizeCode, sizeCode, 0x43, window, window}
}

// X25Call is a Call.
func X25Call(called, calling string, facilities []byte, userData ...byte) []byte {
	digits := called + calling
	digits += strings.Repeat("0", len(digits)%2)
	lengths := byte(len(calling)<<4 | len(called))
	return X25(0x0b, slices.Concat([]byte{lengths}, Hex(digits), []byte{byte(len(facilities))}, facilities, userData)...)
}

// X25Confirm is a Call Confirm.
func X25Confirm(facilities ...byte) []byte {
	return X25(0x0f, append([]byte{0, byte(len(facilities))}, facilities...)...)
}

// X25Clear is a Clear.
func X25Clear(cause, diagnostic byte) []byte { return X25(0x13, cause, diagnostic) }

// X25ClearConfirm is a Clear Confirm.
func X25ClearConfirm() []byte { return X25(0x17) }

// X25Reset is a Reset.
func X25Reset(cause, diagnostic byte) []byte { return X25(0x1b, cause, diagnostic) }

// X25ResetConfirm is a Reset Confirm.
func X25ResetConfirm() []byte { return X25(0x1f) }

// X25Data is a DATA packet that ends its message.
func X25Data(ps, pr byte, data []byte) []byte { return X25(pr<<5|ps<<1, data...) }

// X25More is a DATA packet with the M bit.
func X25More(ps, pr byte, data []byte) []byte { return X25(pr<<5|0x10|ps<<1, data...) }

// X25Qualified is a DATA packet with the Q bit.
func X25Qualified(ps, pr byte, data ...byte) []byte {
	return XOT([]byte{0x90, 1, pr<<5 | ps<<1}, data)
}

// X25RR is an RR.
func X25RR(pr byte) []byte { return X25(pr<<5 | 1) }

// X25RNR is an RNR.
func X25RNR(pr byte) []byte { return X25(pr<<5 | 5) }

// X25Interrupt is an Interrupt.
func X25Interrupt() []byte { return X25(0x23, 0) }

// X25Restart is a Restart, on channel 0.
func X25Restart(cause byte) []byte { return XOT([]byte{0x10, 0, 0xfb, cause, 0}) }

// X25RestartConfirm is a Restart Confirm.
func X25RestartConfirm() []byte { return XOT([]byte{0x10, 0, 0xff}) }

// PVC describes a permanent circuit as one of its ends is configured.
type PVC struct {
	Initiator, Responder       string
	InitiatorLCN, ResponderLCN int
	WindowIn, WindowOut        byte
	SizeCodeIn, SizeCodeOut    byte
}

// Mirrored returns the configuration that the other end must have.
func (p PVC) Mirrored() PVC {
	p.WindowIn, p.WindowOut = p.WindowOut, p.WindowIn
	p.SizeCodeIn, p.SizeCodeOut = p.SizeCodeOut, p.SizeCodeIn
	return p
}

// Setup is a PVC set-up packet.
func (p PVC) Setup(status byte) []byte {
	return X25(0xf5, slices.Concat(
		[]byte{0x81, status, byte(len(p.Initiator))}, be16(p.InitiatorLCN),
		[]byte{byte(len(p.Responder))}, be16(p.ResponderLCN),
		[]byte{p.WindowIn, p.WindowOut, p.SizeCodeIn, p.SizeCodeOut},
		[]byte(p.Initiator), []byte(p.Responder))...)
}
