package diagnose_test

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

const (
	hmi = "192.0.2.10:49152"
	plc = "192.0.2.20:102"

	ms  = time.Millisecond
	sec = time.Second
)

// situation is a capture, and what must be said of its flow from port 49152.
type situation struct {
	name string
	make func(*traffic.Capture)
	// want is the health, the cause and the suspect.
	want string
	// says are parts of the verdict; one that starts with ! must not be there.
	says []string
}

func check(t *testing.T, situations []situation) {
	t.Helper()
	for _, s := range situations {
		t.Run(s.name, func(t *testing.T) {
			var capture traffic.Capture
			s.make(&capture)
			flows := dissecttest.Run(t, &capture, dissect.Options{}).Flows
			index := slices.Index(dissecttest.Column(flows, "client_port"), "49152")
			if index < 0 {
				t.Fatalf("no such flow among %v", flows)
			}
			flow := flows[index]
			verdict := flow.Get("verdict")
			got := strings.TrimSpace(flow.Get("health") + " " + flow.Get("cause") + " " + flow.Get("suspect"))
			if got != s.want {
				t.Errorf("got %q, want %q: %s", got, s.want, verdict)
			}
			for _, part := range s.says {
				text, forbidden := strings.CutPrefix(part, "!")
				if strings.Contains(verdict, text) == forbidden {
					t.Errorf("the verdict fails %q: %s", part, verdict)
				}
			}
		})
	}
}

func polling(c *traffic.Capture) *traffic.Poller {
	p := c.DialS7(hmi, plc)
	p.Poll(5, 500*ms)
	return p
}

// goOn makes the capture last longer, with a frame of two other hosts.
func goOn(c *traffic.Capture, d time.Duration) {
	c.Wait(d)
	c.Join("198.51.100.1:5000", "198.51.100.2:80").Client.Ack()
}

func sendSYN(c *traffic.Capture) traffic.Conn {
	conn := c.Join(hmi, plc)
	conn.Client.Segment(reassembly.SYN, nil)
	return conn
}

func sendCR(conn traffic.Conn) {
	conn.Client.Send(traffic.TPKT(traffic.CR(1, 0, 0, traffic.Param(0xc1, 1, 0), traffic.Param(0xc2, 1, 2))))
}

