package model

import (
	"cmp"
	"slices"
	"sort"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output/ladder"
	"github.com/tpktdump/tpktdump/tui/internal/store"
)

// Item is a row of a Sheet. One of its members is set: a record, something that TCP showed, or a fold.
type Item struct {
	ID      store.ID
	Control record.Control
	Fold    Fold
}

// Fold stands for the records of a flow from First to Last, which repeat those before them.
type Fold struct {
	First, Last store.ID
	// Period is the PDUs in each of the Rounds; zero if they are empty DTs.
	Period, Rounds int
}

// Sheet lists PDUs and findings in order: those of one flow with what TCP
// showed, or those of all flows.
type Sheet struct {
	// Flow is nil for all flows.
	Flow *store.Flow
	// Whole lists all of the flow, whatever the filter.
	Whole bool

	store  *store.Store
	reader *store.Reader

	selected []store.ID // the records that the filter leaves
	listed   []store.ID // those of them that are not folded
	extras   []extraRow // in order
	folds    int
	unfolded bool
	opened   map[store.ID]bool // the First of each fold that was opened

	all    []store.ID    // of the flow
	shapes []store.Shape // of all
	walked store.ID      // all is complete below this

	filter  *Filter
	matched []store.ID
	tested  store.ID // matched is complete below this
	hasPDU  bool     // among the matched
}

// extraRow is a row that is no record.
type extraRow struct {
	Item
	row int
}

// NewSheet returns the sheet of a flow, or of all flows if that is nil. It is empty until updated.
func NewSheet(records *store.Store, reader *store.Reader, flow *store.Flow) *Sheet {
	return &Sheet{Flow: flow, store: records, reader: reader, opened: map[store.ID]bool{}}
}

// Update lists what a result selects.
func (s *Sheet) Update(result *Result) {
	if s.Flow == nil {
		s.selected = result.Records
		s.listed = result.Records
		return
	}
	s.walk(result.Status)
	s.match(result)
	s.selected = s.all
	if s.Narrows() && !s.Whole {
		s.selected = s.matched
	}
	s.lay()
}

// Narrows reports whether the filter picks some of the flow's PDUs, but not
// all. If it picks none, it chose the flow as a whole, and all of it is listed.
func (s *Sheet) Narrows() bool { return s.hasPDU && len(s.matched) < len(s.all) }

// Hidden returns how many of the flow's records the filter keeps off the list.
func (s *Sheet) Hidden() int { return max(len(s.all)-len(s.selected), 0) }

// HasFolds reports whether some rows are folds.
func (s *Sheet) HasFolds() bool { return s.folds > 0 }

// walk adds the flow's new records, which are chained from the last one back.
func (s *Sheet) walk(status store.Status) {
	s.all = from(s.all, status.First)
	s.shapes = s.shapes[len(s.shapes)-len(s.all):]
	known := len(s.all)
	for id := s.store.State(s.Flow).Last; id >= s.walked; {
		entry, kept := s.reader.Entry(id)
		if !kept {
			break
		}
		if id < status.End {
			s.all = append(s.all, id)
			s.shapes = append(s.shapes, entry.Shape)
		}
		id = entry.Previous(id)
	}
	slices.Reverse(s.all[known:])
	slices.Reverse(s.shapes[known:])
	s.walked = max(s.walked, status.End)
}

