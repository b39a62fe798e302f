package reassembly

// Carrier says what a Packet's payload is.
type Carrier uint8

// The carriers that a Decoder hands on.
const (
	TCP         Carrier = iota + 1 // the data of a TCP segment
	CLNP                           // a whole CLNP PDU, header included
	Inactive                       // TPDUs on the inactive network subset, after its zero octet
	IPTransport                    // TPDUs on IP protocol 29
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
)

// Packet is what a frame carries below its links, tunnels and fragments.
type Packet struct {
	Frame   uint64
	Time    int64
	Payload []byte
	// Missing counts the payload octets after Payload that the capture did not keep.
	Missing int
	// Network tells apart VLANs and overlay networks that use the same addresses.
	Network          uint32
	Seq, Ack         uint32
	SrcPort, DstPort uint16
	Src, Dst         Address
	Flags            Flags
	Carrier          Carrier
}

// PairHash is the same for both directions between two hosts, on every machine
// and in every release: shards depend on it.
func (p *Packet) PairHash() uint64 {
	return mix(p.Src.hash() + p.Dst.hash())
}

// mix is the finalizer of SplitMix64.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
