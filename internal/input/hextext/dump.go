package hextext

import (
	"bytes"
	"errors"
	"iter"
	"strings"
)

// dump is the rows of one dump, or of several in a row.
type dump struct {
	first        row
	littleEndian bool
}

// rows parses the lines anew each time, so that a long dump takes little memory.
func (d *dump) rows() iter.Seq[row] {
	return func(yield func(row) bool) {
		r, ok := d.first, true
		for ok && yield(r) {
			r, ok = d.first.rowAfter(r.line)
		}
	}
}

// reading is a dump's content, if its offsets are in a certain base.
type reading struct {
	pieces     Paste
	hasRepeats bool
	line       line // the last that was read, or the one at fault
	err        error
}

// readDump consumes the dump that first opens.
func (p *parser) readDump(first row) error {
	d := dump{first: first}
	d.littleEndian = d.isLittleEndian()
	best := d.bestReading(MaxSize - len(p.Octets))

	// What tshark reassembled only repeats octets of the packets before it.
	heading := p.lineAfterDump
	isDerived := p.line.number == heading.number+1 && derivedHeading().MatchString(heading.text)
	for piece := range best.pieces.Messages() {
		if isDerived {
			isDerived = false // only the first is under the heading
			continue
		}
		p.endParagraph()
		p.addMessage(piece)
	}
	p.endParagraph()

	p.line = best.line
	after, ok := p.line.next()
	if best.err != nil || !ok {
		return best.err
	}
	p.lineAfterDump = after
	if after.isRepeatMark() {
		p.line = after
		return errors.New("* stands for repeated lines, but no offset follows to say how many")
	}
	return nil
}

// isLittleEndian asks the text columns, then the layout, and last of all
// whether the dump starts with a TPKT header backwards, as from xxd -e.
func (d *dump) isLittleEndian() bool {
	firstGroup := d.first.groups[0]
	if len(firstGroup.digits) <= 2 {
		return false
	}
	for r := range d.rows() {
		little := r.confirmed(true)
		big := r.confirmed(false)
		if (little == nil) != (big == nil) {
			return big == nil
		}
		// Only the spaces are left to tell them apart.
		showsLittle := strings.Contains(r.line.text, column(little))
		showsBig := strings.Contains(r.line.text, column(big))
		if showsLittle != showsBig {
			return showsLittle
		}
	}
	reversed, _ := d.first.decoder(true)(firstGroup)
	isReversedTPKT := len(reversed) >= minOctets && bytes.HasPrefix(reversed, []byte{3, 0}) && !startsPDU(firstGroup.digits)
	return d.first.isFromOd() || isReversedTPKT
}

// bestReading tries hex, octal and decimal offsets, and returns the reading that gets furthest.
func (d *dump) bestReading(room int) reading {
	best := d.read(16, room)
	// od and hexdump lay their lines out alike, but count in different bases.
	isAmbiguous := len(d.first.offset.text) == odOffsetDigits && best.hasRepeats
	for _, base := range []int{8, 10} {
		if best.err == nil && !isAmbiguous {
			break
		}
		other := d.read(base, room)
		getsFurther := other.err == nil || other.line.number > best.line.number
		if best.err != nil && getsFurther {
			best = other
		}
		bothWork := best.err == nil && other.err == nil
		if bothWork && !bytes.Equal(best.pieces.Octets, other.pieces.Octets) {
			return reading{line: d.first.line, err: errors.New("the offsets could be octal or hex, so * has no clear length; dump again with -v")}
		}
	}
	return best
}

func (d *dump) read(base, room int) reading {
	a := assembly{littleEndian: d.littleEndian, base: base, room: room, ends: map[int]uint64{}}
	var result reading
	for r := range d.rows() {
		result.hasRepeats = result.hasRepeats || r.followsRepeatMark
		result.line = r.line
		result.err = a.add(r)
		if result.err != nil {
			break
		}
	}
	result.pieces = a.pieces
	return result
}
