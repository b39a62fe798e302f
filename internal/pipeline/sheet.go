package pipeline

const (
	// A sheet is set aside once it holds sheetSize octets. It has room for one more large frame's text.
	sheetSize = 192 << 10
	sheetRoom = 2 * sheetSize
	// maxKeptSheet is the largest that is used again. One tick can end thousands of flows.
	maxKeptSheet = 2 << 20
)

// sheet is a buffer into which one worker prints, for any events.
type sheet struct {
	text []byte
	// end is the serial after that of the last event whose text it may hold.
	end uint64
}

// sheets keeps the full sheets until all their text is written.
type sheets struct {
	full, spare []*sheet
	// held counts the octets of the full ones.
	held int
	// written is the serial of the first event that is not written.
	written uint64
}

// renew returns the sheet for a worker to go on with, in place of its current one, which may be nil.
func (s *sheets) renew(current *sheet) *sheet {
	switch {
	case current == nil:
		return s.take()
	case len(current.text) >= sheetSize:
		s.full = append(s.full, current)
		s.held += len(current.text)
		return s.take()
	case current.end <= s.written:
		current.text = current.text[:0]
	}
	return current
}

func (s *sheets) take() *sheet {
	if len(s.spare) == 0 {
		return &sheet{text: make([]byte, 0, sheetRoom)}
	}
	last := len(s.spare) - 1
	taken := s.spare[last]
	s.spare = s.spare[:last]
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
