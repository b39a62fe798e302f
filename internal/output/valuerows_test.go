package output

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/fields"
	"github.com/tpktdump/tpktdump/internal/process"
)

var awkwardTexts = []string{
	"", "good", "good, test", "a;b", `say "no"`, "tab\there", "-5", "-5 -3", "=1+1", " =1,2", "1.5", "Tür",
	"LD0/CSWI1$ST$Pos$stVal", "off/tripped, valid, telemetered", "a long text that ends in a comma,", "a long text with a \x1b in it",
}

func valueColumns() (columns []Column) {
	for _, f := range slices.Concat(record.Envelope(record.ProcessValue)[1:], process.Fields()) {
		columns = append(columns, Column{Name: f.Name, Fields: []*record.Field{f}})
	}
	return columns
}

func setRandomValue(v *process.Value, random *rand.Rand) {
	text := func() string { return awkwardTexts[random.IntN(len(awkwardTexts))] }
	v.Reset(process.Operation(random.IntN(int(process.Reported) + 1)))
	v.Name = append(v.Name, text()...)
	v.DataType = "bit-string"
	v.Tag = text()
	v.Meaning = append(v.Meaning, text()...)
	v.Reason = append(v.Reason, text()...)
	v.Report = append(v.Report, text()...)
	v.Error = text()

	size := math.Pow10(random.IntN(40) - 15)
	edges := []float64{0, math.Copysign(0, -1), 1e-6, 1e21, math.Inf(-1), math.NaN()}
	setters := []func(){
		v.Clear,
		func() { v.SetText([]byte(text())) },
		func() { v.SetOctets([]byte(text())) },
		func() { v.SetBool(random.IntN(2) == 0) },
		func() { v.SetInt(int64(random.Uint64()) >> random.IntN(64)) },
		func() { v.SetUint(random.Uint64() >> random.IntN(64)) },
		func() { v.SetFloat(random.NormFloat64()*size, 64) },
		func() { v.SetFloat(float64(float32(random.NormFloat64()*size)), 32) },
		func() { v.SetFloat(float64(float32(edges[random.IntN(len(edges))])), 32) },
	}
	setters[random.IntN(len(setters))]()
}

func TestValueRowsAreWhatRecordsGive(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	builder := fields.Builder{Detailed: true}
	columns := valueColumns()
	ends := &record.Ends{Flow: 3}
	var v process.Value
	for _, dialect := range []Dialect{CSV, Tabs, Spreadsheet(false)} {
		rows := NewColumns(record.ProcessValue, columns, dialect, TimeStyle{}).ValueRows()
		if rows == nil {
			t.Fatalf("%+v has no fast path", dialect)
		}
		general := newCellWriter(dialect, TimeStyle{})
		for i := range 2000 {
			setRandomValue(&v, random)
			at := process.Place{Ends: ends, Frame: uint64(i / 2), Time: int64(i/2) * 1e9}
			want := endRow(general.appendCells(nil, v.Record(&builder, at), columns))
			wantText(t, rows.Append(nil, &v, at), string(want))
		}
	}
}

func TestValueRowsLeaveToRecordsWhatTheyCannotWrite(t *testing.T) {
	placeLast := valueColumns()
	slices.Reverse(placeLast)
	for name, columns := range map[string]*Columns{
		"decimal commas": NewColumns(record.ProcessValue, valueColumns(), Spreadsheet(true), TimeStyle{}),
		"relative times": NewColumns(record.ProcessValue, valueColumns(), CSV, TimeStyle{Form: RelativeTime}),
		"the place last": NewColumns(record.ProcessValue, placeLast, CSV, TimeStyle{}),
	} {
		if columns.ValueRows() != nil {
			t.Errorf("%s: there is a fast path", name)
		}
	}
}
