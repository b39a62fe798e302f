package dissect_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dissecttest"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

// stepper gives an Analyzer a capture as it is built, and notes each flow record as "number outcome cause".
type stepper struct {
	traffic.Capture
	*dissect.Analyzer
	given int
	flows []string
}

func newStepper(options dissect.Options) *stepper {
	s := new(stepper)
	s.Analyzer = dissect.New(options, s.note)
	return s
}

func (s *stepper) note(r *record.Record) {
	if r.Kind != record.Flow {
		return
	}
	text := fmt.Sprint(r.Ends.Flow, " ", r.Report.Outcome)
	if len(r.Report.Diagnoses) > 0 {
		text += " " + r.Report.Diagnoses[0].Cause.ID
	}
	if r.Report.Provisional {
		text += " so far"
	}
	if r.Report.Announced {
		text += " as announced"
	}
	s.flows = append(s.flows, text)
}

func (s *stepper) catchUp() {
	decoder := reassembly.Decoder{Extended: true}
	for ; s.given < len(s.Frames); s.given++ {
		frame := &s.Frames[s.given]
		s.Advance(time.Duration(frame.Time - s.Frames[0].Time))
		var packet reassembly.Packet
		decoder.Decode(frame, &packet)
		s.Analyzer.Add(&packet)
	}
}

// wantFlows checks the flow records since the last call.
func (s *stepper) wantFlows(t *testing.T, want ...string) {
	t.Helper()
	if !slices.Equal(s.flows, want) {
		t.Errorf("got flows %q, want %q", s.flows, want)
	}
	s.flows = nil
}

func TestASnapshotShowsOnlyTheFlowsThatChanged(t *testing.T) {
	s := newStepper(dissect.Options{})
	s.OverIP(1, 2, traffic.Checksummed(traffic.CR(1, 1, 0x40)))
	s.OverIP(2, 1, traffic.Checksummed(traffic.CC(1, 2, 1, 0x40)))
	poller := s.DialS7(client, server)
	s.catchUp()
	s.Snapshot()
	s.wantFlows(t, "3 open so far", "1 open so far")

	s.Snapshot()
	s.wantFlows(t)

	poller.Poll(1, time.Second)
	s.catchUp()
	s.Snapshot()
	s.wantFlows(t, "3 open so far")

	totals := dissect.Close(s.Analyzer)
	s.wantFlows(t, "1 open", "3 open")
	if totals.Flows != 2 {
		t.Errorf("%d flows are counted", totals.Flows)
	}
}

func TestALiveAnalyzerAnnouncesTroubleOnce(t *testing.T) {
	for live, want := range map[bool][]string{
		true:  {"1 unanswered net.no_answer so far", "1 unanswered net.no_answer as announced"},
		false: {"1 unanswered net.no_answer"},
	} {
		s := newStepper(dissect.Options{Live: live})
		s.Join(client, server).Client.Segment(reassembly.SYN, nil)
		s.Retransmit(s.Last(), 4, time.Second)
		s.catchUp()
		dissect.Close(s.Analyzer)
		s.wantFlows(t, want...)
	}
}

func TestStoppingEarlyBlamesNobodyForAMissingAnswer(t *testing.T) {
	for _, stopped := range []bool{false, true} {
		s := newStepper(dissect.Options{})
		s.Dial(client, server).Client.Send(traffic.TPKT(traffic.CR(1, 0, 0)))
		s.catchUp()
		if stopped {
			s.StopReading()
		}
		dissect.Close(s.Analyzer)
		if len(s.flows) != 1 || strings.Contains(s.flows[0], "unanswered") == stopped {
			t.Errorf("stopped %v: got %q", stopped, s.flows)
		}
	}
}

func TestAnICMPErrorGoesToTheFlowThatItQuotes(t *testing.T) {
	const prohibited, oldSnapshot = 13, 68
	sendSYN := func(capture *traffic.Capture) { capture.Join(client, server).Client.Segment(reassembly.SYN, nil) }
	sendCR := func(capture *traffic.Capture) { capture.OverIP(1, 2, traffic.CR(1, 1, 0x40)) }
	for name, test := range map[string]struct {
		send func(*traffic.Capture)
		snap int
	}{
		"TCP":             {send: sendSYN},
		"TCP, cut short":  {send: sendSYN, snap: oldSnapshot},
		"transport on IP": {send: sendCR},
	} {
		var capture traffic.Capture
		capture.DialCOTP("192.0.2.10:49153", server, 1, 2)
		test.send(&capture)
		capture.Unreachable("198.51.100.1", prohibited, 0)
		if test.snap > 0 {
			capture.Snap(test.snap)
		}
		verdicts := dissecttest.Column(dissecttest.Run(t, &capture, dissect.Options{}).Flows, "verdict")
		if len(verdicts) != 2 || strings.Contains(verdicts[0], "198.51.100.1") || !strings.Contains(verdicts[1], "198.51.100.1") {
			t.Errorf("%s: got %q", name, verdicts)
		}
	}
}

func TestASegmentThatComesTooLateIsReported(t *testing.T) {
	var capture traffic.Capture
	conn := capture.DialCOTP(client, server, 1, 2)
	late := conn.Client.Hold(reassembly.ACK, dt("late"))
	conn.Client.Send(dt("a"))
	conn.Server.Send(dt("bb"))
	capture.Add(late)
	result := dissecttest.Run(t, &capture, dissect.Options{})
	result.WantFindings(t, "tcp.gap", "capture.late_segment")
	if lengths(result) != "1 2" {
		t.Errorf("got %q", lengths(result))
	}
}

func TestConnectionsWithoutTCPAreBounded(t *testing.T) {
	const calls = 40
	for memory, evicts := range map[int]bool{64 << 10: true, 1 << 20: false} {
		var capture traffic.Capture
		for ref := range calls {
			capture.OverIP(1, 2, traffic.CR(1+ref, 1, 0x40))
		}
		result := dissecttest.Run(t, &capture, dissect.Options{Memory: memory})
		evicted := count(result.Findings, "limit.flows")
		if len(result.Flows) != calls || len(result.PDUs) != calls || evicted > 0 != evicts {
			t.Errorf("%d octets: %d flows, %d PDUs, %d evicted", memory, len(result.Flows), len(result.PDUs), evicted)
		}
	}
}
