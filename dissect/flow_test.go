package dissect_test

import (
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dissecttest"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

func TestTheCommunityIDIsTheSameWhoeverCalls(t *testing.T) {
	const a, b, want = "128.232.110.120:34855", "66.35.250.204:80", "1:LQU9qZlK+B5F3KDmev6m5PMibrg="
	for caller, called := range map[string]string{a: b, b: a} {
		var capture traffic.Capture
		capture.DialCOTP(caller, called, 1, 2)
		dissecttest.Run(t, &capture, dissect.Options{}).Flows[0].Want(t, "community_id="+want)
	}
}

func TestTheTotalsCountFlowsByHealth(t *testing.T) {
	var capture traffic.Capture
	capture.DialS7("192.0.2.11:2000", server).Poll(1, time.Second)
	for _, address := range []string{"192.0.2.12:2000", "192.0.2.13:2000"} {
		aborted := capture.DialS7(address, server)
		aborted.Ask()
		aborted.Server.Reset()
	}
	erring := capture.DialS7("192.0.2.14:2000", server)
	erring.Poll(1, time.Second)
	erring.Ask()
	erring.Server.Send(traffic.TPKT(traffic.DT0(traffic.S7ReadAnswer(2, traffic.S7Failure(0x0a)))))

	totals := dissecttest.Run(t, &capture, dissect.Options{}).Totals
	if totals.Flows != 4 || totals.Failed != 2 || totals.Degraded != 1 {
		t.Errorf("got %+v", totals)
	}
}

func TestEachEndKeepsItsMACAddressWhoeverIsHeardFirst(t *testing.T) {
	var capture traffic.Capture
	conn := capture.Join(client, server)
	conn.Server.Send(dt("first"))
	var ends *record.Ends
	dissecttest.Feed(&capture, dissect.Options{}, func(r *record.Record) { ends = r.Ends })
	for _, end := range ends.Side {
		if end.MAC[5] != end.IP.As4()[3] {
			t.Errorf("%v has the MAC address %x", end.IP, end.MAC)
		}
	}
}

func TestAnAnswerToWhatIsStillSearchedForIsNotBlamed(t *testing.T) {
	var capture traffic.Capture
	conn := capture.Dial(client, "192.0.2.20:1998")
	conn.Client.Send(traffic.X25Call("1", "2", traffic.X25Limits(7, 2)))
	conn.Server.Send(traffic.X25Confirm(traffic.X25Limits(7, 2)...))
	next := traffic.X25Data(1, 0, []byte("b"))
	conn.Client.Segment(reassembly.ACK, []byte("\xff\xff\xff\xff"))
	conn.Client.Send([]byte{0xff}, traffic.X25Data(0, 0, []byte("some data")), next[:2])
	conn.Server.Send(traffic.X25RR(1))
	conn.Client.Send(next[2:])
	result := dissecttest.Run(t, &capture, dissect.Options{})
	if count(result.Findings, "x25.bad_pr") > 0 || len(result.PDUs) != 5 {
		t.Errorf("%d PDUs, and %q", len(result.PDUs), findings(result))
	}
}
