// Package extract writes the frames of chosen flows to a pcapng file, with
// findings as packet comments.
package extract

import (
	"cmp"
	"io"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/reassembly"
)

// Writer is given each frame of a capture in order, each after the records
// that it caused, and writes the flows that have a matching record.
//
// In one pass, it writes a flow from its first match on, after the few earlier
// frames that it kept. To write whole flows, go through the capture twice:
// call Survey before the first pass and Rewind before the second.
type Writer struct {
	file *pcapngFile
	pass pass

	selected map[uint64]*flow
	waiting  waitingFlows
	ended    []uint64 // the selected flows that ended last, in a single pass
	loose    ring     // the last frames of no flow, which may prove to be IP fragments
	// fragments gives the flow of each frame that the survey found to be an IP fragment.
	fragments map[uint64]uint64

	noted  int // octets of comments and fragment numbers that selected flows hold
	counts Counts
}

type pass uint8

const (
	singlePass pass = iota
	surveyPass
	writePass
)

// Counts says how much was written.
type Counts struct {
	Frames, Flows uint64
	// LostComments counts the findings of those flows that are in no comment.
	LostComments uint64
	// LostFragments counts the IP fragments of those flows that were left out.
	LostFragments uint64
}

const (
	// maxNoted bounds Writer.noted.
	maxNoted = 64 << 20
	// maxEnded is how many selected flows a single pass remembers after their
	// end, for the sake of their last acknowledgements.
	maxEnded = 1 << 14
	// Of the frames that belong to no flow, a single pass keeps the last
	// looseFrames that are no longer than maxFragment.
	looseFrames = 512
	maxFragment = 16 << 10
)

// Create starts a pcapng file at path; "-" is stdout. It refuses to overwrite
// any of inputs, the paths being read.
func Create(path string, inputs []string, stdout io.Writer) (*Writer, error) {
	file, err := createFile(path, inputs, stdout)
	if err != nil {
		return nil, err
	}
	return &Writer{file: file, selected: map[uint64]*flow{}, fragments: map[uint64]uint64{}}, nil
}

// Survey starts the first of two passes, in which nothing is written.
func (w *Writer) Survey() { w.pass = surveyPass }

// Rewind starts the second pass. It takes the same frames again, and ignores records.
func (w *Writer) Rewind() {
	w.pass, w.waiting = writePass, waitingFlows{}
	for id, f := range w.selected {
		for _, number := range f.fragments {
			w.fragments[number] = id
		}
		f.fragments = nil
	}
}

// Note takes a record. One that matched selects its flow, a finding becomes a
// comment, and a flow record ends its flow.
func (w *Writer) Note(r *record.Record, matched bool) {
	if r.Ends == nil || w.pass == writePass {
		return
	}
	id := r.Ends.Flow
	if matched && w.selected[id] == nil {
		w.selectFlow(id)
	}
	switch {
	case r.Kind == record.Finding:
		w.addComment(id, commentOn(r))
	case r.Kind == record.Flow && !r.Report.Provisional:
		w.endFlow(id)
	}
}

func (w *Writer) selectFlow(id uint64) {
	f := w.waiting.remove(id)
	w.selected[id] = f
	w.counts.Flows++
	w.noted += f.noted
	for frame := range f.kept {
		w.write(f, frame)
	}
	f.opening, f.recent = nil, ring{}
}

func (w *Writer) addComment(id uint64, c comment) {
	switch f := w.selected[id]; {
	case f == nil:
		w.waiting.update(id, func(f *flow) { f.addComment(c) })
	case w.noted < maxNoted:
		f.addComment(c)
		w.noted += c.size()
	default:
		w.counts.LostComments++
	}
}

func (w *Writer) endFlow(id uint64) {
	if w.selected[id] == nil {
		w.waiting.remove(id)
		return
	}
	if w.pass == singlePass {
		w.ended = append(w.ended, id)
		if len(w.ended) > maxEnded {
			w.forget(w.ended[0])
			w.ended = w.ended[1:]
		}
	}
}

func (w *Writer) forget(id uint64) {
	if f := w.selected[id]; f != nil {
		w.counts.LostComments += uint64(len(f.comments))
		w.noted -= f.noted
		delete(w.selected, id)
	}
}

// Frame takes a frame of the given flow, or of none if that is 0. If the frame
// completes an IP datagram, earlier numbers the other fragments, which came with flow 0.
func (w *Writer) Frame(frame *reassembly.Frame, flow uint64, earlier []uint64) error {
	switch w.pass {
	case surveyPass:
		if flow != 0 && len(earlier) > 0 {
			w.addFragments(flow, earlier)
		}
	case writePass:
		if f := w.selected[cmp.Or(flow, w.fragments[frame.Number])]; f != nil {
			w.write(f, frame)
		}
	case singlePass:
		w.passOn(frame, flow, earlier)
	}
	return w.file.err
}

func (w *Writer) addFragments(id uint64, numbers []uint64) {
	switch f := w.selected[id]; {
	case f == nil:
		w.waiting.update(id, func(f *flow) { f.addFragments(numbers) })
	case w.noted < maxNoted:
		f.addFragments(numbers)
		w.noted += len(numbers) * fragmentCost
	default:
		w.counts.LostFragments += uint64(len(numbers))
	}
}

// passOn writes a frame and its fragments if the flow is selected, and keeps them in case it will be.
func (w *Writer) passOn(frame *reassembly.Frame, id uint64, earlier []uint64) {
	if id == 0 {
		if len(frame.Data) <= maxFragment {
			w.loose.push(frame, looseFrames)
		}
		return
	}
	f := w.selected[id]
	for _, number := range earlier {
		if fragment := w.loose.find(number); fragment != nil {
			w.passOn(fragment, id, nil)
		} else if f != nil {
			w.counts.LostFragments++
		}
	}
	if f != nil {
		w.write(f, frame)
	} else {
		w.waiting.update(id, func(f *flow) { f.keep(frame) })
	}
}

func (w *Writer) write(f *flow, frame *reassembly.Frame) {
	w.noted -= f.noted
	w.file.writeFrame(frame, f.takeComments(frame.Number))
	w.noted += f.noted
	w.counts.Frames++
}

// Flush hands what has been written to the system.
func (w *Writer) Flush() error { return w.file.flush() }

// Close completes the file.
func (w *Writer) Close() error {
	for id := range w.selected {
		w.forget(id)
	}
	return w.file.close()
}

// Counts returns the totals, which are complete after Close.
func (w *Writer) Counts() Counts { return w.counts }
