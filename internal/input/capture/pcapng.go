package capture

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/tpktdump/tpktdump/reassembly"
)

// The block types of pcapng that matter here.
const (
	sectionBlock   = 0x0a0d0d0a
	interfaceBlock = 1
	obsoleteBlock  = 2
	simpleBlock    = 3
	enhancedBlock  = 6
)

const (
	byteOrderMagic = 0x1a2b3c4d
	blockHeader    = 8 // type and length
	blockTrailer   = 4 // the length again
	packetFields   = 20

	// maxBlock is the size of a block that is parsed: a frame and its options.
	// Other blocks are skipped, and may have any size.
	maxBlock = maxFrame + 1<<20
	// maxInterfaces is the number of interfaces in one section.
	maxInterfaces = 1 << 16
)

// pcapngReader reads pcapng.
type pcapngReader struct {
	numbering
	in         *window
	order      byteOrder
	interfaces []pcapngInterface
	time       int64 // of the last frame
}

func (r *pcapngReader) next(frame *reassembly.Frame) error {
	for {
		r.in.begin()
		if !r.in.has(blockHeader + blockTrailer) {
			return r.in.ended()
		}
		header := r.in.unread()[:blockHeader+blockTrailer]
		kind := r.order.uint32(header)
		if kind == sectionBlock {
			if err := r.setOrder(header[blockHeader:]); err != nil {
				return err
			}
		}
		size := r.order.uint32(header[4:])
		switch {
		case kind == 0 && size == 0:
			return errZeros
		case size < blockHeader+blockTrailer:
			return damaged("a block claims only %d octets", size)
		case kind == enhancedBlock || kind == obsoleteBlock || kind == simpleBlock:
			return r.readPacket(kind, size, frame)
		}
		if err := r.readOther(kind, size); err != nil {
			return err
		}
	}
}

func (r *pcapngReader) setOrder(magic []byte) error {
	r.order.big = binary.BigEndian.Uint32(magic) == byteOrderMagic
	if r.order.uint32(magic) != byteOrderMagic {
		return damaged("a section header lacks its byte-order mark")
	}
	return nil
}

// padded rounds up to 32 bits. Early writers left the padding out of a block's length.
func padded(size uint32) int64 { return (int64(size) + 3) &^ 3 }

// body consumes a block, and returns what lies between its two lengths.
func (r *pcapngReader) body(size uint32) ([]byte, error) {
	if size > maxBlock {
		return nil, damaged("a block claims %d octets, and the limit is %d", size, maxBlock)
	}
	total := int(padded(size))
	if !r.in.has(total) {
		return nil, r.in.ended()
	}
	block := r.in.take(total)
	if again := r.order.uint32(block[total-blockTrailer:]); again != size {
		return nil, lengthsDiffer(size, again)
	}
	return block[blockHeader : total-blockTrailer], nil
}

func lengthsDiffer(size, again uint32) error {
	return damaged("a block gives its length as %d at its start and %d at its end", size, again)
}

func (r *pcapngReader) readPacket(kind, size uint32, frame *reassembly.Frame) error {
	body, err := r.body(size)
	if err != nil {
		return err
	}
	if kind == simpleBlock {
		return r.readSimple(body, frame)
	}
	if len(body) < packetFields {
		return errShortBlock
	}
	id := r.order.uint32(body)
	if kind == obsoleteBlock {
		id = uint32(r.order.uint16(body))
	}
	if id >= uint32(len(r.interfaces)) {
		return undescribed(id)
	}
	captured, data := r.order.uint32(body[12:]), body[packetFields:]
	if captured > uint32(len(data)) {
		return damaged("a block of %d octets claims to hold a frame of %d", size, captured)
	}
	if captured > maxFrame {
		return frameTooLong(captured)
	}
	source := &r.interfaces[id]
	r.time = source.nanoseconds(uint64(r.order.uint32(body[4:]))<<32 | uint64(r.order.uint32(body[8:])))
	r.deliver(frame, r.time, source.link, data[:captured:captured], r.order.uint32(body[16:]))
	return nil
}

// readSimple reads a packet that has no time, and gives it that of the frame before.
func (r *pcapngReader) readSimple(body []byte, frame *reassembly.Frame) error {
	if len(body) < 4 {
		return errShortBlock
	}
	if len(r.interfaces) == 0 {
		return undescribed(0)
	}
	source, length, data := &r.interfaces[0], r.order.uint32(body), body[4:]
	captured := min(length, uint32(len(data)))
	if source.snapLength > 0 {
		captured = min(captured, source.snapLength)
	}
	if captured > maxFrame {
		return frameTooLong(captured)
	}
	r.deliver(frame, r.time, source.link, data[:captured:captured], length)
	return nil
}

var errShortBlock = damaged("a block is too short for its type")

func undescribed(id uint32) error {
	return damaged("a frame is from interface %d, which its section does not describe", id)
}

// readOther reads a block that holds no packet.
func (r *pcapngReader) readOther(kind, size uint32) error {
	if kind != sectionBlock && kind != interfaceBlock {
		return r.skipBlock(kind, size)
	}
	body, err := r.body(size)
	if err != nil {
		return err
	}
	if kind == sectionBlock {
		return r.startSection(body)
	}
	if len(r.interfaces) == maxInterfaces {
		return errors.New("a section has more than 65536 interfaces, which is the limit")
	}
	described, err := parseInterface(body, r.order)
	r.interfaces = append(r.interfaces, described)
	return err
}

func (r *pcapngReader) startSection(body []byte) error {
	if len(body) < 16 {
		return errShortBlock
	}
	if major := r.order.uint16(body[4:]); major != 1 {
		return fmt.Errorf("pcapng version %d.%d is unknown; only version 1 exists", major, r.order.uint16(body[6:]))
	}
	r.interfaces = r.interfaces[:0]
	return nil
}

func (r *pcapngReader) skipBlock(kind, size uint32) error {
	if !r.in.skip(padded(size)-blockTrailer) || !r.in.has(blockTrailer) {
		return r.in.ended()
	}
	if again := r.order.uint32(r.in.take(blockTrailer)); again != size {
		return lengthsDiffer(size, again)
	}
	if takesFrameNumber(kind) {
		r.last++
	}
	return nil
}

// takesFrameNumber reports whether Wireshark lists a block among the frames,
// although it holds no packet.
func takesFrameNumber(kind uint32) bool {
	switch kind {
	case 0x00000bad, 0x40000bad, // custom
		9,                   // systemd journal
		0x204, 0x216, 0x221: // sysdig events
		return true
	}
	return false
}
