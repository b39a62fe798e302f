// Package link walks through the link headers, tags, tunnels and IP fragments
// of a frame, down to TCP, OSI or X.25.
//
// gopacket decodes the common headers. For the others it has no decoder, or one
// that allocates or panics on short input, so they are stepped over here.
package link

import (
	"encoding/binary"

	"github.com/google/gopacket/layers"

	"github.com/tpktdump/tpktdump/internal/container/fragment"
)

// Result says where a walk ended.
type Result uint8

// The results of Walk.
const (
	Carried     Result = iota // at TCP, OSI or X.25
	Other                     // at another protocol
	Fragment                  // at an IP fragment, which is held
	UnknownLink               // at a link type that is not read
	Damaged                   // at a header that is cut or impossible
	TooDeep                   // at MaxTunnels or MaxEtherTypes
	Notice                    // at an ICMP error or ARP
)

// The limits of one frame.
const (
	MaxTunnels    = 8
	MaxEtherTypes = 32
)

// Walker walks through frames. The zero value is ready for use, by one goroutine.
type Walker struct {
	// Found is what the last walk found.
	Found
	// Earlier holds the frames of the other fragments of the datagram that the last walk completed.
	Earlier []uint64

	frame      uint64
	time       int64
	tunnels    int
	etherTypes int

	joiner  fragment.Joiner[datagramKey]
	headers struct {
		ethernet layers.Ethernet
		tag      layers.Dot1Q
		llc      layers.LLC
		snap     layers.SNAP
		ipv4     layers.IPv4
		ipv6     layers.IPv6
		tcp      layers.TCP
		bareTCP  [TCPSize]byte
		udp      layers.UDP
		vxlan    layers.VXLAN
	}
}

// A step takes its header off the front of Payload, and calls the step for what follows.
type step func(*Walker) Result

// Walk walks through a frame that had length octets on the wire. The frame's
// number and time serve to join fragments.
func (w *Walker) Walk(kind Type, data []byte, length int, frame uint64, time int64) Result {
	w.Found = Found{Payload: data, Missing: max(length-len(data), 0)}
	w.Earlier = w.Earlier[:0]
	w.frame = frame
	w.time = time
	w.tunnels = 0
	w.etherTypes = 0
	return w.link(kind)
}

// Abandoned counts the fragmented datagrams that were given up or are still incomplete.
func (w *Walker) Abandoned() uint64 { return w.joiner.Abandoned() }

// size is the length that Payload had on the wire.
func (w *Walker) size() int { return len(w.Payload) + w.Missing }

// take removes a header of n octets and returns it, or nil if it is cut.
func (w *Walker) take(n int) []byte {
	if n < 0 || n > len(w.Payload) {
		return nil
	}
	header := w.Payload[:n]
	w.Payload = w.Payload[n:]
	return header
}

// skip removes n octets, or all there are, which the next step then finds cut.
func (w *Walker) skip(n int) { w.take(min(n, len(w.Payload))) }

// limit applies a header's length field. That drops padding, a frame check
// sequence and trailers such as PRP's, and it tells what is missing even when
// a tap or a mirror cut the frame and the capture does not say so.
func (w *Walker) limit(size int) {
	kept := min(size, len(w.Payload))
	w.Payload = w.Payload[:kept]
	w.Missing = size - kept
}

// enterNetwork adds a VLAN or overlay id to Network. The first id stands as it is.
func (w *Walker) enterNetwork(id uint32) {
	const multiplier = 0x9e3779b1 // large and odd, so that the order of the ids counts
	if id != 0 {
		w.Network = max(1, w.Network*multiplier+id)
	}
}

// tunnel counts a tunnel and goes on with the step for its content.
func (w *Walker) tunnel(inner step) Result {
	w.tunnels++
	if w.tunnels > MaxTunnels {
		return TooDeep
	}
	return inner(w)
}

// unread ends the walk at a protocol that leads to nothing of ours.
func (w *Walker) unread(layer Layer, number uint16) Result {
	w.Unread = Unread{Layer: layer, Number: number}
	return Other
}

// encrypted ends the walk at a protocol that hides what it carries.
func (w *Walker) encrypted(layer Layer, number uint16) Result {
	w.Unread = Unread{Layer: layer, Number: number, Encrypted: true}
	return Other
}

func be16(octets []byte) uint16 { return binary.BigEndian.Uint16(octets) }
func be32(octets []byte) uint32 { return binary.BigEndian.Uint32(octets) }
func le16(octets []byte) uint16 { return binary.LittleEndian.Uint16(octets) }
func le32(octets []byte) uint32 { return binary.LittleEndian.Uint32(octets) }

// wordSize is the unit of many length fields.
const wordSize = 4

// roundUp returns the first multiple of unit that is not below n.
func roundUp(n, unit int) int { return (n + unit - 1) / unit * unit }
