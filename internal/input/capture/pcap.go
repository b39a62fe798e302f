package capture

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/tpktdump/tpktdump/reassembly"
)

// The layout of a pcap file's header, and of the header of each record.
const (
	pcapMajorAt    = 4
	pcapMinorAt    = 6
	pcapVersionEnd = 8
	pcapLinkAt     = 20
	pcapFileHeader = 24

	pcapSecondsAt    = 0
	pcapFractionAt   = 4
	pcapCapturedAt   = 8
	pcapWireLengthAt = 12
	pcapRecordHeader = 16
)

// The magic numbers of pcap.
const (
	pcapMicroseconds = 0xa1b2c3d4
	pcapNanoseconds  = 0xa1b23c4d
	pcapModified     = 0xa1b2cd34 // its records add an interface, a protocol and a packet type

	modifiedRecordHeader = pcapRecordHeader + 8
)

// pcapMagics has those numbers in both byte orders.
var pcapMagics = []string{
	"\xd4\xc3\xb2\xa1", "\x4d\x3c\xb2\xa1", "\x34\xcd\xb2\xa1",
	"\xa1\xb2\xc3\xd4", "\xa1\xb2\x3c\x4d", "\xa1\xb2\xcd\x34",
}

// pcapLayout is what the header of a pcap file says about its records.
type pcapLayout struct {
	order        byteOrder
	tick         int64 // nanoseconds in a unit of the time's fraction
	recordHeader int
}

// pcapLayoutOf is given one of pcapMagics.
func pcapLayoutOf(magic []byte) pcapLayout {
	const firstOctetIfBig = 0xa1
	layout := pcapLayout{order: byteOrder{big: magic[0] == firstOctetIfBig}, tick: microsecond, recordHeader: pcapRecordHeader}
	switch layout.order.uint32(magic) {
	case pcapNanoseconds:
		layout.tick = 1
	case pcapModified:
		layout.recordHeader = modifiedRecordHeader
	}
	return layout
}

// pcapReader reads the classic format of libpcap.
type pcapReader struct {
	sequence
	pcapLayout
	in   *window
	link reassembly.LinkType
	// maySwapLengths marks the versions that may put the captured length second.
	maySwapLengths bool
	isUsual        bool // little-endian, with the plain record header
}

func openPcap(in *window, frames sequence) (frameReader, error) {
	r := &pcapReader{sequence: frames, in: in}
	if err := r.readFileHeader(); err != nil {
		return nil, inHeader("pcap", err)
	}
	if frames.input.storage != piped {
		in.has(dialectSample) // of a pipe, only what has come is looked at
	}
	dialect := r.dialectOf(in.unread())
	if dialect != "" {
		return nil, notRead(dialect, editcap, frames.input.path)
	}
	return r, nil
}

// readFileHeader ignores the snapshot length, which many writers understate.
func (r *pcapReader) readFileHeader() error {
	if !r.in.has(pcapVersionEnd) {
		return r.in.ended()
	}
	r.pcapLayout = pcapLayoutOf(r.in.unread())
	major := r.order.uint16(r.in.unread()[pcapMajorAt:])
	minor := r.order.uint16(r.in.unread()[pcapMinorAt:])
	if major != 2 {
		return fmt.Errorf("version %d.%d is unknown; only version 2 exists", major, minor)
	}
	r.maySwapLengths = minor < 4
	r.isUsual = r.order == littleEndian && r.recordHeader == pcapRecordHeader

	if !r.in.has(pcapFileHeader) {
		return r.in.ended()
	}
	header := r.in.take(pcapFileHeader)
	// The upper half tells of a frame check sequence, which the network layer's length leaves out anyway.
	r.link = reassembly.LinkType(r.order.uint32(header[pcapLinkAt:]))
	return nil
}

// next is the fast path of nextOfAnyKind, for a sound record of the usual layout that is all in the buffer.
func (r *pcapReader) next(frame *reassembly.Frame) error {
	record := r.in.unread()
	if !r.isUsual || r.atJoint || len(record) < pcapRecordHeader {
		return r.nextOfAnyKind(frame)
	}
	captured := binary.LittleEndian.Uint32(record[pcapCapturedAt:])
	wireLength := binary.LittleEndian.Uint32(record[pcapWireLengthAt:])
	isSound := 0 < captured && captured <= wireLength && wireLength <= maxFrame
	size := pcapRecordHeader + int(captured)
	if !isSound || size > len(record) {
		return r.nextOfAnyKind(frame)
	}
	seconds := int64(binary.LittleEndian.Uint32(record[pcapSecondsAt:]))
	fraction := int64(binary.LittleEndian.Uint32(record[pcapFractionAt:])) * r.tick
	r.in.start += size
	r.deliver(frame, seconds*second+fraction, r.link, record[pcapRecordHeader:size:size], wireLength)
	return nil
}

func (r *pcapReader) nextOfAnyKind(frame *reassembly.Frame) error {
	in := r.in
	for {
		in.begin()
		if !in.has(pcapRecordHeader) {
			return in.ended()
		}
		header := (*[pcapRecordHeader]byte)(in.unread())
		seconds := int64(r.order.uint32(header[pcapSecondsAt:]))
		fraction := int64(r.order.uint32(header[pcapFractionAt:])) * r.tick
		captured := r.order.uint32(header[pcapCapturedAt:])
		wireLength := r.order.uint32(header[pcapWireLengthAt:])
		if r.maySwapLengths && captured > wireLength {
			captured, wireLength = wireLength, captured
		}
		hasImpossibleLength := captured > wireLength || wireLength > maxFrame
		switch {
		case wireLength == 0 && slices.Contains(pcapMagics, string(header[:magicLength])): // files joined by cat
			if err := r.readFileHeader(); err != nil {
				return err
			}
			r.atJoint = true
			continue
		case captured > maxFrame:
			return frameTooLong(captured)
		case captured == 0 && *header == [pcapRecordHeader]byte{}:
			return errZeros
		case fraction >= second && hasImpossibleLength:
			// Sloppy writers get the time or the length wrong; only damage gets both.
			return damaged("a record header has neither a possible time nor a possible length")
		}
		size := r.recordHeader + int(captured)
		if !in.has(size) {
			return in.ended()
		}
		time := seconds*second + fraction
		if r.atJoint {
			r.checkOrder(time)
		}
		r.deliver(frame, time, r.link, in.take(size)[r.recordHeader:], wireLength)
		return nil
	}
}
