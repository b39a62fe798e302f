package bpf

import (
	"errors"
	"math/bits"

	"golang.org/x/net/bpf"

	"github.com/tpktdump/tpktdump/reassembly"
)

var errNoLayout = errors.New("the places of its headers are not known")

// framing is the way in which a link names the protocol that it carries.
type framing uint8

const (
	ethernetFraming framing = iota
	cookedFraming
	llcFraming
	familyFraming
	rawFraming
	pppFraming
	ciscoFraming
	relayFraming
)

// layout says where the parts of a frame are.
type layout struct {
	// fits picks this layout from the several of one link type. The last needs none.
	fits      condition
	framing   framing
	kind      field // names the protocol
	payloadAt uint32
	macsAt    uint32
	hasMACs   bool
	tagAside  bool // Linux has taken the outer VLAN tag out of the frame
}

func ethernetAt(start uint32) layout {
	l := typeAt(start+2*macSize, ethernetFraming, nil)
	l.macsAt = start
	l.hasMACs = true
	return l
}

// typeAt is the layout of a link whose payload follows a two-octet type.
func typeAt(at uint32, framing framing, fits condition) layout {
	return layout{fits: fits, framing: framing, kind: short(at), payloadAt: at + typeSize}
}

// serialAt has the layouts of PPP, which may leave out its address and control, and of Cisco's HDLC.
func serialAt(start uint32) []layout {
	const (
		addressAndControl = 2
		pppAllStations    = 0xff03
		ciscoUnicast      = 0x0f00
		ciscoBroadcast    = 0x8f00
	)
	hasShortProtocol := octet(start).masked(1).is(1)
	return []layout{
		typeAt(start+addressAndControl, pppFraming, short(start).is(pppAllStations)),
		typeAt(start+addressAndControl, ciscoFraming, short(start).is(ciscoUnicast, ciscoBroadcast)),
		{fits: hasShortProtocol, framing: pppFraming, kind: octet(start), payloadAt: start + 1},
		typeAt(start, pppFraming, nil),
	}
}

// relayAt has the layouts of Frame Relay: that of RFC 2427, and Cisco's.
func relayAt(start uint32) []layout {
	const addressSize, unnumberedInformation = 2, 0x03
	control := start + addressSize
	return []layout{typeAt(control, relayFraming, octet(control).is(unnumberedInformation)), typeAt(control, ciscoFraming, nil)}
}

// llcAt is the layout of a LAN that has IP in SNAP.
func llcAt(start uint32) layout {
	l := typeAt(start+snapSize-typeSize, llcFraming, nil)
	if start >= 2*macSize {
		l.macsAt = start - 2*macSize
		l.hasMACs = true
	}
	return l
}

// layoutsOf returns nothing for a link type that cannot be filtered.
func layoutsOf(link reassembly.LinkType) []layout {
	switch link {
	case 1: // Ethernet
		return []layout{ethernetAt(0)}
	case 240: // netANALYZER
		return []layout{ethernetAt(4)}
	case 241: // netANALYZER with preamble
		return []layout{ethernetAt(12)}
	case 113: // Linux cooked v1
		return []layout{typeAt(14, cookedFraming, nil)}
	case 276: // Linux cooked v2
		return []layout{{framing: cookedFraming, kind: short(0), payloadAt: 20}}
	case 0, 108: // loopback
		return []layout{{framing: familyFraming, kind: word(0), payloadAt: 4}}
	case 109: // BSD enc
		return []layout{{framing: familyFraming, kind: word(0), payloadAt: 12}}
	case 226: // Solaris ipnet
		return []layout{{framing: rawFraming, payloadAt: 24}}
	case 12, 14, 101, 228, 229: // raw IP
		return []layout{{framing: rawFraming}}
	case 9, 50: // PPP
		return serialAt(0)
	case 204: // PPP with direction
		return serialAt(1)
	case 51: // PPPoE
		return []layout{typeAt(6, pppFraming, nil)}
	case 104: // Cisco HDLC
		return []layout{typeAt(2, ciscoFraming, nil)}
	case 205: // Cisco HDLC with direction
		return []layout{typeAt(3, ciscoFraming, nil)}
	case 107: // Frame Relay
		return relayAt(0)
	case 206: // Frame Relay with direction
		return relayAt(1)
	case 6: // Token Ring
		return []layout{llcAt(14)}
	case 10: // FDDI
		return []layout{llcAt(13)}
	case 100: // ATM
		return []layout{llcAt(0)}
	default:
		return nil
	}
}

