package circuit_test

import (
	"strings"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dissecttest"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

const (
	clientAddress = "192.0.2.10:49152"
	serverAddress = "192.0.2.20:1998"
)

// scene is an XOT connection on which a story is played.
type scene struct {
	*traffic.Capture
	client, server *traffic.Peer
}

var (
	limits      = traffic.X25Limits(7, 2)
	padUserData = []byte{1, 0, 0, 0}
	full        = make([]byte, 128)

	pvc = traffic.PVC{Initiator: "Serial0", InitiatorLCN: 5, Responder: "Serial2", ResponderLCN: 9, WindowIn: 2, WindowOut: 2, SizeCodeIn: 7, SizeCodeOut: 7}
)

func (s *scene) dial(client string) {
	conn := s.Dial(client, serverAddress)
	s.client = conn.Client
	s.server = conn.Server
}

func (s *scene) call(facilities []byte, userData ...byte) {
	s.client.Send(traffic.X25Call("1234", "5678", facilities, userData...))
}

func (s *scene) connect() {
	s.call(limits)
	s.server.Send(traffic.X25Confirm())
}

func (s *scene) connectPVC() {
	s.client.Send(pvc.Setup(0))
	s.server.Send(pvc.Mirrored().Setup(0x12))
	s.server.Send(traffic.X25Reset(0x0f, 0))
	s.client.Send(traffic.X25ResetConfirm())
}

// wait lets seconds pass, after TCP has acknowledged all.
func (s *scene) wait(seconds float64) {
	s.server.Segment(reassembly.ACK, nil)
	s.client.Segment(reassembly.ACK, nil)
	s.Wait(time.Duration(seconds * float64(time.Second)))
}

// twoPackets sends two full packets, from that P(S) on.
func (s *scene) twoPackets(ps byte) {
	s.client.Send(traffic.X25Data(ps, 0, full), traffic.X25Data(ps+1, 0, full))
}

// slowWindows sends three pairs of packets, of which each is acknowledged late, and pauses before the next.
func (s *scene) slowWindows(pause float64) {
	for ps := byte(0); ps < 6; ps += 2 {
		s.twoPackets(ps)
		s.wait(3)
		s.server.Send(traffic.X25RR(ps + 2))
		s.wait(pause)
	}
	s.client.Send(traffic.X25Data(6, 0, nil))
}

func (s *scene) hangUp() {
	s.client.Send(traffic.X25Clear(0, 0))
	s.server.Send(traffic.X25ClearConfirm())
	s.client.Close()
}

type story struct {
	name string
	play func(*scene)
	// want has the last flow's health, outcome, cause and suspect, as far as it has them.
	want  string
	words string // in the verdict
}

func refusal(cause, diagnostic byte, facilities []byte, userData ...byte) func(*scene) {
	return func(s *scene) {
		s.call(facilities, userData...)
		s.server.Send(traffic.X25Clear(cause, diagnostic))
	}
}

// afterAGoodCall plays a story on a second connection, to the address that the first has called.
func afterAGoodCall(play func(*scene)) func(*scene) {
	return func(s *scene) {
		s.connect()
		s.hangUp()
		s.dial("192.0.2.10:49153")
		play(s)
	}
}

func closeOnCall(facilities []byte) func(*scene) {
	return func(s *scene) {
		s.call(facilities)
		s.wait(0.01)
		s.server.Close()
	}
}

func abort(cause, diagnostic byte) func(*scene) {
	return func(s *scene) {
		s.connect()
		s.server.Send(traffic.X25Clear(cause, diagnostic))
	}
}

func check(t *testing.T, stories []story) {
	t.Helper()
	for _, story := range stories {
		s := &scene{Capture: new(traffic.Capture)}
		s.dial(clientAddress)
		story.play(s)
		flows := dissecttest.Run(t, s.Capture, dissect.Options{}).Flows
		flow := flows[len(flows)-1]
		got := strings.TrimSpace(strings.Join([]string{flow.Get("health"), flow.Get("outcome"), flow.Get("cause"), flow.Get("suspect")}, " "))
		if got != story.want || !strings.Contains(flow.Get("verdict"), story.words) {
			t.Errorf("%s: got %q and %q\nwant %q and %q", story.name, got, flow.Get("verdict"), story.want, story.words)
		}
	}
}

func TestCallSetUp(t *testing.T) {
	const refused = "failed refused setup.refused"
	check(t, []story{
		{"no route", refusal(0x0d, 0, limits), refused, "(cause 13, not obtainable). Check the called address, and the X.25 routes"},
		{"Linux's busy", refusal(1, 0, limits), refused, "no program listens on"},
		{"Linux's reverse charging", refusal(1, 0, append([]byte{1, 1}, limits...)), refused, "Call without reverse charging"},
		{"a network's busy", refusal(1, 71, limits), refused, "Check for free channels"},
		{"Cisco's PAD", refusal(0x0d, 64, limits), refused, "01000000"},
		{"Cisco's XOT to XOT", refusal(0x0d, 64, limits, padUserData...), refused, "leads to an X.25 interface"},
		{"Cisco's vty", refusal(0, 67, limits), refused, "vty"},
		{"Cisco's next peer", refusal(9, 119, limits), refused, "closed its TCP connection"},
		{"a facility", refusal(3, 66, append([]byte{3, 0x12}, limits...)), refused, "a closed user group, packet size 128 and window 2"},
		{"no facilities", refusal(3, 66, nil), refused, "Turn on flow control negotiation"},
		{"no facilities, but barred", refusal(0x0b, 0, nil), refused, "access lists"},
		{"reverse charging and fast select", refusal(3, 0, append([]byte{1, 0x81}, limits...)), refused, "asks for: reverse charging, fast select"},
		{"no reason", refusal(0, 0, limits), refused, "expects this address, caller and call user data"},
		{"a deflection", func(s *scene) {
			s.call(limits)
			s.server.Send(traffic.XOT(traffic.Hex("1001 13 00 00 00 05 d1 03 c0 02 99")))
		}, refused, "passes the call on"},
		{"an address that has worked", afterAGoodCall(refusal(0x0d, 0, limits)), refused, "has taken other calls"},
		{"busy at an address that has worked", afterAGoodCall(refusal(1, 0, limits)), refused, "its listener has stopped"},
		{"no vty at an address that has worked", afterAGoodCall(refusal(0, 67, limits)), refused, "so check for free vty lines"},
		{"a PAD that has worked", afterAGoodCall(refusal(0x0d, 64, limits, padUserData...)), refused, "whether its line or program went down"},
		{"a close", closeOnCall(limits), refused, "list of XOT peers"},
		{"a close at an address that has worked", afterAGoodCall(closeOnCall(limits)), "failed refused peer.full server", "accepted the same on another connection"},
		{"silence at an address that has worked", afterAGoodCall(func(s *scene) {
			s.call(limits)
			s.wait(20)
			s.client.Close()
		}), "failed unanswered setup.unanswered", "so check the program behind it"},
		{"an access list", func(s *scene) {
			s.call(limits)
			s.wait(0.01)
			s.server.Reset()
		}, refused, "access list"},
		{"restricted fast select", refusal(0, 0, append([]byte{1, 0xc0}, limits...)), "ok closed", "the Clear that it asked for"},
		{"the caller's timer", func(s *scene) {
			s.call(limits)
			s.wait(200)
			s.client.Send(traffic.X25Clear(0, 49))
		}, "failed unanswered setup.unanswered", "no answer in 200 s"},
		{"a late Call Confirm", func(s *scene) {
			s.call(limits)
			s.wait(2)
			s.client.Send(traffic.X25Clear(0, 0))
			s.server.Send(traffic.X25Confirm())
		}, "failed unanswered peer.timeout", "T21"},
		{"the caller's line", func(s *scene) {
			s.call(limits)
			s.wait(5)
			s.client.Send(traffic.X25Clear(9, 0))
		}, "failed unanswered peer.aborted client", "line behind the client"},
	})
}

func TestCallEnd(t *testing.T) {
	const aborted = "failed aborted peer.aborted server"
	check(t, []story{
		{"in good order", func(s *scene) {
			s.connect()
			s.twoPackets(0)
			s.hangUp()
		}, "ok closed", "The X.25 call to 1234 carried 256 octets from the client and 0 back"},
		{"a normal disconnection", abort(0, 241), "ok closed", "cleared with no fault named (cause 0, from the end system; diagnostic 241, normal"},
		{"a DTE's own cause", abort(0xf0, 200), "ok closed", "diagnostic 200"},
		{"Cisco's idle timer", abort(0, 122), "ok closed", "from a Cisco router, an operator's command or an idle timer"},
		{"Cisco's idle timer, as a network", abort(9, 122), aborted, "check its X.25 idle timer"},
		{"an invitation to clear", func(s *scene) {
			s.call(limits, padUserData...)
			s.server.Send(traffic.X25Confirm(), traffic.X25Qualified(0, 0, 1))
			s.hangUp()
		}, "ok closed", "a terminal session cleared at the server's invitation"},
		{"an abnormal disconnection", abort(0, 242), aborted, "diagnostic 242, abnormal"},
		{"a private network", abort(0x89, 0), aborted, "cause 137, out of order in a private network"},
		{"a sequence error", abort(0, 1), "failed aborted peer.aborted", "invalid P(S)"},
		{"a timer", abort(0, 146), "failed aborted peer.aborted", "did not come in time"},
		{"a packet that is too short", abort(0x13, 38), "failed aborted peer.aborted", "A packet was not allowed"},
		{"no route after all", abort(0x0d, 0), aborted, "its address and route were right"},
		{"only the Clear is captured", func(s *scene) {
			s.client.Lose(traffic.X25Call("1", "2", limits))
			s.server.Lose(traffic.X25Confirm())
			s.server.Send(traffic.X25Clear(0x0d, 0))
		}, aborted, "not in the capture (cause 13, not obtainable). Check the called address"},
		{"no Clear", func(s *scene) {
			s.connect()
			s.server.Close()
		}, "failed closed peer.hung_up server", "with no Clear"},
		{"the Clear is not captured", func(s *scene) {
			s.connect()
			s.client.Lose(traffic.X25Clear(0, 0))
			s.client.Close()
		}, "ok closed", ""},
		{"a second Call", func(s *scene) {
			s.connect()
			s.call(limits)
			s.server.Send(traffic.X25Clear(0x13, 23))
		}, "failed aborted protocol.violation client", "second Call"},
		{"an earlier call failed", func(s *scene) {
			abort(5, 0)(s)
			s.client.Send(traffic.X25ClearConfirm())
			s.connect()
		}, "degraded open request.failed server", "network congestion"},
		{"the next Call is not captured", func(s *scene) {
			abort(0, 0)(s)
			s.client.Send(traffic.X25ClearConfirm())
			s.client.Lose(traffic.X25Call("1", "2", limits))
			s.server.Send(traffic.X25Confirm())
			s.server.Send(traffic.X25Clear(9, 0))
		}, aborted, "out of order"},
	})
}

func TestStalls(t *testing.T) {
	notReadyFor := func(seconds float64) func(*scene) {
		return func(s *scene) {
			s.connect()
			s.twoPackets(0)
			s.server.Send(traffic.X25RNR(2))
			s.wait(seconds)
			s.server.Send(traffic.X25RR(2))
			s.twoPackets(2)
		}
	}
	check(t, []story{
		{"a brief RNR", notReadyFor(1.5), "ok open", ""},
		{"a long RNR", notReadyFor(6), "degraded open peer.not_reading server", "(RNR) for 6 s"},
		{"RNR to the end", func(s *scene) {
			s.connect()
			s.client.Send(traffic.X25RNR(0))
			s.wait(30)
			s.server.Send(traffic.X25Clear(0, 0))
		}, "failed closed peer.not_reading client", "for 30 s, until the server cleared"},
		{"the RR after an RNR is not captured", func(s *scene) {
			s.connect()
			s.server.Send(traffic.X25RNR(0))
			s.server.Lose(traffic.X25RR(0))
			s.server.Send(traffic.X25Data(0, 0, nil))
			s.wait(30)
			s.hangUp()
		}, "ok closed", ""},
		{"a window that stays full", func(s *scene) {
			s.connect()
			s.twoPackets(0)
			s.wait(30)
			s.hangUp()
		}, "failed closed peer.not_reading server", "window was full (2 packets)"},
		{"a window that is full when the capture ends", func(s *scene) {
			s.connect()
			s.twoPackets(0)
			s.wait(30)
			s.wait(0)
		}, "failed open peer.not_reading server", "for 30 s, to the end of the capture"},
		{"a window that has been full for no longer than Linux holds its RR", func(s *scene) {
			s.connect()
			s.twoPackets(0)
			s.wait(3.2)
			s.wait(0)
		}, "ok open", ""},
		{"a full window, and the sender is killed", func(s *scene) {
			s.connect()
			s.twoPackets(0)
			s.wait(10)
			s.client.Close()
		}, "failed closed peer.not_reading server", "until the client ended the connection"},
		{"a message stops short, with no window named", func(s *scene) {
			s.client.Lose(traffic.X25Call("1", "2", limits))
			s.server.Send(traffic.X25Confirm())
			s.client.Send(traffic.X25Data(0, 0, nil))
			s.server.Send(traffic.X25RR(1))
			s.client.Send(traffic.X25More(1, 0, full), traffic.X25More(2, 0, full))
			s.wait(30)
			s.hangUp()
		}, "failed closed peer.not_reading server", "in the middle of a message"},
		{"defaults that do no harm", func(s *scene) {
			s.call(nil)
			s.server.Send(traffic.X25Confirm())
			s.twoPackets(0)
			s.hangUp()
		}, "degraded closed protocol.violation client", "Each end then uses its own default"},
		{"one packet that is never acknowledged", func(s *scene) {
			s.connect()
			s.client.Send(traffic.X25Data(0, 0, full))
			s.wait(30)
			s.hangUp()
		}, "ok closed", ""},
		{"a full window, acknowledged late", func(s *scene) {
			s.connect()
			s.slowWindows(0)
		}, "degraded open peer.not_reading server", "3 times, for up to 3 s and 9 s in all"},
		{"late acknowledgements that hold nothing up", func(s *scene) {
			s.connect()
			s.slowWindows(2)
		}, "ok open", ""},
		{"a sender with a smaller window than agreed", func(s *scene) {
			s.call(traffic.X25Limits(7, 7))
			s.server.Send(traffic.X25Confirm())
			s.slowWindows(0)
		}, "degraded open setup.mismatch", "the client seems to use 2"},
		{"defaults that differ", func(s *scene) {
			s.call(nil)
			s.server.Send(traffic.X25Confirm())
			s.slowWindows(0)
		}, "degraded open protocol.violation client", "defaults differ"},
		{"a slow line", func(s *scene) {
			s.call(traffic.X25Limits(11, 2))
			s.server.Send(traffic.X25Confirm())
			for ps := byte(0); ps < 6; ps += 2 {
				s.client.Send(traffic.X25Data(ps, 0, make([]byte, 2048)), traffic.X25Data(ps+1, 0, make([]byte, 2048)))
				s.wait(3.5)
				s.server.Send(traffic.X25RR(ps + 2))
			}
		}, "ok open", ""},
	})
}

func TestResets(t *testing.T) {
	reset := func(s *scene, cause, diagnostic byte) {
		s.server.Send(traffic.X25Reset(cause, diagnostic))
		s.client.Send(traffic.X25ResetConfirm())
	}
	check(t, []story{
		{"data goes on", func(s *scene) {
			s.connect()
			s.twoPackets(0)
			reset(s, 7, 0)
			s.twoPackets(0)
		}, "degraded open peer.resets server", "(cause 7, network congestion), which may have lost 2 packets"},
		{"no data follows a fault", func(s *scene) {
			s.connect()
			reset(s, 5, 2)
			s.hangUp()
		}, "failed closed peer.resets", "no data followed"},
		{"no confirmation", func(s *scene) {
			s.connect()
			s.server.Send(traffic.X25Reset(0, 0))
			s.wait(180)
			s.server.Send(traffic.X25Clear(0, 0))
		}, "failed closed peer.resets client", "no confirmation for 180 s"},
		{"after a sequence error", func(s *scene) {
			s.connect()
			s.twoPackets(1)
			reset(s, 0, 0)
		}, "failed open protocol.violation client", "(x25.bad_ps). Then the server reset the circuit"},
		{"a sequence error that is put up with", func(s *scene) {
			s.connect()
			s.twoPackets(1)
			s.hangUp()
		}, "degraded closed protocol.violation client", "x25.bad_ps"},
		{"moduli that differ", func(s *scene) {
			s.call(limits)
			s.server.Send(traffic.XOT(traffic.Hex("2001 0f")))
			for range 3 {
				reset(s, 0, 0)
			}
		}, "failed open setup.mismatch", "the server uses modulo 128"},
		{"moduli that a gateway translates", func(s *scene) {
			s.call(limits)
			s.server.Send(traffic.XOT(traffic.Hex("2001 0f")))
			s.twoPackets(0)
		}, "ok open", ""},
		{"a garbled packet in modulo 128", func(s *scene) {
			s.client.Send(traffic.XOT(traffic.Hex("2001 0b 00 06 420707 430202")))
			s.server.Send(traffic.XOT(traffic.Hex("2001 0f")))
			s.client.Send(traffic.XOT(traffic.Hex("0001 00 00 78")))
			s.wait(6)
			s.server.Close()
		}, "failed closed protocol.violation client", "Try modulo 8 at both ends"},
		{"a sequence error, and a stall", func(s *scene) {
			s.connect()
			s.twoPackets(1)
			s.server.Send(traffic.X25RNR(0))
			s.wait(30)
			s.wait(0)
		}, "failed open protocol.violation client", "Then the circuit stalled"},
		{"a PVC comes up", func(s *scene) {
			s.connectPVC()
			s.twoPackets(0)
			s.client.Close()
		}, "ok closed", "The PVC from Serial0 PVC 5 to Serial2 PVC 9"},
		{"a PVC is reset later", func(s *scene) {
			s.connectPVC()
			s.twoPackets(0)
			reset(s, 0, 0)
		}, "degraded open peer.resets server", "The server reset the circuit"},
		{"a PVC is out of order", func(s *scene) {
			s.connectPVC()
			reset(s, 1, 0)
		}, "failed open peer.resets server", "out of service"},
		{"a PVC's far end comes up late", func(s *scene) {
			s.connectPVC()
			reset(s, 1, 0)
			reset(s, 9, 0)
		}, "ok open", ""},
	})
}

func TestPVCSetUp(t *testing.T) {
	const refused = "failed refused setup.refused"
	answer := func(responder traffic.PVC, status byte) func(*scene) {
		return func(s *scene) {
			s.client.Send(pvc.Setup(0))
			s.server.Send(responder.Setup(status))
		}
	}
	other := pvc
	other.WindowIn = 7
	other.SizeCodeOut = 8
	check(t, []story{
		{"no such PVC", answer(pvc, 0x16), refused, "(status 0x16, no such destination PVC). Check that the server has a PVC on channel 9"},
		{"no such interface", answer(pvc, 0x13), refused, `name "Serial2"`},
		{"other values", answer(other, 0x18), refused, "give the client's PVC window 2 in and 7 out, and packet size 256 in and 128 out"},
		{"another configuration", answer(pvc, 0x17), refused, "points back to Serial0 PVC 5, and is not connected already"},
		{"a mismatch that names no other values", answer(pvc.Mirrored(), 0x18), refused, "equal to the other's outgoing ones"},
		{"values that are too large", answer(pvc, 0x19), refused, "Choose smaller values"},
		{"a protocol error", answer(pvc, 0x1a), refused, "version 0x81 and status 0"},
		{"an unknown status", answer(pvc, 0x77), refused, "(status 0x77). Look at the state"},
		{"a close", func(s *scene) {
			s.client.Send(pvc.Setup(0))
			s.wait(0.01)
			s.server.Close()
		}, refused, "after the set-up of Serial2 PVC 9. Check that the server has this PVC"},
		{"a size in place of its logarithm", func(s *scene) {
			wrong := pvc
			wrong.SizeCodeIn = 128
			s.client.Send(wrong.Setup(0))
			s.server.Send(pvc.Setup(0x18))
		}, "failed refused protocol.violation client", "Then the server refused the PVC (status 0x18"},
		{"other values are accepted, and resets follow", func(s *scene) {
			answer(other, 0)(s)
			s.twoPackets(0)
			s.server.Send(traffic.X25Reset(5, 39))
			s.client.Send(traffic.X25ResetConfirm())
			s.twoPackets(0)
		}, "degraded open setup.mismatch", "values that do not fit"},
		{"the responder's own state", answer(pvc, 0x11), refused, "the server's own state"},
		{"other values are accepted", answer(other, 0), "ok open", ""},
		{"again and again", func(s *scene) {
			for range 4 {
				answer(pvc, 0x14)(s)
			}
		}, refused, "has tried 4 times"},
		{"a bad header", func(s *scene) {
			s.client.Send(traffic.Hex("0001 0003 1001 17"))
			s.server.Close()
		}, "failed closed protocol.violation client", "XOT version 1"},
	})
}
