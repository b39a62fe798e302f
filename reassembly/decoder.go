package reassembly

import "github.com/tpktdump/tpktdump/reassembly/internal/link"

// Result says what a Decoder made of a frame.
type Result uint8

// The results of Decode.
const (
	Carried     Result = iota // the frame carries TCP, OSI or X.25, and the Packet is filled
	Other                     // it carries something else
	Fragment                  // it is held until the rest of its IP datagram comes
	UnknownLink               // its link type is not one that is read
	Damaged                   // its headers are cut or impossible
	TooDeep                   // it has more than 8 tunnels or 32 type fields, one inside the other
	Notice                    // it carries an ICMP error or ARP, and the Packet is filled
)

// Decoder steps through the link layers, tunnels and IP fragments of frames.
// The zero value is ready for use, by one goroutine.
type Decoder struct {
	// Extended also hands on the carriers ICMP, ARP, LAPB and X25. Without it their result is Other.
	Extended bool

	walker      link.Walker
	icmpPayload []byte
}

// Decode finds what frame carries. If the result is Carried or Notice it sets every
// member of packet, whose Payload is valid until the next call and for as long
// as the frame's Data is. Checksums are not checked: offloading leaves them wrong.
func (d *Decoder) Decode(frame *Frame, packet *Packet) Result {
	if decodeFast(frame, packet) {
		d.walker.Earlier = d.walker.Earlier[:0]
		return Carried
	}
	return d.decodeAny(frame, packet)
}

func (d *Decoder) decodeAny(frame *Frame, packet *Packet) Result {
	steadyTime := frame.Time - frame.ClockStep
	result := Result(d.walker.Walk(link.Type(frame.Link), frame.Data, frame.Length, frame.Number, steadyTime))
	if result != Carried && result != Notice {
		return result
	}
	found := &d.walker.Found
	if !d.Extended && Carrier(found.Carrier) >= ICMP {
		return Other
	}
	*packet = Packet{
		Frame:     frame.Number,
		Time:      frame.Time,
		ClockStep: frame.ClockStep,
		Payload:   found.Payload,
		Missing:   found.Missing,
		Network:   found.Network,
		Seq:       found.Seq,
		Ack:       found.Ack,
		SrcPort:   found.SrcPort,
		DstPort:   found.DstPort,
		Window:    found.Window,
		IPID:      found.IPID,
		VLAN:      found.VLAN,
		SrcMAC:    found.SrcMAC,
		DstMAC:    found.DstMAC,
		TTL:       found.TTL,
		Flags:     Flags(found.Flags) & allFlags,
		tap:       frame.Tap,
		Carrier:   Carrier(found.Carrier),
	}
	packet.Src.set(found.AddressKind, found.Src)
	packet.Dst.set(found.AddressKind, found.Dst)
	packet.setOptions(link.ReadTCPOptions(found.Options))
	if packet.Carrier == ICMP {
		d.icmpPayload = appendICMP(d.icmpPayload[:0], &found.Error)
		packet.Payload = d.icmpPayload
		packet.Missing = 0
		packet.lacksSeq = found.Error.LacksSeq
	}
	return result
}

func (p *Packet) setOptions(options link.TCPOptions) {
	p.MSS = options.MSS
	p.windowShift = options.WindowShift
	p.timestamp = options.Timestamp
}

// Fragments returns the frame numbers of the earlier fragments of the datagram
// that the last Decode completed. They are valid until the next Decode.
func (d *Decoder) Fragments() []uint64 { return d.walker.Earlier }

// Abandoned counts the fragmented datagrams that were given up, at a limit or
// by age, or are still incomplete.
func (d *Decoder) Abandoned() uint64 { return d.walker.Abandoned() }
