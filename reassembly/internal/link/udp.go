package link

import (
	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"
)

// The UDP ports of tunnels.
const (
	portL2TP       = 1701
	portGTP        = 2152
	portTeredo     = 3544
	portLISP       = 4341
	portGRE        = 4754
	portVXLAN      = 4789
	portVXLANGPE   = 4790
	portCAPWAP     = 5247
	portGeneve     = 6081
	portMPLS       = 6635
	portLinuxVXLAN = 8472
	portTZSP       = 37008
)

// udp follows the tunnels that have a port of their own.
func (w *Walker) udp() Result {
	const headerSize = 8
	udp := &w.headers.udp
	header := w.take(headerSize)
	if header == nil || udp.DecodeFromBytes(header, gopacket.NilDecodeFeedback) != nil {
		return w.unreadProtocol(protocolUDP)
	}
	next := tunnelTo(udp.DstPort)
	if next == nil && answersFromItsPort(udp.SrcPort) {
		next = tunnelTo(udp.SrcPort)
	}
	if next == nil {
		return w.unreadProtocol(protocolUDP)
	}
	result := w.tunnel(next)
	// Any client may have drawn one of these ports, so what does not parse is not damage.
	unnamed := result == Other && w.Unread.Layer == 0
	if result == Damaged || unnamed {
		return w.unreadProtocol(protocolUDP)
	}
	return result
}

func tunnelTo(port layers.UDPPort) step {
	switch port {
	case portL2TP:
		return (*Walker).l2tp
	case portGTP:
		return (*Walker).gtp
	case portTeredo:
		return (*Walker).teredo
	case portLISP:
		return (*Walker).lisp
	case portGRE:
		return (*Walker).gre
	case portVXLAN, portLinuxVXLAN:
		return (*Walker).vxlan
	case portVXLANGPE:
		return (*Walker).vxlanGPE
	case portCAPWAP:
		return (*Walker).capwap
	case portGeneve:
		return (*Walker).geneve
	case portMPLS:
		return (*Walker).mpls
	case portTZSP:
		return (*Walker).tzsp
	default:
		return nil
	}
}

// answersFromItsPort is true of tunnels between a client and a server. The others use their port in both directions.
func answersFromItsPort(port layers.UDPPort) bool {
	return port == portL2TP || port == portTeredo || port == portCAPWAP
}

// The header that VXLAN, Geneve and LISP have in common.
const (
	overlayHeaderSize = 8
	overlayIDAt       = 4
)

func overlayID(header []byte) uint32 { return be32(header[overlayIDAt:]) >> 8 }

func (w *Walker) vxlan() Result {
	vxlan := &w.headers.vxlan
	header := w.take(overlayHeaderSize)
	if header == nil || vxlan.DecodeFromBytes(header, gopacket.NilDecodeFeedback) != nil {
		return Damaged
	}
	w.enterNetwork(vxlan.VNI)
	return w.ethernet()
}

func (w *Walker) vxlanGPE() Result {
	const hasProtocol, protocolAt = 0x04, 3
	header := w.take(overlayHeaderSize)
	if header == nil {
		return Damaged
	}
	w.enterNetwork(overlayID(header))
	if header[0]&hasProtocol == 0 {
		return w.ethernet()
	}
	return w.nextProtocol(header[protocolAt])
}

// geneve reads RFC 8926 §3.4.
func (w *Walker) geneve() Result {
	const versionMask, typeAt = 0xc0, 2
	header := w.take(overlayHeaderSize)
	if header == nil {
		return Damaged
	}
	if header[0]&versionMask != 0 {
		return Other
	}
	optionWords := int(header[0])
	w.skip(optionWords * wordSize)
	w.enterNetwork(overlayID(header))
	return w.protocolType(be16(header[typeAt:]))
}

// lisp reads RFC 9300 §5.3.
func (w *Walker) lisp() Result {
	const hasInstance = 0x08
	header := w.take(overlayHeaderSize)
	if header == nil {
		return Damaged
	}
	if header[0]&hasInstance != 0 {
		w.enterNetwork(overlayID(header))
	}
	return w.ip()
}

// teredo reads the data packets of RFC 4380, which have no header of their own.
func (w *Walker) teredo() Result {
	if !w.filledByIP() {
		return Other
	}
	return w.ip()
}

// capwap reads what an access point and its controller exchange in the clear (RFC 5415 §4.3).
func (w *Walker) capwap() Result {
	const (
		lengthShift = 19
		lengthMask  = 0x1f
		isWiFi      = 1 << 8
		isFragment  = 1 << 7
		isKeepAlive = 1 << 3
	)
	if len(w.Payload) < wordSize {
		return Damaged
	}
	inTheClear := w.Payload[0] == 0
	flags := be32(w.Payload)
	if !inTheClear || flags&(isFragment|isKeepAlive) != 0 {
		return Other
	}
	w.skip(int(flags>>lengthShift&lengthMask) * wordSize)
	switch {
	case flags&isWiFi == 0:
		return w.ethernet()
	case looksLikeWiFi(w.Payload):
		return w.wifi()
	default:
		return w.swappedWiFi()
	}
}

// tzsp reads the stream that MikroTik routers send to a sniffer.
func (w *Walker) tzsp() Result {
	const (
		headerSize      = 4
		version         = 1
		typeAt          = 1
		typeTransmitted = 1 // and 0 is "received"
		contentAt       = 2
		contentEthernet = 1
		tagPadding      = 0
		tagEnd          = 1
	)
	header := w.take(headerSize)
	if header == nil {
		return Damaged
	}
	holdsFrame := header[0] == version && header[typeAt] <= typeTransmitted
	if !holdsFrame || be16(header[contentAt:]) != contentEthernet {
		return Other
	}
	for len(w.Payload) > 1 {
		tag := w.take(1)[0]
		if tag == tagEnd {
			return w.ethernet()
		}
		if tag != tagPadding {
			length := w.take(1)[0]
			w.skip(int(length))
		}
	}
	return Damaged
}

// gtp reads user traffic in GTP version 1 (3GPP TS 29.281 §5). The tunnel id
// differs by direction, so it names no network.
func (w *Walker) gtp() Result {
	const (
		headerSize   = 8
		versionMask  = 0xf0
		version1     = 0x30
		hasOptions   = 0x07
		hasExtension = 0x04
		typeAt       = 1
		typeData     = 0xff
	)
	header := w.take(headerSize)
	if header == nil || header[0]&versionMask != version1 || header[typeAt] != typeData {
		return Other
	}
	if header[0]&hasOptions == 0 {
		return w.ip()
	}
	// The options and each extension end with the type of the next extension.
	part := w.take(wordSize)
	for len(part) > 0 && len(w.Payload) > 0 {
		nextExtension := part[len(part)-1]
		if header[0]&hasExtension == 0 || nextExtension == 0 {
			return w.ip()
		}
		part = w.take(int(w.Payload[0]) * wordSize)
	}
	return Damaged
}
