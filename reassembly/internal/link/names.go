package link

import "fmt"

// String gives the protocol's number, and its name if it is a common one.
func (u Unread) String() string {
	var name, number string
	switch u.Layer {
	case LayerLink:
		name = Type(u.Number).Name()
		number = fmt.Sprintf("link type %d", u.Number)
	case LayerEther:
		name = etherTypeNames[u.Number]
		number = fmt.Sprintf("EtherType 0x%04x", u.Number)
	case LayerPPP:
		name = pppProtocolNames[u.Number]
		number = fmt.Sprintf("PPP protocol 0x%04x", u.Number)
	case LayerIP:
		name = ipProtocolNames[u.Number]
		number = fmt.Sprintf("IP protocol %d", u.Number)
	default:
		return "other link protocols"
	}
	switch {
	case name == "":
		return number
	case u.Encrypted:
		return fmt.Sprintf("encrypted %s (%s)", name, number)
	default:
		return fmt.Sprintf("%s (%s)", name, number)
	}
}

var etherTypeNames = map[uint16]string{
	etherX25:    "X.25",
	etherARP:    "ARP",
	0x0842:      "Wake-on-LAN",
	0x8035:      "RARP",
	0x8137:      "IPX",
	0x8808:      "Ethernet flow control",
	0x8809:      "LACP or OAM",
	0x8863:      "PPPoE discovery",
	0x888e:      "802.1X",
	0x8892:      "PROFINET",
	0x88a4:      "EtherCAT",
	0x88ab:      "POWERLINK",
	0x88b8:      "GOOSE",
	0x88b9:      "GSE management",
	0x88ba:      "sampled values",
	0x88cc:      "LLDP",
	0x88cd:      "SERCOS III",
	0x88e3:      "MRP",
	etherMACsec: "MACsec",
	0x88f7:      "PTP",
	0x88fb:      "PRP or HSR supervision",
	0x8902:      "CFM",
	0x8906:      "FCoE",
	0x890f:      "CC-Link IE",
	0x9000:      "loop detection",
}

var pppProtocolNames = map[uint16]string{
	0x002d:       "compressed TCP",
	0x002f:       "compressed TCP",
	pppMultilink: "multilink fragments",
	0x00fd:       "compressed or MPPE data",
	0x8021:       "IPCP",
	0xc021:       "LCP",
	0xc023:       "PAP",
	0xc223:       "CHAP",
}

var ipProtocolNames = map[uint16]string{
	protocolICMP:   "ICMP",
	2:              "IGMP",
	ProtocolTCP:    "TCP",
	protocolUDP:    "UDP",
	46:             "RSVP",
	protocolGRE:    "GRE",
	protocolESP:    "IPsec ESP",
	protocolICMPv6: "ICMPv6",
	88:             "EIGRP",
	89:             "OSPF",
	103:            "PIM",
	108:            "IPComp",
	112:            "VRRP",
	protocolL2TP:   "L2TP",
	132:            "SCTP",
}
