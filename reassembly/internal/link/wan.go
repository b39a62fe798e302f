package link

import "bytes"

// PPP protocols.
const (
	pppIPv4      = 0x0021
	pppOSI       = 0x0023
	pppBridged   = 0x0031
	pppMultilink = 0x003d
	pppIPv6      = 0x0057
	pppMPLS      = 0x0281
	pppMPLSGroup = 0x0283
)

// The address octets of HDLC frames.
const (
	pppAddress     = 0xff
	ciscoUnicast   = 0x0f
	ciscoBroadcast = 0x8f
)

// serial goes by a frame's address, since a capture's label often does not follow the line's set-up.
func (w *Walker) serial() Result {
	const enough = 2 // the address and control octets
	if len(w.Payload) < enough {
		return Damaged
	}
	switch w.Payload[0] {
	case ciscoUnicast, ciscoBroadcast:
		return w.ciscoHDLC()
	case lapbAddressA, lapbAddressB:
		return w.undirectedLAPB()
	default:
		return w.ppp()
	}
}

func (w *Walker) ppp() Result {
	// The address and control octets may be left out (RFC 1661 §6.6).
	w.Payload = bytes.TrimPrefix(w.Payload, []byte{pppAddress, unnumberedInformation})
	protocol, ok := w.takePPPProtocol()
	if !ok {
		return Damaged
	}
	switch protocol {
	case pppIPv4, pppIPv6:
		return w.ip()
	case pppOSI:
		return w.osi(offLAN)
	case pppBridged:
		return w.tunnel((*Walker).pppBridge)
	case pppMultilink:
		return w.tunnel((*Walker).multilink)
	case pppMPLS, pppMPLSGroup:
		return w.mpls()
	default:
		return w.unread(LayerPPP, protocol)
	}
}

// takePPPProtocol reads a field whose last octet is odd, and whose zero octet may be left out (RFC 1661 §6.5).
func (w *Walker) takePPPProtocol() (protocol uint16, ok bool) {
	if len(w.Payload) > 0 && w.Payload[0]&1 != 0 {
		return uint16(w.take(1)[0]), true
	}
	field := w.take(typeSize)
	if field == nil {
		return 0, false
	}
	return be16(field), true
}

// pppBridge reads a bridged frame (RFC 3518 §4.2).
func (w *Walker) pppBridge() Result {
	const headerSize, macTypeAt, macTypeEthernet = 2, 1, 1
	header := w.take(headerSize)
	if header == nil {
		return Damaged
	}
	if header[macTypeAt] != macTypeEthernet {
		return w.unread(LayerPPP, pppBridged)
	}
	return w.ethernet()
}

// multilink reads a packet that was sent whole, with the long header of RFC 1990 §3.
func (w *Walker) multilink() Result {
	const headerSize, beginsAndEnds = 4, 0xc0
	header := w.take(headerSize)
	if header == nil {
		return Damaged
	}
	if header[0]&beginsAndEnds != beginsAndEnds {
		return w.unread(LayerPPP, pppMultilink)
	}
	return w.ppp()
}

// pppoe reads a session header (RFC 2516 §4).
func (w *Walker) pppoe() Result {
	const headerSize, codeAt, codeSession = 6, 1, 0
	header := w.take(headerSize)
	if header == nil {
		return Damaged
	}
	if header[codeAt] != codeSession {
		return Other
	}
	return w.ppp()
}

// slip passes over packets with compressed headers, which do not start like IP.
func (w *Walker) slip() Result {
	if len(w.Payload) > 0 && ipVersion(w.Payload) != 4 {
		return Other
	}
	return w.ip()
}

func (w *Walker) ciscoHDLC() Result {
	const addressAndControl = 2
	w.skip(addressAndControl)
	return w.ciscoType()
}

// ciscoType reads the type field of Cisco's framing on HDLC and Frame Relay.
func (w *Walker) ciscoType() Result {
	const ciscoOSI = 0xfefe
	field := w.take(typeSize)
	if field == nil {
		return Damaged
	}
	if be16(field) != ciscoOSI {
		return w.protocolType(be16(field))
	}
	// Most routers put one octet of any value before the PDU.
	if len(w.Payload) > clnpVersionAt && !startsWithCLNP(w.Payload) {
		w.skip(1)
	}
	return w.osi(offLAN)
}

// frameRelay reads the framing of RFC 2427 §3, or Cisco's.
func (w *Walker) frameRelay() Result {
	const lastAddressOctet, padding = 0x01, 0x00
	for last := false; !last; {
		address := w.take(1)
		if address == nil {
			return Damaged
		}
		last = address[0]&lastAddressOctet != 0
	}
	rest, standard := bytes.CutPrefix(w.Payload, []byte{unnumberedInformation})
	if !standard {
		return w.ciscoType()
	}
	w.Payload = bytes.TrimPrefix(rest, []byte{padding})
	if len(w.Payload) == 0 {
		return Damaged
	}
	protocol := w.Payload[0]
	if protocol == nlpidCLNP { // which is also the first octet of the PDU
		return w.clnp()
	}
	w.skip(1)
	switch protocol {
	case nlpidIPv4, nlpidIPv6:
		return w.ip()
	case nlpidSNAP:
		return w.snap(offLAN, paddingOnFrameRelay)
	case nlpidPPP:
		return w.ppp()
	default:
		return Other
	}
}

// classicalIP reads IP on ATM, with or without LLC.
func (w *Walker) classicalIP() Result {
	if startsWithLLC(w.Payload) {
		return w.llc(offLAN)
	}
	return w.ip()
}

func (w *Walker) sunATM() Result {
	const (
		headerSize     = 4
		trafficMask    = 0x0f
		trafficLANE    = 1
		trafficLLC     = 2
		laneHeaderSize = 2
	)
	header := w.take(headerSize)
	if header == nil {
		return Damaged
	}
	switch header[0] & trafficMask {
	case trafficLANE:
		w.skip(laneHeaderSize)
		return w.ethernet()
	case trafficLLC:
		return w.llc(offLAN)
	default:
		return Other
	}
}
