package extract

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"

	"github.com/google/gopacket/layers"

	"github.com/tpktdump/tpktdump/reassembly"
)

// Block types and options of pcapng.
const (
	sectionBlock   = 0x0a0d0d0a
	interfaceBlock = 1
	enhancedBlock  = 6

	endOfOptions      = 0
	commentOption     = 1
	applicationOption = 4
	resolutionOption  = 9

	byteOrderMagic = 0x1a2b3c4d
	nanoseconds    = "\x09" // a resolution of 10^-9 s
)

var order = binary.LittleEndian

// pcapngFile writes the blocks itself, because gopacket's pcapgo can write
// neither packet comments nor link types above 255.
type pcapngFile struct {
	name       string
	out        *bufio.Writer
	closer     io.Closer // nil for standard output
	interfaces map[reassembly.LinkType]uint32
	block      []byte // the one being built
	err        error  // the first failure
}

func newPcapngFile(name string, out io.Writer, closer io.Closer) *pcapngFile {
	f := &pcapngFile{name: name, out: bufio.NewWriterSize(out, 128<<10), closer: closer, interfaces: map[reassembly.LinkType]uint32{}}
	const version1, unknownLength = 1, math.MaxUint32
	f.begin(sectionBlock, byteOrderMagic, version1, unknownLength, unknownLength)
	f.option(applicationOption, "tpktdump")
	f.option(endOfOptions, "")
	f.end()
	return f
}

// interfaceFor returns the interface of a link type, and describes it when it is new.
func (f *pcapngFile) interfaceFor(link reassembly.LinkType) uint32 {
	id, known := f.interfaces[link]
	if !known {
		id = uint32(len(f.interfaces))
		f.interfaces[link] = id
		const noSnapLength = 0
		f.begin(interfaceBlock, uint32(link), noSnapLength)
		f.option(resolutionOption, nanoseconds)
		f.option(endOfOptions, "")
		f.end()
	}
	return id
}

func (f *pcapngFile) writeFrame(frame *reassembly.Frame, comments []string) {
	time, captured := uint64(max(frame.Time, 0)), len(frame.Data)
	f.begin(enhancedBlock, f.interfaceFor(frame.Link), uint32(time>>32), uint32(time), uint32(captured), uint32(max(frame.Length, captured)))
	f.block = append(f.block, frame.Data...)
	f.pad()
	for _, text := range comments {
		f.option(commentOption, text)
	}
	if len(comments) > 0 {
		f.option(endOfOptions, "")
	}
	f.end()
}

// begin starts a block with its fixed fields; end fills in the length.
func (f *pcapngFile) begin(kind uint32, fields ...uint32) {
	f.block = order.AppendUint32(order.AppendUint32(f.block[:0], kind), 0)
	for _, field := range fields {
		f.block = order.AppendUint32(f.block, field)
	}
}

func (f *pcapngFile) option(code uint16, value string) {
	f.block = order.AppendUint16(order.AppendUint16(f.block, code), uint16(len(value)))
	f.block = append(f.block, value...)
	f.pad()
}

func (f *pcapngFile) pad() {
	f.block = append(f.block, "\x00\x00\x00"[:-len(f.block)&3]...)
}

func (f *pcapngFile) end() {
	length := uint32(len(f.block) + 4)
	order.PutUint32(f.block[4:], length)
	f.block = order.AppendUint32(f.block, length)
	_, err := f.out.Write(f.block)
	f.check(err)
}

func (f *pcapngFile) flush() error {
	f.check(f.out.Flush())
	return f.err
}

func (f *pcapngFile) close() error {
	if len(f.interfaces) == 0 {
		f.interfaceFor(reassembly.LinkType(layers.LinkTypeEthernet)) // libpcap rejects a file that has none
	}
	f.check(f.out.Flush())
	if f.closer != nil {
		f.check(f.closer.Close())
		f.closer = nil
	}
	return f.err
}

func (f *pcapngFile) check(err error) {
	if err != nil && f.err == nil {
		f.err = cannotWrite(f.name, err)
	}
}

func cannotWrite(name string, err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	return fmt.Errorf("cannot write %s: %w", name, err)
}
