package capture

import (
	"cmp"
	"container/heap"
	"slices"

	"github.com/tpktdump/tpktdump/reassembly"
)

// merge interleaves inputs by time, and keeps the order within each. A file is
// not held open before its first frame is due, so rotated files are read one
// at a time.
type merge struct {
	started bool
	queue   queue
	given   *cursor // whose head the caller has
	number  uint64
}

// cursor is the place of one input in a merge.
type cursor struct {
	input *input
	head  reassembly.Frame // only Time is set until the input is first read
	last  uint64           // the input's own number for its previous frame
	// rank breaks ties. The input that starts earlier goes first, which is right
	// when a ring buffer turns between two frames of one time.
	rank int
}

func (m *merge) next(inputs []*input, frame *reassembly.Frame) bool {
	if !m.started {
		m.start(inputs)
	}
	if m.given != nil {
		m.given = nil
		m.advance()
	}
	for len(m.queue) > 0 && m.queue[0].head.Number == 0 {
		m.advance()
	}
	if len(m.queue) == 0 {
		return false
	}
	m.given = m.queue[0]
	m.number += m.given.head.Number - m.given.last
	m.given.last = m.given.head.Number
	*frame = m.given.head
	frame.Number = m.number
	return true
}

// start finds out when each input begins.
func (m *merge) start(inputs []*input) {
	m.started = true
	for _, in := range inputs {
		if in.piped {
			in.connect() // all at once, as one writer may open its FIFOs in any order
		}
	}
	for _, in := range inputs {
		c, ok := &cursor{input: in}, false
		if in.rereadable() {
			c.head.Time, ok = in.firstTime()
		} else {
			ok = in.next(&c.head)
		}
		if ok {
			m.queue = append(m.queue, c)
		}
	}
	// A sorted slice is a heap.
	slices.SortStableFunc(m.queue, func(a, b *cursor) int { return cmp.Compare(a.head.Time, b.head.Time) })
	for rank, c := range m.queue {
		c.rank = rank
	}
}

// advance reads the next frame of the first cursor.
func (m *merge) advance() {
	if first := m.queue[0]; first.input.next(&first.head) {
		heap.Fix(&m.queue, 0)
	} else {
		first.head.Data = nil
		heap.Pop(&m.queue)
	}
}

// queue is a heap of cursors, earliest first.
type queue []*cursor

func (q *queue) Len() int      { return len(*q) }
func (q *queue) Swap(i, j int) { (*q)[i], (*q)[j] = (*q)[j], (*q)[i] }
func (q *queue) Push(c any)    { *q = append(*q, c.(*cursor)) }

func (q *queue) Less(i, j int) bool {
	a, b := (*q)[i], (*q)[j]
	return a.head.Time < b.head.Time || a.head.Time == b.head.Time && a.rank < b.rank
}

func (q *queue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
