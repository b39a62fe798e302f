package yellowbook

import "slices"

// The header of a fragment (IEN 153 §4.3).
const (
	lastFragmentBit    = 0x80
	fragmentLengthMask = 0x7f
)

// parameter is the fragments of one parameter, with their headers.
type parameter []byte

// fragmentSize returns the size of a fragment with its header.
func fragmentSize(header byte) int { return 1 + int(header&fragmentLengthMask) }

func cutParameter(octets []byte) (parameter, bool) {
	for end := 0; end < len(octets); {
		header := octets[end]
		end += fragmentSize(header)
		if header&lastFragmentBit != 0 && end <= len(octets) {
			return octets[:end], true
		}
	}
	return nil, false
}

// fragments yields the body of each fragment.
func (p parameter) fragments(yield func([]byte) bool) {
	for len(p) > 0 {
		end := fragmentSize(p[0])
		if !yield(p[1:end]) {
			return
		}
		p = p[end:]
	}
}

func (p parameter) length() (n int) {
	for body := range p.fragments {
		n += len(body)
	}
	return n
}

func (p parameter) appendTo(value []byte) []byte {
	for body := range p.fragments {
		value = append(value, body...)
	}
	return value
}

// readable reports whether the parameter is printable IA5 text, and does not
// start with an empty fragment as a run of zeros would.
func (p parameter) readable() bool {
	if len(p) > 0 && p[0] == 0 {
		return false
	}
	for body := range p.fragments {
		if slices.ContainsFunc(body, isUnprintable) {
			return false
		}
	}
	return true
}

func isUnprintable(c byte) bool { return c < ' ' || c > '~' }

func isBeyondIA5(c byte) bool { return c > 0x7f }
