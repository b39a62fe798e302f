package bpf

import (
	"encoding/binary"

	"golang.org/x/net/bpf"
)

// accepts runs a program that assemble wrote, without the cost of the general
// machine in x/net/bpf. As in a kernel, a load past the end or a division by
// zero rejects the frame.
func (p Program) accepts(frame []byte, wireLength int) bool {
	var a, x uint32
	var scratch [scratchWords]uint32
	ok := true
	for pc := 0; ok; pc++ {
		in := &p[pc]
		switch in.Op {
		case opWord:
			a, ok = loadWord(frame, uint64(in.K))
		case opShort:
			a, ok = loadShort(frame, uint64(in.K))
		case opOctet:
			a, ok = loadOctet(frame, uint64(in.K))
		case opWordIndexed:
			a, ok = loadWord(frame, uint64(x)+uint64(in.K))
		case opShortIndexed:
			a, ok = loadShort(frame, uint64(x)+uint64(in.K))
		case opOctetIndexed:
			a, ok = loadOctet(frame, uint64(x)+uint64(in.K))
		case opIPv4Size:
			const wordsInHeader = 0x0f
			x, ok = loadOctet(frame, uint64(in.K))
			x = (x & wordsInHeader) * 4
		case opConstant:
			a = in.K
		case opLength:
			a = uint32(wireLength)
		case opStore:
			scratch[in.K] = a
		case opRecall:
			a = scratch[in.K]
		case opCopyToX:
			x = a
		case opAnd:
			a &= in.K
		case opJump:
			pc += int(in.K)
		case opEqual:
			pc += distance(in, a == in.K)
		case opAbove:
			pc += distance(in, a > in.K)
		case opAtLeast:
			pc += distance(in, a >= in.K)
		case opEqual | withX:
			pc += distance(in, a == x)
		case opAbove | withX:
			pc += distance(in, a > x)
		case opAtLeast | withX:
			pc += distance(in, a >= x)
		case opReturn:
			return in.K != 0
		default:
			operand := in.K
			if in.Op&withX != 0 {
				operand = x
			}
			a, ok = calculate(in.Op&^withX, a, operand)
		}
	}
	return false
}

func loadWord(frame []byte, at uint64) (uint32, bool) {
	if at+4 > uint64(len(frame)) {
		return 0, false
	}
	return binary.BigEndian.Uint32(frame[at:]), true
}

func loadShort(frame []byte, at uint64) (uint32, bool) {
	if at+2 > uint64(len(frame)) {
		return 0, false
	}
	return uint32(binary.BigEndian.Uint16(frame[at:])), true
}

func loadOctet(frame []byte, at uint64) (uint32, bool) {
	if at >= uint64(len(frame)) {
		return 0, false
	}
	return uint32(frame[at]), true
}

// distance is how many instructions a branch skips.
func distance(branch *bpf.RawInstruction, taken bool) int {
	if taken {
		return int(branch.Jt)
	}
	return int(branch.Jf)
}

// calculate fails on a division by zero.
func calculate(op uint16, left, right uint32) (uint32, bool) {
	switch op {
	case opAdd:
		return left + right, true
	case opSubtract:
		return left - right, true
	case opMultiply:
		return left * right, true
	case opOr:
		return left | right, true
	case opAnd:
		return left & right, true
	case opXor:
		return left ^ right, true
	case opShiftLeft:
		return left << right, true
	case opShiftRight:
		return left >> right, true
	}
	if right == 0 {
		return 0, false
	}
	if op == opDivide {
		return left / right, true
	}
	return left % right, true
}
