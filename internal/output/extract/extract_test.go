package extract

import (
	"bytes"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/input/capture"
	"github.com/tpktdump/tpktdump/reassembly"
)

// step is one frame of a capture, and the records that come before it.
type step struct {
	flow    uint64
	earlier []uint64
	notes   []note
}

type note struct {
	record  *record.Record
	matched bool
}

var rule = &record.Rule{ID: "cotp.malformed", Ref: "RFC 905 §13"}

func match(flow uint64) note {
	return note{&record.Record{Kind: record.PDU, Ends: &record.Ends{Flow: flow}}, true}
}

func finding(flow, frame uint64, text string) note {
	return note{record: &record.Record{Kind: record.Finding, Ends: &record.Ends{Flow: flow}, Frame: frame, Rule: rule, Severity: record.Error, Text: []byte(text)}}
}

func end(flow uint64, matched bool) note {
	return note{&record.Record{Kind: record.Flow, Ends: &record.Ends{Flow: flow}, Report: &record.Report{}}, matched}
}

// frameNumbered returns a snapped frame whose time tells its number, on one of two link types.
func frameNumbered(n uint64) reassembly.Frame {
	const start = 1_700_000_000_000_000_000
	return reassembly.Frame{Number: n, Time: start + int64(n), Link: []reassembly.LinkType{1, 276}[n%2], Data: bytes.Repeat([]byte{byte(n)}, 60+int(n%5)), Length: 99}
}

func noError(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// play drives a Writer through the steps, and returns the path of its file.
func play(t *testing.T, twice bool, steps []step) (string, Counts) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "out.pcapng")
	w, err := Create(path, nil, nil)
	noError(t, err)
	pass := func() {
		for i, s := range steps {
			for _, n := range s.notes {
				w.Note(n.record, n.matched)
			}
			frame := frameNumbered(uint64(i + 1))
			noError(t, w.Frame(&frame, s.flow, s.earlier))
			clear(frame.Data) // as a source reuses its buffer
		}
	}
	if twice {
		w.Survey()
		pass()
		w.Rewind()
	}
	pass()
	noError(t, w.Close())
	return path, w.Counts()
}

func wantFrames(t *testing.T, path string, numbers ...uint64) {
	t.Helper()
	source := capture.Open([]string{path}, capture.Options{})
	var got reassembly.Frame
	for _, n := range numbers {
		noError(t, source.Next(&got))
		if got.Number = n; !reflect.DeepEqual(got, frameNumbered(n)) {
			t.Fatalf("got %+v, want frame %d", got, n)
		}
	}
	if err := source.Next(&got); !errors.Is(err, io.EOF) {
		t.Errorf("after the last frame: %+v, %v", got, err)
	}
	noError(t, source.Close())
}

func span(from, to uint64) (numbers []uint64) {
	for n := from; n <= to; n++ {
		numbers = append(numbers, n)
	}
	return numbers
}

func TestOnlyMatchingFlowsWithTheirFragments(t *testing.T) {
	steps := []step{
		{flow: 1}, {flow: 2}, {}, {}, {},
		{flow: 1, earlier: []uint64{3}},
		{flow: 2, earlier: []uint64{4}, notes: []note{finding(2, 7, "unwanted")}},
		{flow: 1, notes: []note{match(1), end(2, false)}},
		{},
		{flow: 1, earlier: []uint64{9}, notes: []note{end(1, false)}},
		{flow: 1}, // the last acknowledgement
	}
	for _, twice := range []bool{false, true} {
		path, counts := play(t, twice, steps)
		wantFrames(t, path, 1, 3, 6, 8, 9, 10, 11)
		if counts != (Counts{Frames: 7, Flows: 1}) {
			t.Errorf("got %+v", counts)
		}
	}
}

func TestSelectedByItsFlowRecord(t *testing.T) {
	steps := append(slices.Repeat([]step{{flow: 1}}, 50), step{notes: []note{end(1, true)}})
	path, _ := play(t, true, steps)
	wantFrames(t, path, span(1, 50)...)
	path, _ = play(t, false, steps)
	wantFrames(t, path, append(span(1, openingFrames), span(51-recentFrames, 50)...)...)
}

func TestNothingMatches(t *testing.T) {
	path, _ := play(t, false, []step{{flow: 1, notes: []note{{&record.Record{Kind: record.Summary}, true}}}})
	wantFrames(t, path)
}

var commented = []step{
	{flow: 1, notes: []note{finding(1, 1, "early")}},
	{flow: 1, notes: []note{match(1)}},
	{flow: 1, notes: []note{finding(1, 3, "odd \xff\x00 text"), finding(1, 2, "late")}},
	{notes: []note{finding(1, 3, "last")}},
}

