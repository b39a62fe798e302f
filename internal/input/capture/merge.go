package capture

import (
	"cmp"
	"container/heap"
	"slices"

	"github.com/tpktdump/tpktdump/reassembly"
)

// tapsInFile is how many of a file's interfaces get a number that no other file's has.
const tapsInFile = 256

// merge interleaves inputs by time, and keeps the order within each. A file is
// not held open before its first frame is due, so rotated files are read one
// at a time.
type merge struct {
	queue  queue
	given  *cursor // whose head the caller has
	number uint64  // of the last frame, counted through all inputs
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

func (c *cursor) isUnread() bool { return c.head.Number == 0 }

// start orders the inputs by the time at which they begin.
func (m *merge) start(inputs []*input) {
	for _, in := range inputs {
		c := &cursor{input: in, head: reassembly.Frame{Time: in.firstTime}}
		if in.canReopen() || in.next(&c.head) {
			m.queue = append(m.queue, c)
		}
	}
	// A sorted slice is a heap.
	slices.SortStableFunc(m.queue, func(a, b *cursor) int { return cmp.Compare(a.head.Time, b.head.Time) })
	for rank, c := range m.queue {
		c.rank = rank
	}
}

func (m *merge) next(frame *reassembly.Frame) bool {
	if m.given != nil {
		m.given = nil
		m.advance()
	}
	for len(m.queue) > 0 && m.queue[0].isUnread() {
		m.advance()
	}
	if len(m.queue) == 0 {
		return false
	}
	first := m.queue[0]
	m.given = first
	m.number += first.head.Number - first.last
	first.last = first.head.Number
	*frame = first.head
	frame.Number = m.number
	frame.Tap += uint16(first.rank) * tapsInFile
	return true
}

// advance reads the next frame of the first cursor.
func (m *merge) advance() {
	first := m.queue[0]
	if first.input.next(&first.head) {
		heap.Fix(&m.queue, 0)
		return
	}
	first.head.Data = nil
	heap.Pop(&m.queue)
}

// queue is a heap of cursors, earliest first.
type queue []*cursor

func (q *queue) Len() int      { return len(*q) }
func (q *queue) Swap(i, j int) { (*q)[i], (*q)[j] = (*q)[j], (*q)[i] }
func (q *queue) Push(c any)    { *q = append(*q, c.(*cursor)) }

func (q *queue) Less(i, j int) bool {
	a, b := (*q)[i], (*q)[j]
	if a.head.Time != b.head.Time {
		return a.head.Time < b.head.Time
	}
	return a.rank < b.rank
}

func (q *queue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
