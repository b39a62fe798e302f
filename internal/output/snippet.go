package output

// blockSize is how many octets one instruction copies.
const blockSize = 16

// snippet is a short text that is printed often. It is kept in whole blocks, which need no call to copy.
type snippet struct {
	size  int
	first [blockSize]byte
	rest  [][blockSize]byte
}

func (s *snippet) set(text []byte) {
	s.size = len(text)
	s.rest = s.rest[:0]
	text = text[copy(s.first[:], text):]
	for len(text) > 0 {
		var block [blockSize]byte
		text = text[copy(block[:], text):]
		s.rest = append(s.rest, block)
	}
}

func (s *snippet) appendTo(dst []byte) []byte {
	end := len(dst) + s.size
	dst = append(dst, s.first[:]...)
	for i := range s.rest {
		dst = append(dst, s.rest[i][:]...)
	}
	return dst[:end]
}
