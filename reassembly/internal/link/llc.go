package link

import "github.com/google/gopacket"

// LLC's service access points.
const (
	sapIP   = 0x06
	sapX25  = 0x7e
	sapSNAP = 0xaa
	sapOSI  = 0xfe
)

// unnumberedInformation is the control field of a datagram, in LLC, PPP and Frame Relay.
const unnumberedInformation = 0x03

func (w *Walker) tokenRing() Result {
	const (
		controlAt   = 1
		addressesAt = 2
		typeMask    = 0xc0
		typeLLC     = 0x40
		hasRoute    = 0x80 // in the source address, of which it is no part
		routeMask   = 0x1f
	)
	header := w.take(addressesAt + 2*macSize)
	if header == nil {
		return Damaged
	}
	if header[controlAt]&typeMask != typeLLC {
		return Other
	}
	w.setMACs(header[addressesAt+macSize:], header[addressesAt:])
	if w.SrcMAC[0]&hasRoute != 0 && len(w.Payload) > 0 {
		w.SrcMAC[0] &^= hasRoute
		w.skip(int(w.Payload[0] & routeMask))
	}
	return w.llc(onLAN)
}

func (w *Walker) fddi() Result {
	const (
		addressesAt = 1
		typeMask    = 0x70
		typeLongLLC = 0x50 // LLC, with addresses of six octets
	)
	header := w.take(addressesAt + 2*macSize)
	if header == nil {
		return Damaged
	}
	if header[0]&typeMask != typeLongLLC {
		return Other
	}
	w.setMACs(header[addressesAt+macSize:], header[addressesAt:])
	return w.llc(onLAN)
}

func (w *Walker) bareLLC() Result { return w.llc(offLAN) }

func (w *Walker) llc(link framing) Result {
	const datagramHeaderSize = 3
	llc := &w.headers.llc
	if llc.DecodeFromBytes(w.Payload, gopacket.NilDecodeFeedback) != nil {
		return Damaged
	}
	if llc.DSAP == sapX25 && link == onLAN {
		return w.x25OnLLC()
	}
	isDatagram := len(llc.Contents) == datagramHeaderSize && llc.Control == unnumberedInformation
	if !isDatagram || llc.DSAP != llc.SSAP {
		return Other
	}
	w.skip(datagramHeaderSize)
	switch llc.DSAP {
	case sapOSI:
		return w.osi(link)
	case sapSNAP:
		return w.snap(link, paddingAfterLLC)
	case sapIP:
		return w.ip()
	default:
		return Other
	}
}

// The padding between a SNAP header and a bridged frame.
const (
	paddingAfterLLC     = 2 // RFC 2684 §5.2
	paddingOnFrameRelay = 0 // RFC 2427 §4.2
)

func (w *Walker) snap(link framing, padding int) Result {
	const (
		headerSize      = 5
		ouiEtherType    = "\x00\x00\x00"
		ouiBridgeTunnel = "\x00\x00\xf8"
		ouiIEEE8021     = "\x00\x80\xc2"
		ethernetWithFCS = 1
		ethernetAlone   = 7
	)
	snap := &w.headers.snap
	header := w.take(headerSize)
	if header == nil || snap.DecodeFromBytes(header, gopacket.NilDecodeFeedback) != nil {
		return Damaged
	}
	switch string(snap.OrganizationalCode) {
	case ouiEtherType, ouiBridgeTunnel:
		return w.etherType(uint16(snap.Type), link)
	case ouiIEEE8021:
		if snap.Type == ethernetWithFCS || snap.Type == ethernetAlone {
			w.skip(padding)
			return w.tunnel((*Walker).ethernet)
		}
	}
	return Other
}
