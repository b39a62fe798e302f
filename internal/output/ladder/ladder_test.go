package ladder

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output/cells"
	"github.com/tpktdump/tpktdump/internal/testkit/recordtest"
)

var update = flag.Bool("update", false, "rewrite the ladders in testdata")

func all(*record.Record) bool { return true }

func printed(t *testing.T, format Format, wanted func(*record.Record) bool, source func(func(*record.Record))) string {
	t.Helper()
	var out strings.Builder
	printer := NewPrinter(&out, format)
	source(func(r *record.Record) {
		if err := printer.Add(r, wanted(r)); err != nil {
			t.Fatal(err)
		}
	})
	if printer.held != 0 || len(printer.open) != 0 {
		t.Errorf("%d rows of %d flows are still held", printer.held, len(printer.open))
	}
	return out.String()
}

func dial(emit func(*record.Record)) *recordtest.Flow {
	return (&recordtest.Capture{Emit: emit}).Dial("192.0.2.10:49152", "192.0.2.20:102")
}

func TestFormats(t *testing.T) {
	for name, format := range map[string]Format{
		"wide.txt": Text{Width: DefaultWidth}, "narrow-ascii.txt": Text{Width: 56, Charset: cells.ASCII}, "plant.mmd": Mermaid{},
	} {
		got, path := printed(t, format, all, recordtest.Plant), filepath.Join("testdata", name)
		if *update {
			if err := os.WriteFile(path, []byte(got), 0o644); err != nil {
				t.Fatal(err)
			}
		}
		if want, err := os.ReadFile(path); got != strings.ReplaceAll(string(want), "\r\n", "\n") {
			t.Errorf("got\n%s\nbut %s has\n%s%v", got, path, want, err)
		}
	}
}

func TestLongLabelLosesItsMiddle(t *testing.T) {
	var pdu, finding Row
	dial(func(r *record.Record) {
		if finding = RecordRow(r); r.Kind == record.PDU {
			nested := *r
			nested.Values = slices.Concat(r.Values, r.Values)
			pdu = RecordRow(&nested)
		}
	}).Send(record.Client, "hello").Find(recordtest.Rude, "very")
	for got, want := range map[string]string{
		pdu.Fit(cells.UTF8, 28):      "TOY ASK hello  TOY ASK hello",
		pdu.Fit(cells.UTF8, 27):      "ASK… TOY ASK hello",
		pdu.Fit(cells.UTF8, 13):      "ASK… TOY ASK…",
		finding.Fit(cells.ASCII, 20): "! error.. very",
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestOneMatchPrintsTheWholeFlow(t *testing.T) {
	got := printed(t, Text{}, func(r *record.Record) bool { return r.Rule == recordtest.Gap }, recordtest.Plant)
	if strings.Count(got, "Flow ") != 1 || !strings.Contains(got, "read the meter") {
		t.Errorf("got\n%s", got)
	}
}

func TestPastedHex(t *testing.T) {
	got := printed(t, Text{Width: 50}, all, func(emit func(*record.Record)) {
		(&recordtest.Capture{Emit: emit}).Paste().Send(record.Client, "hello")
		emit(&record.Record{Kind: record.Summary})
	})
	if !strings.Contains(got, "\n├─ TOY ASK hello ─") {
		t.Errorf("got\n%s", got)
	}
}

func TestLongFlowKeepsItsStartAndEnd(t *testing.T) {
	got := printed(t, Text{Width: DefaultWidth}, all, func(emit func(*record.Record)) {
		flow := dial(emit)
		for i := range maxFlowRows + 25 {
			flow.Send(record.Client, fmt.Sprint("n", i))
		}
		flow.Control(record.Client, "FIN").End(record.Closed, "Done.")
	})
	for _, want := range []string{" n0 ", " 25 rows are left out", fmt.Sprint(" n", maxFlowRows+24), "TCP FIN"} {
		_, rest, found := strings.Cut(got, want)
		if got = rest; !found {
			t.Fatalf("no %q in its place", want)
		}
	}
}

func TestManyFlowsShareOneLimit(t *testing.T) {
	printer, flows := NewPrinter(io.Discard, Text{}), make([]pending, 100)
	for i := range 2 * maxTotalRows {
		printer.hold(&flows[i%len(flows)], Row{})
	}
	if flow := flows[0]; printer.held != maxTotalRows || len(flow.first)+len(flow.last)+flow.omitted != 2*maxTotalRows/len(flows) {
		t.Errorf("%d rows held; one flow has %d, %d and %d left out", printer.held, len(flow.first), len(flow.last), flow.omitted)
	}
}

func TestMermaidKeepsWireTextAsText(t *testing.T) {
	got := printed(t, Mermaid{}, all, func(emit func(*record.Record)) {
		dial(emit).Send(record.Client, "a;<b>%%#\nend").End(record.Open, "")
	})
	if want := `a#59;#60;b#62;#37;#37;#35;\nend`; !strings.Contains(got, want) {
		t.Errorf("no %s in\n%s", want, got)
	}
}

func TestWriteErrorIsReturned(t *testing.T) {
	reader, writer := io.Pipe()
	_ = reader.Close()
	for _, format := range []Format{Text{}, Mermaid{}} {
		endless := func(yield func(Row) bool) {
			for more := true; more; {
				more = yield(Row{})
			}
		}
		if err := format.Write(writer, &record.Record{Report: &record.Report{}}, endless); !errors.Is(err, io.ErrClosedPipe) {
			t.Errorf("%T: %v", format, err)
		}
	}
}

func FuzzLine(f *testing.F) {
	f.Add("DT 日本語 \x1b", uint8(60), uint8(0))
	f.Add(strings.Repeat("long ", 60), uint8(200), uint8(7))
	f.Fuzz(func(t *testing.T, label string, width, shape uint8) {
		diagram := Diagram{Width: max(int(width), minWidth), Charset: cells.Charset(shape >> 7), Ends: &record.Ends{}}
		line := diagram.Line(Row{Kind: Kind(shape>>1) % (Omitted + 1), From: record.Side(shape & 1), Label: label}, 0)
		if got := cells.Width(line.Margin+line.Before) + cells.Width(line.Label) + cells.Width(line.After); got != diagram.Width {
			t.Errorf("%q takes %d cells, want %d", line, got, diagram.Width)
		}
	})
}
