package pipeline

import (
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

// overwritingSource gives frames from one buffer, as a file's reader does.
type overwritingSource struct {
	frames []reassembly.Frame
	buffer []byte
}

func (s *overwritingSource) Next(frame *reassembly.Frame) error {
	if len(s.frames) == 0 {
		return io.EOF
	}
	*frame = s.frames[0]
	s.frames = s.frames[1:]
	s.buffer = append(s.buffer[:0], frame.Data...)
	frame.Data = s.buffer
	return nil
}

func (*overwritingSource) Stop()        {}
func (*overwritingSource) Close() error { return nil }

func framesAt(seconds ...int64) *overwritingSource {
	source := &overwritingSource{}
	for i, second := range seconds {
		source.frames = append(source.frames, reassembly.Frame{Number: uint64(i + 1), Time: second * 1e9, Data: []byte{byte(i)}})
	}
	return source
}

func TestTheSteadyClock(t *testing.T) {
	const weekend, year = 3 * 86400, 365 * 86400
	for name, test := range map[string]struct {
		times, steady []int64
		steps, lone   []uint64
	}{
		"a little out of order":    {times: []int64{100, 101, 100, 102}, steady: []int64{100, 101, 100, 102}},
		"sparse":                   {times: []int64{100, 160, 220, 280}, steady: []int64{100, 160, 220, 280}},
		"a weekend":                {times: []int64{100, weekend, weekend + 1}, steady: []int64{100, weekend, weekend + 1}},
		"one frame ahead":          {times: []int64{100, 700, 101}, steady: []int64{100, 100, 101}, lone: []uint64{2}},
		"one ahead, then silence":  {times: []int64{100, year, 175}, steady: []int64{100, 100, 175}, lone: []uint64{2}},
		"one frame with no time":   {times: []int64{100, 0, 101}, steady: []int64{100, 100, 101}, lone: []uint64{2}},
		"the first with no time":   {times: []int64{0, year, year + 1}, steady: []int64{0, 0, 1}, steps: []uint64{2}},
		"the last a year ahead":    {times: []int64{100, 101, year}, steady: []int64{100, 101, 101}, steps: []uint64{3}},
		"set back":                 {times: []int64{4000, 400, 401, 460}, steady: []int64{4000, 4000, 4001, 4060}, steps: []uint64{2}},
		"set back by seconds":      {times: []int64{100, 95, 96, 97}, steady: []int64{100, 100, 101, 102}, steps: []uint64{2}},
		"two clocks taking turns":  {times: []int64{100, 90, 91, 102, 102, 93, 93}, steady: []int64{100, 100, 101, 102, 102, 103, 103}, steps: []uint64{2}},
		"set back, then set again": {times: []int64{4000, 400, 401, 100, 101}, steady: []int64{4000, 4000, 4001, 4001, 4002}, steps: []uint64{2, 4}},
	} {
		t.Run(name, func(t *testing.T) {
			var c clock
			var steady []int64
			var steps, lone []uint64
			source := framesAt(test.times...)
			var frame reassembly.Frame
			for c.next(source, &frame) == nil {
				if int(frame.Data[0]) != len(steady) {
					t.Errorf("frame %d has the octets of another", frame.Number)
				}
				steady = append(steady, (frame.Time-frame.ClockStep)/1e9)
				var packet reassembly.Packet
				c.stamp(&packet)
				c.ticked()
				switch {
				case packet.ClockJump == nil:
				case packet.ClockJump.Lone:
					lone = append(lone, packet.ClockJump.Frame)
				default:
					steps = append(steps, packet.ClockJump.Frame)
				}
			}
			if !slices.Equal(steady, test.steady) || !slices.Equal(steps, test.steps) || !slices.Equal(lone, test.lone) {
				t.Errorf("steady times %v, steps at %v, lone frames %v", steady, steps, lone)
			}
			if want := time.Duration(slices.Max(test.steady)-test.steady[0]) * time.Second; c.elapsed != want {
				t.Errorf("%v have passed, want %v", c.elapsed, want)
			}
		})
	}
}

func TestAPipeThatWasSilentIsNotReadAhead(t *testing.T) {
	var c clock
	var frame reassembly.Frame
	source := framesAt(100, 160, 161)
	if err := c.next(source, &frame); err != nil || c.idle() {
		t.Fatalf("error %v, or time passes without frames", err)
	}
	c.system.waitingSince = time.Now().Add(-time.Minute)
	if err := c.next(source, &frame); err != nil || len(source.frames) != 1 {
		t.Errorf("error %v, with %d frames left", err, len(source.frames))
	}
}

func TestALiveClockFollowsTheSystem(t *testing.T) {
	now := time.Now().Unix()
	c := clock{live: true}
	var frame reassembly.Frame
	source := framesAt(now-60, now-30, now)
	for range 2 {
		if err := c.next(source, &frame); err != nil {
			t.Fatal(err)
		}
	}
	if !c.idle() || c.elapsed < 59*time.Second || len(source.frames) != 1 || c.jump != nil {
		t.Errorf("%v have passed, with %d frames left and jump %v", c.elapsed, len(source.frames), c.jump)
	}

	const step = int64(time.Hour)
	frame = reassembly.Frame{Time: now*1e9 + step}
	c.followSystem(&frame, frame.Time, step)
	if c.step != step || c.jump == nil {
		t.Errorf("after the system's clock was set, the step is %d", c.step)
	}
}

func TestAClockStepIsReportedOnceAndEndsNoFlow(t *testing.T) {
	const stepAt = 12
	var capture traffic.Capture
	conns := []traffic.Conn{
		capture.DialCOTP("10.0.0.1:2000", "10.0.1.1:102", 1, 2),
		capture.DialCOTP("10.0.0.2:2000", "10.0.1.2:102", 1, 2),
	}
	for range 3 {
		for _, conn := range conns {
			conn.Client.Send(traffic.TPKT(traffic.DT0([]byte("data"))))
		}
	}
	for i := range stepAt - 1 {
		capture.Frames[i].Time += int64(time.Hour)
	}

	var texts []string
	var flows int
	hooks := Hooks{Record: func(r *record.Record) error {
		switch r.Kind {
		case record.Finding:
			texts = append(texts, r.Rule.ID+": "+string(r.Text))
		case record.Flow:
			flows++
			if duration := time.Duration(r.Report.Duration); duration <= 0 || duration > time.Second {
				t.Errorf("a flow lasted %v", duration)
			}
		}
		return nil
	}}
	const shards = 3
	for index := range uint64(shards) {
		config := Config{Shard: Shard{Index: index, Count: shards}}
		if _, err := New(config).Each(&overwritingSource{frames: capture.Frames}, hooks); err != nil {
			t.Fatal(err)
		}
	}
	const want = "capture.clock: at frame 12 the capture's clock jumps back by 60 minutes"
	if flows != len(conns) || len(texts) != 1 || !strings.HasPrefix(texts[0], want) {
		t.Errorf("%d flows, and findings %q", flows, texts)
	}
}

func TestAClockThatKeepsJumpingIsReportedOnlySoOften(t *testing.T) {
	var capture traffic.Capture
	conn := capture.Join("10.0.0.1:2000", "10.0.1.1:102")
	for i := range 3 * maxJumpReports {
		conn.Client.Send(data([]byte("data")))
		capture.Frames[i].Time -= int64(i) * int64(time.Hour)
	}
	result, err := New(Config{}).Print(newReplay(&capture), jsonJob(io.Discard, 1))
	noError(t, err)
	if result.Totals.Findings[record.Warning] != maxJumpReports || result.Totals.Flows != 1 {
		t.Errorf("got %+v", result.Totals)
	}
}

func TestADurationIsMeasuredOnTheSteadyClock(t *testing.T) {
	const year = 365 * 86400
	source := framesAt(100, 101, year, 102, 104, 105)
	result, err := New(Config{Duration: 3 * time.Second}).Print(source, jsonJob(io.Discard, 1))
	noError(t, err)
	if result.Totals.Frames != 4 || !result.Stopped {
		t.Errorf("%d frames were read, and stopped is %v", result.Totals.Frames, result.Stopped)
	}
}
