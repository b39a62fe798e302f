package capture

import (
	"fmt"

	"github.com/tpktdump/tpktdump/reassembly"
)

// The layout of RFC 1761: the file's header, and that of each record.
const (
	snoopMagic      = "snoop\x00\x00\x00"
	snoopVersion    = 2
	snoopVersionAt  = 8
	snoopDatalinkAt = 12
	snoopFileHeader = 16

	snoopWireLengthAt   = 0
	snoopCapturedAt     = 4
	snoopRecordSizeAt   = 8
	snoopSecondsAt      = 16
	snoopMicrosecondsAt = 20
	snoopRecordHeader   = 24
)

// snoopLinks translates the datalink types of RFC 1761 §2.
var snoopLinks = map[uint32]reassembly.LinkType{
	0: linkEthernet, // IEEE 802.3
	2: linkTokenRing,
	4: linkEthernet,
	8: linkFDDI,
}

// snoopReader reads the format of Solaris snoop.
type snoopReader struct {
	sequence
	in   *window
	link reassembly.LinkType
}

func openSnoop(in *window, frames sequence) (frameReader, error) {
	if !in.has(snoopFileHeader) {
		return nil, inHeader("snoop", in.ended())
	}
	header := in.take(snoopFileHeader)
	version := bigEndian.uint32(header[snoopVersionAt:])
	datalink := bigEndian.uint32(header[snoopDatalinkAt:])
	link, known := snoopLinks[datalink]
	if version != snoopVersion || !known {
		return nil, inHeader("snoop", fmt.Errorf("version %d with datalink type %d is not read; try: %s", version, datalink, editcap))
	}
	return &snoopReader{sequence: frames, in: in, link: link}, nil
}

func (r *snoopReader) next(frame *reassembly.Frame) error {
	r.in.begin()
	if !r.in.has(snoopRecordHeader) {
		return r.in.ended()
	}
	header := r.in.unread()
	wireLength := bigEndian.uint32(header[snoopWireLengthAt:])
	captured := bigEndian.uint32(header[snoopCapturedAt:])
	size := bigEndian.uint32(header[snoopRecordSizeAt:])
	seconds := int64(bigEndian.uint32(header[snoopSecondsAt:]))
	microseconds := int64(bigEndian.uint32(header[snoopMicrosecondsAt:]))
	switch {
	case captured > maxFrame:
		return frameTooLong(captured)
	case size < snoopRecordHeader+captured || size > maxBlock:
		return damaged("a record of %d octets claims to hold a frame of %d", size, captured)
	case !r.in.has(int(size)):
		return r.in.ended()
	}
	data := r.in.take(int(size))[snoopRecordHeader:]
	r.deliver(frame, seconds*second+microseconds*microsecond, r.link, data[:captured:captured], wireLength)
	return nil
}
