package extract

import (
	"cmp"
	"errors"
	"io"
	"slices"
	"sync"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// Survey writes whole flows and decodes only once. While the capture is decoded
// it notes the flow of each frame, and which flows match; then Copy reads the
// frames again.
type Survey struct {
	index     frameIndex
	selectors []*Selector

	mu       sync.Mutex
	selected flowSet
}

// AddFrame notes the flow of a frame, and of the earlier fragments that it completes.
// Frames come in order, and those of no flow may be left out.
func (s *Survey) AddFrame(frame, flow uint64, earlier []uint64) {
	s.index.set(frame, flow)
	for _, fragment := range earlier {
		s.index.set(fragment, flow)
	}
}

// NewSelector returns what takes the records of one analyzer, or of all.
// It holds comments of at most memory octets.
func (s *Survey) NewSelector(memory int) *Selector {
	selector := &Selector{survey: s, room: memory, open: map[uint64]*openFlow{}}
	s.selectors = append(s.selectors, selector)
	return selector
}

// Close removes the temporary file that a long capture needs.
func (s *Survey) Close() error { return s.index.close() }

// Copy writes the frames of the selected flows. next gives the frames that were surveyed, or io.EOF.
func (s *Survey) Copy(file *File, next func(*Frame) error) (Counts, error) {
	counts, comments := s.gather()
	var frame Frame
	for flow, err := range s.index.all {
		if err != nil {
			return counts, err
		}
		err = next(&frame)
		if errors.Is(err, io.EOF) {
			return counts, errors.New("the capture has become shorter since it was read")
		}
		if err != nil {
			return counts, err
		}
		if !s.selected.contains(flow) {
			continue
		}
		if err := file.writeFrame(&frame, comments.take(frame.Number)); err != nil {
			return counts, err
		}
		counts.Frames++
	}
	counts.LostComments += uint64(len(comments))
	return counts, nil
}

// gather adds up what the selectors hold.
func (s *Survey) gather() (counts Counts, comments commentQueue) {
	for _, selector := range s.selectors {
		counts.Flows += selector.flows
		counts.LostComments += selector.selected.lostComments
		comments = append(comments, selector.selected.comments...)
		selector.selected.comments = nil
	}
	slices.SortStableFunc(comments, func(a, b comment) int { return cmp.Compare(a.frame, b.frame) })
	return counts, comments
}

// Selector picks the flows that have a matching record, and keeps their
// findings. Those of one Survey may work at the same time.
type Selector struct {
	survey *Survey
	open   map[uint64]*openFlow
	room   int // octets left for comments

	flows uint64
	// selected holds the comments of all selected flows.
	selected openFlow
}

// openFlow is a flow that is selected or has findings, and has not ended.
type openFlow struct {
	comments     []comment
	lostComments uint64
}

// selectedFlow stands for every selected flow, since nothing else need be known of them.
var selectedFlow = &openFlow{}

// Add takes the next record.
func (s *Selector) Add(r *record.Record, matched bool) {
	if r.Ends == nil {
		return
	}
	id := r.Ends.Flow
	if matched && s.open[id] != selectedFlow {
		s.selectFlow(id)
	}
	switch {
	case r.Kind == record.Finding:
		s.addFinding(id, r)
	case r.Kind == record.Flow && !r.Report.Provisional:
		if flow, ok := s.open[id]; ok {
			s.room += sizeOf(flow.comments)
			delete(s.open, id)
		}
	}
}

func (s *Selector) selectFlow(id uint64) {
	if flow, ok := s.open[id]; ok {
		s.selected.comments = append(s.selected.comments, flow.comments...)
		s.selected.lostComments += flow.lostComments
	}
	s.open[id] = selectedFlow
	s.flows++

	s.survey.mu.Lock()
	defer s.survey.mu.Unlock()
	s.survey.selected.add(id)
}

func (s *Selector) addFinding(id uint64, r *record.Record) {
	flow, ok := s.open[id]
	if !ok {
		flow = &openFlow{}
		s.open[id] = flow
	}
	if flow == selectedFlow {
		flow = &s.selected
	}
	if s.room <= 0 {
		flow.lostComments++
		return
	}
	c := commentOn(r)
	flow.comments = append(flow.comments, c)
	s.room -= c.size()
}

// flowSet has a bit for each frame of the capture, since a flow's number is that of its first frame.
type flowSet []uint64

const wordBits = 64

func (s *flowSet) add(flow uint64) {
	for uint64(len(*s)) <= flow/wordBits {
		*s = append(*s, 0)
	}
	(*s)[flow/wordBits] |= 1 << (flow % wordBits)
}

func (s flowSet) contains(flow uint64) bool {
	word := flow / wordBits
	return word < uint64(len(s)) && s[word]&(1<<(flow%wordBits)) != 0
}
