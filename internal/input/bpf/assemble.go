package bpf

import (
	"math"
	"slices"

	"golang.org/x/net/bpf"
)

// assembler writes a program from its end to its start. BPF jumps only
// forward, so every target is known by the time that a jump is written.
type assembler struct {
	reversed Program
	// relays holds the latest long jump to each label, for branches near it to share.
	relays map[label]label
}

// label is the place of an instruction, counted from the end.
type label int

func assemble(c condition) Program {
	a := assembler{relays: map[label]label{}}
	no := a.add(bpf.RawInstruction{Op: opReturn})
	yes := a.add(bpf.RawInstruction{Op: opReturn, K: wholeFrame})
	entry := c.emit(&a, yes, no)
	if entry != a.start() {
		a.jump(entry)
	}
	slices.Reverse(a.reversed)
	return a.reversed
}

func (a *assembler) start() label { return label(len(a.reversed) - 1) }

func (a *assembler) add(instruction bpf.RawInstruction) label {
	a.reversed = append(a.reversed, instruction)
	return a.start()
}

// load writes code before what was written last.
func (a *assembler) load(code field) label {
	for _, instruction := range slices.Backward(code) {
		a.add(instruction)
	}
	return a.start()
}

func (a *assembler) jump(to label) label {
	return a.add(bpf.RawInstruction{Op: opJump, K: uint32(a.start() - to)})
}

func (a *assembler) branch(op uint16, value uint32, yes, no label) label {
	yes = a.near(yes)
	no = a.near(no)
	return a.add(bpf.RawInstruction{Op: op, K: value, Jt: uint8(a.start() - yes), Jf: uint8(a.start() - no)})
}

// near returns a way to a label that the eight bits of a branch can reach,
// even after one more relay for the branch's other side.
func (a *assembler) near(to label) label {
	if a.start()-to < math.MaxUint8 {
		return to
	}
	relay, ok := a.relays[to]
	if !ok || a.start()-relay >= math.MaxUint8 {
		a.relays[to] = a.jump(to)
	}
	return a.relays[to]
}
