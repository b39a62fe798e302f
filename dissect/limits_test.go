package dissect_test

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dissecttest"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

func clientNumber(n int) string { return fmt.Sprintf("10.0.%d.%d:40000", n/256, n%256) }

func count(records []dissecttest.Record, id string) (n int) {
	for _, r := range records {
		if strings.Contains(string(r), `"id":"`+id+`"`) {
			n++
		}
	}
	return n
}

func TestAScanDoesNotPushOutAConnection(t *testing.T) {
	for syns, pushesOut := range map[int]bool{100: false, 3000: true} {
		var capture traffic.Capture
		conn := capture.DialCOTP(client, server, 1, 2)
		conn.Client.Send(long("a")[:50])
		for n := range syns {
			capture.Join(clientNumber(n), server).Client.Segment(reassembly.SYN, nil)
		}
		conn.Client.Send(long("a")[50:])
		result := dissecttest.Run(t, &capture, dissect.Options{Memory: 1 << 20})
		pushedOut := count(result.Findings, "limit.flows") > 0
		if len(result.Flows) != syns+1 || pushedOut != pushesOut || lengths(result) != "200" {
			t.Errorf("%d SYNs gave %d flows, %d findings and %q", syns, len(result.Flows), len(result.Findings), lengths(result))
		}
	}
}

func TestEndlessHolesGiveEveryPDUAndExactCounts(t *testing.T) {
	const segments = 3000
	var capture traffic.Capture
	conn := capture.Join(client, server)
	for range segments {
		conn.Client.Send(dt("kept"))
		conn.Client.Lose(dt("lost"))
	}
	result := dissecttest.Run(t, &capture, dissect.Options{})
	if len(result.PDUs) != segments || len(result.Findings) != proto.MaxRepeats || result.Totals.Findings[record.Warning] != segments-1 {
		t.Errorf("got %d PDUs, %d finding records and %v", len(result.PDUs), len(result.Findings), result.Totals.Findings)
	}
	result.Flows[0].Want(t, fmt.Sprintf(`findings={"tcp.gap":%d}`, segments-1))
}

func TestALongTSDUKeepsItsLength(t *testing.T) {
	const part = 1 << 15
	for parts, want := range map[int]string{proto.MaxMessage / part: "", proto.MaxMessage/part + 1: "note:limit.message"} {
		var capture traffic.Capture
		conn := capture.Join(client, server)
		for range parts - 1 {
			conn.Client.Send(traffic.TPKT([]byte{2, 0xf0, 0}, make([]byte, part)))
		}
		conn.Client.Send(traffic.TPKT(traffic.DT0(make([]byte, part))))
		result := dissecttest.Run(t, &capture, dissect.Options{})
		result.PDUs[parts-1].Want(t, "cotp.tsdu_length="+strconv.Itoa(parts*part))
		if findings(result) != want {
			t.Errorf("%d parts gave %q, want %q", parts, findings(result), want)
		}
	}
}

func TestUnfinishedPDUsAreBounded(t *testing.T) {
	pdu := traffic.TPKT(traffic.DT0(make([]byte, 61000)))
	for conns, limited := range map[int]bool{20: false, 100: true} {
		var capture traffic.Capture
		var peers []*traffic.Peer
		for n := range conns {
			conn := capture.Join(clientNumber(n), server)
			conn.Client.Send(dt("a"), pdu[:60000])
			peers = append(peers, conn.Client)
		}
		for _, peer := range peers {
			peer.Send(pdu[60000:], dt("bb"))
		}
		result := dissecttest.Run(t, &capture, dissect.Options{SkipPDUs: true})
		if int(result.Totals.PDUs) != 3*conns || (count(result.Findings, "limit.waiting") > 0) != limited {
			t.Errorf("%d connections gave %d PDUs and %q", conns, result.Totals.PDUs, findings(result))
		}
	}
}

func TestAnIdleFlowOutlastsAWeekend(t *testing.T) {
	var capture traffic.Capture
	conn := capture.DialCOTP(client, server, 1, 2)
	capture.Wait(100 * time.Hour)
	conn.Client.Send(dt("a"))
	result := dissecttest.Run(t, &capture, dissect.Options{})
	if got := dissecttest.Column(result.Flows, "flow"); !slices.Equal(got, []string{"1"}) || lengths(result) != "1" {
		t.Errorf("got flows %v with %q", got, lengths(result))
	}
}

func TestTheAllowanceOfFindingsRefills(t *testing.T) {
	var capture traffic.Capture
	conn := capture.DialCOTP(client, server, 1, 2)
	loseSome := func(gaps int) {
		for range gaps {
			conn.Client.Lose(dt("lost"))
			conn.Client.Send(dt("kept"))
			conn.Server.Ack()
		}
	}
	loseSome(proto.MaxRepeats + 50)
	capture.Wait(10 * time.Minute)
	loseSome(50)
	if got := len(dissecttest.Run(t, &capture, dissect.Options{}).Findings); got != proto.MaxRepeats+10 {
		t.Errorf("got %d records, want one more for each minute", got)
	}
}

func TestAFilteredCaptureIsToldOnce(t *testing.T) {
	for bareAck, want := range map[bool]int{false: 1, true: 20} {
		var capture traffic.Capture
		conn := capture.Join(client, server)
		conn.Client.Send(dt("ask"))
		conn.Server.Send(dt("answer"))
		if bareAck {
			conn.Client.Ack()
		}
		for range 20 {
			conn.Client.Lose(dt(""))
			conn.Client.Send(dt("ask"))
			conn.Server.Send(dt("answer"))
		}
		result := dissecttest.Run(t, &capture, dissect.Options{})
		if len(result.Findings) != want || count(result.Findings, "tcp.gap") != want || len(result.PDUs) != 42 {
			t.Errorf("with a bare ACK %v: %d PDUs and %q", bareAck, len(result.PDUs), findings(result))
		}
	}
}