func TestComments(t *testing.T) {
	const ref = " (RFC 905 §13)"
	early, odd := "error cotp.malformed: early"+ref, "error cotp.malformed: odd \ufffd\ufffd text"+ref
	late, last := "error cotp.malformed: late"+ref, "error cotp.malformed: last"+ref
	for _, test := range []struct {
		twice bool
		want  []string // for each frame
		lost  uint64
	}{
		{true, []string{early, late, odd + "|" + last}, 0},
		{false, []string{early, "", late + " [about frame 2 of the original capture]|" + odd}, 1},
	} {
		path, counts := play(t, test.twice, commented)
		file, err := os.ReadFile(path)
		noError(t, err)
		if got := commentsIn(file); !slices.Equal(got, test.want) || counts.LostComments != test.lost {
			t.Errorf("got %q, %+v; want %q", got, counts, test.want)
		}
		if _, err := exec.LookPath("tshark"); err == nil {
			out, err := exec.Command("tshark", "-r", path, "-Tfields", "-Eaggregator=|", "-eframe.comment").Output()
			if want := strings.Join(test.want, "\n") + "\n"; err != nil || string(out) != want {
				t.Errorf("tshark shows %q, %v; want %q", out, err, want)
			}
		}
	}
}

// commentsIn returns the comments of each frame, joined by bars.
func commentsIn(file []byte) (frames []string) {
	padded := func(n int) int { return (n + 3) &^ 3 }
	for ; len(file) > 0; file = file[order.Uint32(file[4:]):] {
		if order.Uint32(file) != enhancedBlock {
			continue
		}
		var texts []string
		options := file[28+padded(int(order.Uint32(file[20:]))) : order.Uint32(file[4:])-4]
		for len(options) > 0 && order.Uint16(options) == commentOption {
			length := int(order.Uint16(options[2:]))
			texts, options = append(texts, string(options[4:4+length])), options[4+padded(length):]
		}
		frames = append(frames, strings.Join(texts, "|"))
	}
	return frames
}

func TestOnePassStaysBounded(t *testing.T) {
	w, err := Create("-", nil, io.Discard)
	noError(t, err)
	frame := reassembly.Frame{Data: make([]byte, 1500)}
	for id := uint64(2); id < 3*maxEnded; id++ {
		noError(t, errors.Join(w.Frame(&frame, id, nil), w.Frame(&frame, 1, nil)))
		if id%2 == 0 {
			w.Note(end(id, true).record, true)
		}
	}
	if w.waiting.size > maxWaiting || len(w.waiting.byID) > maxWaiting/len(frame.Data) || len(w.selected) > maxEnded {
		t.Errorf("holds %d octets for %d flows, and %d selected", w.waiting.size, len(w.waiting.byID), len(w.selected))
	}
	if w.waiting.byID[3] != nil || w.waiting.byID[1] == nil {
		t.Error("the quietest flow should go first, and the busy one stay")
	}
	for _, id := range []uint64{0, 1, 3*maxEnded - 2} { // loose, waiting and selected
		if n := testing.AllocsPerRun(10*looseFrames, func() { noError(t, w.Frame(&frame, id, nil)) }); n > 0 {
			t.Errorf("flow %d: %v allocations a frame", id, n)
		}
	}
}

func TestRefusesToOverwriteAnInput(t *testing.T) {
	folder := t.TempDir()
	input, link, missing := filepath.Join(folder, "in"), filepath.Join(folder, "link"), filepath.Join(folder, "missing")
	noError(t, os.WriteFile(input, []byte("precious"), 0o600))
	noError(t, os.Link(input, link))
	appended, err := os.OpenFile(input, os.O_WRONLY|os.O_APPEND, 0)
	noError(t, err)
	for _, path := range []string{input, link, missing, "-"} {
		if _, err := Create(path, []string{missing, input}, appended); err == nil || !strings.Contains(err.Error(), "overwrite the input") {
			t.Errorf("%s: got %v", path, err)
		}
	}
	noError(t, appended.Close())
	if content, err := os.ReadFile(input); string(content) != "precious" {
		t.Errorf("the input now has %q, %v", content, err)
	}
}

func TestFullDisk(t *testing.T) {
	if _, err := os.Stat("/dev/full"); err != nil {
		t.Skip(err)
	}
	w, err := Create("/dev/full", nil, nil)
	noError(t, err)
	if err := w.Close(); err == nil || err.Error() != "cannot write /dev/full: no space left on device" {
		t.Errorf("got %v", err)
	}
}
