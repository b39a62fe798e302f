package output

import (
	"testing"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/fields"
)

func TestValueRowsAreWhatTheGeneralWayWrites(t *testing.T) {
	root := fields.Root()
	name := root.Text("name", "")
	unlisted := root.Text("unlisted", "")
	text := root.Text("value", "")
	number := root.Real("number", "")

	var columns []Column
	for _, f := range record.Envelope(record.ProcessValue) {
		column := Column{Name: f.Name, Fields: []*record.Field{f}}
		if column.isPlace() {
			columns = append(columns, column)
		}
	}
	for _, f := range []fields.Field{name, text, number} {
		columns = append(columns, Column{Name: f.Name, Fields: []*record.Field{f.Field}})
	}

	ends := &record.Ends{Flow: 3}
	texts := []string{"", "good", "good, test", "a;b", `say "no"`, "tab\there", "-5", "-5 -3", "=1+1", " =1,2", "1.5", "Tür"}
	for _, dialect := range []Dialect{CSV, Tabs, Spreadsheet(false)} {
		fast := NewColumns(record.ProcessValue, columns, dialect, TimeStyle{})
		general := NewColumns(record.ProcessValue, columns, dialect, TimeStyle{})
		general.valueRows = nil
		if fast.valueRows == nil {
			t.Fatalf("%+v has no fast path", dialect)
		}
		for i, value := range texts {
			b := fields.Builder{Detailed: true}
			if i%3 != 0 {
				b.String(name, "DB1.DBW0", nil)
			}
			b.String(unlisted, "x", nil)
			b.String(text, value, nil)
			if i%2 == 0 {
				b.Real(number, -2.5e-9*float64(i), nil)
			}
			r := &b.Record
			r.Kind = record.ProcessValue
			r.Ends = ends
			r.Frame = uint64(i / 2)
			r.Time = int64(r.Frame) * 1e9

			got := string(fast.Append(nil, r))
			want := string(general.Append(nil, r))
			if got != want {
				t.Errorf("got %q, want %q", got, want)
			}
		}
	}
}