// What Linux knows of a frame beside its octets.
var (
	linuxDevice   = extension(bpf.ExtLinkLayerType)
	linuxProtocol = extension(bpf.ExtProto)
	linuxTag      = extension(bpf.ExtVLANTag)
	linuxHasTag   = extension(bpf.ExtVLANTagPresent)
)

// linuxLayouts describes what a packet socket's filter sees. The outer tag of a
// received frame is kept beside it; that of a sent one may be in either place.
func linuxLayouts(onlyEthernet, readsTags bool) (layouts []layout) {
	const deviceEthernet, deviceLoopback = 1, 772
	const networkHeader = 0xfff00000 // SKF_NET_OFF
	if !onlyEthernet {
		other := not{linuxDevice.is(deviceEthernet, deviceLoopback)}
		layouts = append(layouts, layout{fits: other, framing: cookedFraming, kind: linuxProtocol, payloadAt: networkHeader})
	}
	if readsTags {
		aside := ethernetAt(0)
		aside.fits = not{linuxHasTag.is(0)}
		aside.tagAside = true
		layouts = append(layouts, aside)
	}
	return append(layouts, ethernetAt(0))
}

// maxLength is the largest type field that is an IEEE 802.3 length. In a filter such a value is an LLC SAP.
const maxLength = 1500

// carries tests for an EtherType or an LLC SAP.
func (l *layout) carries(protocol uint32) condition {
	const cookedLLC = 4
	const ipVersion = 0xf0
	isSAP := protocol <= maxLength
	switch {
	case l.framing == ethernetFraming && isSAP:
		return allOf{l.kind.in(span{0, maxLength}), sapAt(l.payloadAt, protocol)}
	case l.framing == cookedFraming && isSAP:
		return allOf{l.kind.is(cookedLLC), sapAt(l.payloadAt, protocol)}
	case l.framing == llcFraming && isSAP:
		return sapAt(l.payloadAt-snapSize, protocol)
	case l.framing == rawFraming:
		return octet(l.payloadAt).masked(ipVersion).is(l.framing.codes(protocol)...)
	default:
		return l.kind.is(l.framing.codes(protocol)...)
	}
}

// sapAt tests both SAPs of the protocols for which tcpdump does, and else the destination's.
func sapAt(at, sap uint32) condition {
	if sap == sapOSI || sap == sapIP || sap == sapNetBIOS {
		return short(at).is(sap<<8 | sap)
	}
	return octet(at).is(sap)
}

// ownCodes holds the framings that do not use EtherTypes, or not for all.
var ownCodes = map[framing]map[uint32][]uint32{
	familyFraming: {etherIPv4: bothOrders(2), etherIPv6: bothOrders(10, 23, 24, 28, 30)},
	rawFraming:    {etherIPv4: {0x40}, etherIPv6: {0x60}},
	pppFraming:    {etherIPv4: {0x21}, etherIPv6: {0x57}, sapOSI: {0x23}, etherMPLS: {0x0281}},
	relayFraming:  {etherIPv4: {0x03cc}, etherIPv6: {0x038e}, sapOSI: {0x0381, 0x0382, 0x0383}},
	ciscoFraming:  {sapOSI: {0xfefe}},
}

// codes returns the values by which the framing names a protocol.
func (f framing) codes(protocol uint32) []uint32 {
	if codes, ok := ownCodes[f][protocol]; ok {
		return codes
	}
	if f == familyFraming || f == rawFraming || f == relayFraming {
		return nil
	}
	return []uint32{protocol}
}

// bothOrders lists address families as machines of either byte order write them.
func bothOrders(families ...uint32) (codes []uint32) {
	for _, family := range families {
		codes = append(codes, family, bits.ReverseBytes32(family))
	}
	return codes
}

// osiAt is the place of an OSI network PDU.
func (l *layout) osiAt() uint32 {
	switch l.framing {
	case ethernetFraming, cookedFraming:
		return l.payloadAt + llcSize
	case llcFraming:
		return l.payloadAt - snapSize + llcSize
	case ciscoFraming: // after an octet of padding
		return l.payloadAt + 1
	case relayFraming: // its first octet is the last of the type
		return l.payloadAt - 1
	default:
		return l.payloadAt
	}
}
