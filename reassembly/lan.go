package reassembly

import "github.com/google/gopacket"

const (
	macSize      = 6
	ethernetSize = 14

	firstEtherType = 0x0600 // a smaller value is an IEEE 802.3 length

	etherIPv4      = 0x0800
	etherBridged   = 0x6558
	etherVLAN      = 0x8100
	etherIPv6      = 0x86dd
	etherPPP       = 0x880b
	etherMPLS      = 0x8847
	etherMPLSGroup = 0x8848
	etherPPPoE     = 0x8864
	etherJumboLLC  = 0x8870
	etherService   = 0x88a8 // IEEE 802.1ad
	etherBackbone  = 0x88e7 // IEEE 802.1ah
	etherHSR       = 0x892f
	etherOldQinQ   = 0x9100
	etherRedundant = 0xf1c1 // IEEE 802.1CB

	sapIP   = 0x06
	sapSNAP = 0xaa
	sapOSI  = 0xfe

	unnumberedInformation = 0x03
)

// macPair is a frame's destination and source address, in that order. It is
// nil on a link that does not show both.
type macPair []byte

func (d *Decoder) ethernet() Result {
	header := d.take(ethernetSize)
	if header == nil || d.headers.ethernet.DecodeFromBytes(header, gopacket.NilDecodeFeedback) != nil {
		return Damaged
	}
	d.found.DstMAC, d.found.SrcMAC = [6]byte(header), [6]byte(header[macSize:])
	kind := uint16(d.headers.ethernet.EthernetType)
	if kind < firstEtherType {
		kind = d.headers.ethernet.Length
	}
	return d.etherType(kind, header[:2*macSize])
}

func (d *Decoder) etherType(kind uint16, macs macPair) Result {
	if d.etherTypes++; d.etherTypes > maxEtherTypes {
		return TooDeep
	}
	switch kind {
	case etherIPv4, etherIPv6:
		return d.ip()
	case etherVLAN, etherService, etherOldQinQ:
		return d.vlan(macs)
	case etherHSR, etherRedundant:
		return d.redundancyTag(macs)
	case etherMPLS, etherMPLSGroup:
		return d.mpls()
	case 0x0806:
		return d.arp()
	case etherPPPoE:
		return d.pppoe()
	case etherPPP:
		return d.ppp()
	case etherBridged:
		return d.ethernet()
	case etherBackbone:
		return d.tunnel((*Decoder).backbone)
	case etherJumboLLC:
		return d.llc(macs)
	}
	if kind >= firstEtherType {
		return Other
	}
	// After a tag that it has put back, Linux writes 4 for "LLC" in place of the length.
	if macs != nil {
		d.limit(int(kind))
	}
	return d.llc(macs)
}

func (d *Decoder) vlan(macs macPair) Result {
	tag, header := &d.headers.tag, d.take(4)
	if header == nil || tag.DecodeFromBytes(header, gopacket.NilDecodeFeedback) != nil {
		return Damaged
	}
	d.found.VLAN = tag.VLANIdentifier
	d.enterNetwork(uint32(tag.VLANIdentifier))
	return d.etherType(uint16(tag.Type), macs)
}

// redundancyTag steps over a tag of HSR or IEEE 802.1CB. Both copies of a frame
// are passed on, like any other repeat.
func (d *Decoder) redundancyTag(macs macPair) Result {
	tag := d.take(6)
	if tag == nil {
		return Damaged
	}
	return d.etherType(be16(tag[4:]), macs)
}

func (d *Decoder) backbone() Result {
	tag := d.take(4)
	if tag == nil {
		return Damaged
	}
	d.enterNetwork(be32(tag) & 0xffffff)
	return d.ethernet()
}

func (d *Decoder) tokenRing() Result {
	header := d.take(2 + 2*macSize)
	if header == nil {
		return Damaged
	}
	if header[1]>>6 != 1 { // not an LLC frame
		return Other
	}
	// The top bit of the source address announces a route, and is no part of the address.
	var macs [2 * macSize]byte
	copy(macs[:], header[2:])
	if macs[macSize]&0x80 != 0 && len(d.rest()) > 0 {
		macs[macSize] &^= 0x80
		d.skip(int(d.rest()[0] & 0x1f))
	}
	return d.llc(macs[:])
}

func (d *Decoder) fddi() Result {
	header := d.take(1 + 2*macSize)
	if header == nil {
		return Damaged
	}
	if header[0]&0x70 != 0x50 { // not an LLC frame with long addresses
		return Other
	}
	return d.llc(header[1:])
}

func (d *Decoder) llc(macs macPair) Result {
	llc := &d.headers.llc
	if llc.DecodeFromBytes(d.rest(), gopacket.NilDecodeFeedback) != nil {
		return Damaged
	}
	if len(llc.Contents) != 3 || llc.Control != unnumberedInformation || llc.DSAP != llc.SSAP {
		return Other
	}
	d.skip(len(llc.Contents))
	switch llc.DSAP {
	case sapOSI:
		return d.osi(macs)
	case sapSNAP:
		return d.snap(macs, 2)
	case sapIP:
		return d.ip()
	default:
		return Other
	}
}

// snap reads a SNAP header. Before a bridged frame there is padding after LLC
// (RFC 2684 §5.2), but none on Frame Relay (RFC 2427 §4.2).
func (d *Decoder) snap(macs macPair, padding int) Result {
	snap, header := &d.headers.snap, d.take(5)
	if header == nil || snap.DecodeFromBytes(header, gopacket.NilDecodeFeedback) != nil {
		return Damaged
	}
	switch string(snap.OrganizationalCode) {
	case "\x00\x00\x00", "\x00\x00\xf8":
		return d.etherType(uint16(snap.Type), macs)
	case "\x00\x80\xc2":
		if snap.Type == 1 || snap.Type == 7 { // Ethernet, with and without its FCS
			d.skip(padding)
			return d.tunnel((*Decoder).ethernet)
		}
	}
	return Other
}
