package extract

import "github.com/tpktdump/tpktdump/dissect/record"

const (
	// maxEnded is how many selected flows are remembered after their end, for
	// the sake of their last acknowledgements.
	maxEnded = 1 << 14
	// Of the frames that belong to no flow, the last looseFrames that are no
	// longer than maxFragment are kept, as they may prove to be IP fragments.
	looseFrames = 512
	maxFragment = 16 << 10
)

// Stream writes flows in one pass. It is given each frame after the records that
// the frame caused, and writes a flow from its first match on, after the few
// earlier frames that it kept.
type Stream struct {
	file *File
	// selected holds, for each flow being written, the comments that wait for its next frame.
	selected    map[uint64]commentQueue
	ended       []uint64 // the selected flows that ended last
	commentRoom int      // octets
	waiting     waitingFlows
	loose       frameRing

	counts Counts
	err    error
}

// NewStream returns a Stream that holds frames and comments of about memory octets at most.
func NewStream(file *File, memory int) *Stream {
	commentRoom := memory / 4
	return &Stream{
		file:        file,
		selected:    map[uint64]commentQueue{},
		commentRoom: commentRoom,
		waiting:     newWaitingFlows(memory - commentRoom),
	}
}

// Add takes the next record. One that matched selects its flow, a finding
// becomes a comment, and a flow record ends its flow.
func (s *Stream) Add(r *record.Record, matched bool) {
	if r.Ends == nil {
		return
	}
	id := r.Ends.Flow
	if matched && !s.isSelected(id) {
		s.selectFlow(id)
	}
	switch {
	case r.Kind == record.Finding:
		s.addComment(id, commentOn(r))
	case r.Kind == record.Flow && !r.Report.Provisional:
		s.endFlow(id)
	}
}

func (s *Stream) isSelected(id uint64) bool {
	_, ok := s.selected[id]
	return ok
}

func (s *Stream) selectFlow(id uint64) {
	flow := s.waiting.remove(id)
	s.selected[id] = flow.comments
	s.commentRoom -= sizeOf(flow.comments)
	s.counts.Flows++
	for frame := range flow.frames {
		s.write(id, frame)
	}
}

func (s *Stream) addComment(id uint64, c comment) {
	comments, selected := s.selected[id]
	switch {
	case !selected:
		s.waiting.update(id, func(flow *waitingFlow) { flow.addComment(c) })
	case s.commentRoom > 0:
		comments.insert(c)
		s.selected[id] = comments
		s.commentRoom -= c.size()
	default:
		s.counts.LostComments++
	}
}

func (s *Stream) endFlow(id uint64) {
	if !s.isSelected(id) {
		s.waiting.remove(id)
		return
	}
	s.ended = append(s.ended, id)
	if len(s.ended) > maxEnded {
		s.forget(s.ended[0])
		s.ended = s.ended[1:]
	}
}

func (s *Stream) forget(id uint64) {
	unwritten := s.selected[id]
	s.counts.LostComments += uint64(len(unwritten))
	s.commentRoom += sizeOf(unwritten)
	delete(s.selected, id)
}

// AddFrame takes a frame of the given flow, or of none if that is 0. If the frame
// completes an IP datagram, earlier numbers the other fragments, which came with flow 0.
func (s *Stream) AddFrame(frame *Frame, flow uint64, earlier []uint64) error {
	if flow == 0 {
		if len(frame.Data) <= maxFragment {
			s.loose.push(frame, looseFrames)
		}
		return s.err
	}
	for _, number := range earlier {
		if fragment, ok := s.loose.find(number); ok {
			s.writeOrKeep(flow, fragment)
		} else if s.isSelected(flow) {
			s.counts.LostFragments++
		}
	}
	s.writeOrKeep(flow, frame)
	return s.err
}

func (s *Stream) writeOrKeep(id uint64, frame *Frame) {
	if s.isSelected(id) {
		s.write(id, frame)
	} else {
		s.waiting.update(id, func(flow *waitingFlow) { flow.keep(frame) })
	}
}

func (s *Stream) write(id uint64, frame *Frame) {
	comments := s.selected[id]
	taken := comments.take(frame.Number)
	if len(comments) == 0 {
		comments = nil // frees what was taken
	}
	if len(taken) > 0 {
		s.commentRoom += sizeOf(taken)
		s.selected[id] = comments
	}
	s.err = s.file.writeFrame(frame, taken)
	s.counts.Frames++
}

// End forgets the flows, and returns the totals.
func (s *Stream) End() Counts {
	for id := range s.selected {
		s.forget(id)
	}
	return s.counts
}
