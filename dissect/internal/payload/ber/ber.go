// Package ber reads ASN.1's Basic Encoding Rules (X.690), one level at a time.
// It neither recurses nor allocates.
package ber

import (
	"iter"
	"math"
)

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

// The parts of the identifier and length octets (X.690 §8.1.2, §8.1.3).
const (
	classBitsShift = 6
	constructedBit = 0x20
	numberMask     = 0x1f // all set if the number follows in further octets
	moreBit        = 0x80 // in an octet of a long tag number or of an arc
	longLengthBit  = 0x80

	shortHeaderSize = 2
	endMarkSize     = 2
	maxTagOctets    = 3 // after the first; they fit below the class
	maxLengthOctets = 4
)

// Two lengths that stand for no number.
const (
	indefinite = -1
	endless    = math.MaxInt32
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
	if len(octets) < shortHeaderSize {
		return p.nextLong(octets)
	}
	identifier := octets[0]
	length := octets[1]
	end := shortHeaderSize + int(length)
	if !isShortForm(identifier, length) || end > len(octets) {
		return p.nextLong(octets)
	}
	return Element{shortTag(identifier), octets[shortHeaderSize:end]}, octets[end:]
}

// isShortForm reports whether the tag and the length take one octet each.
func isShortForm(identifier, length byte) bool {
	return identifier&numberMask != numberMask && length&longLengthBit == 0
}

func shortTag(identifier byte) Tag { return classOf(identifier) | Tag(identifier&numberMask) }

// nextLong is the general case of Next.
func (p *Parser) nextLong(octets []byte) (e Element, rest []byte) {
	if len(octets) == 0 {
		return Element{}, nil
	}
	tag, length, body := readHeader(octets)
	trailer := 0
	if length == indefinite {
		length = lengthToEndMark(body)
		trailer = endMarkSize
	}
	if tag == None || length > len(body) {
		p.Damaged = true
		return Element{tag, body}, nil
	}
	return Element{tag, body[:length]}, body[length+trailer:]
}

func classOf(identifier byte) Tag { return Tag(identifier>>classBitsShift) << classShift }

// readHeader reads an identifier and a length. The tag is None if they are invalid.
func readHeader(octets []byte) (tag Tag, length int, body []byte) {
	tag, rest := readTag(octets)
	if len(rest) == 0 {
		return None, 0, nil
	}
	form := rest[0]
	body = rest[1:]
	if form&longLengthBit == 0 {
		return tag, int(form), body
	}

	size := int(form &^ longLengthBit)
	constructed := octets[0]&constructedBit != 0
	if size == 0 && constructed {
		return tag, indefinite, body
	}
	if size == 0 || size > maxLengthOctets || size > len(body) {
		return None, 0, nil
	}
	long, _ := Uint(body[:size])
	return tag, int(min(long, endless)), body[size:]
}

// readTag reads the identifier octets. Nothing is left if they are invalid.
func readTag(octets []byte) (tag Tag, rest []byte) {
	class := classOf(octets[0])
	number := Tag(octets[0] & numberMask)
	if number != numberMask {
		return class | number, octets[1:]
	}
	number = 0
	for i := 1; i < len(octets) && i <= maxTagOctets; i++ {
		number = number<<7 | Tag(octets[i]&^moreBit)
		if octets[i]&moreBit == 0 {
			return class | number, octets[i+1:]
		}
	}
	return None, nil
}

// lengthToEndMark returns the length of content that ends at an end-of-contents mark (X.690 §8.1.5).
func lengthToEndMark(content []byte) int {
	rest := content
	depth := 1
	for depth <= MaxDepth && len(rest) >= endMarkSize {
		atEndMark := rest[0] == 0 && rest[1] == 0
		if atEndMark && depth == 1 {
			return len(content) - len(rest)
		}
		if atEndMark {
			depth--
			rest = rest[endMarkSize:]
			continue
		}

		tag, length, body := readHeader(rest)
		switch {
		case tag == None || length > len(body):
			return endless
		case length == indefinite:
			depth++
			rest = body
		default:
			rest = body[length:]
		}
	}
	return endless
}

// First returns the first element in octets.
func (p *Parser) First(octets []byte) Element {
	e, _ := p.Next(octets)
	return e
}

// Each yields the elements in octets, with their positions from 0.
func (p *Parser) Each(octets []byte) iter.Seq2[int, Element] {
	return func(yield func(int, Element) bool) {
		for position := 0; len(octets) > 0; position++ {
			e, rest := p.Next(octets)
			if !yield(position, e) {
				return
			}
			octets = rest
		}
	}
}

// Count returns the number of elements in octets.
func (p *Parser) Count(octets []byte) int {
	all, _ := p.CountTagged(octets, None)
	return all
}

// CountTagged returns the number of elements in octets, and of those that have a tag.
// Lists of results are long and seldom hold a failure, so it steps over short elements itself.
func (p *Parser) CountTagged(octets []byte, tag Tag) (all, tagged int) {
	for at := 0; at < len(octets); all++ {
		var found Tag
		if at+1 < len(octets) && isShortForm(octets[at], octets[at+1]) {
			found = shortTag(octets[at])
			at += shortHeaderSize + int(octets[at+1])
			p.Damaged = p.Damaged || at > len(octets)
		} else {
			e, rest := p.nextLong(octets[at:])
			found = e.Tag
			at = len(octets) - len(rest)
		}
		if found == tag {
			tagged++
		}
	}
	return all, tagged
}

// Skip returns what follows the first count elements in octets, and whether there are so many.
func (p *Parser) Skip(octets []byte, count int) (rest []byte, ok bool) {
	at := 0
	for ; count > 0 && at < len(octets); count-- {
		if at+1 < len(octets) && isShortForm(octets[at], octets[at+1]) {
			at += shortHeaderSize + int(octets[at+1])
		} else {
			_, rest = p.nextLong(octets[at:])
			at = len(octets) - len(rest)
		}
	}
	p.Damaged = p.Damaged || at > len(octets)
	return octets[min(at, len(octets)):], count == 0
}

// Find returns the content of the first element in octets that has the tag, or nil.
func (p *Parser) Find(octets []byte, tag Tag) []byte {
	for _, e := range p.Each(octets) {
		if e.Tag == tag {
			return e.Content
		}
	}
	return nil
}

// Explicit returns the element that an explicit tag wraps.
func (p *Parser) Explicit(octets []byte, tag Tag) Element { return p.First(p.Find(octets, tag)) }