func TestTheHandshake(t *testing.T) {
	check(t, []situation{
		{"the SYN is repeated", func(c *traffic.Capture) {
			sendSYN(c)
			c.Retransmit(c.Last(), 3, sec)
		}, "failed net.no_answer", []string{"4 times in 7 s"}},
		{"one SYN, and the capture goes on", func(c *traffic.Capture) {
			sendSYN(c)
			goOn(c, 2*sec)
		}, "failed net.no_answer", nil},
		{"one SYN, as the capture ends", func(c *traffic.Capture) { sendSYN(c) }, "ok", []string{"cannot tell"}},
		{"one SYN, where the server's direction is not captured", func(c *traffic.Capture) {
			sendCR(c.Join("192.0.2.10:50000", plc))
			sendSYN(c)
			goOn(c, 2*sec)
		}, "ok", []string{"cannot tell"}},
		{"the server closes on the CR, and its FIN is not captured", func(c *traffic.Capture) {
			conn := c.Dial(hmi, plc)
			sendCR(conn)
			conn.Server.Hold(reassembly.FIN|reassembly.ACK, nil)
			conn.Client.Segment(reassembly.FIN|reassembly.ACK, nil)
		}, "failed setup.refused", []string{"The server closed", "rack and slot", "no free connection"}},
		{"the server closes with the CR unread", func(c *traffic.Capture) {
			conn := c.Dial(hmi, plc)
			sendCR(conn)
			conn.Server.Ack()
			conn.Server.Segment(reassembly.FIN|reassembly.ACK, nil)
			conn.Server.Reset()
		}, "failed peer.full server", []string{"without reading", "!rack"}},
		{"the SYN is reset", func(c *traffic.Capture) { sendSYN(c).Server.Reset() }, "failed peer.port_closed server", []string{"port 102"}},
		{"the SYN is reset with another TTL", func(c *traffic.Capture) {
			c.DialS7("192.0.2.10:50000", plc)
			sendSYN(c).Server.Reset()
			c.SetTTL(255)
		}, "failed peer.port_closed network", []string{"255", "firewall"}},
		{"a router has no route", func(c *traffic.Capture) {
			sendSYN(c)
			c.Unreachable("192.0.2.1", 0, 0)
		}, "failed net.unreachable network", []string{"192.0.2.1 ", "network unreachable"}},
		{"the server's own firewall rejects", func(c *traffic.Capture) {
			sendSYN(c)
			c.Unreachable("192.0.2.20", 10, 0)
		}, "failed net.prohibited server", nil},
		{"an ICMP error that passes", func(c *traffic.Capture) {
			p := polling(c)
			p.Ask()
			c.Unreachable("192.0.2.1", 1, 0)
			p.Answer()
		}, "ok", nil},
		{"the answers do not get back", func(c *traffic.Capture) {
			conn := sendSYN(c)
			syn := c.Last()
			conn.Server.Segment(reassembly.SYN|reassembly.ACK, nil)
			answer := c.Last()
			c.Retransmit(syn, 1, sec)
			c.Retransmit(answer, 2, 100*ms)
		}, "failed net.one_way network", []string{"2 times", "3 times"}},
		{"the client's acknowledgement does not reach the server", func(c *traffic.Capture) {
			conn := sendSYN(c)
			conn.Server.Segment(reassembly.SYN|reassembly.ACK, nil)
			answer := c.Last()
			conn.Client.Ack()
			sendCR(conn)
			c.Retransmit(answer, 3, sec)
		}, "failed net.one_way", []string{"4 times", "queue", "!rack"}},
		{"the same, seen at the server", func(c *traffic.Capture) {
			sendSYN(c).Server.Segment(reassembly.SYN|reassembly.ACK, nil)
			c.Retransmit(c.Last(), 3, sec)
		}, "failed net.one_way network", []string{"no acknowledgement"}},
		{"the SYN-ACK is repeated, and then all works", func(c *traffic.Capture) {
			conn := sendSYN(c)
			conn.Server.Segment(reassembly.SYN|reassembly.ACK, nil)
			c.Retransmit(c.Last(), 2, sec)
			sendCR(conn)
			conn.Server.Send(traffic.TPKT(traffic.CC(1, 2, 0, 0)))
		}, "ok", nil},
		{"a half-open scan", func(c *traffic.Capture) {
			conn := sendSYN(c)
			conn.Server.Segment(reassembly.SYN|reassembly.ACK, nil)
			conn.Client.Segment(reassembly.RST, nil)
		}, "ok", []string{"scans"}},
	})
}

// stall sends a read that is never acknowledged.
func stall(c *traffic.Capture, p *traffic.Poller, repeats int) {
	p.Ask()
	c.Retransmit(c.Last(), repeats, 200*ms)
}

// wayBackBreaks is seen at the server, whose answer of that size no longer reaches the client.
func wayBackBreaks(size int) func(*traffic.Capture) {
	return func(c *traffic.Capture) {
		p := polling(c)
		p.Ask()
		request := c.Last()
		p.Server.Send(traffic.TPKT(traffic.DT0(traffic.S7ReadAnswer(6, traffic.S7Value(make([]byte, size)...)))))
		answer := c.Last()
		for try := range 4 {
			c.Retransmit(answer, 1, 200*ms<<try)
			c.Retransmit(request, 1, ms)
			p.Server.Ack()
		}
	}
}

// answerNeverComes is seen at the client, where only the server's next sequence number tells of the answer.
func answerNeverComes(size int, wait time.Duration) func(*traffic.Capture) {
	return func(c *traffic.Capture) {
		p := polling(c)
		p.Ask()
		p.Server.Lose(make([]byte, size))
		p.Server.Ack()
		p.Server.Unsend(size)
		c.Wait(wait)
		p.Client.Ack()
	}
}

// resetAtRouter is captured on both sides of a router. A reset answers the first read after a silence.
func resetAtRouter(fromServer bool) func(*traffic.Capture) {
	return func(c *traffic.Capture) {
		p := polling(c)
		c.Wait(95 * sec)
		p.Ask()
		p.Server.Segment(reassembly.RST, nil)

		sent := c.Frames
		c.Frames = nil
		for i, frame := range sent {
			copies := 2
			if !fromServer && i >= len(sent)-2 {
				copies = 1
			}
			for range copies {
				frame.Number = uint64(len(c.Frames) + 1)
				c.Frames = append(c.Frames, frame)
			}
		}
	}
}

