package reassembly

import "bytes"

// serial reads a line that is labelled PPP, where routers also speak Cisco HDLC.
func (d *Decoder) serial() Result {
	if rest := d.rest(); len(rest) > 1 && rest[0]&0x7f == 0x0f && rest[1] == 0 {
		return d.ciscoHDLC()
	}
	return d.ppp()
}

func (d *Decoder) ppp() Result {
	// The address and control octets, and a protocol's zero octet, may be left out (RFC 1661 §6.5, §6.6).
	d.found.Payload = bytes.TrimPrefix(d.rest(), []byte{0xff, unnumberedInformation})
	var protocol uint16
	if rest := d.rest(); len(rest) > 0 && rest[0]&1 != 0 {
		protocol = uint16(d.take(1)[0])
	} else if header := d.take(2); header != nil {
		protocol = be16(header)
	} else {
		return Damaged
	}
	switch protocol {
	case 0x0021, 0x0057:
		return d.ip()
	case 0x0023:
		return d.osi(nil)
	case 0x0031:
		return d.tunnel((*Decoder).pppBridge)
	case 0x0281, 0x0283:
		return d.mpls()
	default:
		return Other
	}
}

// pppBridge reads a bridged frame (RFC 3518 §4.2).
func (d *Decoder) pppBridge() Result {
	const macTypeEthernet = 1
	header := d.take(2)
	if header == nil {
		return Damaged
	}
	if header[1] != macTypeEthernet {
		return Other
	}
	return d.ethernet()
}

// pppoe reads a session header (RFC 2516 §4); gopacket's is not a DecodingLayer.
func (d *Decoder) pppoe() Result {
	header := d.take(6)
	if header == nil {
		return Damaged
	}
	if code := header[1]; code != 0 {
		return Other
	}
	return d.ppp()
}

func (d *Decoder) ciscoHDLC() Result {
	d.skip(2)
	return d.ciscoType()
}

// ciscoType reads the type field of Cisco's framing on HDLC and Frame Relay.
func (d *Decoder) ciscoType() Result {
	const ciscoOSI = 0xfefe
	header := d.take(2)
	if header == nil {
		return Damaged
	}
	switch kind := be16(header); {
	case kind == ciscoOSI:
		// Most routers put one octet of any value before the PDU.
		if rest := d.rest(); len(rest) > 2 && (rest[0] != nlpidCLNP || rest[2] != clnpVersion) {
			d.skip(1)
		}
		return d.osi(nil)
	case kind < firstEtherType:
		return Other
	default:
		return d.etherType(kind, nil)
	}
}

// frameRelay reads the framing of RFC 2427 §3, or Cisco's.
func (d *Decoder) frameRelay() Result {
	for last := false; !last; {
		address := d.take(1)
		if address == nil {
			return Damaged
		}
		last = address[0]&1 != 0
	}
	rest, standard := bytes.CutPrefix(d.rest(), []byte{unnumberedInformation})
	if !standard {
		return d.ciscoType()
	}
	d.found.Payload = bytes.TrimPrefix(rest, []byte{0}) // padding
	if len(d.rest()) == 0 {
		return Damaged
	}
	if d.rest()[0] == nlpidCLNP { // which is also the first octet of the PDU
		return d.clnp()
	}
	switch d.take(1)[0] {
	case nlpidIPv4, nlpidIPv6:
		return d.ip()
	case nlpidSNAP:
		return d.snap(nil, 0)
	case nlpidPPP:
		return d.ppp()
	default:
		return Other
	}
}

// mpls steps over a label stack; gopacket's is not a DecodingLayer. Nothing
// names what follows the stack, so that is told by its looks.
func (d *Decoder) mpls() Result {
	const controlWordSize = 4 // RFC 4385 §3
	for bottom := false; !bottom; {
		label := d.take(4)
		if label == nil {
			return Damaged
		}
		bottom = label[2]&1 != 0
	}
	rest := d.rest()
	if len(rest) < ipv4Size {
		return Damaged
	}
	switch version := rest[0] >> 4; {
	case d.filledByIP():
		return d.ip()
	case version == 0 && looksLikeEthernet(rest[controlWordSize:]):
		d.skip(controlWordSize)
		return d.tunnel((*Decoder).ethernet)
	case looksLikeEthernet(rest):
		return d.tunnel((*Decoder).ethernet)
	case version == 4 || version == 6:
		return d.ip()
	default:
		return Other
	}
}

// filledByIP tells an IP header from a MAC address that starts with 4 or 6.
func (w *walk) filledByIP() bool {
	rest := w.rest()
	return rest[0]>>4 == 4 && int(be16(rest[2:])) == w.size() ||
		rest[0]>>4 == 6 && int(be16(rest[4:]))+ipv6Size == w.size()
}

func looksLikeEthernet(frame []byte) bool {
	if len(frame) < ethernetSize+2 {
		return false
	}
	switch kind, next := be16(frame[12:]), frame[ethernetSize:]; kind {
	case etherIPv4:
		return next[0]>>4 == 4
	case etherIPv6:
		return next[0]>>4 == 6
	case etherVLAN, etherService, etherOldQinQ, etherHSR, etherMPLS, etherPPPoE:
		return true
	default:
		return kind < firstEtherType && next[0] == next[1] && (next[0] == sapOSI || next[0] == sapSNAP)
	}
}
