package output

import (
	"encoding/csv"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/fields"
	"github.com/tpktdump/tpktdump/internal/testkit/recordtest"
)

// A list of items, as S7 has them.
var (
	itemsField   = fields.Layer("toy", "").List("items", "")
	itemField    = itemsField.Object("", "")
	addressField = itemField.Text("address", "")
	valueField   = itemField.Text("value", "")

	addressColumn = Column{Name: "address", Fields: []*record.Field{addressField.Field}, Item: itemField.Field}
	valueItems    = Column{Name: "value", Fields: []*record.Field{valueField.Field}, Item: itemField.Field}
)

const noValue = "(none)"

// itemsWith returns a PDU with an item for each value, at the addresses a, b, c and so on.
func itemsWith(values ...string) *record.Record {
	b := fields.Builder{Detailed: true}
	b.Open(itemsField, nil)
	for i, value := range values {
		b.Open(itemField, nil)
		b.String(addressField, string(rune('a'+i)), nil)
		if value != noValue {
			b.String(valueField, value, nil)
		}
		b.Close()
	}
	b.Close()
	return &b.Record
}

func row(dialect Dialect, r *record.Record, columns ...Column) []byte {
	return NewColumns(record.PDU, columns, dialect, TimeStyle{}).Append(nil, r)
}

func TestAnItemWithoutAValueLeavesAGap(t *testing.T) {
	for want, values := range map[string][]string{
		"a,b,c\t1,,3\n": {"1", noValue, "3"},
		"a,b,c\t,2,\n":  {noValue, "2", noValue},
		"a,b\t\n":       {noValue, noValue},
	} {
		wantText(t, row(Tabs, itemsWith(values...), addressColumn, valueItems), want)
	}
}

func TestNumbersStayNumbersAndTextIsNoFormula(t *testing.T) {
	for _, test := range []struct {
		values []string
		want   string
	}{
		{[]string{"-5"}, "-5"},
		{[]string{"-1.5e-07"}, "-1.5e-07"},
		{[]string{"-5", "-3"}, "-5,-3"},
		{[]string{"-5", "A1"}, "'-5,A1"},
		{[]string{"-5+A1"}, "'-5+A1"},
		{[]string{"-"}, "'-"},
		{[]string{"-1e"}, "'-1e"},
		{[]string{"=1+1"}, "'=1+1"},
		{[]string{"x", "=1"}, "x,'=1"},
		{[]string{"+1"}, "'+1"},
		{[]string{"@SUM(A1)"}, "'@SUM(A1)"},
		{[]string{`" =1`}, `'" =1`},
		{[]string{"\t=1"}, `\t=1`},
		{[]string{"a=b"}, "a=b"},
		{[]string{"a,\"b\"\nc"}, `a,"b"\nc`},
	} {
		line := row(CSV, itemsWith(test.values...), valueItems)
		cells, err := csv.NewReader(strings.NewReader(string(line))).Read()
		if err != nil || !slices.Equal(cells, []string{test.want}) {
			t.Errorf("%q became %s, which reads as %q (%v); want %q", test.values, line, cells, err, test.want)
		}
	}
	wantText(t, row(CSV, itemsWith("a;=1"), valueItems), "\"a;=1\"\n")
}

func TestSpreadsheetWithSemicolons(t *testing.T) {
	isTime := func(f *record.Field) bool { return f.Type == record.Time }
	envelope := record.Envelope(record.PDU)
	timeColumn := Column{Name: "time", Fields: []*record.Field{envelope[slices.IndexFunc(envelope, isTime)]}}
	format := NewColumns(record.PDU, []Column{timeColumn, valueItems}, Spreadsheet(true), TimeStyle{Zone: time.FixedZone("", 3600)})

	text := format.AppendHeader(nil)
	for _, values := range [][]string{{"-49.5"}, {"V1.2;3"}, {"-5", "-3"}} {
		r := itemsWith(values...)
		r.Ends = &record.Ends{}
		r.Time = int64(1500 * time.Millisecond)
		text = format.Append(text, r)
	}
	const at = "1970-01-01 01:00:01,500;"
	wantText(t, text, "\ufefftime;value\n"+at+"-49,5\n"+at+"\"V1.2;3\"\n"+at+"'-5 -3\n")
}

func TestOneOccurrence(t *testing.T) {
	for occurrence, want := range map[Occurrence]string{FirstOccurrence: "a\t1\n", LastOccurrence: "c\t3\n"} {
		dialect := Tabs
		dialect.Occurrence = occurrence
		wantText(t, row(dialect, itemsWith("1", "2", "3"), addressColumn, valueItems), want)
	}
}

// Append has fast paths, which must write what the general one does.
func TestEveryWayWritesTheSameCells(t *testing.T) {
	var columns []Column
	var addAll func(fields []*record.Field)
	addAll = func(fields []*record.Field) {
		for _, f := range fields {
			columns = append(columns, Column{Fields: []*record.Field{f}})
			addAll(f.Children)
		}
	}
	addAll(dissect.Catalogue().Fields[record.PDU])
	addAll([]*record.Field{valueField.Field})

	allQuoted := Dialect{Separator: '|', Aggregator: ' ', Quote: '\'', QuoteAll: true}
	byColon := Dialect{Separator: ':', Aggregator: ',', Quote: '"', QuoteAt: `:"`}
	for _, dialect := range []Dialect{Tabs, CSV, Spreadsheet(true), allQuoted, byColon} {
		format := NewColumns(record.PDU, columns, dialect, TimeStyle{})
		compare := func(r *record.Record) {
			if r.Kind == record.PDU {
				wantText(t, format.Append(nil, r), string(endRow(format.appendCells(nil, r, columns))))
			}
		}
		recordtest.Plant(compare)
		for _, text := range []string{"", "a", "1.5", "-5", " =1", "a,b", "a;b", `a"`, `a\b`, "é", "\t"} {
			compare(itemsWith(text))
			compare(itemsWith(text + " at the start"))
			compare(itemsWith("at the end: " + text))
		}
	}
}
