package capture

import (
	"encoding/binary"
	"fmt"

	"github.com/google/gopacket/layers"

	"github.com/tpktdump/tpktdump/reassembly"
)

// The layout of RFC 1761.
const (
	snoopMagic        = "snoop\x00\x00\x00"
	snoopVersion      = 2
	snoopFileHeader   = 16
	snoopRecordHeader = 24
)

// snoopLinks translates the datalink types of RFC 1761 §2.
var snoopLinks = map[uint32]layers.LinkType{
	0: layers.LinkTypeEthernet, // IEEE 802.3
	2: layers.LinkTypeTokenRing,
	4: layers.LinkTypeEthernet,
	8: layers.LinkTypeFDDI,
}

// snoopReader reads the format of Solaris snoop.
type snoopReader struct {
	numbering
	in   *window
	link reassembly.LinkType
}

func openSnoop(in *window) (frameReader, error) {
	if !in.has(snoopFileHeader) {
		return nil, inHeader("snoop", in.ended())
	}
	header := in.take(snoopFileHeader)
	version, datalink := binary.BigEndian.Uint32(header[8:]), binary.BigEndian.Uint32(header[12:])
	link, known := snoopLinks[datalink]
	if version != snoopVersion || !known {
		return nil, inHeader("snoop", fmt.Errorf("version %d with datalink type %d is not read; try: %s", version, datalink, editcap))
	}
	return &snoopReader{in: in, link: reassembly.LinkType(link)}, nil
}

func (r *snoopReader) next(frame *reassembly.Frame) error {
	r.in.begin()
	if !r.in.has(snoopRecordHeader) {
		return r.in.ended()
	}
	field := func(offset int) uint32 { return binary.BigEndian.Uint32(r.in.unread()[offset:]) }
	length, captured, size := field(0), field(4), field(8)
	time := int64(field(16))*second + int64(field(20))*microsecond
	switch {
	case captured > maxFrame:
		return frameTooLong(captured)
	case size < snoopRecordHeader+captured || size > maxBlock:
		return damaged("a record of %d octets claims to hold a frame of %d", size, captured)
	case !r.in.has(int(size)):
		return r.in.ended()
	}
	r.deliver(frame, time, r.link, r.in.take(int(size))[snoopRecordHeader:][:captured:captured], length)
	return nil
}
