package bpf

// The opcodes that programs are made of. A and X are the registers, M is the
// scratch memory, and K is the instruction's own number.
const (
	opWord         = 0x20 // A = the word at K
	opShort        = 0x28
	opOctet        = 0x30
	opWordIndexed  = 0x40 // A = the word at X + K
	opShortIndexed = 0x48
	opOctetIndexed = 0x50
	opConstant     = 0x00 // A = K
	opLength       = 0x80 // A = the frame's length on the wire
	opIPv4Size     = 0xb1 // X = the size of the IPv4 header at K
	opStore        = 0x02 // M[K] = A
	opRecall       = 0x60 // A = M[K]
	opCopyToX      = 0x07 // X = A

	opAdd        = 0x04 // A = A + K
	opSubtract   = 0x14
	opMultiply   = 0x24
	opDivide     = 0x34
	opOr         = 0x44
	opAnd        = 0x54
	opShiftLeft  = 0x64
	opShiftRight = 0x74
	opRemainder  = 0x94
	opXor        = 0xa4

	opJump    = 0x05
	opEqual   = 0x15 // branch on A == K
	opAbove   = 0x25
	opAtLeast = 0x35
	opReturn  = 0x06

	// withX makes a calculation or a branch use X in place of K.
	withX = 0x08
)

// scratchWords is the size of M.
const scratchWords = 16