func TestThePath(t *testing.T) {
	check(t, []situation{
		{"a reset with another TTL", func(c *traffic.Capture) {
			p := polling(c)
			p.Ask()
			p.Server.Reset()
			c.SetTTL(255)
		}, "failed net.foreign_reset network", []string{"TTL 255", "read"}},
		{"the same after a silence", func(c *traffic.Capture) {
			p := polling(c)
			c.Wait(95 * sec)
			p.Ask()
			p.Server.Reset()
			c.SetTTL(128)
		}, "failed net.idle_timeout network", []string{"95 s", "TTL 128"}},
		{"a reset that is captured on one side of a router only", resetAtRouter(false), "failed net.idle_timeout network", []string{"client's side"}},
		{"a reset that passes the router", resetAtRouter(true), "failed peer.restarted server", nil},
		{"the same after a silence that it survived", func(c *traffic.Capture) {
			p := polling(c)
			p.Poll(1, 95*sec)
			p.Poll(1, sec)
			p.Server.Reset()
			c.SetTTL(128)
		}, "failed net.foreign_reset network", nil},
		{"dead after a silence, while a new one works", func(c *traffic.Capture) {
			p := polling(c)
			c.Wait(10 * time.Minute)
			stall(c, p, 4)
			c.DialS7("192.0.2.10:50000", plc)
		}, "failed net.idle_timeout network", []string{"10 min"}},
		{"dead after a silence, and no other tells", func(c *traffic.Capture) {
			p := polling(c)
			c.Wait(10 * time.Minute)
			stall(c, p, 4)
		}, "failed peer.silent server", []string{"firewall", "If a new connection works"}},
		{"a reset with the server's TTL answers the first read after a silence", func(c *traffic.Capture) {
			p := polling(c)
			c.Wait(95 * sec)
			p.Ask()
			p.Server.Reset()
		}, "failed peer.hung_up", []string{"95 s of silence", "firewall", "!support"}},
		{"the way back breaks in the middle", wayBackBreaks(2), "failed net.one_way network", []string{"from the server to the client"}},
		{"the same under a large answer", wayBackBreaks(1400), "failed net.one_way network", []string{"!MTU"}},
		{"a reset after three minutes", func(c *traffic.Capture) {
			p := polling(c)
			c.Wait(3 * time.Minute)
			p.Server.Reset()
		}, "failed net.idle_timeout network", []string{"180 s"}},
		{"a reset after no round time", func(c *traffic.Capture) {
			p := polling(c)
			c.Wait(200 * sec)
			p.Server.Reset()
		}, "failed peer.hung_up server", []string{"200 s"}},
		{"a large segment never passes", func(c *traffic.Capture) {
			p := polling(c)
			p.Server.Send(make([]byte, 1460))
			large := c.Last()
			p.Server.Unsend(1460)
			p.Client.Ack()
			c.Retransmit(large, 3, 200*ms)
		}, "failed net.mtu network", []string{"1460", "MTU"}},
		{"a hole of whole segments", func(c *traffic.Capture) {
			p := polling(c)
			p.Ask()
			p.Server.Lose(make([]byte, 2920))
			p.Server.Send(make([]byte, 100))
			p.Server.Unsend(3020)
			p.Client.Ack()
			goOn(c, 5*sec)
		}, "failed net.mtu network", []string{"2 full-size segments of 1460"}},
		{"one answer below full size never comes", answerNeverComes(925, 6*sec), "failed net.mtu network", []string{"925 octets"}},
		{"a small answer never comes", answerNeverComes(40, 6*sec), "failed net.dropped network", []string{"40 octets", "firewall"}},
		{"the capture ends before it is sent again", answerNeverComes(925, 300*ms), "ok", nil},
		{"a read never arrives, and the server is still heard", func(c *traffic.Capture) {
			p := polling(c)
			size := p.Ask()
			c.Retransmit(c.Last(), 4, 200*ms)
			p.Client.Unsend(size)
			p.Server.KeepAlive()
		}, "failed net.dropped network", []string{"read of DB1", "5 times"}},
		{"polling stops", func(c *traffic.Capture) {
			polling(c)
			goOn(c, 40*sec)
		}, "ok", []string{"nothing has passed for 40 s"}},
		{"a hole that the receiver acknowledges past", func(c *traffic.Capture) {
			p := polling(c)
			p.Ask()
			p.Server.Lose(make([]byte, 2920))
			p.Answer()
			p.Client.Ack()
			goOn(c, 5*sec)
		}, "ok", nil},
		{"three timeouts", lossy(3, 20, 250*ms), "degraded net.loss network", []string{"3 of "}},
		{"two timeouts", lossy(2, 20, 250*ms), "ok", nil},
		{"three timeouts in many segments", lossy(3, 200, 250*ms), "ok", nil},
		{"requests that are captured after their answers", func(c *traffic.Capture) {
			p := polling(c)
			for range 5 {
				c.Wait(400 * ms)
				p.Poll(1, 0)
				poll := c.Frames[len(c.Frames)-3:]
				poll[0].Data, poll[1].Data, poll[2].Data = poll[1].Data, poll[2].Data, poll[0].Data
			}
			for i := range c.Frames {
				c.Frames[i].Length = len(c.Frames[i].Data)
			}
		}, "ok", nil},
		{"quick repeats", lossy(10, 5, 30*ms), "ok", nil},
	})
}

