package capture

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"github.com/tpktdump/tpktdump/reassembly"
)

// maxFrame is the most octets that one frame may have. It is 16 times
// libpcap's limit; a greater length is taken as damage.
const maxFrame = 4 << 20

// Times are in nanoseconds.
const (
	microsecond = 1_000
	second      = 1_000_000_000
	// lastSecond, in the year 2242, is the latest time given to a frame. It
	// leaves room to add timeouts to an int64 of nanoseconds.
	lastSecond = 1 << 33
)

// The link types that formats with numbers of their own are translated to.
const (
	linkEthernet  reassembly.LinkType = 1
	linkTokenRing reassembly.LinkType = 6
	linkFDDI      reassembly.LinkType = 10
	linkRawIP     reassembly.LinkType = 101
	linkWiFi      reassembly.LinkType = 105
	linkETW       reassembly.LinkType = 290
)

// fileKind is what a file holds, once it is decompressed.
type fileKind uint8

const (
	unknownFile fileKind = iota
	pcapFile
	pcapngFile
	snoopFile
	netmonFile
	zipArchive
	tarArchive
)

const (
	magicLength   = 4
	zipMagic      = "PK\x03\x04"
	emptyZipMagic = "PK\x05\x06"

	tarSignature    = "ustar"
	tarSignatureAt  = 257
	tarSignatureEnd = tarSignatureAt + len(tarSignature)
)

// kindOf tells a file's kind, and consumes nothing.
func kindOf(in *window) fileKind {
	kind := kindByMagic(in)
	if kind == unknownFile && in.has(tarSignatureEnd) && string(in.unread()[tarSignatureAt:tarSignatureEnd]) == tarSignature {
		return tarArchive
	}
	return kind
}

// kindByMagic waits for no more octets than it takes to tell.
func kindByMagic(in *window) fileKind {
	switch {
	case slices.ContainsFunc(pcapMagics, in.startsWith):
		return pcapFile
	case in.startsWith(pcapngMagic):
		return pcapngFile
	case in.startsWith(snoopMagic):
		return snoopFile
	case in.startsWith(netmonMagic):
		return netmonFile
	case in.startsWith(zipMagic), in.startsWith(emptyZipMagic):
		return zipArchive
	}
	return unknownFile
}

// headerPatience is how long a pipe that has not started as a capture does may
// take to show what else it holds.
const headerPatience = 250 * time.Millisecond

// identify is kindOf, but does not let a pipe that stalls hold up its refusal.
func (in *input) identify() fileKind {
	if stream, ok := in.origin.(*pipe); ok && kindByMagic(in.window) == unknownFile {
		stream.deadline = time.After(headerPatience)
		defer func() { stream.deadline = nil }()
	}
	return kindOf(in.window)
}

// frameReader parses one file format.
type frameReader interface {
	// next fills frame, or returns io.EOF after the last.
	next(frame *reassembly.Frame) error
	// count returns the last frame number that was given out.
	count() uint64
}

// openFormat reads the file header.
func (in *input) openFormat() (frameReader, error) {
	frames := sequence{input: in}
	switch kindByMagic(in.window) {
	case pcapFile:
		return openPcap(in.window, frames)
	case pcapngFile:
		return &pcapngReader{sequence: frames, in: in.window}, nil
	case snoopFile:
		return openSnoop(in.window, frames)
	case netmonFile:
		return openNetmon(in.window, frames)
	}
	head := in.window.unread()
	err := in.window.err
	failed := err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, errStalled)
	if failed && len(head) < magicLength {
		return nil, err
	}
	return nil, diagnose(head, in.path)
}

// sequence numbers the frames of one file.
type sequence struct {
	input      *input
	lastNumber uint64
	lastTime   int64
	// atJoint is set by a file header in the middle of a file, as cat leaves it.
	atJoint       bool
	reportedOrder bool
}

func (s *sequence) count() uint64 { return s.lastNumber }

// deliver fills frame. It is small enough to be inlined.
func (s *sequence) deliver(frame *reassembly.Frame, time int64, link reassembly.LinkType, data []byte, wireLength uint32) {
	s.lastNumber++
	s.lastTime = time
	frame.Number = s.lastNumber
	frame.Time = time
	frame.Link = link
	frame.Tap = 0
	frame.Data = data
	// Some writers leave the length on the wire at zero.
	frame.Length = max(len(data), int(min(wireLength, math.MaxInt32)))
}

// checkOrder is given the time of the first frame after a joint, before that is delivered.
func (s *sequence) checkOrder(time int64) {
	s.atJoint = false
	if time >= s.lastTime || s.reportedOrder {
		return
	}
	s.reportedOrder = true
	s.input.notify(fmt.Sprintf("frame %d starts another capture, earlier than the frames before it: the files were joined out of order. "+
		"Name them one by one instead, and they are merged by time", s.lastNumber+1))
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
