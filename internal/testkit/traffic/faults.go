package traffic

import (
	"bytes"
	"encoding/binary"
	"net"
	"net/netip"
	"time"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"

	"github.com/tpktdump/tpktdump/reassembly"
)

// Last returns the octets of the latest frame.
func (c *Capture) Last() []byte { return c.Frames[len(c.Frames)-1].Data }

// changeLast rewrites the latest frame, which is TCP on IPv4.
func (c *Capture) changeLast(change func(*layers.IPv4, *layers.TCP)) {
	packet := gopacket.NewPacket(c.Last(), layers.LayerTypeEthernet, gopacket.Default)
	ip := packet.NetworkLayer().(*layers.IPv4)
	tcp := packet.TransportLayer().(*layers.TCP)
	change(ip, tcp)
	must(tcp.SetNetworkLayerForChecksum(ip))
	c.Frames[len(c.Frames)-1].Data = serialize(packet.LinkLayer().(*layers.Ethernet), ip, tcp, gopacket.Payload(tcp.Payload))
}

// SetTTL changes the TTL of the latest frame.
func (c *Capture) SetTTL(ttl uint8) {
	c.changeLast(func(ip *layers.IPv4, _ *layers.TCP) { ip.TTL = ttl })
}

// SetWindow changes the window of the latest frame.
func (c *Capture) SetWindow(window uint16) {
	c.changeLast(func(_ *layers.IPv4, tcp *layers.TCP) { tcp.Window = window })
}

// Retransmit sends a frame again so many times, waiting twice as long each time, as TCP does.
func (c *Capture) Retransmit(frame []byte, times int, firstWait time.Duration) {
	for i := range times {
		c.Wait(firstWait << i)
		c.Add(bytes.Clone(frame))
	}
}

// Ack adds a bare acknowledgement of all that the other end has sent.
func (p *Peer) Ack() { p.Segment(reassembly.ACK, nil) }

// KeepAlive adds a keep-alive probe.
func (p *Peer) KeepAlive() {
	p.Seq--
	p.Ack()
	p.Seq++
}

// Unsend takes back the last octets, so that the other end does not acknowledge them.
func (p *Peer) Unsend(octets int) { p.Seq -= uint32(octets) }

// Unreachable adds an ICMP "destination unreachable" from a router, which quotes the latest frame.
func (c *Capture) Unreachable(router string, code uint8, mtu uint16) {
	const ethernetSize, sourceAt, quotedSize = 14, 12, 28
	quoted := c.Last()[ethernetSize:][:quotedSize]
	sender := netip.AddrFrom4([4]byte(quoted[sourceAt:]))
	ethernet, ip := ipHeaders(netip.MustParseAddr(router), sender, layers.IPProtocolICMPv4)
	icmp := &layers.ICMPv4{TypeCode: layers.CreateICMPv4TypeCode(layers.ICMPv4TypeDestinationUnreachable, code), Seq: mtu}
	c.Add(serialize(ethernet, ip, icmp, gopacket.Payload(quoted)))
}

// AskARP adds an ARP request from the station whose MAC address ends in that number.
func (c *Capture) AskARP(station uint16, sender, target string) {
	const macSize, ipSize = 6, 4
	mac := net.HardwareAddr(binary.BigEndian.AppendUint16([]byte{2, 0, 0, 0}, station))
	c.Add(serialize(
		&layers.Ethernet{SrcMAC: mac, DstMAC: layers.EthernetBroadcast, EthernetType: layers.EthernetTypeARP},
		&layers.ARP{
			AddrType:          layers.LinkTypeEthernet,
			Protocol:          layers.EthernetTypeIPv4,
			HwAddressSize:     macSize,
			ProtAddressSize:   ipSize,
			Operation:         layers.ARPRequest,
			SourceHwAddress:   mac,
			SourceProtAddress: netip.MustParseAddr(sender).AsSlice(),
			DstHwAddress:      make([]byte, macSize),
			DstProtAddress:    netip.MustParseAddr(target).AsSlice(),
		},
	))
}

// Poller is an S7 client that reads one word again and again.
type Poller struct {
	Conn
	capture   *Capture
	reference int
}

// DialS7 returns a Poller after the handshake, the CR for slot 2 and S7's set-up.
func (c *Capture) DialS7(client, server string) *Poller {
	const pduSize = 960
	conn := c.DialCOTP(client, server, 1, 2)
	conn.Client.Send(TPKT(DT0(S7Job(0, S7Setup(pduSize), nil))))
	conn.Server.Send(TPKT(DT0(S7Answer(0, S7Setup(pduSize), nil))))
	return &Poller{Conn: conn, capture: c}
}

// Ask sends the next read, and returns its size.
func (p *Poller) Ask() int {
	const dataBlocks, bytesType = 0x84, 2
	p.reference++
	request := TPKT(DT0(S7Read(p.reference, S7Item(dataBlocks, 1, 0, 0, bytesType, 2))))
	p.Client.Send(request)
	return len(request)
}

// Answer answers the latest read.
func (p *Poller) Answer() { p.Server.Send(TPKT(DT0(S7ReadAnswer(p.reference, S7Value(0, 42))))) }

// Poll reads so many times, each after a pause.
func (p *Poller) Poll(times int, pause time.Duration) {
	for range times {
		p.capture.Wait(pause)
		p.Ask()
		p.Answer()
		p.Client.Ack()
	}
}