func lossy(repeats, polls int, delay time.Duration) func(*traffic.Capture) {
	return func(c *traffic.Capture) {
		p := polling(c)
		p.Poll(polls, 10*ms)
		for range repeats {
			p.Ask()
			c.Retransmit(c.Last(), 1, delay)
			p.Answer()
			p.Client.Ack()
		}
	}
}

func probing(probes int, answered bool) func(*traffic.Capture) {
	return func(c *traffic.Capture) {
		p := polling(c)
		for range probes {
			c.Wait(10 * sec)
			p.Server.KeepAlive()
			if answered {
				p.Client.Ack()
			}
		}
	}
}

func closedWindow(lasts time.Duration, reopens bool) func(*traffic.Capture) {
	return func(c *traffic.Capture) {
		p := polling(c)
		p.Server.Ack()
		c.SetWindow(0)
		c.Wait(lasts)
		p.Client.KeepAlive()
		p.Server.Ack()
		if !reopens {
			c.SetWindow(0)
		}
	}
}

func TestThePeer(t *testing.T) {
	check(t, []situation{
		{"data is repeated", func(c *traffic.Capture) { stall(c, polling(c), 5) }, "failed peer.silent server", []string{"read", "6 times"}},
		{"keep-alives get nothing", probing(3, false), "failed peer.silent client", []string{"3 keep-alives"}},
		{"one keep-alive gets nothing", probing(1, false), "ok", nil},
		{"keep-alives are answered", probing(8, true), "ok", nil},
		{"the window stays closed", closedWindow(8*sec, false), "failed peer.not_reading server", []string{"8 s"}},
		{"the window opens after seconds", closedWindow(8*sec, true), "degraded peer.not_reading server", []string{"8 s"}},
		{"the window is closed briefly", closedWindow(300*ms, true), "ok", nil},
		{"a bare reset answers a read", func(c *traffic.Capture) {
			p := polling(c)
			c.Wait(12 * sec)
			p.Ask()
			p.Server.Segment(reassembly.RST, nil)
		}, "failed peer.restarted server", []string{"12 s"}},
		{"the client ends by reset", func(c *traffic.Capture) { polling(c).Client.Reset() }, "ok", []string{"5 reads", "reset"}},
		{"the client ends by a bare reset on its last answer", func(c *traffic.Capture) {
			p := polling(c)
			p.Ask()
			c.Wait(sec)
			p.Answer()
			p.Client.Segment(reassembly.RST, nil)
		}, "ok", nil},
		{"the server closes between polls", func(c *traffic.Capture) {
			p := polling(c)
			c.Wait(300 * ms)
			p.Server.Close()
		}, "failed peer.hung_up server", []string{"5 answered requests"}},
		{"the server closes long after the work", func(c *traffic.Capture) {
			p := polling(c)
			c.Wait(25 * sec)
			p.Server.Close()
		}, "ok", nil},
		{"the client's FIN is not captured", func(c *traffic.Capture) {
			p := polling(c)
			p.Client.Hold(reassembly.FIN|reassembly.ACK, nil)
			p.Server.Segment(reassembly.FIN|reassembly.ACK, nil)
			p.Client.Ack()
		}, "ok", nil},
		{"the client's last request and its FIN are not captured", func(c *traffic.Capture) {
			p := polling(c)
			p.Client.Lose(make([]byte, 31))
			p.Client.Hold(reassembly.FIN|reassembly.ACK, nil)
			p.Server.Segment(reassembly.FIN|reassembly.ACK, nil)
		}, "ok", nil},
		{"a bare reset follows the sender's own FIN, which is not captured", func(c *traffic.Capture) {
			p := polling(c)
			c.Wait(4 * sec)
			p.Client.Hold(reassembly.FIN|reassembly.ACK, nil)
			p.Server.Send(traffic.TPKT(traffic.DT0(nil)))
			p.Client.Segment(reassembly.RST, nil)
		}, "ok", nil},
		{"the server resets, and the client's direction is not captured", func(c *traffic.Capture) {
			conn := c.Join(hmi, plc)
			conn.Server.Send(traffic.TPKT(traffic.DT0(traffic.S7ReadAnswer(1, traffic.S7Value(1)))))
			conn.Server.Reset()
		}, "ok", []string{"only one direction"}},
		{"the server closes on a read", func(c *traffic.Capture) {
			p := polling(c)
			p.Ask()
			p.Server.Close()
		}, "failed peer.hung_up server", []string{"DB1", "without an answer"}},
	})
}

