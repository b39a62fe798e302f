// Package extract writes the frames of chosen flows as pcapng, with findings as
// packet comments. A Survey does it for files, which can be read again, and a
// Stream for pipes and interfaces.
package extract

import (
	"bufio"
	"encoding/binary"
	"io"
	"math"

	"github.com/google/gopacket/layers"

	"github.com/tpktdump/tpktdump/internal/input/capture"
	"github.com/tpktdump/tpktdump/internal/output/target"
	"github.com/tpktdump/tpktdump/reassembly"
)

// Frame is a frame with what its capture file said of it.
type Frame struct {
	reassembly.Frame
	capture.Annotation
}

// Counts says how much was written.
type Counts struct {
	Frames, Flows uint64
	// LostComments counts the findings of those flows that are in no comment.
	LostComments uint64
	// LostFragments counts the IP fragments of those flows that were left out.
	LostFragments uint64
}

// Block types and options of pcapng.
const (
	sectionBlock   = 0x0a0d0d0a
	interfaceBlock = 1
	enhancedBlock  = 6

	endOfOptions      = 0
	commentOption     = 1
	nameOption        = 2 // of an interface
	descriptionOption = 3 // of an interface
	applicationOption = 4 // of a section
	resolutionOption  = 9 // of an interface

	byteOrderMagic = 0x1a2b3c4d
	nanoseconds    = "\x09" // a resolution of 10^-9 s

	wordSize     = 4
	lengthOffset = 4
)

var order = binary.LittleEndian

// File writes pcapng blocks. gopacket's pcapgo can write neither packet
// comments nor link types above 255.
type File struct {
	out        *bufio.Writer // keeps the first error
	begun      bool
	interfaces map[interfaceKey]uint32
	// last is the interface of the frame before, which most frames share.
	last struct {
		link      reassembly.LinkType
		described *capture.Interface
		id        uint32
	}
	block []byte // the one being built
}

// interfaceKey makes one interface of those that rotated files have in common.
type interfaceKey struct {
	link              reassembly.LinkType
	name, description string
}

// NewFile returns a File that writes to out.
func NewFile(out io.Writer) *File {
	const bufferSize = 256 << 10
	return &File{out: bufio.NewWriterSize(out, bufferSize), interfaces: map[interfaceKey]uint32{}}
}

// Begin writes the file's header with these comments, unless a frame has done so without.
func (f *File) Begin(comments []string) {
	const version1, unknownLength = 1, math.MaxUint32
	if f.begun {
		return
	}
	f.begun = true
	f.startBlock(sectionBlock, byteOrderMagic, version1, unknownLength, unknownLength)
	f.addOption(applicationOption, target.Application) // first, where target looks for it
	f.addComments(comments)
	f.addOption(endOfOptions, "")
	_ = f.endBlock() // the error shows again at the next write
}

// interfaceOf returns the id of a frame's interface.
func (f *File) interfaceOf(frame *Frame) uint32 {
	if len(f.interfaces) > 0 && f.last.link == frame.Link && f.last.described == frame.Interface {
		return f.last.id
	}
	f.last.link = frame.Link
	f.last.described = frame.Interface
	f.last.id = f.describeInterface(frame.Link, frame.Interface)
	return f.last.id
}

// describeInterface writes an interface's block if it is new. described may be nil.
func (f *File) describeInterface(link reassembly.LinkType, described *capture.Interface) uint32 {
	const noSnapLength = 0
	if described == nil {
		described = &capture.Interface{}
	}
	key := interfaceKey{link, described.Name, described.Description}
	if id, ok := f.interfaces[key]; ok {
		return id
	}
	f.Begin(nil)
	f.startBlock(interfaceBlock, uint32(link), noSnapLength)
	if described.Name != "" {
		f.addOption(nameOption, described.Name)
	}
	if described.Description != "" {
		f.addOption(descriptionOption, described.Description)
	}
	f.addComments(described.Comments)
	f.addOption(resolutionOption, nanoseconds)
	f.addOption(endOfOptions, "")
	_ = f.endBlock() // the error shows again at the next write

	id := uint32(len(f.interfaces))
	f.interfaces[key] = id
	return id
}

// writeFrame writes a frame with its own comments, and then the findings.
func (f *File) writeFrame(frame *Frame, findings []comment) error {
	id := f.interfaceOf(frame)
	time := uint64(max(frame.Time, 0))
	captured := len(frame.Data)
	original := max(frame.Length, captured)
	f.startBlock(enhancedBlock, id, uint32(time>>32), uint32(time), uint32(captured), uint32(original))
	f.block = append(f.block, frame.Data...)
	f.pad()

	optionsStart := len(f.block)
	for _, text := range frame.Comments {
		f.addOption(commentOption, string(text))
	}
	for _, finding := range findings {
		if !finding.isAmong(frame.Comments) { // as it is if tpktdump wrote the input
			f.addOption(commentOption, finding.textOn(frame.Number))
		}
	}
	if len(f.block) > optionsStart {
		f.addOption(endOfOptions, "")
	}
	return f.endBlock()
}

// startBlock starts a block with its fixed fields; endBlock fills in the length.
func (f *File) startBlock(kind uint32, fields ...uint32) {
	f.block = order.AppendUint32(f.block[:0], kind)
	f.block = order.AppendUint32(f.block, 0)
	for _, field := range fields {
		f.block = order.AppendUint32(f.block, field)
	}
}

func (f *File) addComments(comments []string) {
	for _, text := range comments {
		f.addOption(commentOption, text)
	}
}

func (f *File) addOption(code uint16, value string) {
	value = value[:min(len(value), math.MaxUint16)]
	f.block = order.AppendUint16(f.block, code)
	f.block = order.AppendUint16(f.block, uint16(len(value)))
	f.block = append(f.block, value...)
	f.pad()
}

func (f *File) pad() {
	for len(f.block)%wordSize != 0 {
		f.block = append(f.block, 0)
	}
}

func (f *File) endBlock() error {
	length := uint32(len(f.block) + wordSize)
	order.PutUint32(f.block[lengthOffset:], length)
	f.block = order.AppendUint32(f.block, length)
	_, err := f.out.Write(f.block)
	return err
}

// Flush hands what has been written to the system.
func (f *File) Flush() error { return f.out.Flush() }

// Finish completes the file.
func (f *File) Finish() error {
	if len(f.interfaces) == 0 { // libpcap rejects a file that has none
		f.describeInterface(reassembly.LinkType(layers.LinkTypeEthernet), nil)
	}
	return f.Flush()
}
