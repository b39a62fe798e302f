package reassembly

import (
	"encoding/binary"

	"github.com/google/gopacket/layers"

	"github.com/tpktdump/tpktdump/internal/container/fragment"
)

// Result says what a Decoder made of a frame.
type Result uint8

// The results of Decode.
const (
	Carried     Result = iota // the frame carries TCP or OSI, and the Packet is filled
	Other                     // it carries something else
	Fragment                  // it is held until the rest of its IP datagram comes
	UnknownLink               // its link type is not one that is read
	Damaged                   // its headers are cut or impossible
	TooDeep                   // it has more than 8 tunnels or 32 type fields, one inside the other
	Notice                    // it carries an ICMP error or ARP, and the Packet is filled; only with Decoder.Extended
)

const (
	maxTunnels    = 8
	maxEtherTypes = 32
)

// Decoder steps through the link layers, tunnels and IP fragments of frames.
// The zero value is ready for use, by one goroutine.
type Decoder struct {
	// Extended also hands on the carriers ICMP, ARP and LAPB.
	Extended bool

	walk
	icmpPayload [32]byte
	joiner      fragment.Joiner[datagramKey]
	earlier     []uint64
	headers     struct {
		ethernet layers.Ethernet
		tag      layers.Dot1Q
		llc      layers.LLC
		snap     layers.SNAP
		ipv4     layers.IPv4
		ipv6     layers.IPv6
		tcp      layers.TCP
		bareTCP  [tcpSize]byte
		udp      layers.UDP
		vxlan    layers.VXLAN
	}
}

// walk is the way through one frame. Each of the Decoder's steps takes its
// header off the front of found.Payload and calls the step for what follows.
type walk struct {
	found      Packet
	tunnels    int
	etherTypes int
}

// Decode finds what frame carries. If the result is Carried it sets every
// member of packet, whose Payload is valid until the next call and for as long
// as the frame's Data is. Checksums are not checked: offloading leaves them wrong.
func (d *Decoder) Decode(frame *Frame, packet *Packet) Result {
	d.earlier = d.earlier[:0]
	if decodePlain(frame, packet) {
		return Carried
	}
	return d.decodeAny(frame, packet)
}

func (d *Decoder) decodeAny(frame *Frame, packet *Packet) Result {
	d.walk = walk{}
	d.found.Frame, d.found.Time = frame.Number, frame.Time
	d.found.Payload, d.found.Missing = frame.Data, max(frame.Length, len(frame.Data))-len(frame.Data)
	result := d.link(frame.Link)
	if result == Carried || result == Notice {
		*packet = d.found
	}
	return result
}

// Fragments returns the frame numbers of the earlier fragments of the datagram
// that the last Decode completed. They are valid until the next Decode.
func (d *Decoder) Fragments() []uint64 { return d.earlier }

// Abandoned counts the fragmented datagrams that were given up, at a limit or
// by age, or are still incomplete.
func (d *Decoder) Abandoned() uint64 { return d.joiner.Abandoned() }

// rest returns the captured octets that no step has taken.
func (w *walk) rest() []byte { return w.found.Payload }

// size is the length that rest had on the wire.
func (w *walk) size() int { return len(w.found.Payload) + w.found.Missing }

// take removes a header of n octets and returns it, or nil if it is cut.
func (w *walk) take(n int) []byte {
	rest := w.found.Payload
	if n < 0 || n > len(rest) {
		return nil
	}
	w.found.Payload = rest[n:]
	return rest[:n]
}

// skip removes n octets, or all there are, which the next step then finds cut.
func (w *walk) skip(n int) { w.take(min(n, len(w.found.Payload))) }

// limit applies a header's length field. That drops padding, a frame check
// sequence and trailers such as PRP's, and it tells what is missing even when
// a tap or a mirror cut the frame and the capture does not say so.
func (w *walk) limit(size int) {
	kept := min(size, len(w.found.Payload))
	w.found.Payload, w.found.Missing = w.found.Payload[:kept], size-kept
}

// enterNetwork adds a VLAN or overlay id to the packet's Network.
func (w *walk) enterNetwork(id uint32) {
	if id != 0 {
		w.found.Network = max(1, uint32(mix(uint64(w.found.Network)<<32|uint64(id))))
	}
}

// tunnel counts a tunnel and goes on with the step for its content.
func (d *Decoder) tunnel(inner func(*Decoder) Result) Result {
	if d.tunnels++; d.tunnels > maxTunnels {
		return TooDeep
	}
	return inner(d)
}

func be16(octets []byte) uint16 { return binary.BigEndian.Uint16(octets) }
func be32(octets []byte) uint32 { return binary.BigEndian.Uint32(octets) }
