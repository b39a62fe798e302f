package capture

import "bytes"

// The option codes that matter here. All but the first two are those of an interface block.
const (
	endOfOptions      = 0
	commentOption     = 1
	nameOption        = 2
	descriptionOption = 3
	resolutionOption  = 9
	offsetOption      = 14
)

// The layout of an option.
const (
	optionLengthAt = 2
	optionHeader   = 4
)

// optionScanner goes through the options at the end of a block's body.
type optionScanner struct {
	rest  []byte
	order byteOrder

	code    uint16
	value   []byte
	overran bool // an option runs past the end of the body
}

// scan moves to the next option, and reports whether there is one.
func (s *optionScanner) scan() bool {
	if len(s.rest) < optionHeader {
		return false
	}
	s.code = s.order.uint16(s.rest)
	if s.code == endOfOptions {
		return false
	}
	length := s.order.uint16(s.rest[optionLengthAt:])
	afterHeader := s.rest[optionHeader:]
	if int(length) > len(afterHeader) {
		s.overran = true
		return false
	}
	s.value = afterHeader[:length]
	s.rest = afterHeader[padded(uint32(length)):] // the body is padded too
	return true
}

// text returns the value without the NUL that some writers end it with.
func (s *optionScanner) text() []byte { return bytes.TrimRight(s.value, "\x00") }

// commentsIn returns the comments among options, up to any damage: no frame depends on them.
func commentsIn(options []byte, order byteOrder) [][]byte {
	var comments [][]byte
	scanner := optionScanner{rest: options, order: order}
	for scanner.scan() {
		if scanner.code == commentOption && len(scanner.text()) > 0 {
			comments = append(comments, scanner.text())
		}
	}
	return comments
}