func answeringIn(delay, roundTrip time.Duration) func(*traffic.Capture) {
	return func(c *traffic.Capture) {
		conn := sendSYN(c)
		c.Wait(roundTrip)
		conn.Server.Segment(reassembly.SYN|reassembly.ACK, nil)
		conn.Client.Ack()
		for reference := range 6 {
			conn.Client.Send(traffic.TPKT(traffic.DT0(traffic.S7Read(reference, traffic.S7Item(0x84, 1, 0, 0, 2, 1)))))
			c.Wait(delay + roundTrip)
			conn.Server.Send(traffic.TPKT(traffic.DT0(traffic.S7ReadAnswer(reference, traffic.S7Value(1)))))
		}
	}
}

func TestAnswers(t *testing.T) {
	waiting := func(d time.Duration, acknowledged bool) func(*traffic.Capture) {
		return func(c *traffic.Capture) {
			p := polling(c)
			p.Ask()
			if acknowledged {
				p.Server.Ack()
			}
			goOn(c, d)
		}
	}
	check(t, []situation{
		{"acknowledged, and no answer", waiting(6*sec, true), "failed peer.hung server", []string{"DB1", "6 s"}},
		{"the capture ends before the answer is due", waiting(sec, true), "ok", nil},
		{"neither acknowledged nor repeated", waiting(6*sec, false), "ok", nil},
		{"the answer comes after the client has left", func(c *traffic.Capture) {
			p := c.DialS7(hmi, plc)
			p.Ask()
			c.Wait(2 * sec)
			p.Client.Segment(reassembly.FIN|reassembly.ACK, nil)
			c.Wait(1500 * ms)
			p.Answer()
		}, "failed peer.timeout", []string{"after 2 s", "after 3.5 s"}},
		{"the client leaves with a read on its way", func(c *traffic.Capture) {
			p := polling(c)
			p.Ask()
			p.Client.Segment(reassembly.FIN|reassembly.ACK, nil)
			p.Answer()
		}, "ok", nil},
	})
}

func TestSlowness(t *testing.T) {
	for _, c := range []struct {
		delay, roundTrip time.Duration
		want             string
	}{
		{delay: 400 * ms, roundTrip: 10 * ms, want: "peer.slow"},
		{delay: 10 * ms, roundTrip: 400 * ms, want: "net.slow"},
		{delay: 100 * ms, roundTrip: 100 * ms},
	} {
		var capture traffic.Capture
		answeringIn(c.delay, c.roundTrip)(&capture)
		diagnoses := dissecttest.Run(t, &capture, dissect.Options{}).Flows[0].Get("diagnoses")
		if strings.Contains(diagnoses, ".slow") != (c.want != "") || !strings.Contains(diagnoses, c.want) {
			t.Errorf("%+v gave %s", c, diagnoses)
		}
	}
}

