package extract

import (
	"bytes"
	"errors"
	"io"
	"os"
	"os/exec"
	"reflect"
	"slices"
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
	links := []reassembly.LinkType{1, 276}
	return reassembly.Frame{Number: n, Time: start + int64(n), Link: links[n%2], Data: bytes.Repeat([]byte{byte(n)}, 60+int(n%5)), Length: 99}
}

func noError(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

const plentyOfMemory = 1 << 30

// player takes steps through a Stream or a Survey, and returns the pcapng.
type player func(t *testing.T, steps []step) ([]byte, Counts)

func playStream(t *testing.T, steps []step) ([]byte, Counts) {
	var out bytes.Buffer
	file := NewFile(&out)
	stream := NewStream(file, plentyOfMemory)
	for i, s := range steps {
		for _, n := range s.notes {
			stream.Add(n.record, n.matched)
		}
		frame := Frame{Frame: frameNumbered(uint64(i + 1))}
		noError(t, stream.AddFrame(&frame, s.flow, s.earlier))
		clear(frame.Data) // as a source reuses its buffer
	}
	noError(t, file.Finish())
	return out.Bytes(), stream.End()
}

func playSurvey(t *testing.T, steps []step) ([]byte, Counts) {
	var survey Survey
	selector := survey.NewSelector(plentyOfMemory)
	for i, s := range steps {
		for _, n := range s.notes {
			selector.Add(n.record, n.matched)
		}
		if s.flow != 0 {
			survey.AddFrame(uint64(i+1), s.flow, s.earlier)
		}
	}
	var out bytes.Buffer
	file := NewFile(&out)
	counts, err := survey.Copy(file, func(frame *Frame) error {
		frame.Frame = frameNumbered(frame.Number + 1)
		return nil
	})
	noError(t, errors.Join(err, file.Finish(), survey.Close()))
	return out.Bytes(), counts
}

func wantFrames(t *testing.T, pcapng []byte, numbers ...uint64) {
	t.Helper()
	source := capture.FromReader(bytes.NewReader(pcapng), "written")
	var got reassembly.Frame
	for _, n := range numbers {
		noError(t, source.Next(&got))
		got.Number = n
		got.Tap = 0 // each link type has an interface of its own
		if !reflect.DeepEqual(got, frameNumbered(n)) {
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
	for _, play := range []player{playStream, playSurvey} {
		pcapng, counts := play(t, steps)
		wantFrames(t, pcapng, 1, 3, 6, 8, 9, 10, 11)
		if counts != (Counts{Frames: 7, Flows: 1}) {
			t.Errorf("got %+v", counts)
		}
	}
}

func TestSelectedByItsFlowRecord(t *testing.T) {
	steps := append(slices.Repeat([]step{{flow: 1}}, 50), step{notes: []note{end(1, true)}})
	pcapng, _ := playSurvey(t, steps)
	wantFrames(t, pcapng, span(1, 50)...)
	pcapng, _ = playStream(t, steps)
	wantFrames(t, pcapng, append(span(1, openingFrames), span(51-recentFrames, 50)...)...)
}

func TestNothingMatches(t *testing.T) {
	for _, play := range []player{playStream, playSurvey} {
		pcapng, _ := play(t, []step{{flow: 1, notes: []note{{&record.Record{Kind: record.Summary}, true}}}})
		wantFrames(t, pcapng)
	}
}

func TestALongSurveyUsesATemporaryFile(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("TMPDIR", folder)
	const last = 2*indexMemory/entrySize + 5
	steps := slices.Repeat([]step{{flow: 1}}, last)
	steps[1] = step{flow: 2}
	steps[2] = step{}
	steps[last/2] = step{flow: 2}
	steps[last-1] = step{flow: 2, earlier: []uint64{3}, notes: []note{match(2)}}
	pcapng, _ := playSurvey(t, steps)
	wantFrames(t, pcapng, 2, 3, last/2+1, last)
	if left, err := os.ReadDir(folder); len(left) > 0 || err != nil {
		t.Errorf("%v is left behind (%v)", left, err)
	}
}

func TestASurveyCountsTheCommentsThatDoNotFit(t *testing.T) {
	var survey Survey
	selector := survey.NewSelector(1)
	for _, n := range []note{finding(1, 1, "fits"), finding(1, 1, "too many"), end(1, false), finding(2, 2, "fits again"), finding(2, 2, "lost"), end(2, true)} {
		selector.Add(n.record, n.matched)
	}
	counts, comments := survey.gather()
	if len(comments) != 1 || counts.LostComments != 1 {
		t.Errorf("got %+v and %+v", counts, comments)
	}
}

func TestNamesAndCommentsOfTheInputAreKept(t *testing.T) {
	var out bytes.Buffer
	file := NewFile(&out)
	file.Begin([]string{"line 3, after the trip"})
	described := &capture.Interface{Name: "eth7", Description: "mirror", Comments: []string{"port 12"}}
	own := commentOn(finding(1, 1, "odd").record)
	annotation := capture.Annotation{Interface: described, Comments: [][]byte{[]byte("look here"), []byte(own.text)}}
	noError(t, file.writeFrame(&Frame{frameNumbered(1), annotation}, []comment{own}))
	noError(t, file.Finish())

	source := capture.FromReader(&out, "written")
	noError(t, source.Next(new(reassembly.Frame)))
	if !reflect.DeepEqual(source.Annotation(), annotation) || !slices.Equal(source.Comments(), []string{"line 3, after the trip"}) {
		t.Errorf("got %+v and %q", source.Annotation(), source.Comments())
	}
	noError(t, source.Close())
}

var commented = []step{
	{flow: 1, notes: []note{finding(1, 1, "early")}},
	{flow: 1, notes: []note{match(1)}},
	{flow: 1, notes: []note{finding(1, 3, "odd \xff\x00\x1b text"), finding(1, 2, "late")}},
	{notes: []note{finding(1, 3, "last")}},
}

func TestComments(t *testing.T) {
	text := func(says string) string { return "error cotp.malformed: " + says + " (RFC 905 §13)" }
	odd := text(`odd \xff\x00\x1b text`)
	for _, test := range []struct {
		play player
		want []string // for each frame
		lost uint64
	}{
		{playSurvey, []string{text("early"), text("late"), odd + "|" + text("last")}, 0},
		{playStream, []string{text("early"), "", text("late") + " [about frame 2 of the original capture]|" + odd}, 1},
	} {
		pcapng, counts := test.play(t, commented)
		got := commentsIn(pcapng)
		if !slices.Equal(got, test.want) || counts.LostComments != test.lost {
			t.Errorf("got %q, %+v; want %q", got, counts, test.want)
		}
	}
}

func TestTsharkReadsTheComments(t *testing.T) {
	if _, err := exec.LookPath("tshark"); err != nil {
		t.Skip("tshark is not installed")
	}
	pcapng, _ := playSurvey(t, commented[:2])
	tshark := exec.Command("tshark", "-r", "-", "-Tfields", "-eframe.comment")
	tshark.Stdin = bytes.NewReader(pcapng)
	out, err := tshark.Output()
	if err != nil || string(out) != "error cotp.malformed: early (RFC 905 §13)\n\n" {
		t.Errorf("tshark shows %q, %v", out, err)
	}
}

// commentsIn returns the comments of each frame, joined by bars.
func commentsIn(pcapng []byte) (frames []string) {
	source := capture.FromReader(bytes.NewReader(pcapng), "written")
	for source.Next(new(reassembly.Frame)) == nil {
		frames = append(frames, string(bytes.Join(source.Annotation().Comments, []byte("|"))))
	}
	return frames
}

func TestAStreamStaysBounded(t *testing.T) {
	const memory = 8 << 20
	stream := NewStream(NewFile(io.Discard), memory)
	frame := Frame{Frame: reassembly.Frame{Data: make([]byte, 1500)}}
	for id := uint64(2); id < 3*maxEnded; id++ {
		noError(t, errors.Join(stream.AddFrame(&frame, id, nil), stream.AddFrame(&frame, 1, nil)))
		if id%2 == 0 {
			stream.Add(end(id, true).record, true)
		}
	}
	waiting := stream.waiting
	if waiting.size > memory || len(waiting.byID) > memory/len(frame.Data) || len(stream.selected) > maxEnded {
		t.Errorf("holds %d octets for %d flows, and %d selected", waiting.size, len(waiting.byID), len(stream.selected))
	}
	if waiting.byID[3] != nil || waiting.byID[1] == nil {
		t.Error("the quietest flow should go first, and the busy one stay")
	}
	for _, id := range []uint64{0, 1, 3*maxEnded - 2} { // loose, waiting and selected
		allocations := testing.AllocsPerRun(10*looseFrames, func() { noError(t, stream.AddFrame(&frame, id, nil)) })
		if allocations > 0 {
			t.Errorf("flow %d: %v allocations a frame", id, allocations)
		}
	}
}
