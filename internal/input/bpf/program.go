package bpf

import (
	"encoding/binary"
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
	if start := c.emit(&a, yes, no); start != a.start() {
		a.jump(start)
	}
	slices.Reverse(a.reversed)
	return a.reversed
}

func (a *assembler) start() label { return label(len(a.reversed) - 1) }

func (a *assembler) add(instruction bpf.RawInstruction) label {
	a.reversed = append(a.reversed, instruction)
	return a.start()
}

func (a *assembler) jump(to label) label {
	return a.add(bpf.RawInstruction{Op: opJump, K: uint32(a.start() - to)})
}

func (a *assembler) branch(op uint16, value uint32, yes, no label) label {
	yes, no = a.near(yes), a.near(no)
	return a.add(bpf.RawInstruction{Op: op, K: value, Jt: uint8(a.start() - yes), Jf: uint8(a.start() - no)})
}

// near returns a way to a label that the eight bits of a branch can reach,
// even after one more relay for the branch's other side.
func (a *assembler) near(to label) label {
	if a.start()-to < math.MaxUint8 {
		return to
	}
	if relay, ok := a.relays[to]; !ok || a.start()-relay >= math.MaxUint8 {
		a.relays[to] = a.jump(to)
	}
	return a.relays[to]
}

// accepts runs a program that assemble wrote, without the cost of the
// general machine in x/net/bpf. As in a kernel, a load past the end rejects the frame.
func (p Program) accepts(frame []byte) bool {
	var a, x uint32
	for pc := 0; ; pc++ {
		in := &p[pc]
		left := len(frame) - int(in.K)
		switch in.Op {
		case opWord:
			if left < 4 {
				return false
			}
			a = binary.BigEndian.Uint32(frame[in.K:])
		case opShort:
			if left < 2 {
				return false
			}
			a = uint32(binary.BigEndian.Uint16(frame[in.K:]))
		case opOctet:
			if left < 1 {
				return false
			}
			a = uint32(frame[in.K])
		case opShortAfter:
			if left < int(x)+2 {
				return false
			}
			a = uint32(binary.BigEndian.Uint16(frame[x+in.K:]))
		case opIPv4Size:
			if left < 1 {
				return false
			}
			x = uint32(frame[in.K]&0x0f) * 4
		case opAnd:
			a &= in.K
		case opJump:
			pc += int(in.K)
		case opEqual:
			pc += skip(in, a == in.K)
		case opAbove:
			pc += skip(in, a > in.K)
		case opAtLeast:
			pc += skip(in, a >= in.K)
		default:
			return in.K != 0
		}
	}
}

func skip(branch *bpf.RawInstruction, taken bool) int {
	if taken {
		return int(branch.Jt)
	}
	return int(branch.Jf)
}
