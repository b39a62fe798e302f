package pipeline

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

func noError(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// replay is a source of built frames.
type replay struct {
	frames []reassembly.Frame
	// idle is called before every so many frames.
	idle  func()
	every int
	// After the frames comes err, at once or when the source is stopped.
	err          error
	waitsForStop bool
	stopped      chan struct{}
}

func newReplay(capture *traffic.Capture) *replay {
	return &replay{frames: capture.Frames, stopped: make(chan struct{}), err: io.EOF}
}

func (r *replay) Next(frame *reassembly.Frame) error {
	if len(r.frames) == 0 {
		if r.waitsForStop {
			<-r.stopped
		}
		return r.err
	}
	if r.every > 0 && len(r.frames)%r.every == 0 {
		r.idle()
	}
	*frame = r.frames[0]
	r.frames = r.frames[1:]
	return nil
}

func (r *replay) Stop()        { close(r.stopped) }
func (r *replay) Close() error { return nil }

func data(tsdu []byte) []byte { return traffic.TPKT(traffic.DT0(tsdu)) }

// busyPlant has many hosts, with losses, resets and pauses that set off the timers.
func busyPlant() *traffic.Capture {
	random := rand.New(rand.NewPCG(7, 7))
	capture := &traffic.Capture{}
	conns := make([]traffic.Conn, 60)
	for turn := range 6000 {
		conn := &conns[random.IntN(len(conns))]
		if conn.Client == nil {
			*conn = capture.DialCOTP(fmt.Sprintf("10.0.0.%d:%d", random.IntN(200), 2000+turn), "10.0.1.1:102", 1, 2)
		}
		request := data(traffic.S7Read(turn, traffic.S7Item(0x84, 1, turn, 0, 2, 1)))
		switch random.IntN(40) {
		case 0:
			conn.Server.Reset()
			*conn = traffic.Conn{}
		case 1:
			conn.Client.Lose(request)
		case 2:
			capture.Wait(time.Duration(random.IntN(50)) * time.Second)
		default:
			conn.Client.Send(request)
			conn.Server.Send(data(traffic.S7ReadAnswer(turn, traffic.S7Value(1))))
		}
	}
	return capture
}

func newJSON() output.Format { return &output.JSON{} }

func jsonJob(out io.Writer, cores int) Job {
	return Job{Out: out, Cores: cores, NewFormat: func(InOrder) output.Format { return newJSON() }}
}

func printed(t *testing.T, capture *traffic.Capture, config Config, cores, idleEvery int) string {
	t.Helper()
	var text bytes.Buffer
	p := New(config)
	source := newReplay(capture)
	source.idle = p.Idle
	source.every = idleEvery
	_, err := p.Print(source, jsonJob(&text, cores))
	noError(t, err)
	return text.String()
}

func TestTheSameBytesOnAnyNumberOfCores(t *testing.T) {
	capture := busyPlant()
	format := newJSON()
	var want []byte
	result, err := New(Config{}).Each(newReplay(capture), Hooks{Record: func(r *record.Record) error {
		want = format.Append(want, r)
		return nil
	}})
	if err != nil || result.Totals.Flows < 100 || result.Totals.Findings[record.Warning] == 0 {
		t.Fatalf("%v, with %+v", err, result.Totals)
	}
	for i, cores := range []int{1, 2, 3, 16, 64} {
		if printed(t, capture, Config{}, cores, 97*i) != string(want) {
			t.Errorf("%d cores print something else than one goroutine", cores)
		}
	}
}

func TestASmallBudgetGivesTheSameRecordsWithFewerAnalyzers(t *testing.T) {
	capture := busyPlant()
	var small, usual Config
	small.SetMemory(MinMemory)
	usual.SetMemory(DefaultMemory)
	if small.Analyzers != 4 || usual.Analyzers != Analyzers {
		t.Errorf("%d and %d analyzers", small.Analyzers, usual.Analyzers)
	}
	got := sortedRecords(printed(t, capture, small, 8, 0))
	if !slices.Equal(got, sortedRecords(printed(t, capture, usual, 2, 0))) {
		t.Error("the records differ")
	}
}

func sortedRecords(text string) []string {
	return slices.DeleteFunc(slices.Sorted(strings.Lines(text)), func(line string) bool { return strings.Contains(line, `"summary"`) })
}

func TestShardsMakeUpTheWhole(t *testing.T) {
	capture := busyPlant()
	whole := sortedRecords(printed(t, capture, Config{}, 2, 0))
	for _, count := range []uint64{2, 5} {
		var all string
		for index := range count {
			part := printed(t, capture, Config{Shard: Shard{index, count}}, 2, 0)
			lines := strings.Count(part, "\n")
			if lines < len(whole)/int(count)/3 {
				t.Errorf("shard %d of %d has only %d of %d records", index, count, lines, len(whole))
			}
			all += part
		}
		if !slices.Equal(sortedRecords(all), whole) {
			t.Errorf("%d shards do not make up the whole", count)
		}
	}
}

func TestRecordsBeforeAnErrorAreKept(t *testing.T) {
	capture := busyPlant()
	damage := errors.New("cut short")
	source := newReplay(capture)
	source.err = damage
	var text bytes.Buffer
	_, err := New(Config{}).Print(source, jsonJob(&text, 2))
	if !errors.Is(err, damage) || text.String() != printed(t, capture, Config{}, 2, 0) {
		t.Errorf("got %v, and %d octets", err, text.Len())
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, io.ErrShortWrite }

func TestAFailedWriteStopsTheSource(t *testing.T) {
	source := newReplay(busyPlant())
	source.waitsForStop = true
	result, err := New(Config{}).Print(source, jsonJob(fullDisk{}, 2))
	if !errors.Is(err, io.ErrShortWrite) || !result.Stopped {
		t.Errorf("got %v; stopped: %v", err, result.Stopped)
	}
}

// observer is a Format that prints nothing.
type observer func(*record.Record)

func (o observer) Append(dst []byte, r *record.Record) []byte {
	o(r)
	return dst
}

// Whatever the cores, tasks and memberships come as one goroutine would give them.
func TestTasksAndMembershipsKeepTheOrderOfTheInput(t *testing.T) {
	capture := busyPlant()
	describe := func(r *record.Record) string {
		return fmt.Sprint(r.Kind, r.Frame, r.FirstTime, r.PreviousTime)
	}
	var wantRecords, gotRecords []string
	var wantMembers, gotMembers [][2]uint64
	_, err := New(Config{}).Each(newReplay(capture), Hooks{
		Record: func(r *record.Record) error {
			wantRecords = append(wantRecords, describe(r))
			return nil
		},
		Frame: func(frame *reassembly.Frame, flow uint64, _ []uint64) error {
			if flow != 0 {
				wantMembers = append(wantMembers, [2]uint64{frame.Number, flow})
			}
			return nil
		},
	})
	noError(t, err)

	job := Job{Out: io.Discard, Cores: 3}
	job.Membership = func(frame, flow uint64, _ []uint64) { gotMembers = append(gotMembers, [2]uint64{frame, flow}) }
	job.NewFormat = func(inOrder InOrder) output.Format {
		return observer(func(r *record.Record) {
			text := describe(r)
			inOrder(func() { gotRecords = append(gotRecords, text) })
		})
	}
	_, err = New(Config{}).Print(newReplay(capture), job)
	noError(t, err)
	if len(gotMembers) == 0 || !slices.Equal(gotMembers, wantMembers) {
		t.Error("the memberships differ")
	}
	if !slices.Equal(gotRecords, wantRecords) {
		t.Error("the records differ")
	}
}

func TestRecordsKnowTheFirstAndThePreviousFrame(t *testing.T) {
	var capture traffic.Capture
	capture.DialCOTP("10.0.0.1:2000", "10.0.0.2:102", 1, 2)
	pdus := 0
	_, err := New(Config{}).Each(newReplay(&capture), Hooks{Record: func(r *record.Record) error {
		if r.Kind != record.PDU {
			return nil
		}
		pdus++
		if r.FirstTime != capture.Frames[0].Time || r.PreviousTime != capture.Frames[r.Frame-2].Time {
			t.Errorf("frame %d has %d and %d", r.Frame, r.FirstTime, r.PreviousTime)
		}
		return nil
	}})
	if err != nil || pdus != 2 {
		t.Errorf("%d PDUs, and %v", pdus, err)
	}
}

func TestTheCensusSaysWhatWasThereInstead(t *testing.T) {
	ethernet := func(etherType string) []byte {
		return traffic.Hex("010ccd010001 020000000001" + etherType + strings.Repeat("00", 46))
	}
	for _, test := range []struct {
		frame           []byte
		link            reassembly.LinkType
		want, forbidden string
	}{
		{ethernet("88b8"), 1, "1 frame of GOOSE", "mirror"},
		{ethernet("88ba"), 1, "1 frame of sampled values", "mirror"},
		{ethernet("1234"), 1, "EtherType 0x1234; check that the capture point", "GOOSE"},
		{ethernet("0800"), 9999, "1 frame of link type 9999", "mirror"},
	} {
		var capture traffic.Capture
		capture.Add(test.frame)
		capture.Frames[0].Link = test.link
		result, err := New(Config{}).Print(newReplay(&capture), jsonJob(io.Discard, 1))
		noError(t, err)
		got := result.Census.Explain()
		if err := result.Census.Unreadable(); err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, test.want) || strings.Contains(got, test.forbidden) {
			t.Errorf("got %q, want %q", got, test.want)
		}
	}
}

func TestTheCensusNamesTheBusiestPortsAndWhatItSkipped(t *testing.T) {
	var capture traffic.Capture
	for port, segments := range []int{2, 3} {
		conn := capture.Join("10.0.0.1:40000", fmt.Sprintf("10.0.0.2:%d", 5000+port))
		for range segments {
			conn.Client.Send([]byte("something else"))
		}
	}
	capture.Add(capture.Last()[:30])
	result, err := New(Config{}).Print(newReplay(&capture), jsonJob(io.Discard, 1))
	noError(t, err)
	const wantPorts = "5001 (3 segments), 5000 (2 segments). If one is yours, try -d tcp.port==5001,tpkt"
	if !strings.Contains(result.Census.Explain(), wantPorts) {
		t.Errorf("got %q", result.Census.Explain())
	}
	wantWarnings := []string{"skipped 1 frame with cut or impossible link, IP or TCP headers"}
	if !slices.Equal(result.Census.Warnings(), wantWarnings) {
		t.Errorf("got %q", result.Census.Warnings())
	}
}
