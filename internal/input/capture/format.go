package capture

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"math/bits"

	"github.com/tpktdump/tpktdump/reassembly"
)

// maxFrame is the most octets that one frame may have. It is 16 times
// libpcap's limit; a greater length is taken as damage.
const maxFrame = 4 << 20

const (
	magicLength = 4
	microsecond = 1_000
	second      = 1_000_000_000
)

// frameReader parses one file format.
type frameReader interface {
	// next fills frame, or returns io.EOF after the last.
	next(frame *reassembly.Frame) error
	// count returns the last frame number that was given out.
	count() uint64
}

// numbering numbers the frames of one file.
type numbering struct{ last uint64 }

func (n *numbering) count() uint64 { return n.last }

// deliver fills frame. Some writers leave the length on the wire at zero.
func (n *numbering) deliver(frame *reassembly.Frame, time int64, link reassembly.LinkType, data []byte, length uint32) {
	n.last++
	frame.Number, frame.Time, frame.Link, frame.Data = n.last, time, link, data
	frame.Length = max(len(data), int(min(length, math.MaxInt32)))
}

// openFormat tells the format by its first octets, and reads the file header.
func openFormat(in *window, path string) (frameReader, error) {
	if in.has(magicLength) {
		magic := in.unread()
		if _, ok := pcapVariantOf(magic); ok {
			return openPcap(in)
		}
		if binary.BigEndian.Uint32(magic) == sectionBlock {
			return &pcapngReader{in: in}, nil
		}
		if in.startsWith(snoopMagic) {
			return openSnoop(in)
		}
	}
	in.frugal = false
	in.has(len(snoopMagic) * 2) // enough to tell most formats, and more if it is there
	switch head := in.unread(); {
	case in.err != nil && !errors.Is(in.err, io.EOF) && len(head) < magicLength:
		return nil, in.err
	case len(head) == 0:
		return nil, errors.New("is empty (0 octets): nothing was written to it, not even a file header")
	default:
		return nil, diagnose(head, path)
	}
}

// startsWith waits for no more octets than it takes to tell.
func (w *window) startsWith(prefix string) bool {
	for i := range len(prefix) {
		if !w.has(i+1) || w.unread()[i] != prefix[i] {
			return false
		}
	}
	return true
}

func inHeader(format string, err error) error {
	return fmt.Errorf("in the %s file header: %w", format, err)
}

func damaged(format string, args ...any) error {
	return fmt.Errorf("the capture is damaged: "+format, args...)
}

func frameTooLong(length uint32) error {
	return damaged("a frame claims %d octets, and the limit is %d", length, maxFrame)
}

var errZeros = damaged("zeros stand where a frame should be, as after a crash or a broken download")

// byteOrder is binary.ByteOrder without the cost of an interface.
type byteOrder struct{ big bool }

func (o byteOrder) uint16(b []byte) uint16 {
	if o.big {
		return binary.BigEndian.Uint16(b)
	}
	return binary.LittleEndian.Uint16(b)
}

func (o byteOrder) uint32(b []byte) uint32 {
	n := binary.LittleEndian.Uint32(b)
	if o.big {
		return bits.ReverseBytes32(n)
	}
	return n
}

func (o byteOrder) uint64(b []byte) uint64 {
	if o.big {
		return binary.BigEndian.Uint64(b)
	}
	return binary.LittleEndian.Uint64(b)
}
