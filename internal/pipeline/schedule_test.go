package pipeline

import (
	"bytes"
	"sync/atomic"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
)

// verbose prints some records so often that a batch has several times the text that may be held.
type verbose struct {
	output.JSON
	printed *atomic.Int64
}

func (v *verbose) Append(dst []byte, r *record.Record) []byte {
	line := v.JSON.Append(nil, r)
	if r.Frame%8000 < 600 {
		line = bytes.Repeat(line, int(r.Frame%100))
	}
	v.printed.Add(int64(len(line)))
	return append(dst, line...)
}

// backlog notes the most text that was printed and not yet written.
type backlog struct {
	bytes.Buffer
	printed atomic.Int64
	most    int
}

func (b *backlog) Write(text []byte) (int, error) {
	b.most = max(b.most, int(b.printed.Load())-b.Len())
	return b.Buffer.Write(text)
}

func TestABurstOfTextKeepsItsOrderAndItsLimit(t *testing.T) {
	capture := busyPlant()
	format := verbose{printed: new(atomic.Int64)}
	var want []byte
	_, err := New(Config{}).Each(newReplay(capture), Hooks{Record: func(r *record.Record) error {
		want = format.Append(want, r)
		return nil
	}})
	noError(t, err)
	for _, cores := range []int{1, 2, 4} {
		var got backlog
		job := Job{Out: &got, Cores: cores, NewFormat: func(InOrder) output.Format { return &verbose{printed: &got.printed} }}
		_, err := New(Config{}).Print(newReplay(capture), job)
		noError(t, err)
		if !bytes.Equal(got.Bytes(), want) {
			t.Errorf("%d cores print something else than one goroutine", cores)
		}
		limit := maxText + (cores+1)*sheetRoom
		if got.most < muchText/2 || got.most > limit {
			t.Errorf("%d cores held %d octets of text, and may hold %d", cores, got.most, limit)
		}
	}
}

// queued returns a schedule with batches whose events go to the analyzers given.
func queued(batches ...[]int) *schedule {
	s := &schedule{inputEnded: true}
	for _, analyzers := range batches {
		b := newBatch()
		for _, analyzer := range analyzers {
			b.addChore(chore{analyzer: analyzer})
		}
		s.add(b)
	}
	return s
}

func TestWorkersShareABatchButNoAnalyzer(t *testing.T) {
	s := queued([]int{3, 1, 3}, []int{1, 2})
	older, newer := s.queue[0], s.queue[1]
	for i, want := range []step{
		{action: analyze, batch: newer, analyzer: 2}, // its own, where it need not wait
		{action: analyze, batch: older, analyzer: 3},
		{action: analyze, batch: older, analyzer: 1},
		{action: wait},
	} {
		got := s.choose(newer)
		if got != want {
			t.Fatalf("step %d is %+v, want %+v", i, got, want)
		}
		s.begin(got)
	}
}

func TestWithTooMuchTextOnlyTheEarliestEventIsTaken(t *testing.T) {
	s := queued([]int{3, 1}, []int{2})
	older, newer := s.queue[0], s.queue[1]
	s.sheets.held = maxText + 1
	first := s.choose(newer)
	if first != (step{action: analyze, batch: older, analyzer: 3}) {
		t.Fatalf("the first step is %+v", first)
	}
	s.begin(first)
	if s.choose(newer).action != wait {
		t.Error("a later event was taken")
	}
	s.endAnalysis(first, 1)
	if s.choose(newer) != (step{action: write, batch: older, end: 1}) {
		t.Error("its text is not written at once")
	}
}