func (s *Sheet) match(result *Result) {
	if s.filter != result.Query.Filter {
		s.filter = result.Query.Filter
		s.matched = nil
		s.tested = 0
		s.hasPDU = false
	}
	if s.filter == nil {
		return
	}
	s.matched = from(s.matched, result.Status.First)
	matching := from(result.Records, s.tested)
	for _, id := range from(s.all, s.tested) {
		for len(matching) > 0 && matching[0] < id {
			matching = matching[1:]
		}
		if len(matching) > 0 && matching[0] == id {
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

// insertion is a row that goes before a selected record, and stands for those up to end.
type insertion struct {
	item       Item
	start, end int
}

// lay works out the rows of a flow.
func (s *Sheet) lay() {
	report := s.reader.Report(s.Flow).Report
	events := s.placeEvents(report)
	folds := s.placeFolds(report, events)
	s.folds = len(folds)
	insertions := slices.Concat(events, folds)
	slices.SortStableFunc(insertions, func(a, b insertion) int { return cmp.Compare(a.start, b.start) })

	s.extras = s.extras[:0]
	hidden := 0
	for i, inserted := range insertions {
		s.extras = append(s.extras, extraRow{Item: inserted.item, row: inserted.start - hidden + i})
		hidden += inserted.end - inserted.start
	}
	s.listed = s.selected
	if hidden == 0 {
		return
	}
	s.listed = make([]store.ID, 0, len(s.selected)-hidden)
	next := 0
	for _, fold := range folds {
		s.listed = append(s.listed, s.selected[next:fold.start]...)
		next = fold.end
	}
	s.listed = append(s.listed, s.selected[next:]...)
}

func (s *Sheet) placeEvents(report *record.Report) []insertion {
	var events []insertion
	above := 0
	for _, control := range ladder.TCPEvents(report) {
		place := s.searchFrames(func(frame uint64) bool { return ladder.Precedes(control, frame) })
		above = max(above, place)
		events = append(events, insertion{item: Item{Control: control}, start: above, end: above})
	}
	return events
}

// searchFrames returns the index of the first selected record whose frame has reached a point.
func (s *Sheet) searchFrames(reached func(frame uint64) bool) int {
	return sort.Search(len(s.selected), func(at int) bool { return reached(s.entry(s.selected[at]).Frame) })
}

// placeFolds folds no record that a filter picked, that follows an event of TCP's, or that proves a diagnosis.
func (s *Sheet) placeFolds(report *record.Report, events []insertion) []insertion {
	if s.unfolded || s.Hidden() > 0 {
		return nil
	}
	shapes := slices.Clone(s.shapes)
	keepInView := func(at int) {
		if at < len(shapes) {
			shapes[at] = store.Unlike
		}
	}
	for _, event := range events {
		keepInView(event.start)
	}
	for _, proof := range Proof(report) {
		keepInView(s.searchFrames(func(frame uint64) bool { return frame >= proof }))
	}
	var folds []insertion
	for _, run := range findRuns(shapes) {
		fold := Fold{First: s.all[run.start], Last: s.all[run.end-1], Period: run.period, Rounds: run.rounds}
		if !s.opened[fold.First] {
			folds = append(folds, insertion{item: Item{Fold: fold}, start: run.start, end: run.end})
		}
	}
	return folds
}

// Proof returns the frames that prove a flow's diagnoses.
func Proof(report *record.Report) []uint64 {
	var frames []uint64
	for _, diagnosis := range report.Diagnoses {
		frames = append(frames, diagnosis.Frames...)
	}
	return frames
}

// Reveal opens the fold that hides a record, if there is one.
func (s *Sheet) Reveal(id store.ID) {
	at := slices.IndexFunc(s.extras, func(extra extraRow) bool { return extra.Fold.holds(id) })
	if at >= 0 {
		s.opened[s.extras[at].Fold.First] = true
		s.lay()
	}
}

// SetUnfolded opens all folds, or closes all again.
func (s *Sheet) SetUnfolded(unfolded bool) {
	s.unfolded = unfolded
	clear(s.opened)
	s.lay()
}

// IsOpened reports whether any fold was opened.
func (s *Sheet) IsOpened() bool { return s.unfolded || len(s.opened) > 0 }

func (f Fold) holds(id store.ID) bool { return id != 0 && f.First <= id && id <= f.Last }

// Len returns the number of rows.
func (s *Sheet) Len() int { return len(s.listed) + len(s.extras) }

// At returns a row; the zero Item if there is no such row.
func (s *Sheet) At(row int) Item {
	above, isExtra := slices.BinarySearchFunc(s.extras, row, func(extra extraRow, row int) int { return extra.row - row })
	if isExtra {
		return s.extras[above].Item
	}
	at := row - above
	if at < 0 || at >= len(s.listed) {
		return Item{}
	}
	return Item{ID: s.listed[at]}
}

// RowOf returns the row of an item. For one that is not listed it gives that
// of the fold which hides it, or else of the record after it.
func (s *Sheet) RowOf(item Item) (row int, listed bool) {
	id := cmp.Or(item.ID, item.Fold.First)
	row, listed = slices.BinarySearch(s.listed, id)
	for _, extra := range s.extras {
		isSameEvent := id == 0 && extra.Item == item
		if isSameEvent || extra.Fold.holds(id) {
			return extra.row, item.ID == 0
		}
		if id != 0 && extra.row <= row {
			row++
		}
	}
	return row, listed
}

// Records returns the records that the filter leaves, folded or not. The slice never changes.
func (s *Sheet) Records() []store.ID { return s.selected }

// Snapshot returns the sheet as it is now, with nothing folded, for another goroutine and its reader.
func (s *Sheet) Snapshot(reader *store.Reader) *Sheet {
	snapshot := &Sheet{Flow: s.Flow, unfolded: true, store: s.store, reader: reader, selected: s.selected, listed: s.selected}
	if s.Flow != nil {
		snapshot.lay()
	}
	return snapshot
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
		next, _ = s.RowOf(Item{ID: s.reader.Cause(id)})
		isAhead := (next-row)*step > 0
		if isAhead {
			return next, true
		}
	}
	return row, false
}

// FindFrame returns the first item of a frame or else of the nearest later one,
// and that frame; zero if there is none. Segments that came out of order put
// frames out of order, so it looks at every record.
func (s *Sheet) FindFrame(wanted uint64) (item Item, frame uint64) {
	consider := func(candidate Item, in uint64) {
		isNearer := frame == 0 || in < frame
		if in >= wanted && isNearer {
			item = candidate
			frame = in
		}
	}
	for at := 0; at < len(s.selected) && frame != wanted; at++ {
		consider(Item{ID: s.selected[at]}, s.entry(s.selected[at]).Frame)
	}
	for _, extra := range s.extras {
		consider(extra.Item, extra.Control.Frame) // a fold has frame 0
		// A reset says more of its frame than does a finding that the flow's end brings up.
		onlyFinding := item.ID != 0 && s.entry(item.ID).Kind == record.Finding
		if onlyFinding && extra.Control.Frame == frame {
			item = extra.Item
		}
	}
	return item, frame
}
