package dissect_test

import (
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dissecttest"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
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
