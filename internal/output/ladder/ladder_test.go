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

const plentyOfMemory = 1 << 30

// printed returns the ladders of the flows that have a matching record; matches may be nil.
func printed(t *testing.T, text Text, matches func(*record.Record) bool, source func(func(*record.Record))) string {
	t.Helper()
	var out []byte
	printer := NewPrinter(text, plentyOfMemory, matches != nil)
	source(func(r *record.Record) { out = printer.Append(out, r, matches == nil || matches(r)) })
	if printer.held != 0 || len(printer.open) != 0 {
		t.Errorf("%d octets of %d flows are still held", printer.held, len(printer.open))
	}
	return string(out)
}

// written returns what a Format writes for each flow, as the terminal interface uses it.
func written(t *testing.T, format Format, source func(func(*record.Record))) string {
	t.Helper()
	var out strings.Builder
	rows := map[*record.Ends][]Row{}
	source(func(r *record.Record) {
		switch r.Kind {
		case record.PDU, record.Finding:
			rows[r.Ends] = append(rows[r.Ends], RecordRow(r))
		case record.Flow:
			if err := format.Write(&out, r, slices.Values(rows[r.Ends])); err != nil {
				t.Fatal(err)
			}
		default:
		}
	})
	return out.String()
}

func wantInOrder(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		_, rest, found := strings.Cut(text, part)
		if !found {
			t.Fatalf("no %q in its place", part)
		}
		text = rest
	}
}

func dial(emit func(*record.Record)) *recordtest.Flow {
	return (&recordtest.Capture{Emit: emit}).Dial("192.0.2.10:49152", "192.0.2.20:102")
}

func TestFormats(t *testing.T) {
	for name, format := range map[string]Format{
		"wide.txt": Text{Width: DefaultWidth}, "narrow-ascii.txt": Text{Width: 56, Charset: cells.ASCII}, "plant.mmd": Mermaid{},
	} {
		got := written(t, format, recordtest.Plant)
		if text, ok := format.(Text); ok && printed(t, text, nil, recordtest.Plant) != got {
			t.Errorf("%s: a Printer prints something else", name)
		}
		path := filepath.Join("testdata", name)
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
		finding = RecordRow(r)
		if r.Kind == record.PDU {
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
	got := printed(t, Text{Width: 50}, nil, func(emit func(*record.Record)) {
		(&recordtest.Capture{Emit: emit}).Paste().Send(record.Client, "hello")
		emit(&record.Record{Kind: record.Summary})
	})
	if !strings.Contains(got, "\n├─ TOY ASK hello ─") {
		t.Errorf("got\n%s", got)
	}
}

// longFlow has PDUs named n0, n1 and so on, and a finding after PDU number rude.
func longFlow(pdus, rude int) func(func(*record.Record)) {
	return func(emit func(*record.Record)) {
		flow := dial(emit)
		for i := range pdus {
			flow.Send(record.Client, fmt.Sprint("n", i))
			if i == rude {
				flow.Find(recordtest.Rude, "very")
			}
		}
		flow.Control(record.Client, "FIN").End(record.Closed, "Done.")
	}
}

func TestLongFlowKeepsItsStartAndEnd(t *testing.T) {
	got := printed(t, Text{Width: DefaultWidth}, nil, longFlow(maxFlowRows+25, -1))
	wantInOrder(t, got, " n0 ", "to bound memory: 25;", fmt.Sprint(" n", maxFlowRows+9), fmt.Sprint(" n", maxFlowRows+24), "TCP FIN")
}

func TestLongFlowKeepsWhatMatchedAndItsFindings(t *testing.T) {
	const rude = maxFlowRows + 500
	isFinding := func(r *record.Record) bool { return r.Kind == record.Finding }
	for _, matches := range []func(*record.Record) bool{nil, isFinding} {
		got := printed(t, Text{Width: DefaultWidth}, matches, longFlow(rude+500, rude))
		wantInOrder(t, got, "left out", fmt.Sprint(" n", rude), "toy.rude: very", fmt.Sprint(" n", rude+1), "left out", "TCP FIN")
	}
}

func TestManyFlowsShareOneLimit(t *testing.T) {
	const memory = 1 << 20
	printer := NewPrinter(Text{}, memory, true)
	var out []byte
	capture := recordtest.Capture{Emit: func(r *record.Record) { out = printer.Append(out, r, r.Kind == record.Finding) }}
	var last *recordtest.Flow
	for range 5000 {
		last = capture.Dial("192.0.2.10:49152", "192.0.2.20:102")
		for range 30 {
			last.Send(record.Client, "some words")
		}
	}
	rows := printer.held - len(printer.open)*openFlowSize
	if rows > memory {
		t.Errorf("rows of %d octets are held", rows)
	}
	last.Find(recordtest.Rude, "very").End(record.Open, "")
	wantInOrder(t, string(out), "left out", "30;", "toy.rude")
}

func TestTCPsTroublesStandWhereTheyHappened(t *testing.T) {
	got := printed(t, Text{Width: DefaultWidth}, nil, func(emit func(*record.Record)) {
		dial(func(r *record.Record) {
			if r.Kind == record.Flow {
				r.Report.Events = []record.Control{{Name: "silence of 76 s", Frame: 3}, {Name: "retransmission", Frame: 3}}
			}
			emit(r)
		}).Send(record.Client, "before").Send(record.Client, "after").Control(record.Server, "RST").End(record.Aborted, "")
	})
	wantInOrder(t, got, "TCP SYN", "before", ":  silence of 76 s", "after", "TCP retransmission", "TCP RST")
}

func TestMermaidKeepsWireTextAsText(t *testing.T) {
	got := written(t, Mermaid{}, func(emit func(*record.Record)) {
		dial(emit).Send(record.Client, "a;<b>%%#\nend").End(record.Open, "")
	})
	wantInOrder(t, got, `a#59;#60;b#62;#37;#37;#35;\nend`)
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
		line := diagram.Line(Row{Kind: Kind(shape>>1) % (Silence + 1), From: record.Side(shape & 1), Label: label}, 0)
		got := cells.Width(line.Margin+line.Before) + cells.Width(line.Label) + cells.Width(line.After)
		if got != diagram.Width {
			t.Errorf("%q takes %d cells, want %d", line, got, diagram.Width)
		}
	})
}
