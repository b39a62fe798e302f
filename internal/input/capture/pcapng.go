package capture

import (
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

	pcapngMagic = "\n\r\r\n" // the type of a section block
)

// The layout of every block, and of the body of a section block.
const (
	blockLengthAt = 4
	blockHeader   = 8
	blockTrailer  = 4 // the length again
	minBlock      = blockHeader + blockTrailer

	byteOrderMagic = 0x1a2b3c4d
	sectionMajorAt = 4
	sectionMinorAt = 6
	sectionFields  = 16
)

const (
	// maxBlock is the size of a block that is parsed: a frame and its options.
	// Other blocks are skipped, and may have any size.
	maxBlock = maxFrame + 1<<20
	// maxInterfaces is the number of interfaces in one section.
	maxInterfaces = 1 << 16
)

var errShortBlock = damaged("a block is too short for its type")

// pcapngReader reads pcapng.
type pcapngReader struct {
	sequence
	in    *window
	order byteOrder

	interfaces []pcapngInterface
	labelSize  int // octets of their names and comments

	// Of the last frame, for its annotation:
	source  int    // its interface
	body    []byte // of its block
	dataEnd int    // where its octets end in body
}

func (r *pcapngReader) next(frame *reassembly.Frame) error {
	for {
		r.in.begin()
		if !r.in.has(minBlock) {
			return r.in.ended()
		}
		header := r.in.unread()[:minBlock]
		kind := r.order.uint32(header)
		if kind == sectionBlock {
			if err := r.setOrder(header[blockHeader:]); err != nil {
				return err
			}
		}
		size := r.order.uint32(header[blockLengthAt:])

		var err error
		switch {
		case kind == 0 && size == 0:
			return errZeros
		case size < minBlock:
			return damaged("a block claims only %d octets", size)
		case kind == enhancedBlock || kind == obsoleteBlock:
			return r.readPacket(kind, size, frame)
		case kind == simpleBlock:
			return r.readSimplePacket(size, frame)
		case kind == sectionBlock:
			err = r.readSection(size)
		case kind == interfaceBlock:
			err = r.readInterface(size)
		default:
			err = r.skipBlock(kind, size)
		}
		if err != nil {
			return err
		}
	}
}

func (r *pcapngReader) setOrder(magic []byte) error {
	r.order.big = bigEndian.uint32(magic) == byteOrderMagic
	if r.order.uint32(magic) != byteOrderMagic {
		return damaged("a section header lacks its byte-order mark")
	}
	return nil
}

// padded rounds up to 32 bits. Early writers left the padding out of a block's length.
func padded(size uint32) int64 { return (int64(size) + 3) &^ 3 }

// readBody consumes a block, and returns what lies between its two lengths: at least fixedFields octets.
func (r *pcapngReader) readBody(size uint32, fixedFields int) ([]byte, error) {
	if size > maxBlock {
		return nil, damaged("a block claims %d octets, and the limit is %d", size, maxBlock)
	}
	total := int(padded(size))
	if !r.in.has(total) {
		return nil, r.in.ended()
	}
	block := r.in.take(total)
	sizeAtEnd := r.order.uint32(block[total-blockTrailer:])
	if sizeAtEnd != size {
		return nil, lengthsDiffer(size, sizeAtEnd)
	}
	if total < minBlock+fixedFields {
		return nil, errShortBlock
	}
	return block[blockHeader : total-blockTrailer], nil
}

func lengthsDiffer(size, sizeAtEnd uint32) error {
	return damaged("a block gives its length as %d at its start and %d at its end", size, sizeAtEnd)
}

func (r *pcapngReader) readSection(size uint32) error {
	body, err := r.readBody(size, sectionFields)
	if err != nil {
		return err
	}
	major := r.order.uint16(body[sectionMajorAt:])
	minor := r.order.uint16(body[sectionMinorAt:])
	if major != 1 {
		return fmt.Errorf("pcapng version %d.%d is unknown; only version 1 exists", major, minor)
	}
	r.interfaces = r.interfaces[:0]
	r.labelSize = 0
	r.atJoint = true
	for _, comment := range commentsIn(body[sectionFields:], r.order) {
		r.input.shared.comments.add(comment)
	}
	return nil
}

func (r *pcapngReader) skipBlock(kind, size uint32) error {
	if !r.in.skip(padded(size)-blockTrailer) || !r.in.has(blockTrailer) {
		return r.in.ended()
	}
	sizeAtEnd := r.order.uint32(r.in.take(blockTrailer))
	if sizeAtEnd != size {
		return lengthsDiffer(size, sizeAtEnd)
	}
	if takesFrameNumber(kind) {
		r.lastNumber++
	}
	return nil
}

// takesFrameNumber reports whether Wireshark lists a block among the frames,
// although it holds no packet.
func takesFrameNumber(kind uint32) bool {
	const (
		custom, customUncopied          = 0x00000bad, 0x40000bad
		systemdJournal                  = 9
		sysdig, sysdigV2, sysdigV2Large = 0x204, 0x216, 0x221
	)
	switch kind {
	case custom, customUncopied, systemdJournal, sysdig, sysdigV2, sysdigV2Large:
		return true
	}
	return false
}
