package link

// Carrier says what a walk's Payload is.
type Carrier uint8

// The carriers. Package reassembly describes them, and gives them the same numbers.
const (
	TCP Carrier = iota + 1
	CLNP
	Inactive
	IPTransport
	ICMP
	ARP
	LAPB
	X25
)

// AddressKind says how to read an address.
type AddressKind uint8

// The kinds of addresses. The hash of a host pair depends on their numbers.
const (
	IPAddress AddressKind = iota + 1
	MACAddress
	NSAPAddress
	LineEnd // the name of one end of a serial line
)

// MaxAddressSize is that of the longest NSAP.
const MaxAddressSize = 20

// Found is what a walk has learnt. Its slices are valid until the next walk,
// and for as long as the frame's octets are.
type Found struct {
	Carrier Carrier
	// Payload holds the captured octets that no step has taken.
	Payload []byte
	// Missing counts the octets after Payload that the capture did not keep.
	Missing int

	AddressKind AddressKind
	Src, Dst    []byte
	// Network tells apart VLANs and overlay networks.
	Network        uint32
	VLAN           uint16
	SrcMAC, DstMAC [macSize]byte
	TTL            uint8
	IPID           uint16

	SrcPort, DstPort uint16
	Seq, Ack         uint32
	Window           uint16
	Flags            uint8
	// Options are those of the TCP header.
	Options []byte

	// Error is set for the carrier ICMP.
	Error ICMPError
	// Unread may be set for the results Other and UnknownLink.
	Unread Unread
}

func (f *Found) setAddresses(kind AddressKind, src, dst []byte) {
	f.AddressKind = kind
	f.Src = src
	f.Dst = dst
}

func (f *Found) setMACs(src, dst []byte) {
	f.SrcMAC = [macSize]byte(src)
	f.DstMAC = [macSize]byte(dst)
}

// addressByMAC is for protocols that have no addresses of their own.
func (f *Found) addressByMAC() { f.setAddresses(MACAddress, f.SrcMAC[:], f.DstMAC[:]) }

// Layer says which list a protocol's number comes from.
type Layer uint8

// The layers.
const (
	LayerLink Layer = iota + 1
	LayerEther
	LayerPPP
	LayerIP
)

// Unread names the protocol at which a walk stopped. It is zero for one with no number, like spanning tree.
type Unread struct {
	Layer     Layer
	Number    uint16
	Encrypted bool
}
