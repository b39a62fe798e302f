package detail

import (
	"bytes"
	"fmt"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/tui/internal/widget"
)

var bufferNames = [...]string{record.Wire: "PDU", record.Message: "Message", record.TSDU: "TSDU"}

// Octets shows a PDU, or the message or TSDU that it completes, with one field highlighted.
type Octets struct {
	widget.Hex

	buffers [len(bufferNames)][]byte
	shown   record.Buffer
	// pinned is the buffer that the user asked for, if pinning; it stays from PDU to PDU.
	pinned  record.Buffer
	pinning bool
}

// Set shows the octets of a PDU, which may be nil. Unless a buffer is pinned,
// it picks the outermost that has the node's octets.
func (o *Octets) Set(r *record.Record, node *Node, focused bool) {
	clear(o.buffers[:])
	if r != nil {
		copy(o.buffers[:], r.Buffers[:])
	}
	o.shown = o.choose(node)
	o.Octets = o.buffers[o.shown]
	o.Start, o.End = o.locate(node)
	if focused {
		o.Select(o.Cursor)
	} else {
		o.Select(o.Start)
	}
}

func (o *Octets) choose(node *Node) record.Buffer {
	if o.pinning && len(o.buffers[o.pinned]) > 0 {
		return o.pinned
	}
	buffer := record.Wire
	for node != nil && buffer < node.In && !bytes.HasSuffix(o.buffers[buffer], o.buffers[node.In]) {
		buffer++
	}
	return buffer
}

// locate returns where a node's octets are in the buffer shown; an empty range if they are not.
// A message or TSDU that came in one piece is also the end of what carried it.
func (o *Octets) locate(node *Node) (start, end int) {
	if node == nil {
		return 0, 0
	}
	own := o.buffers[node.In]
	shown := o.buffers[o.shown]
	if !bytes.HasSuffix(shown, own) && !bytes.HasSuffix(own, shown) {
		return 0, 0
	}
	shift := len(shown) - len(own)
	if node.In > o.shown && shift < 0 { // only its last piece is here
		return 0, 0
	}
	return max(node.Start+shift, 0), max(node.End+shift, 0)
}

// UnderCursor returns the size of a node that holds the octet under the cursor, and else zero.
func (o *Octets) UnderCursor(node *Node) int {
	start, end := o.locate(node)
	if start <= o.Cursor && o.Cursor < end {
		return end - start
	}
	return 0
}

// Pin keeps to the buffer that is shown.
func (o *Octets) Pin() {
	o.pinned = o.shown
	o.pinning = true
}

// Unpin lets the selected field choose the buffer again.
func (o *Octets) Unpin() { o.pinning = false }

// next returns the buffer after the one shown; the same if there is no other.
func (o *Octets) next() record.Buffer {
	for next := o.shown + 1; int(next) < len(o.buffers); next++ {
		if len(o.buffers[next]) > 0 {
			return next
		}
	}
	return record.Wire
}

// NextName names the buffer that Turn would show; "" if there is no other.
func (o *Octets) NextName() string {
	if o.next() == o.shown {
		return ""
	}
	return bufferNames[o.next()]
}

// Turn shows the next buffer.
func (o *Octets) Turn() {
	o.pinned = o.next()
	o.pinning = true
	o.Cursor = 0
}

// Title names the buffer shown.
func (o *Octets) Title() string {
	return fmt.Sprintf("%s, %d octets", bufferNames[o.shown], len(o.Octets))
}
