package dissect_test

import (
	"strings"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dissecttest"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

func callOnLine(caller, called *traffic.LineEnd) {
	caller.Send(traffic.X25Call("1234", "5678", nil))
	called.Send(traffic.X25Confirm(traffic.X25Limits(7, 7)...))
}

func dataOnLine(ps byte) []byte { return traffic.X25Data(ps, 0, []byte{ps}) }

// runLine returns the records of a capture, and the flow of its line apart from those of the circuits.
func runLine(t *testing.T, build func(*traffic.Capture, traffic.Line)) (result *dissecttest.Result, line dissecttest.Record, circuits []dissecttest.Record) {
	t.Helper()
	var capture traffic.Capture
	build(&capture, capture.Line())
	dissecttest.Check(t, &capture, dissect.Options{})
	result = dissecttest.Run(t, &capture, dissect.Options{})
	for _, flow := range result.Flows {
		if flow.Get("protocol") == "lapb" {
			line = flow
		} else {
			circuits = append(circuits, flow)
		}
	}
	return result, line, circuits
}

func TestEachCallOnALineIsAFlow(t *testing.T) {
	result, line, circuits := runLine(t, func(_ *traffic.Capture, l traffic.Line) {
		l.Start()
		callOnLine(l.DTE, l.DCE)
		l.DTE.Send(dataOnLine(0))
		l.DCE.Send(traffic.X25Clear(0, 0))
		l.DTE.Send(traffic.X25ClearConfirm())
		l.DCE.Send(traffic.X25Call("99", "", nil))
		l.DTE.Send(traffic.X25Clear(0x0d, 67))
		l.DCE.Send(traffic.X25ClearConfirm())
	})
	result.WantFindings(t) // XOT's rules do not hold on a line
	line.Want(t, "health=ok", "client=02:00:00:00:00:01", "server=02:00:00:00:00:02")
	if len(circuits) != 2 {
		t.Fatalf("got the circuits %v", circuits)
	}
	circuits[0].Want(t, "flow=5", "client=02:00:00:00:00:01", "health=ok", "outcome=closed", "closed_by=server", "vc.called=1234")
	circuits[1].Want(t, "flow=10", "client=02:00:00:00:00:02", "cause=setup.refused", "outcome=refused", "closed_by=server")
	result.PDUs[6].Want(t, "lapb.type=I", "lapb.ns=2", "lapb.nr=2", "lapb.address=1", "x25.type=DATA")
}

func TestLineJoinedMidwayNumbersItsFlowsApart(t *testing.T) {
	_, line, circuits := runLine(t, func(_ *traffic.Capture, l traffic.Line) {
		l.DTE.NS = 5
		l.DTE.Send(dataOnLine(3))
		l.DCE.Respond(6<<5 | 0x01)
	})
	line.Want(t, "flow=2", "health=ok")
	circuits[0].Want(t, "flow=1", "health=ok", "server=02:00:00:00:00:02")
}

func TestRepeatedFramesAreDecodedOnce(t *testing.T) {
	// Frames that come again at once are the capture's copies.
	for pause, cause := range map[time.Duration]string{time.Second: "net.loss", 0: ""} {
		result, line, circuits := runLine(t, func(c *traffic.Capture, l traffic.Line) {
			l.Start()
			callOnLine(l.DTE, l.DCE)
			frames := [][]byte{l.DTE.Hold(dataOnLine(0)), l.DTE.Hold(dataOnLine(1)), l.DTE.Hold(dataOnLine(2))}
			for range 2 {
				c.Wait(pause)
				for _, frame := range frames {
					c.Add(frame)
				}
			}
			l.DTE.Send(dataOnLine(3))
		})
		result.WantFindings(t)
		circuits[0].Want(t, "pdus_c2s=5", "health=ok")
		line.Want(t, "cause="+cause)
	}
}

func TestFramesLostBeforeTheTapRaiseNothing(t *testing.T) {
	for name, order := range map[string][]int{"never seen": {0, 2, 3}, "sent again": {0, 2, 1, 2, 3}} {
		result, _, circuits := runLine(t, func(c *traffic.Capture, l traffic.Line) {
			l.Start()
			callOnLine(l.DTE, l.DCE)
			var frames [][]byte
			for ps := range byte(4) {
				frames = append(frames, l.DTE.Hold(dataOnLine(ps)))
			}
			for _, i := range order {
				c.Add(frames[i])
			}
			l.DCE.Send(traffic.X25RR(4))
		})
		if len(result.Findings) > 0 || circuits[0].Get("health") != "ok" {
			t.Errorf("%s: got %v and %s", name, result.Findings, circuits[0])
		}
	}
}

func TestSequenceErrorOnALine(t *testing.T) {
	result, _, _ := runLine(t, func(_ *traffic.Capture, l traffic.Line) {
		l.Start()
		callOnLine(l.DTE, l.DCE)
		l.DTE.Send(dataOnLine(0))
		l.DTE.Send(dataOnLine(2))
	})
	result.WantFindings(t, "x25.bad_ps")
}

func TestRestartEndsTheCalls(t *testing.T) {
	_, line, circuits := runLine(t, func(_ *traffic.Capture, l traffic.Line) {
		l.Start()
		callOnLine(l.DCE, l.DTE)
		l.DTE.Send(traffic.X25Restart(0))
		l.DCE.Send(traffic.X25RestartConfirm())
	})
	circuits[0].Want(t, "outcome=aborted", "closed_by=server", "cause=peer.aborted")
	line.Want(t, "cause=peer.resets")
}

func TestFaultsOfALine(t *testing.T) {
	for _, c := range []struct {
		cause, words string
		build        func(*traffic.Capture, traffic.Line)
	}{
		{"setup.unanswered", "SABM", func(c *traffic.Capture, l traffic.Line) {
			l.DTE.Command(traffic.SABM)
			c.Wait(5 * time.Second)
			l.DTE.Command(traffic.SABM)
		}},
		{"setup.mismatch", "as a DTE does", func(_ *traffic.Capture, l traffic.Line) {
			l.DCE.CommandAddress = l.DTE.CommandAddress
			l.DTE.Command(traffic.SABM)
			l.DCE.Command(traffic.SABM)
		}},
		{"setup.refused", "DM", func(_ *traffic.Capture, l traffic.Line) {
			l.DTE.Command(traffic.SABM)
			l.DCE.Respond(traffic.DM)
		}},
		{"setup.mismatch", "frame too long", func(_ *traffic.Capture, l traffic.Line) {
			l.Start()
			l.DCE.Respond(traffic.FRMR, 0, 0, 0x04)
		}},
		{"setup.unanswered", "Restart", func(c *traffic.Capture, l traffic.Line) {
			l.DTE.Command(traffic.SABM)
			l.DCE.Respond(traffic.UA)
			l.DTE.Send(traffic.X25Restart(0))
			c.Wait(20 * time.Second)
			l.DTE.Send(traffic.X25Restart(0))
		}},
		{"", "The client closed it", func(_ *traffic.Capture, l traffic.Line) {
			l.DTE.Command(traffic.DISC)
			l.DCE.Respond(traffic.DM)
			l.Start()
			l.DTE.Command(traffic.DISC)
			l.DCE.Respond(traffic.UA)
		}},
	} {
		_, line, _ := runLine(t, c.build)
		if line.Get("cause") != c.cause || !strings.Contains(line.Get("verdict"), c.words) {
			t.Errorf("want %q and %q, got %s", c.cause, c.words, line)
		}
	}
}

func TestCircuitsOfLinesAreLimited(t *testing.T) {
	var capture traffic.Capture
	line := capture.Line()
	const channels, channelAt = 40, 5
	for channel := range byte(channels) {
		pdu := dataOnLine(0)
		pdu[channelAt] = channel + 1
		line.DTE.Send(pdu)
	}
	result := dissecttest.Run(t, &capture, dissect.Options{Memory: 64 << 10})
	if len(result.Flows) != channels || len(result.Findings) == 0 || result.Findings[0].Get("id") != "limit.flows" {
		t.Errorf("got %d flows and the findings %v", len(result.Flows), result.Findings)
	}
}

func FuzzLine(f *testing.F) {
	f.Add([]byte{0, 1, traffic.SABM, 1, 1, traffic.UA, 0, 6, 0x00, 0x10, 1, 0x0b, 0, 0, 1, 4, 0x20, 0x10, 1, 0x0f})
	f.Fuzz(func(t *testing.T, script []byte) {
		var capture traffic.Capture
		line := capture.Line()
		// Each step is an octet for the sender, a length, and a frame after its address.
		for len(script) > 2 {
			end := min(2+max(int(script[1]), 1), len(script))
			sender := []*traffic.LineEnd{line.DTE, line.DCE}[script[0]&1]
			sender.Respond(script[2], script[3:end]...)
			script = script[end:]
		}
		dissecttest.Check(t, &capture, dissect.Options{})
	})
}
