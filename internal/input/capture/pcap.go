package capture

import (
	"fmt"

	"github.com/tpktdump/tpktdump/reassembly"
)

const (
	pcapFileHeader   = 24
	pcapRecordHeader = 16
)

// pcapVariant is what the magic number of a pcap file says.
type pcapVariant struct {
	order        byteOrder
	tick         int64 // nanoseconds in a unit of the time's fraction
	recordHeader int
}

func pcapVariantOf(magic []byte) (pcapVariant, bool) {
	for _, order := range [...]byteOrder{{big: false}, {big: true}} {
		switch order.uint32(magic) {
		case 0xa1b2c3d4:
			return pcapVariant{order, microsecond, pcapRecordHeader}, true
		case 0xa1b23c4d:
			return pcapVariant{order, 1, pcapRecordHeader}, true
		case 0xa1b2cd34: // "modified" pcap adds an interface, a protocol and a packet type
			return pcapVariant{order, microsecond, pcapRecordHeader + 8}, true
		}
	}
	return pcapVariant{}, false
}

// pcapReader reads the classic format of libpcap.
type pcapReader struct {
	numbering
	pcapVariant
	in   *window
	link reassembly.LinkType
	// lengthsSwapped marks the versions that may put the captured length second.
	lengthsSwapped bool
}

func openPcap(in *window) (frameReader, error) {
	r := &pcapReader{in: in}
	if err := r.readFileHeader(); err != nil {
		return nil, inHeader("pcap", err)
	}
	return r, nil
}

// readFileHeader ignores the snapshot length, which many writers understate.
func (r *pcapReader) readFileHeader() error {
	if !r.in.has(pcapFileHeader) {
		return r.in.ended()
	}
	header := r.in.take(pcapFileHeader)
	r.pcapVariant, _ = pcapVariantOf(header)
	major, minor := r.order.uint16(header[4:]), r.order.uint16(header[6:])
	if major != 2 {
		return fmt.Errorf("version %d.%d is unknown; only version 2 exists", major, minor)
	}
	r.lengthsSwapped = minor < 4
	// The upper half tells of a frame check sequence, which the network layer's length leaves out anyway.
	r.link = reassembly.LinkType(r.order.uint32(header[20:]))
	return nil
}

func (r *pcapReader) next(frame *reassembly.Frame) error {
	in := r.in
	for {
		in.begin()
		if !in.has(pcapRecordHeader) {
			return in.ended()
		}
		header := (*[pcapRecordHeader]byte)(in.unread())
		seconds, fraction := r.order.uint32(header[0:]), int64(r.order.uint32(header[4:]))*r.tick
		captured, length := r.order.uint32(header[8:]), r.order.uint32(header[12:])
		if r.lengthsSwapped && captured > length {
			captured, length = length, captured
		}
		switch {
		case length == 0 && isPcapMagic(header[:]): // files joined by cat
			if err := r.readFileHeader(); err != nil {
				return err
			}
			continue
		case captured > maxFrame:
			return frameTooLong(captured)
		case captured == 0 && *header == [pcapRecordHeader]byte{}:
			return errZeros
		case fraction >= second && (captured > length || length > maxFrame):
			// Sloppy writers get the time or the length wrong; only damage gets both.
			return damaged("a record header has neither a possible time nor a possible length")
		}
		size := r.recordHeader + int(captured)
		if !in.has(size) {
			return in.ended()
		}
		r.deliver(frame, int64(seconds)*second+fraction, r.link, in.take(size)[r.recordHeader:], length)
		return nil
	}
}

func isPcapMagic(octets []byte) bool {
	_, ok := pcapVariantOf(octets)
	return ok
}
