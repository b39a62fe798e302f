package tpdu

// Numbering does the arithmetic of TPDU numbers. Its value is the highest number.
type Numbering uint32

// The numberings (RFC 905 §6.10).
const (
	NormalNumbering   Numbering = 1<<7 - 1
	ExtendedNumbering Numbering = 1<<31 - 1
)

// Numbering returns the one that the TPDU's format has.
func (t *TPDU) Numbering() Numbering {
	if t.Format == Extended {
		return ExtendedNumbering
	}
	return NormalNumbering
}

// Add returns the number that is count after number.
func (n Numbering) Add(number, count uint32) uint32 { return (number + count) & uint32(n) }

// Previous returns the number before number.
func (n Numbering) Previous(number uint32) uint32 { return (number - 1) & uint32(n) }

// Distance returns how far a lies after b; it is negative if a lies before. The
// last quarter of the circle counts as before: no window reaches further back,
// but a capture can miss any number of DTs.
func (n Numbering) Distance(a, b uint32) int64 {
	ahead := (a - b) & uint32(n)
	if ahead >= uint32(n-n/4) {
		return int64(ahead) - int64(n) - 1
	}
	return int64(ahead)
}
