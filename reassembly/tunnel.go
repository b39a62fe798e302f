package reassembly

import "github.com/google/gopacket"

// Protocol types that only GRE uses.
const (
	greOSI     = 0x00fe
	greERSPAN3 = 0x22eb
	greERSPAN  = 0x88be
)

const (
	udpSize   = 8
	vxlanSize = 8
)

// udp follows the tunnels that have a port of their own.
func (d *Decoder) udp() Result {
	udp, header := &d.headers.udp, d.take(udpSize)
	if header == nil || udp.DecodeFromBytes(header, gopacket.NilDecodeFeedback) != nil {
		return Other
	}
	var step func(*Decoder) Result
	switch udp.DstPort {
	case 2152:
		step = (*Decoder).gtp
	case 4754:
		step = (*Decoder).gre
	case 4789, 8472: // the second is Linux's default
		step = (*Decoder).vxlan
	case 6081:
		step = (*Decoder).geneve
	case 6635:
		step = (*Decoder).mpls
	case 37008:
		step = (*Decoder).tzsp
	default:
		return Other
	}
	// Any client may have drawn one of these ports, so what does not parse is not damage.
	if result := d.tunnel(step); result != Damaged {
		return result
	}
	return Other
}

// gre reads RFC 2784 and RFC 2890, and PPTP's version 1 (RFC 2637 §4.1).
// gopacket's decoders for GRE, ERSPAN, Geneve and GTP panic on short input.
func (d *Decoder) gre() Result {
	const hasChecksum, hasRouting, hasKey, hasSequence, hasAck, version = 0x8000, 0x4000, 0x2000, 0x1000, 0x0080, 0x0007
	header := d.take(4)
	if header == nil {
		return Damaged
	}
	flags, kind := be16(header), be16(header[2:])
	if flags&hasRouting != 0 || flags&version > 1 {
		return Other
	}
	var key uint32
	for _, flag := range [...]uint16{hasChecksum, hasKey, hasSequence, hasAck} {
		if flags&flag == 0 {
			continue
		}
		word := d.take(4)
		if word == nil {
			return Damaged
		}
		if flag == hasKey && flags&version == 0 { // PPTP keeps a length there
			key = be32(word)
		}
	}
	switch {
	case d.size() == 0: // a keep-alive or an acknowledgement
		return Other
	case kind == greERSPAN && flags&hasSequence == 0: // type I has no header
		return d.ethernet()
	case kind == greERSPAN:
		return d.erspan2()
	case kind == greERSPAN3:
		return d.erspan3()
	}
	d.enterNetwork(key)
	return d.tunnelled(kind)
}

// tunnelled goes on with the protocol type of GRE or Geneve.
func (d *Decoder) tunnelled(kind uint16) Result {
	switch {
	case kind == greOSI:
		return d.osi(nil)
	case kind < firstEtherType:
		return Other
	default:
		return d.etherType(kind, nil)
	}
}

func (d *Decoder) erspan2() Result {
	header := d.take(8)
	if header == nil {
		return Damaged
	}
	return d.mirrored(header)
}

func (d *Decoder) erspan3() Result {
	const typeEthernet, typeIP = 0, 2
	header := d.take(12)
	if header == nil {
		return Damaged
	}
	if hasSubheader := header[11]&1 != 0; hasSubheader {
		d.skip(8)
	}
	switch header[10] >> 2 & 0x1f {
	case typeEthernet:
		return d.mirrored(header)
	case typeIP:
		return d.ip()
	default:
		return Other
	}
}

// mirrored reads the frame after an ERSPAN header, which names the VLAN of a frame that has no tag.
func (d *Decoder) mirrored(header []byte) Result {
	if frame := d.rest(); len(frame) >= ethernetSize && be16(frame[12:]) != etherVLAN {
		d.enterNetwork(uint32(be16(header) & 0x0fff))
	}
	return d.ethernet()
}

func (d *Decoder) vxlan() Result {
	vxlan, header := &d.headers.vxlan, d.take(vxlanSize)
	if header == nil || vxlan.DecodeFromBytes(header, gopacket.NilDecodeFeedback) != nil {
		return Damaged
	}
	d.enterNetwork(vxlan.VNI)
	return d.ethernet()
}

// geneve reads RFC 8926 §3.4.
func (d *Decoder) geneve() Result {
	header := d.take(8)
	if header == nil {
		return Damaged
	}
	if version := header[0] >> 6; version != 0 {
		return Other
	}
	d.skip(int(header[0]) * 4)
	d.enterNetwork(be32(header[4:]) >> 8)
	return d.tunnelled(be16(header[2:]))
}

// tzsp reads the stream that MikroTik routers send to a sniffer.
func (d *Decoder) tzsp() Result {
	const version, typeTransmitted, carriesEthernet, tagPadding, tagEnd = 1, 1, 1, 0, 1
	header := d.take(4)
	if header == nil || header[0] != version || header[1] > typeTransmitted || be16(header[2:]) != carriesEthernet {
		return Other
	}
	for {
		switch tag := d.take(1); {
		case tag == nil || len(d.rest()) == 0:
			return Damaged
		case tag[0] == tagEnd:
			return d.ethernet()
		case tag[0] != tagPadding:
			d.skip(1 + int(d.rest()[0]))
		}
	}
}

// gtp reads user traffic in GTP version 1 (3GPP TS 29.281 §5). The tunnel id
// differs by direction, so it names no network.
func (d *Decoder) gtp() Result {
	const typeData, hasOptions, hasExtension = 0xff, 0x07, 0x04
	header := d.take(8)
	if header == nil || header[0]>>4 != 3 || header[1] != typeData {
		return Other
	}
	if header[0]&hasOptions != 0 {
		// The options and each extension end with the type of the next extension.
		part := d.take(4)
		for header[0]&hasExtension != 0 && len(part) > 0 && part[len(part)-1] != 0 && len(d.rest()) > 0 {
			part = d.take(int(d.rest()[0]) * 4)
		}
		if len(part) == 0 {
			return Damaged
		}
	}
	return d.ip()
}

// etherIP reads RFC 3378 §2.
func (d *Decoder) etherIP() Result {
	d.skip(2)
	return d.ethernet()
}

// eon reads OSI on IP protocol 80, bare or after the four octets of RFC 1070, which start with version 1.
func (d *Decoder) eon() Result {
	if rest := d.rest(); len(rest) > 0 && rest[0] == 1 {
		d.skip(4)
	}
	return d.osi(nil)
}
