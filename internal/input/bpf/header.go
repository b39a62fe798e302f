package bpf

// EtherTypes and LLC SAPs.
const (
	etherIPv4 = 0x0800
	etherARP  = 0x0806
	etherRARP = 0x8035
	etherIPv6 = 0x86dd
	etherMPLS = 0x8847

	sapIP      = 0x06
	sapSTP     = 0x42
	sapNetBIOS = 0xf0
	sapOSI     = 0xfe
)

// IP protocols.
const (
	protocolTCP      = 6
	protocolUDP      = 17
	protocolFragment = 44
	protocolSCTP     = 132
)

// The layouts of the headers that filters look into.
const (
	macSize  = 6
	groupBit = 0x01 // in the first octet of a MAC address
	typeSize = 2

	tagControlSize = 2 // of a VLAN tag, after its type
	maxVLAN        = 0x0fff

	llcSize  = 3
	snapSize = 8 // with its LLC

	arpSenderAt = 14
	arpTargetAt = 24

	ipv4FragmentAt     = 6
	ipv4FragmentOffset = 0x1fff
	ipv4ProtocolAt     = 9
	ipv4SourceAt       = 12
	ipv4DestinationAt  = 16

	ipv6NextHeaderAt  = 6
	ipv6SourceAt      = 8
	ipv6DestinationAt = 24
	ipv6Size          = 40

	sourcePortAt      = 0
	destinationPortAt = 2
)

// tagTypes are the EtherTypes of a VLAN tag: IEEE 802.1Q, 802.1ad, and the latter's forerunner.
var tagTypes = []uint32{0x8100, 0x88a8, 0x9100}

func (l *layout) carriesInIPv4(protocols ...uint32) condition {
	return allOf{l.carries(etherIPv4), octet(l.payloadAt + ipv4ProtocolAt).is(protocols...)}
}

// carriesInIPv6 looks past no extension header.
func (l *layout) carriesInIPv6(protocols ...uint32) condition {
	return allOf{l.carries(etherIPv6), octet(l.payloadAt + ipv6NextHeaderAt).is(protocols...)}
}

// isFirstFragment holds for an IPv4 packet that has the header of what it carries.
func (l *layout) isFirstFragment() condition {
	return short(l.payloadAt + ipv4FragmentAt).masked(ipv4FragmentOffset).is(0)
}
