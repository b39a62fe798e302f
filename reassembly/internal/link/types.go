package link

// Type is a link-layer header type, numbered as in pcap and pcapng files.
// gopacket's LinkType has 8 bits, too few for some.
type Type uint16

// The link types that other code names.
const (
	Ethernet Type = 1
	wireless Type = 105
	sita     Type = 196
)

// typeInfo describes a link type.
type typeInfo struct {
	name string
	// prefix counts the octets of a fixed header that tells nothing of use.
	prefix int
	// first is nil for a type that is only named, so that a message can say what a capture holds.
	first step
}

// types is filled by init, because some steps look up the link type inside them.
var types []typeInfo

func init() {
	types = []typeInfo{
		0:        {name: "BSD loopback", first: (*Walker).loopback},
		Ethernet: {name: "Ethernet", first: (*Walker).labelledEthernet},
		6:        {name: "Token Ring", first: (*Walker).tokenRing},
		8:        {name: "SLIP", prefix: 16, first: (*Walker).slip},
		9:        {name: "PPP", first: (*Walker).serial},
		10:       {name: "FDDI", first: (*Walker).fddi},
		11:       {name: "LLC on ATM", first: (*Walker).bareLLC},
		12:       {name: "raw IP", first: (*Walker).ip},
		14:       {name: "raw IP", first: (*Walker).ip},
		50:       {name: "PPP in HDLC framing", first: (*Walker).serial},
		51:       {name: "PPPoE", first: (*Walker).pppoe},
		99:       {name: "Symantec firewall", first: (*Walker).symantec},
		100:      {name: "LLC on ATM", first: (*Walker).bareLLC},
		101:      {name: "raw IP", first: (*Walker).ip},
		104:      {name: "Cisco HDLC", first: (*Walker).serial},
		wireless: {name: "802.11", first: (*Walker).wifi},
		106:      {name: "Linux IP on ATM", first: (*Walker).classicalIP},
		107:      {name: "Frame Relay", first: (*Walker).frameRelay},
		108:      {name: "OpenBSD loopback", first: (*Walker).loopback},
		109:      {name: "BSD IPsec enc", prefix: 12, first: (*Walker).ip},
		112:      {name: "Cisco HDLC", first: (*Walker).serial},
		113:      {name: "Linux cooked v1", first: (*Walker).cooked1},
		117:      {name: "OpenBSD pflog", first: (*Walker).pflog},
		119:      {name: "802.11 with Prism header", first: (*Walker).prism},
		123:      {name: "SunATM", first: (*Walker).sunATM},
		127:      {name: "802.11 with radiotap header", first: (*Walker).radiotap},
		138:      {name: "IP on FireWire", prefix: 16, first: (*Walker).typeField},
		143:      {name: "DOCSIS", first: (*Walker).docsis},
		163:      {name: "802.11 with AVS header", first: (*Walker).avs},
		166:      {name: "PPP from pppd", prefix: 2, first: (*Walker).ppp},
		167:      {name: "Juniper PPPoE", first: juniper((*Walker).ethernet)},
		178:      {name: "Juniper Ethernet", first: juniper((*Walker).ethernet)},
		179:      {name: "Juniper PPP", first: juniper((*Walker).ppp)},
		180:      {name: "Juniper Frame Relay", first: juniper((*Walker).frameRelay)},
		181:      {name: "Juniper Cisco HDLC", first: juniper((*Walker).ciscoHDLC)},
		192:      {name: "PPI", first: (*Walker).ppi},
		sita:     {name: "SITA", first: (*Walker).sita},
		197:      {name: "Endace ERF", first: (*Walker).erf},
		204:      {name: "PPP with direction", prefix: 1, first: (*Walker).serial},
		205:      {name: "Cisco HDLC with direction", prefix: 1, first: (*Walker).serial},
		206:      {name: "Frame Relay with direction", prefix: 1, first: (*Walker).frameRelay},
		207:      {name: "LAPB with direction", first: (*Walker).directedLAPB},
		226:      {name: "Solaris ipnet", prefix: 24, first: (*Walker).ip},
		228:      {name: "raw IPv4", first: (*Walker).ip},
		229:      {name: "raw IPv6", first: (*Walker).ip},
		239:      {name: "Linux NFLOG", first: (*Walker).nflog},
		240:      {name: "netANALYZER", prefix: 4, first: (*Walker).ethernet},
		241:      {name: "netANALYZER with preamble", prefix: 4, first: (*Walker).preamble},
		242:      {name: "IP on InfiniBand", prefix: 40, first: (*Walker).infiniBand},
		252:      {name: "Wireshark exported PDUs", first: (*Walker).exportedPDU},
		258:      {name: "Apple PKTAP", first: (*Walker).packetTap},
		274:      {name: "Ethernet mPacket", first: (*Walker).preamble},
		276:      {name: "Linux cooked v2", first: (*Walker).cooked2},
		281:      {name: "Ethernet with Broadcom tag", first: (*Walker).switchTagged},
		282:      {name: "Ethernet after Broadcom tag", prefix: 4, first: (*Walker).ethernet},
		284:      {name: "Ethernet with Marvell DSA tag", first: (*Walker).switchTagged},
		285:      {name: "Ethernet with Marvell EDSA tag", first: (*Walker).ethernet},

		3:   {name: "AX.25"},
		7:   {name: "ARCNET"},
		140: {name: "SS7 MTP2"},
		141: {name: "SS7 MTP3"},
		165: {name: "BACnet MS/TP"},
		177: {name: "Linux LAPD"},
		186: {name: "FreeBSD USB"},
		187: {name: "Bluetooth HCI"},
		189: {name: "Linux USB"},
		195: {name: "802.15.4"},
		201: {name: "Bluetooth HCI with direction"},
		203: {name: "LAPD"},
		220: {name: "Linux USB, memory-mapped"},
		227: {name: "SocketCAN"},
		230: {name: "802.15.4 without FCS"},
		231: {name: "D-Bus"},
		247: {name: "InfiniBand"},
		249: {name: "USBPcap"},
		251: {name: "Bluetooth LE"},
		253: {name: "Linux netlink"},
		254: {name: "Bluetooth monitor"},
		256: {name: "Bluetooth LE with radio header"},
		257: {name: "PROFIBUS"},
		266: {name: "Darwin USB"},
		288: {name: "USB 2.0"},
		290: {name: "Windows ETW"},
	}
}

func (t Type) info() typeInfo {
	if int(t) >= len(types) {
		return typeInfo{}
	}
	return types[t]
}

// Name returns the name of a common link type, whether it is read or not, and else "".
func (t Type) Name() string { return t.info().name }

// link is the first step. The innermost link type is the one that Unread names.
func (w *Walker) link(kind Type) Result {
	info := kind.info()
	if info.first != nil {
		w.skip(info.prefix)
		result := info.first(w)
		if result != UnknownLink {
			return result
		}
	}
	if w.Unread.Layer == 0 {
		w.Unread = Unread{Layer: LayerLink, Number: uint16(kind)}
	}
	return UnknownLink
}
