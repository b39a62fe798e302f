package reassembly

// Carrier says what a Packet's payload is.
type Carrier uint8

// The carriers that a Decoder hands on. Those from ICMP on need Decoder.Extended.
const (
	TCP         Carrier = iota + 1 // the data of a TCP segment
	CLNP                           // a whole CLNP PDU, header included
	Inactive                       // TPDUs on the inactive network subset, after its zero octet
	IPTransport                    // TPDUs on IP protocol 29
	ICMP                           // an ICMP or ICMPv6 error; see Packet.ICMP
	ARP                            // an ARP request or reply; see Packet.ARP
	LAPB                           // a LAPB frame, from its address octet on
	X25                            // an X.25 packet whose link header the capture left out, or on LLC type 2; there Seq is N(S)+1
)

// Flags are the control bits of a TCP segment.
type Flags uint8

// The TCP control bits, at their places in the header.
const (
	FIN Flags = 1 << iota
	SYN
	RST
	PSH
	ACK
	URG

	allFlags = FIN | SYN | RST | PSH | ACK | URG
)

// Packet is what a frame carries below its links, tunnels and fragments.
type Packet struct {
	Frame uint64
	Time  int64
	// ClockStep is that of the Frame: Time-ClockStep is a steady clock.
	ClockStep int64
	// ClockJump is set on the first packet after the clock was found to have jumped. A Decoder sets it to nil.
	ClockJump *ClockJump
	Payload   []byte
	// Missing counts the payload octets after Payload that the capture did not keep.
	Missing  int
	Src, Dst Address
	// Network tells apart VLANs and overlay networks that use the same addresses.
	Network          uint32
	Seq, Ack         uint32
	SrcPort, DstPort uint16
	// Window is the field of the TCP header, not scaled.
	Window uint16
	// MSS is the maximum segment size that a SYN announces, or zero.
	MSS uint16
	// IPID is the identification of IPv4, and zero in IPv6.
	IPID uint16
	// VLAN is the innermost VLAN id, or zero.
	VLAN uint16
	// SrcMAC and DstMAC are those of the innermost link header, or zero where it has none.
	SrcMAC, DstMAC [6]byte
	// TTL is the time to live of IPv4, or the hop limit of IPv6.
	TTL     uint8
	Flags   Flags
	Carrier Carrier

	// windowShift is what a SYN announces, and timestamp the sender's clock (RFC 7323), or zero.
	windowShift uint8
	timestamp   uint32
	tap         uint16 // as in the Frame
	lacksSeq    bool   // the quote in an ICMP error is cut before it
}

// ClockJump is a place at which the times of a capture jump, and no such time passed.
type ClockJump struct {
	Frame uint64
	// From is the time before the jump, and To that of the frame.
	From, To int64
	// Lone is set if only this frame's time is wrong.
	Lone bool
}

// steadyTime is the packet's time on a clock that is never set.
func (p *Packet) steadyTime() int64 { return p.Time - p.ClockStep }

// length counts the octets of data that a segment had on the wire.
func (p *Packet) length() int { return len(p.Payload) + p.Missing }

// dataStart is the sequence number of a segment's first octet of data.
func (p *Packet) dataStart() uint32 {
	if p.has(SYN) {
		return p.Seq + 1
	}
	return p.Seq
}

// dataEnd is the sequence number after a segment's data.
func (p *Packet) dataEnd() uint32 { return p.dataStart() + uint32(p.length()) }

// has reports whether any of the flags is set.
func (p *Packet) has(flags Flags) bool { return p.Flags&flags != 0 }

// PairHash is the same for both directions between two hosts, on every machine
// and in every release: shards depend on it.
//
// All LAPB and X25 packets have one hash, since their addresses need not pair
// up: Linux sends both directions of LAPB to the broadcast address.
func (p *Packet) PairHash() uint64 {
	if p.Carrier == LAPB || p.Carrier == X25 {
		return 0
	}
	return mix(p.Src.hash() + p.Dst.hash())
}

// mix is the finalizer of SplitMix64.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