func refusedBeside(others int, stillPolling bool) func(*traffic.Capture) {
	return func(c *traffic.Capture) {
		var held []*traffic.Poller
		for i := range others {
			held = append(held, c.DialS7(fmt.Sprint("192.0.2.10:", 50000+i), plc))
		}
		c.Wait(5 * sec)
		for _, p := range held {
			if stillPolling {
				p.Poll(1, 0)
			}
		}
		conn := c.Dial(hmi, plc)
		sendCR(conn)
		conn.Server.Reset()
	}
}

func TestSetUps(t *testing.T) {
	check(t, []situation{
		{"reset on the CR", refusedBeside(0, false), "failed setup.refused", []string{"rack and slot"}},
		{"reset on a CR that was accepted", refusedBeside(3, false), "failed peer.full server", []string{"!Check rack"}},
		{"the same beside idle connections", refusedBeside(5, false), "failed peer.leak client", []string{"5 other connections"}},
		{"the same beside busy connections", refusedBeside(5, true), "failed peer.full server", nil},
		{"the FIN crosses the CR", func(c *traffic.Capture) {
			conn := c.Dial(hmi, plc)
			fin := conn.Server.Hold(reassembly.FIN|reassembly.ACK, nil)
			sendCR(conn)
			c.Add(fin)
		}, "failed peer.full server", []string{"192.0.2.10", "!rack"}},
		{"the CR is acknowledged, and no more", func(c *traffic.Capture) {
			conn := c.Dial(hmi, plc)
			sendCR(conn)
			conn.Server.Ack()
			c.Wait(4 * sec)
			conn.Client.Close()
		}, "failed peer.hung server", []string{"4 s"}},
		{"a health check", func(c *traffic.Capture) { c.Dial(hmi, plc).Client.Close() }, "ok", []string{"health checks"}},
		{"a web server answers", func(c *traffic.Capture) {
			conn := c.Dial(hmi, plc)
			sendCR(conn)
			conn.Server.Send([]byte("HTTP/1.1 400 Bad Request\r\n\r\n"))
			conn.Server.Close()
		}, "failed setup.wrong_protocol", []string{"HTTP"}},
		{"both ends speak TLS", func(c *traffic.Capture) {
			conn := c.Dial(hmi, plc)
			conn.Client.Send(traffic.TLSRecord(22, make([]byte, 100)))
			conn.Server.Send(traffic.TLSRecord(22, make([]byte, 100)))
			conn.Client.Close()
		}, "ok", []string{"TLS"}},
	})
}

func TestALiveFlowInTroubleIsToldOnce(t *testing.T) {
	var capture traffic.Capture
	stall(&capture, polling(&capture), 6)
	goOn(&capture, sec)
	var told []string
	dissecttest.Feed(&capture, dissect.Options{Live: true}, func(r *record.Record) {
		if r.Kind == record.Flow {
			told = append(told, fmt.Sprint(r.Report.Diagnoses[0].Cause.ID, " ", r.Report.Provisional, " ", r.Report.Announced))
		}
	})
	if want := []string{"peer.silent true false", "peer.silent false true"}; !slices.Equal(told, want) {
		t.Errorf("got %q, want %q", told, want)
	}
}

func TestTheFiguresOfTCP(t *testing.T) {
	var capture traffic.Capture
	p := polling(&capture)
	capture.Wait(40 * sec)
	p.Client.KeepAlive()
	p.Server.Ack()
	capture.SetWindow(0)
	capture.Wait(499 * ms)
	p.Server.Ack()
	p.Ask()
	capture.Retransmit(capture.Last(), 2, 200*ms)
	p.Answer()
	dissecttest.Run(t, &capture, dissect.Options{}).Flows[0].Want(t,
		"tcp.rtt=0.002", "tcp.retransmissions=2", "tcp.keep_alives=1", "tcp.zero_window=0.5", "tcp.longest_silence=40.001")
}
