package extract

import (
	"container/list"
	"fmt"
	"slices"
	"sort"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/reassembly"
)

const (
	// Until a flow is selected, a single pass keeps its first openingFrames and
	// its last recentFrames: the handshakes, and what led up to the match.
	openingFrames = 16
	recentFrames  = 8
	// maxWaiting is the memory for all flows that are not selected yet. Past it,
	// the one that has been quiet for longest is forgotten.
	maxWaiting = 32 << 20

	// A frame has at most maxComments comments of maxCommentText octets; any
	// more go on the flow's next frame.
	maxComments    = 100
	maxCommentText = 1 << 10

	// Roughly what bookkeeping adds to the octets that are kept.
	flowCost     = 256
	frameCost    = 96
	commentCost  = 48
	fragmentCost = 32
)

// flow is what is held for one flow.
type flow struct {
	id        uint64
	comments  []comment // sorted by frame
	fragments []uint64  // frame numbers
	noted     int       // the cost of comments and fragments

	opening     []reassembly.Frame
	openingSize int
	recent      ring
}

func (f *flow) size() int { return flowCost + f.noted + f.openingSize + f.recent.size }

func (f *flow) keep(frame *reassembly.Frame) {
	if len(f.opening) == openingFrames {
		f.recent.push(frame, recentFrames)
		return
	}
	kept := *frame
	kept.Data = slices.Clone(frame.Data)
	f.opening = append(f.opening, kept)
	f.openingSize += frameCost + cap(kept.Data)
}

// kept yields the frames that keep still has, oldest first.
func (f *flow) kept(yield func(*reassembly.Frame) bool) {
	for _, frames := range [][]reassembly.Frame{f.opening, f.recent.frames[f.recent.oldest:], f.recent.frames[:f.recent.oldest]} {
		for i := range frames {
			if !yield(&frames[i]) {
				return
			}
		}
	}
}

func (f *flow) addFragments(numbers []uint64) {
	f.fragments = append(f.fragments, numbers...)
	f.noted += len(numbers) * fragmentCost
}

func (f *flow) addComment(c comment) {
	f.comments = slices.Insert(f.comments, f.commentsUpTo(c.frame), c)
	f.noted += c.size()
}

func (f *flow) commentsUpTo(frame uint64) int {
	return sort.Search(len(f.comments), func(i int) bool { return f.comments[i].frame > frame })
}

// takeComments returns the comments for a frame. Those for earlier frames come
// too, as their own frame was not kept or was written before they were known.
func (f *flow) takeComments(frame uint64) []string {
	var texts []string
	for _, c := range f.comments[:min(f.commentsUpTo(frame), maxComments)] {
		f.noted -= c.size()
		if c.frame != frame {
			c.text += fmt.Sprintf(" [about frame %d of the original capture]", c.frame)
		}
		texts = append(texts, c.text)
	}
	clear(f.comments[:len(texts)])
	f.comments = f.comments[len(texts):]
	return texts
}

// comment is a finding, as text for one frame.
type comment struct {
	frame uint64
	text  string
}

func (c comment) size() int { return commentCost + len(c.text) }

func commentOn(r *record.Record) comment {
	text := fmt.Sprintf("%s %s: %s", r.Severity, r.Rule.ID, r.Text[:min(len(r.Text), maxCommentText)])
	if r.Rule.Ref != "" {
		text += " (" + r.Rule.Ref + ")"
	}
	// pcapng wants UTF-8, and readers stop at a zero.
	return comment{r.Frame, strings.ToValidUTF8(strings.ReplaceAll(text, "\x00", "\ufffd"), "\ufffd")}
}

// ring holds copies of the last frames pushed, and reuses their memory.
type ring struct {
	frames []reassembly.Frame
	oldest int
	size   int
}

func (r *ring) push(frame *reassembly.Frame, limit int) {
	var slot *reassembly.Frame
	if len(r.frames) < limit {
		r.frames = append(r.frames, reassembly.Frame{})
		r.size += frameCost
		slot = &r.frames[len(r.frames)-1]
	} else {
		slot = &r.frames[r.oldest]
		r.oldest = (r.oldest + 1) % limit
	}
	buffer := slot.Data[:0]
	r.size -= cap(buffer)
	buffer = append(buffer, frame.Data...)
	r.size += cap(buffer)
	*slot = *frame
	slot.Data = buffer
}

func (r *ring) find(number uint64) *reassembly.Frame {
	for i := range r.frames {
		if r.frames[i].Number == number {
			return &r.frames[i]
		}
	}
	return nil
}

// waitingFlows holds the flows that are not selected yet, within maxWaiting.
type waitingFlows struct {
	byID   map[uint64]*list.Element
	byLast list.List // of *flow, the one quiet for longest first
	size   int
}

// update applies a change to a flow, which it creates if need be.
func (w *waitingFlows) update(id uint64, change func(*flow)) {
	element := w.byID[id]
	if element == nil {
		if w.byID == nil {
			w.byID = map[uint64]*list.Element{}
		}
		element = w.byLast.PushBack(&flow{id: id})
		w.byID[id] = element
		w.size += flowCost
	}
	w.byLast.MoveToBack(element)
	f := element.Value.(*flow)
	w.size -= f.size()
	change(f)
	w.size += f.size()
	for w.size > maxWaiting {
		w.remove(w.byLast.Front().Value.(*flow).id)
	}
}

// remove hands over what is held for a flow, which may be nothing.
func (w *waitingFlows) remove(id uint64) *flow {
	element := w.byID[id]
	if element == nil {
		return &flow{id: id}
	}
	f := w.byLast.Remove(element).(*flow)
	delete(w.byID, id)
	w.size -= f.size()
	return f
}
