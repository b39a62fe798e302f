package mask

import (
	"bytes"
	"slices"

	"github.com/google/gopacket/layers"

	"github.com/tpktdump/tpktdump/reassembly"
)

// serialLine is a link type on which a LAPB frame stands alone.
const serialLine = reassembly.LinkType(layers.LinkTypePPP)

func isLine(p *reassembly.Packet) bool {
	return p.Carrier == reassembly.LAPB || p.Carrier == reassembly.X25
}

// maskLine serves X.25 without TCP. It keeps the link's own header, and drops any tunnel around it.
func (b *builder) maskLine(frame *reassembly.Frame, p *reassembly.Packet) {
	sender := p.Src.String()
	hasNoDirection := sender == "DTE" || sender == "DCE"
	if hasNoDirection {
		setOctets(frame, serialLine, p.Payload, p.Missing)
		return
	}

	payloadAt := offsetIn(frame.Data, p.Payload)
	if payloadAt < 0 { // there is none
		payloadAt = len(frame.Data)
	}
	headers := frame.Data[:payloadAt]
	ethernetAt := bytes.LastIndex(headers, slices.Concat(p.DstMAC[:], p.SrcMAC[:]))
	hasMACs := p.SrcMAC != p.DstMAC
	if hasMACs && ethernetAt >= 0 {
		headers = headers[ethernetAt:]
		copy(headers, b.mac(p.DstMAC))
		copy(headers[macSize:], b.mac(p.SrcMAC))
		setOctets(frame, ethernet, slices.Concat(headers, p.Payload), p.Missing)
		return
	}
	for _, mac := range [][macSize]byte{p.SrcMAC, p.DstMAC} {
		at := bytes.Index(headers, mac[:])
		if at >= 0 {
			copy(headers[at:], b.mac(mac))
		}
	}
}

func setOctets(frame *reassembly.Frame, link reassembly.LinkType, octets []byte, missing int) {
	frame.Link = link
	frame.Data = octets
	frame.Length = len(octets) + missing
}
