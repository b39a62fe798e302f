// Package bpf compiles capture filters in tcpdump's syntax to classic BPF, and
// runs them on the frames of files.
package bpf

import (
	"fmt"
	"slices"

	"golang.org/x/net/bpf"

	"github.com/tpktdump/tpktdump/reassembly"
)

const (
	maxExpression   = 64 << 10 // octets; this also bounds the recursion
	maxInstructions = 4096     // of a program that a kernel takes
)

// Program is classic BPF. It returns zero for a frame that does not match.
type Program []bpf.RawInstruction

// Keeping returns a copy of the program that keeps at most so many octets of a frame.
func (p Program) Keeping(octets int) Program {
	limited := slices.Clone(p)
	for i, instruction := range limited {
		if instruction.Op == opReturn {
			limited[i].K = min(instruction.K, uint32(octets))
		}
	}
	return limited
}

// Filter is a capture filter. It is for use by one goroutine.
type Filter struct {
	root     expression
	hasVLAN  bool
	programs map[reassembly.LinkType]Program
	// The program for the last frame, since the link type rarely changes.
	link    reassembly.LinkType
	program Program
}

// Compile parses a filter. An empty one matches every frame.
func Compile(text string) (*Filter, error) {
	if len(text) > maxExpression {
		return nil, fmt.Errorf("the capture filter is longer than %d octets", maxExpression)
	}
	p := parser{text: text, tokens: scan(text, 0, len(text), tokenPattern)}
	root, err := p.filter()
	if err != nil {
		return nil, err
	}
	return &Filter{root: root, hasVLAN: p.sawVLAN, programs: map[reassembly.LinkType]Program{}}, nil
}

// Match reports whether the filter accepts a frame. The error says that the
// filter has no meaning on the frame's link type.
func (f *Filter) Match(frame *reassembly.Frame) (bool, error) {
	if f.program == nil || f.link != frame.Link {
		program, err := f.forLink(frame.Link)
		if err != nil {
			return false, err
		}
		f.link = frame.Link
		f.program = program
	}
	return f.program.accepts(frame.Data, frame.Length), nil
}

func (f *Filter) forLink(link reassembly.LinkType) (Program, error) {
	if program, ok := f.programs[link]; ok {
		return program, nil
	}
	program, err := f.build(layoutsOf(link))
	if err != nil {
		return nil, fmt.Errorf("the capture filter cannot run on link type %v: %w", link, err)
	}
	f.programs[link] = program
	return program, nil
}

// ForDevice returns the program for a capture device that shows the filter
// frames as they would be in a file.
func (f *Filter) ForDevice(link reassembly.LinkType) (Program, error) {
	program, err := f.forLink(link)
	if err != nil {
		return nil, err
	}
	return fitKernel(program)
}

// ForLinux returns the program for a packet socket of type SOCK_RAW: one on an
// Ethernet device, or else on devices of any kind.
func (f *Filter) ForLinux(onlyEthernet bool) (Program, error) {
	program, err := f.build(linuxLayouts(onlyEthernet, f.hasVLAN))
	if err != nil {
		return nil, fmt.Errorf("the capture filter cannot run on this interface: %w", err)
	}
	return fitKernel(program)
}

func fitKernel(program Program) (Program, error) {
	if len(program) > maxInstructions {
		return nil, fmt.Errorf("the capture filter takes %d instructions, and the kernel runs at most %d; use net or portrange in place of long lists",
			len(program), maxInstructions)
	}
	return program, nil
}

// build makes a program that goes by the first layout that fits a frame.
func (f *Filter) build(layouts []layout) (Program, error) {
	if f.root == nil {
		return assemble(always), nil
	}
	if len(layouts) == 0 {
		return nil, errNoLayout
	}
	var whole condition
	for _, candidate := range slices.Backward(layouts) {
		match, err := f.root.on(&candidate)
		if err != nil {
			return nil, err
		}
		if whole == nil {
			whole = match
		} else {
			whole = choice{when: candidate.fits, then: match, otherwise: whole}
		}
	}
	return assemble(whole), nil
}
