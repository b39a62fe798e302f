package model

import (
	"fmt"
	"iter"

	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/output/ladder"
	"github.com/tpktdump/tpktdump/tui/internal/store"
)

// Row returns a row as a ladder has it. A fold has the time of its last record.
func (s *Sheet) Row(row int) ladder.Row {
	item := s.At(row)
	switch {
	case item.ID != 0:
		return recordRow(s.reader, item.ID)
	case item.Fold.First != 0:
		return s.foldRow(item.Fold)
	default:
		return ladder.ControlRow(item.Control)
	}
}

func recordRow(reader *store.Reader, id store.ID) ladder.Row {
	r := reader.Record(id)
	if r == nil {
		return ladder.Row{Kind: ladder.Omitted, Label: "dropped at the memory limit"}
	}
	return ladder.RecordRow(r)
}

func (s *Sheet) foldRow(fold Fold) ladder.Row {
	start := recordRow(s.reader, fold.First).Time
	row := ladder.Row{Kind: ladder.Omitted, Time: recordRow(s.reader, fold.Last).Time}
	switch fold.Period {
	case 0:
		row.Label = fmt.Sprintf("%d more empty DTs", fold.Rounds)
	case 1:
		row.Label = fmt.Sprintf("%d more like the PDU above", fold.Rounds)
	default:
		row.Label = fmt.Sprintf("%d more rounds like the %d PDUs above", fold.Rounds, fold.Period)
	}
	if fold.Rounds == 1 {
		row.Label = fmt.Sprintf("1 more round like the %d PDUs above", fold.Period)
	}
	if start != 0 && row.Time > start { // pasted hex has no times
		row.Label += ", in " + string(output.AppendDuration(nil, row.Time-start))
	}
	return row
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
