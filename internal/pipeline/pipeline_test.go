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

// replay is a source of built frames. It calls idle before every so many.
type replay struct {
	frames  []reassembly.Frame
	idle    func()
	every   int
	stopped chan struct{}
	err     error
}

func newReplay(capture *traffic.Capture) *replay {
	return &replay{frames: capture.Frames, stopped: make(chan struct{}, 1), err: io.EOF}
}

func (r *replay) Next(frame *reassembly.Frame) error {
	if len(r.frames) == 0 || len(r.stopped) > 0 {
		return r.err
	}
	if r.every > 0 && len(r.frames)%r.every == 0 {
		r.idle()
	}
	*frame, r.frames = r.frames[0], r.frames[1:]
	return nil
}

func (r *replay) Stop()        { r.stopped <- struct{}{} }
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
		switch request := data(traffic.S7Read(turn, traffic.S7Item(0x84, 1, turn, 0, 2, 1))); random.IntN(40) {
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

func printed(t *testing.T, capture *traffic.Capture, config Config, cores, idleEvery int) string {
	t.Helper()
	var text bytes.Buffer
	p, source := New(config), newReplay(capture)
	source.idle, source.every = p.Idle, idleEvery
	if _, err := p.Print(source, &text, newJSON, cores); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func TestTheSameBytesOnAnyNumberOfCores(t *testing.T) {
	capture, format := busyPlant(), newJSON()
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
			if lines := strings.Count(part, "\n"); lines < len(whole)/int(count)/3 {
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
	capture, damage := busyPlant(), errors.New("cut short")
	source := newReplay(capture)
	source.err = damage
	var text bytes.Buffer
	if _, err := New(Config{}).Print(source, &text, newJSON, 2); !errors.Is(err, damage) || text.String() != printed(t, capture, Config{}, 2, 0) {
		t.Errorf("got %v, and %d octets", err, text.Len())
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, io.ErrShortWrite }

func TestAFailedWriteStopsTheSource(t *testing.T) {
	source := newReplay(busyPlant())
	if _, err := New(Config{}).Print(source, fullDisk{}, newJSON, 2); !errors.Is(err, io.ErrShortWrite) || len(source.stopped) == 0 {
		t.Errorf("got %v; stopped: %d", err, len(source.stopped))
	}
}

func TestTheClockOnlyGoesForward(t *testing.T) {
	var c clock
	for _, step := range []struct{ at, elapsed time.Duration }{
		{time.Hour, 0}, {time.Hour + time.Second, time.Second},
		{time.Hour, time.Second}, {time.Hour + time.Second, time.Second}, // a skewed tap
		{0, time.Second}, {2 * time.Second, 3 * time.Second}, // the clock was set back
	} {
		if c.observe(int64(step.at)); c.elapsed != step.elapsed {
			t.Errorf("at %v, %v have passed, want %v", step.at, c.elapsed, step.elapsed)
		}
	}
}
