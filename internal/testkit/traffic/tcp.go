package traffic

import (
	"math"
	"net"
	"net/netip"
	"slices"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"

	"github.com/tpktdump/tpktdump/reassembly"
)

// Conn is a TCP connection in a Capture.
type Conn struct{ Client, Server *Peer }

// Peer is one end of a Conn.
type Peer struct {
	// Seq is the sequence number of the next octet that this end sends.
	Seq uint32

	capture *Capture
	address netip.AddrPort
	other   *Peer
}

// Join returns a connection of which no handshake is captured. The ends are
// written as "192.0.2.10:49152".
func (c *Capture) Join(client, server string) Conn {
	offset := 100_000 * uint32(len(c.Frames)) // so that a later connection on the same ports has other numbers
	conn := Conn{
		Client: &Peer{Seq: 1000 + offset, capture: c, address: netip.MustParseAddrPort(client)},
		Server: &Peer{Seq: 500_000_000 + offset, capture: c, address: netip.MustParseAddrPort(server)},
	}
	conn.Client.other = conn.Server
	conn.Server.other = conn.Client
	return conn
}

// Dial returns a connection after its handshake.
func (c *Capture) Dial(client, server string) Conn {
	conn := c.Join(client, server)
	conn.Handshake()
	return conn
}

// Handshake adds SYN, SYN-ACK and ACK.
func (c Conn) Handshake() {
	c.Client.Segment(reassembly.SYN, nil)
	c.Server.Segment(reassembly.SYN|reassembly.ACK, nil)
	c.Client.Segment(reassembly.ACK, nil)
}

// Send adds one segment, with PSH, that holds all the parts.
func (p *Peer) Send(parts ...[]byte) {
	p.Segment(reassembly.ACK|reassembly.PSH, slices.Concat(parts...))
}

// Lose sends octets that the capture misses.
func (p *Peer) Lose(parts ...[]byte) { p.Seq += uint32(len(slices.Concat(parts...))) }

// Close ends the connection in good order, this end first.
func (p *Peer) Close() {
	p.Segment(reassembly.FIN|reassembly.ACK, nil)
	p.other.Segment(reassembly.FIN|reassembly.ACK, nil)
	p.Segment(reassembly.ACK, nil)
}

// Reset adds a RST.
func (p *Peer) Reset() { p.Segment(reassembly.RST|reassembly.ACK, nil) }

// Segment adds a segment with the given flags.
func (p *Peer) Segment(flags reassembly.Flags, data []byte) { p.capture.Add(p.Hold(flags, data)) }

// Hold sends a segment but returns its frame, for Capture.Add to add late, twice or never.
func (p *Peer) Hold(flags reassembly.Flags, data []byte) []byte {
	tcp := &layers.TCP{
		SrcPort: layers.TCPPort(p.address.Port()),
		DstPort: layers.TCPPort(p.other.address.Port()),
		Seq:     p.Seq,
		Window:  math.MaxUint16,
		FIN:     flags&reassembly.FIN != 0,
		SYN:     flags&reassembly.SYN != 0,
		RST:     flags&reassembly.RST != 0,
		PSH:     flags&reassembly.PSH != 0,
		ACK:     flags&reassembly.ACK != 0,
		URG:     flags&reassembly.URG != 0,
	}
	if tcp.ACK {
		tcp.Ack = p.other.Seq
	}
	if tcp.URG {
		tcp.Urgent = uint16(len(data))
	}
	p.Seq += uint32(len(data))
	if tcp.SYN || tcp.FIN {
		p.Seq++
	}
	ethernet, ip := ipHeaders(p.address.Addr(), p.other.address.Addr(), layers.IPProtocolTCP)
	must(tcp.SetNetworkLayerForChecksum(ip))
	return serialize(ethernet, ip, tcp, gopacket.Payload(data))
}

type ipLayer interface {
	gopacket.NetworkLayer
	gopacket.SerializableLayer
}

func ipHeaders(src, dst netip.Addr, protocol layers.IPProtocol) (*layers.Ethernet, ipLayer) {
	ethernet := &layers.Ethernet{SrcMAC: macOf(src), DstMAC: macOf(dst), EthernetType: layers.EthernetTypeIPv4}
	if src.Is4() {
		return ethernet, &layers.IPv4{Version: 4, TTL: 64, Protocol: protocol, SrcIP: src.AsSlice(), DstIP: dst.AsSlice()}
	}
	ethernet.EthernetType = layers.EthernetTypeIPv6
	return ethernet, &layers.IPv6{Version: 6, HopLimit: 64, NextHeader: protocol, SrcIP: src.AsSlice(), DstIP: dst.AsSlice()}
}

func macOf(ip netip.Addr) net.HardwareAddr { return net.HardwareAddr{2, 0, 0, 0, 0, ip.As16()[15]} }
