package link

import (
	"bytes"

	"github.com/google/gopacket"
)

// The layout of an Ethernet header.
const (
	macSize      = 6
	DstMACAt     = 0
	SrcMACAt     = macSize
	EtherTypeAt  = 2 * macSize
	typeSize     = 2
	EthernetSize = EtherTypeAt + typeSize
)

// EtherTypes.
const (
	firstEtherType = 0x0600 // a smaller value is an IEEE 802.3 length

	EtherIPv4       = 0x0800
	etherX25        = 0x0805
	etherARP        = 0x0806
	etherTRILL      = 0x22f3
	etherLAPB       = 0x6000 // DEC's number, which Linux uses
	etherBridged    = 0x6558
	EtherVLAN       = 0x8100
	etherIPv6       = 0x86dd
	etherPPP        = 0x880b
	etherMPLS       = 0x8847
	etherMPLSGroup  = 0x8848
	etherPPPoE      = 0x8864
	etherJumboLLC   = 0x8870
	etherService    = 0x88a8 // IEEE 802.1ad
	etherMACsec     = 0x88e5
	etherBackbone   = 0x88e7 // IEEE 802.1ah
	etherFabricPath = 0x8903
	etherTrustSec   = 0x8909
	etherVNTag      = 0x8926
	etherHSR        = 0x892f
	etherExtender   = 0x893f // IEEE 802.1BR
	etherNSH        = 0x894f
	etherQinQ1      = 0x9100 // three numbers from before IEEE 802.1ad
	etherQinQ2      = 0x9200
	etherQinQ3      = 0x9300
	etherArista     = 0xd28b
	etherMarvell    = 0xdada
	etherRedundant  = 0xf1c1 // IEEE 802.1CB
)

// framing says what the link header before a type field has shown.
type framing bool

const (
	// onLAN has both MAC addresses, and a small type is an IEEE 802.3 length.
	onLAN framing = true
	// offLAN has neither.
	offLAN framing = false
)

// labelledEthernet reads a frame that the file calls Ethernet. Windows' pktmon
// gives that label to the frames of Wi-Fi, mobile and VPN adapters too.
func (w *Walker) labelledEthernet() Result {
	switch {
	case looksLikeEthernet(w.Payload):
		return w.ethernet()
	case w.filledByIP():
		return w.ip()
	case looksLikeWiFi(w.Payload):
		return w.wifi()
	default:
		return w.ethernet()
	}
}

func (w *Walker) ethernet() Result {
	if isISL(w.Payload) {
		return w.tunnel((*Walker).isl)
	}
	ethernet := &w.headers.ethernet
	header := w.take(EthernetSize)
	if header == nil || ethernet.DecodeFromBytes(header, gopacket.NilDecodeFeedback) != nil {
		return Damaged
	}
	w.setMACs(ethernet.SrcMAC, ethernet.DstMAC)
	if ethernet.EthernetType < firstEtherType {
		return w.etherType(ethernet.Length, onLAN)
	}
	return w.etherType(uint16(ethernet.EthernetType), onLAN)
}

func (w *Walker) etherType(kind uint16, link framing) Result {
	w.etherTypes++
	if w.etherTypes > MaxEtherTypes {
		return TooDeep
	}
	switch kind {
	case EtherIPv4, etherIPv6:
		return w.ip()
	case etherARP:
		return w.arp()
	case EtherVLAN, etherService, etherQinQ1, etherQinQ2, etherQinQ3:
		return w.vlan(link)
	case etherHSR, etherRedundant, etherVNTag:
		return w.plainTag(shortTagSize, link)
	case etherExtender, etherTrustSec, etherMarvell:
		return w.plainTag(longTagSize, link)
	case etherArista:
		return w.aristaTag(link)
	case etherMACsec:
		return w.macsec(link)
	case etherMPLS, etherMPLSGroup:
		return w.mpls()
	case etherPPPoE:
		return w.pppoe()
	case etherPPP:
		return w.ppp()
	case etherBridged:
		return w.ethernet()
	case etherBackbone:
		return w.tunnel((*Walker).backbone)
	case etherTRILL:
		return w.tunnel((*Walker).trill)
	case etherFabricPath:
		return w.tunnel((*Walker).fabricPath)
	case etherNSH:
		return w.tunnel((*Walker).serviceHeader)
	case etherJumboLLC:
		return w.llc(link)
	case etherLAPB:
		return w.lapbOnEthernet()
	}
	if kind >= firstEtherType {
		return w.unread(LayerEther, kind)
	}
	// Off a LAN this is no length: after a tag that it has put back, Linux writes 4 for "LLC".
	if link == onLAN {
		w.limit(int(kind))
	}
	return w.llc(link)
}

// nextType goes on with the type field that ends a tag.
func (w *Walker) nextType(link framing) Result {
	field := w.take(typeSize)
	if field == nil {
		return Damaged
	}
	return w.etherType(be16(field), link)
}

// typeField reads an EtherType on a link that is no LAN.
func (w *Walker) typeField() Result { return w.nextType(offLAN) }

// preamble steps over an Ethernet preamble. Preemptable frames (IEEE 802.3br)
// have other delimiters, and are not read.
func (w *Walker) preamble() Result {
	const preambleOctet, startOfFrame = "\x55", 0xd5
	w.Payload = bytes.TrimLeft(w.Payload, preambleOctet)
	delimiter := w.take(1)
	if delimiter == nil {
		return Damaged
	}
	if delimiter[0] != startOfFrame {
		return Other
	}
	return w.ethernet()
}

// looksLikeEthernet is for places where no field says what follows.
func looksLikeEthernet(frame []byte) bool {
	const enough = EthernetSize + 2
	if len(frame) < enough {
		return false
	}
	kind := be16(frame[EtherTypeAt:])
	next := frame[EthernetSize:]
	switch kind {
	case EtherIPv4:
		return ipVersion(next) == 4
	case etherIPv6:
		return ipVersion(next) == 6
	case etherARP:
		return be16(next) == arpOnEthernet
	case EtherVLAN, etherService, etherQinQ1, etherHSR, etherMPLS, etherPPPoE:
		return true
	}
	dsap, ssap := next[0], next[1]
	knownSAP := dsap == sapOSI || dsap == sapSNAP
	return kind < firstEtherType && dsap == ssap && knownSAP
}
