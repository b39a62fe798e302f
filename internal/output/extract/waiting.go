package extract

import (
	"container/list"
	"slices"
)

const (
	// Until a flow is selected, a Stream keeps its first openingFrames and its
	// last recentFrames: the handshakes, and what led up to the match.
	openingFrames = 16
	recentFrames  = 8

	// Roughly what bookkeeping adds to the octets that are kept.
	flowOverhead  = 256
	frameOverhead = 160
)

// waitingFlow is what is kept of a flow that is not selected yet.
type waitingFlow struct {
	id          uint64
	opening     frameRing // never full enough to turn
	recent      frameRing
	comments    commentQueue
	commentSize int
}

func (f *waitingFlow) size() int {
	return flowOverhead + f.opening.size + f.recent.size + f.commentSize
}

func (f *waitingFlow) keep(frame *Frame) {
	if len(f.opening.frames) < openingFrames {
		f.opening.push(frame, openingFrames)
	} else {
		f.recent.push(frame, recentFrames)
	}
}

func (f *waitingFlow) addComment(c comment) {
	f.comments.insert(c)
	f.commentSize += c.size()
}

// frames yields the frames that are still kept, oldest first.
func (f *waitingFlow) frames(yield func(*Frame) bool) {
	for _, ring := range []*frameRing{&f.opening, &f.recent} {
		for i := range ring.frames {
			if !yield(&ring.frames[(ring.oldest+i)%len(ring.frames)]) {
				return
			}
		}
	}
}

// frameRing holds copies of the last frames pushed, and reuses their memory.
type frameRing struct {
	frames []Frame
	oldest int
	size   int // octets
}

func (r *frameRing) push(frame *Frame, limit int) {
	var slot *Frame
	if len(r.frames) < limit {
		r.frames = append(r.frames, Frame{})
		r.size += frameOverhead
		slot = &r.frames[len(r.frames)-1]
	} else {
		slot = &r.frames[r.oldest]
		r.oldest = (r.oldest + 1) % limit
	}
	r.size -= heldOctets(slot)
	room := slot.Data[:0]
	*slot = *frame
	slot.Data = room
	slot.Data = append(slot.Data, frame.Data...)
	slot.Comments = nil
	for _, text := range frame.Comments {
		slot.Comments = append(slot.Comments, slices.Clone(text))
	}
	r.size += heldOctets(slot)
}

func heldOctets(frame *Frame) int {
	size := cap(frame.Data)
	for _, text := range frame.Comments {
		size += len(text)
	}
	return size
}

func (r *frameRing) find(number uint64) (*Frame, bool) {
	for i := range r.frames {
		if r.frames[i].Number == number {
			return &r.frames[i], true
		}
	}
	return nil, false
}

// waitingFlows holds flows within a limit. Past it, the one that has been quiet for longest is forgotten.
type waitingFlows struct {
	limit, size int // octets
	byID        map[uint64]*list.Element
	byActivity  *list.List // of *waitingFlow, the one quiet for longest first
}

func newWaitingFlows(limit int) waitingFlows {
	return waitingFlows{limit: limit, byID: map[uint64]*list.Element{}, byActivity: list.New()}
}

// update applies a change to a flow, which it creates if need be.
func (w *waitingFlows) update(id uint64, change func(*waitingFlow)) {
	element, ok := w.byID[id]
	if !ok {
		element = w.byActivity.PushBack(&waitingFlow{id: id})
		w.byID[id] = element
		w.size += flowOverhead
	}
	w.byActivity.MoveToBack(element)
	flow := element.Value.(*waitingFlow)
	w.size -= flow.size()
	change(flow)
	w.size += flow.size()
	for w.size > w.limit {
		quietest := w.byActivity.Front().Value.(*waitingFlow)
		w.remove(quietest.id)
	}
}

// remove hands over what is held for a flow, which may be nothing.
func (w *waitingFlows) remove(id uint64) *waitingFlow {
	element, ok := w.byID[id]
	if !ok {
		return &waitingFlow{id: id}
	}
	flow := w.byActivity.Remove(element).(*waitingFlow)
	delete(w.byID, id)
	w.size -= flow.size()
	return flow
}
