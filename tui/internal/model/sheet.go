package model

import (
	"iter"
	"slices"
	"sort"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output/ladder"
	"github.com/tpktdump/tpktdump/tui/internal/store"
)

// Item is a row of a Sheet: a record or, if ID is zero, a TCP control segment.
type Item struct {
	ID      store.ID
	Control record.Control
}

// Sheet lists PDUs and findings in order: those of one flow with its TCP open
// and close, or those of all flows.
type Sheet struct {
	// Flow is nil for all flows.
	Flow *store.Flow
	// Whole lists all of the flow, whatever the filter.
	Whole bool

	store  *store.Store
	reader *store.Reader

	ids      []store.ID // those that are listed
	controls []placedControl

	all     []store.ID // of the flow
	walked  store.ID   // all is complete below this
	filter  *Filter
	matched []store.ID
	tested  store.ID // matched is complete below this
	hasPDU  bool     // among the matched
}

type placedControl struct {
	record.Control
	row int
}

// NewSheet returns the sheet of a flow, or of all flows if that is nil. It is empty until updated.
func NewSheet(records *store.Store, reader *store.Reader, flow *store.Flow) *Sheet {
	return &Sheet{Flow: flow, store: records, reader: reader}
}

// Update lists what a result selects. Its work is in proportion to what is new.
func (s *Sheet) Update(result *Result) {
	if s.Flow == nil {
		s.ids = result.Records
		return
	}
	s.walk(result.Status)
	s.match(result)
	if s.ids = s.all; s.Narrows() && !s.Whole {
		s.ids = s.matched
	}
	s.placeControls()
}

// Narrows reports whether the filter picks some of the flow's PDUs, but not
// all. If it picks none, it chose the flow as a whole, and all of it is listed.
func (s *Sheet) Narrows() bool { return s.hasPDU && len(s.matched) < len(s.all) }

// Hidden returns how many of the flow's records the filter keeps off the list.
func (s *Sheet) Hidden() int { return max(len(s.all)-len(s.ids), 0) }

func (s *Sheet) walk(status store.Status) {
	s.all = from(s.all, status.First)
	known := len(s.all)
	for id := s.store.State(s.Flow).Last; id >= s.walked; {
		entry, kept := s.reader.Entry(id)
		if !kept {
			break
		}
		if id < status.End {
			s.all = append(s.all, id)
		}
		id = entry.Previous
	}
	slices.Reverse(s.all[known:])
	s.walked = max(s.walked, status.End)
}

func (s *Sheet) match(result *Result) {
	if s.filter != result.Query.Filter {
		s.filter, s.matched, s.tested, s.hasPDU = result.Query.Filter, nil, 0, false
	}
	if s.filter == nil {
		return
	}
	s.matched = from(s.matched, result.Status.First)
	selected := from(result.Records, s.tested)
	for _, id := range from(s.all, s.tested) {
		for len(selected) > 0 && selected[0] < id {
			selected = selected[1:]
		}
		if len(selected) > 0 && selected[0] == id {
			s.matched = append(s.matched, id)
			s.hasPDU = s.hasPDU || s.entry(id).Kind == record.PDU
		}
	}
	s.tested = max(s.tested, result.Scanned)
}

// entry returns the entry of a record; for one that was just dropped, that of a PDU in frame 0.
func (s *Sheet) entry(id store.ID) store.Entry {
	entry, _ := s.reader.Entry(id)
	return entry
}

func (s *Sheet) placeControls() {
	s.controls = s.controls[:0]
	above := 0
	for i, control := range s.reader.Report(s.Flow).Report.Controls {
		above = max(above, sort.Search(len(s.ids), func(at int) bool { return ladder.Precedes(control, s.entry(s.ids[at]).Frame) }))
		s.controls = append(s.controls, placedControl{control, above + i})
	}
}

// Len returns the number of rows.
func (s *Sheet) Len() int { return len(s.ids) + len(s.controls) }

// At returns a row; the zero Item if there is no such row.
func (s *Sheet) At(row int) Item {
	at := row
	for _, control := range s.controls {
		if control.row == row {
			return Item{Control: control.Control}
		}
		if control.row < row {
			at--
		}
	}
	if at < 0 || at >= len(s.ids) {
		return Item{}
	}
	return Item{ID: s.ids[at]}
}

// RowOf returns the row of an item or, if it is not listed, of the record after it.
func (s *Sheet) RowOf(item Item) (row int, listed bool) {
	row, listed = slices.BinarySearch(s.ids, item.ID)
	for _, control := range s.controls {
		if control.Control == item.Control {
			return control.row, true
		}
		if item.ID != 0 && control.row <= row {
			row++
		}
	}
	return row, listed
}

// Records returns the listed records. The slice never changes.
func (s *Sheet) Records() []store.ID { return s.ids }

// Row returns a row as a ladder has it.
func (s *Sheet) Row(row int) ladder.Row {
	item := s.At(row)
	if item.ID == 0 {
		return ladder.ControlRow(item.Control)
	}
	return recordRow(s.reader, item.ID)
}

func recordRow(reader *store.Reader, id store.ID) ladder.Row {
	if r := reader.Record(id); r != nil {
		return ladder.RecordRow(r)
	}
	return ladder.Row{Kind: ladder.Omitted, Label: "dropped at the memory cap"}
}

// Rows returns the ladder rows of records.
func Rows(reader *store.Reader, ids []store.ID) iter.Seq[ladder.Row] {
	return func(yield func(ladder.Row) bool) {
		for _, id := range ids {
			if !yield(recordRow(reader, id)) {
				return
			}
		}
	}
}

// NextFinding returns the nearest row after row (step 1) or before it (step -1)
// that is a PDU with findings, or a finding that stands alone.
func (s *Sheet) NextFinding(row, step int) (next int, found bool) {
	for at := row + step; at >= 0 && at < s.Len(); at += step {
		id := s.At(at).ID
		if id == 0 || s.entry(id).Kind != record.Finding {
			continue
		}
		// If the PDU is not listed, this is its first finding that is.
		if next, _ = s.RowOf(Item{ID: s.reader.Cause(id)}); (next-row)*step > 0 {
			return next, true
		}
	}
	return row, false
}

// FindFrame returns the first row of a frame or else of the nearest later one,
// and that frame; zero if there is none. Segments that came out of order put
// frames out of order, so it looks at every row.
func (s *Sheet) FindFrame(wanted uint64) (row int, frame uint64) {
	for at := 0; at < s.Len() && frame != wanted; at++ {
		item := s.At(at)
		candidate := item.Control.Frame
		if item.ID != 0 {
			candidate = s.entry(item.ID).Frame
		}
		if candidate >= wanted && (frame == 0 || candidate < frame) {
			row, frame = at, candidate
		}
	}
	return row, frame
}
