package pipeline

import "slices"

const (
	// A sheet is set aside once it holds sheetSize octets. It has room for one more large frame's text.
	sheetSize = 192 << 10
	sheetRoom = 2 * sheetSize
	// maxKeptSheet is the largest that is used again. One tick can end thousands of flows.
	maxKeptSheet = 2 * sheetRoom
)

// enoughSpare is how many sheets may lie idle in the caches of other cores before a worker takes one of those.
const enoughSpare = 3

// sheet is a buffer into which one worker prints, for any events.
type sheet struct {
	text []byte
	// end is the serial after that of the last event whose text it may hold.
	end uint64
	// lastUser has it in its core's cache.
	lastUser *worker
}

// sheets keeps the full sheets until all their text is written.
type sheets struct {
	full, spare []*sheet
	// held counts the octets of the full ones.
	held int
	// written is the serial of the first event that is not written.
	written uint64
}

// renew gives a worker an empty sheet if it needs one.
func (s *sheets) renew(w *worker) {
	current := w.sheet
	switch {
	case current == nil:
		w.sheet = s.take(w)
	case len(current.text) >= sheetSize:
		s.full = append(s.full, current)
		s.held += len(current.text)
		w.sheet = s.take(w)
	case current.end <= s.written:
		current.text = current.text[:0]
	}
}

func (s *sheets) take(w *worker) *sheet {
	index := slices.IndexFunc(s.spare, func(spare *sheet) bool { return spare.lastUser == w })
	if index < 0 && len(s.spare) < enoughSpare {
		return &sheet{text: make([]byte, 0, sheetRoom), lastUser: w}
	}
	index = max(index, 0)
	taken := s.spare[index]
	taken.lastUser = w
	s.spare = slices.Delete(s.spare, index, index+1)
	return taken
}

// release frees the sheets that hold only events before a serial.
func (s *sheets) release(written uint64) {
	s.written = written
	kept := s.full[:0]
	for _, full := range s.full {
		if full.end > written {
			kept = append(kept, full)
			continue
		}
		s.held -= len(full.text)
		if cap(full.text) <= maxKeptSheet {
			full.text = full.text[:0]
			s.spare = append(s.spare, full)
		}
	}
	clear(s.full[len(kept):])
	s.full = kept
}
