package ladder

import (
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output/cells"
)

// stroke is a run of one character, to cut lines of any length from.
type stroke string

const strokeCells = 64

var spaces = newStroke(" ")

func newStroke(character string) stroke { return stroke(strings.Repeat(character, strokeCells)) }

// append adds that many cells of the stroke, or none if count is negative.
func (s stroke) append(dst []byte, count int) []byte {
	characterSize := len(s) / strokeCells
	for ; count > 0; count -= strokeCells {
		dst = append(dst, s[:min(count, strokeCells)*characterSize]...)
	}
	return dst
}

// look is how a kind of row is drawn. tail and head are indexed by the side that has the label.
type look struct {
	rail       string
	stroke     stroke
	tail, head [2]string
}

var looks = [...][]look{cells.UTF8: looksIn(cells.UTF8), cells.ASCII: looksIn(cells.ASCII)}

func looksIn(charset cells.Charset) []look {
	rail := charset.Pick("│", "|")
	wave := charset.Pick("≈", "~")
	arrowheads := [2]string{record.Client: charset.Pick("►", ">"), record.Server: charset.Pick("◄", "<")}

	pdu := plainLook(rail, charset.Pick("─", "-"))
	pdu.tail = [2]string{record.Client: charset.Pick("├", "|"), record.Server: charset.Pick("┤", "|")}
	pdu.head = arrowheads
	control := plainLook(rail, charset.Pick("·", "."))
	control.head = arrowheads

	return []look{
		PDU:     pdu,
		Control: control,
		Finding: plainLook(rail, " "),
		Gap:     plainLook(wave, wave),
		Omitted: plainLook(":", " "),
		Silence: plainLook(":", " "),
	}
}

func plainLook(rail, character string) look {
	return look{rail: rail, stroke: newStroke(character), tail: [2]string{rail, rail}, head: [2]string{character, character}}
}

// rung is what goes around one label: a short tail on its side, and a shaft to the other rail.
type rung struct {
	look  *look
	side  record.Side
	shaft int // cells
}

func (r rung) appendBefore(dst []byte) []byte {
	if r.side == record.Client {
		dst = append(dst, r.look.tail[r.side]...)
		dst = r.look.stroke.append(dst, 1)
	} else {
		dst = append(dst, r.look.rail...)
		dst = append(dst, r.look.head[r.side]...)
		dst = r.look.stroke.append(dst, r.shaft)
	}
	return append(dst, ' ')
}

func (r rung) appendAfter(dst []byte) []byte {
	dst = append(dst, ' ')
	if r.side == record.Server {
		dst = r.look.stroke.append(dst, 1)
		return append(dst, r.look.tail[r.side]...)
	}
	dst = r.look.stroke.append(dst, r.shaft)
	dst = append(dst, r.look.head[r.side]...)
	return append(dst, r.look.rail...)
}

// appendAround adds the rung with its label, and ends the line.
func (r rung) appendAround(dst []byte, label string) []byte {
	dst = r.appendBefore(dst)
	dst = append(dst, label...)
	dst = r.appendAfter(dst)
	return append(dst, '\n')
}
