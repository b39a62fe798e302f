// Package ber reads ASN.1's Basic Encoding Rules (X.690), one level at a time.
// It neither recurses nor allocates.
package ber

import "strconv"

// Tag is a class and a number, as in Context+4. It leaves out the constructed bit.
type Tag uint32

// The classes.
const (
	Universal Tag = iota << classShift
	Application
	Context

	classShift = 24
)

// The universal tags in use. None stands where there is no element.
const (
	None     = Universal + 0
	Integer  = Universal + 2
	OID      = Universal + 6
	External = Universal + 8
	Sequence = Universal + 16
	Set      = Universal + 17
)

// Class returns the tag's class.
func (t Tag) Class() Tag { return t >> classShift << classShift }

// Number returns the tag's number within its class.
func (t Tag) Number() int { return int(t - t.Class()) }

// MaxDepth is how deeply elements of indefinite length may nest.
const MaxDepth = 32

const (
	maxTagOctets    = 3 // after the first; they fit below the class
	maxLengthOctets = 4
	constructed     = 0x20
	indefinite      = -1
	maxLength       = 1<<31 - 1
)

// Element is a tag and its content.
type Element struct {
	Tag     Tag
	Content []byte
}

// Parser remembers whether all that it read was sound. The zero value is ready.
type Parser struct {
	// Damaged is set once an element was invalid, or ran past the end of its octets.
	Damaged bool
}

// Next returns the first element in octets, and what follows it. The tag is
// None if there is none. An element that is cut short comes with what there is of it.
func (p *Parser) Next(octets []byte) (e Element, rest []byte) {
	if len(octets) >= 2 {
		first, end := octets[0], 2+int(octets[1])
		if first&0x1f != 0x1f && octets[1] < 0x80 && end <= len(octets) {
			return Element{Tag(first>>6)<<classShift | Tag(first&0x1f), octets[2:end]}, octets[end:]
		}
	}
	return p.nextLong(octets)
}

func (p *Parser) nextLong(octets []byte) (e Element, rest []byte) {
	if len(octets) == 0 {
		return Element{}, nil
	}
	tag, length, body := header(octets)
	const endMarkSize = 2
	trailer := 0
	if length == indefinite {
		length, trailer = measure(body), endMarkSize
	}
	if tag == None || length > len(body) {
		p.Damaged = true
		return Element{tag, body}, nil
	}
	return Element{tag, body[:length]}, body[length+trailer:]
}

// header reads an identifier and a length (X.690 §8.1.2, §8.1.3). The tag is None if they are invalid.
func header(octets []byte) (tag Tag, length int, body []byte) {
	first, i := octets[0], 1
	tag = Tag(first & 0x1f)
	if tag == 0x1f {
		for tag = 0; ; i++ {
			if i == len(octets) || i > maxTagOctets {
				return None, 0, nil
			}
			if tag = tag<<7 | Tag(octets[i]&0x7f); octets[i] < 0x80 {
				break
			}
		}
		i++
	}
	if i == len(octets) {
		return None, 0, nil
	}
	tag |= Tag(first>>6) << classShift
	form, body := int(octets[i]), octets[i+1:]
	size := form - 0x80
	switch {
	case size < 0:
		return tag, form, body
	case size == 0 && first&constructed != 0:
		return tag, indefinite, body
	case size == 0 || size > maxLengthOctets || size > len(body):
		return None, 0, nil
	}
	long, _ := Uint(body[:size])
	return tag, int(min(long, maxLength)), body[size:]
}

// measure returns the length of content that ends at an end-of-contents mark
// (X.690 §8.1.5), or maxLength if it has no end.
func measure(content []byte) int {
	rest := content
	for depth := 1; depth <= MaxDepth && len(rest) >= 2; {
		if rest[0] == 0 && rest[1] == 0 {
			if depth--; depth == 0 {
				return len(content) - len(rest)
			}
			rest = rest[2:]
			continue
		}
		tag, length, body := header(rest)
		if tag == None || length > len(body) {
			break
		}
		if length == indefinite {
			depth, length = depth+1, 0
		}
		rest = body[length:]
	}
	return maxLength
}

// First returns the first element in octets.
func (p *Parser) First(octets []byte) Element {
	e, _ := p.Next(octets)
	return e
}

// Find returns the content of the first element in octets that has the tag, or nil.
func (p *Parser) Find(octets []byte, tag Tag) []byte {
	for len(octets) > 0 {
		var e Element
		if e, octets = p.Next(octets); e.Tag == tag {
			return e.Content
		}
	}
	return nil
}

// Uint reads an INTEGER that fits 32 bits. A set top bit is no sign, since
// many devices leave out the leading zero.
func Uint(content []byte) (n uint32, ok bool) {
	const size = 4
	if len(content) == 0 || len(content) > size+1 || len(content) > size && content[0] != 0 {
		return 0, false
	}
	for _, octet := range content {
		n = n<<8 | uint32(octet)
	}
	return n, true
}

// AppendOID appends an OBJECT IDENTIFIER in dotted form (X.690 §8.19).
func AppendOID(text, content []byte) []byte {
	var arc uint64
	first := true
	for _, octet := range content {
		if arc = arc<<7 | uint64(octet&0x7f); octet >= 0x80 {
			continue
		}
		if first {
			top := min(arc/40, 2)
			text, arc, first = append(text, '0'+byte(top)), arc-40*top, false
		}
		text, arc = strconv.AppendUint(append(text, '.'), arc, 10), 0
	}
	return text
}
