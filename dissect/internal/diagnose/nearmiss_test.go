package diagnose_test

import (
	"strings"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dissecttest"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

// pollingIn returns a client that has had five answers, each after that delay.
func pollingIn(c *traffic.Capture, delay time.Duration) *traffic.Poller {
	p := c.DialS7(hmi, plc)
	for range 5 {
		p.Ask()
		c.Wait(delay)
		p.Answer()
	}
	return p
}

func TestWhatOnlyLooksLikeAFault(t *testing.T) {
	const fin = reassembly.FIN | reassembly.ACK
	check(t, []situation{
		{"a bare reset from a server that was just heard", func(c *traffic.Capture) {
			p := polling(c)
			p.Ask()
			p.Server.Segment(reassembly.RST, nil)
		}, "failed peer.hung_up server", []string{"!restarted"}},
		{"data is repeated to a client that has closed", func(c *traffic.Capture) {
			p := polling(c)
			p.Client.Segment(fin, nil)
			p.Server.Send(traffic.TPKT(traffic.DT0(nil)))
			c.Retransmit(c.Last(), 4, 200*ms)
		}, "ok", nil},
		{"a client is stopped, and leaves an answer of the usual speed behind", func(c *traffic.Capture) {
			p := pollingIn(c, 150*ms)
			p.Ask()
			c.Wait(100 * ms)
			p.Client.Segment(fin, nil)
			c.Wait(50 * ms)
			p.Answer()
		}, "ok", nil},
		{"a request waits, but no longer than one did before", func(c *traffic.Capture) {
			p := polling(c)
			p.Ask()
			c.Wait(5 * sec)
			p.Answer()
			p.Ask()
			p.Server.Ack()
			goOn(c, 4*sec)
		}, "ok", nil},
		{"a device renumbers the stream", func(c *traffic.Capture) {
			p := polling(c)
			p.Server.Lose(make([]byte, 1460*1000))
			p.Server.Ack()
			p.Server.Unsend(1460 * 1000)
			c.Wait(5 * sec)
			p.Client.Ack()
		}, "ok", nil},
		{"a client ends by reset after just one minute", func(c *traffic.Capture) {
			p := polling(c)
			c.Wait(time.Minute)
			p.Client.Reset()
		}, "ok", nil},
		{"only the client's reset shows that its CR was answered", func(c *traffic.Capture) {
			conn := c.Dial(hmi, plc)
			sendCR(conn)
			conn.Server.Lose(make([]byte, 22))
			c.Wait(7 * sec)
			conn.Client.Reset()
		}, "ok", nil},
		{"a reset with a made-up acknowledgement hides no fault", func(c *traffic.Capture) {
			p := polling(c)
			p.Ask()
			p.Client.Seq += 1 << 30
			p.Server.Reset()
		}, "failed peer.hung_up server", nil},
		{"the two FINs cross", func(c *traffic.Capture) {
			p := polling(c)
			p.Server.Segment(fin, nil)
			p.Server.Unsend(1)
			p.Client.Segment(fin, nil)
		}, "ok", nil},
		{"an ICMP error after the client has closed", func(c *traffic.Capture) {
			polling(c).Client.Segment(fin, nil)
			c.Unreachable("192.0.2.1", 1, 0)
		}, "ok", nil},
	})
}

func TestASlowPathIsSeenAtTheServerToo(t *testing.T) {
	const roundTrip = 600 * ms
	check(t, []situation{{"the answers leave at once", func(c *traffic.Capture) {
		conn := sendSYN(c)
		conn.Server.Segment(reassembly.SYN|reassembly.ACK, nil)
		c.Wait(roundTrip)
		conn.Client.Ack()
		sendCR(conn)
		conn.Server.Send(traffic.TPKT(traffic.CC(1, 2, 0, 0)))
		for reference := range 6 {
			c.Wait(roundTrip)
			conn.Client.Send(traffic.TPKT(traffic.DT0(traffic.S7Read(reference, traffic.S7Item(0x84, 1, 0, 0, 2, 1)))))
			conn.Server.Send(traffic.TPKT(traffic.DT0(traffic.S7ReadAnswer(reference, traffic.S7Value(1)))))
		}
	}, "degraded net.slow network", []string{"602 ms"}}})
}

func TestASymptomIsNotListedBesideItsCause(t *testing.T) {
	var capture traffic.Capture
	p := polling(&capture)
	p.Ask()
	p.Server.Reset()
	capture.SetTTL(255)

	diagnoses := dissecttest.Run(t, &capture, dissect.Options{}).Flows[0].Get("diagnoses")
	if !strings.Contains(diagnoses, "net.foreign_reset") || strings.Contains(diagnoses, "peer.hung_up") {
		t.Errorf("got %s", diagnoses)
	}
}
