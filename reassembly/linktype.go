package reassembly

import "strconv"

// The link types that are read. gopacket's LinkType has 8 bits, too few for some.
const (
	linkNull             LinkType = 0
	linkEthernet         LinkType = 1
	linkTokenRing        LinkType = 6
	linkPPP              LinkType = 9
	linkFDDI             LinkType = 10
	linkRawBSD           LinkType = 12
	linkRawOpenBSD       LinkType = 14
	linkPPPSerial        LinkType = 50
	linkPPPoE            LinkType = 51
	linkATM              LinkType = 100
	linkRaw              LinkType = 101
	linkCiscoHDLC        LinkType = 104
	linkFrameRelay       LinkType = 107
	linkLoop             LinkType = 108
	linkCooked           LinkType = 113
	linkPPI              LinkType = 192
	linkPPPDirected      LinkType = 204
	linkHDLCDirected     LinkType = 205
	linkRelayDirected    LinkType = 206
	linkIPNet            LinkType = 226
	linkIPv4             LinkType = 228
	linkIPv6             LinkType = 229
	linkNFLOG            LinkType = 239
	linkNetAnalyzer      LinkType = 240
	linkNetAnalyzerWhole LinkType = 241
	linkPacketTap        LinkType = 258
	linkMPacket          LinkType = 274
	linkCooked2          LinkType = 276
)

var linkNames = map[LinkType]string{
	linkNull:             "BSD loopback",
	linkEthernet:         "Ethernet",
	linkTokenRing:        "Token Ring",
	linkPPP:              "PPP",
	linkFDDI:             "FDDI",
	linkRawBSD:           "raw IP",
	linkRawOpenBSD:       "raw IP",
	linkPPPSerial:        "PPP in HDLC framing",
	linkPPPoE:            "PPPoE",
	linkATM:              "LLC on ATM",
	linkRaw:              "raw IP",
	linkCiscoHDLC:        "Cisco HDLC",
	linkFrameRelay:       "Frame Relay",
	linkLoop:             "OpenBSD loopback",
	linkCooked:           "Linux cooked v1",
	linkPPI:              "PPI",
	linkPPPDirected:      "PPP with direction",
	linkHDLCDirected:     "Cisco HDLC with direction",
	linkRelayDirected:    "Frame Relay with direction",
	linkIPNet:            "Solaris ipnet",
	linkIPv4:             "raw IPv4",
	linkIPv6:             "raw IPv6",
	linkNFLOG:            "Linux NFLOG",
	linkNetAnalyzer:      "netANALYZER",
	linkNetAnalyzerWhole: "netANALYZER with preamble",
	linkPacketTap:        "Apple PKTAP",
	linkMPacket:          "Ethernet mPacket",
	linkCooked2:          "Linux cooked v2",

	// These are not read, but named so that a message can say what a capture holds.
	3:   "AX.25",
	7:   "ARCNET",
	8:   "SLIP",
	105: "802.11",
	117: "OpenBSD pflog",
	119: "802.11 with Prism header",
	123: "SunATM",
	127: "802.11 with radiotap header",
	140: "SS7 MTP2",
	141: "SS7 MTP3",
	143: "DOCSIS",
	163: "802.11 with AVS header",
	165: "BACnet MS/TP",
	177: "Linux LAPD",
	186: "FreeBSD USB",
	187: "Bluetooth HCI",
	189: "Linux USB",
	195: "802.15.4",
	197: "Endace ERF",
	201: "Bluetooth HCI with direction",
	203: "LAPD",
	207: "LAPB with direction",
	220: "Linux USB, memory-mapped",
	227: "SocketCAN",
	230: "802.15.4 without FCS",
	231: "D-Bus",
	247: "InfiniBand",
	249: "USBPcap",
	251: "Bluetooth LE",
	252: "Wireshark exported PDUs",
	253: "Linux netlink",
	254: "Bluetooth monitor",
	256: "Bluetooth LE with radio header",
	257: "PROFIBUS",
	266: "Darwin USB",
	288: "USB 2.0",
	290: "Windows ETW",
}

// String names a common link type, whether it is read or not, and gives the
// number of any other.
func (l LinkType) String() string {
	if name, ok := linkNames[l]; ok {
		return name
	}
	return strconv.Itoa(int(l))
}
