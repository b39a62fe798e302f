package yellowbook_test

import (
	"strings"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dissecttest"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

var (
	connectLetter    = traffic.YellowCommand(traffic.YellowConnect, "/12+200064+10651/", "/13+3000052+4001/")
	acceptLetter     = traffic.YellowCommand(traffic.YellowAccept)
	disconnectLetter = traffic.YellowCommand(traffic.YellowDisconnect, "\x10", "", "no such service")
	resetLetter      = traffic.YellowCommand(traffic.YellowReset, "\x01")
	expeditedLetter  = traffic.YellowCommand(traffic.YellowExpedited, "!")
	dataLetter       = traffic.YellowData("hello")
)

func urgently(peer *traffic.Peer, letter []byte) {
	peer.Segment(reassembly.ACK|reassembly.PSH|reassembly.URG, letter)
}

// call is a connection on which the CONNECT has been sent.
type call struct {
	*traffic.Capture
	traffic.Conn
}

func newCall(capture *traffic.Capture) call {
	c := call{capture, capture.Dial("192.0.2.10:49152", "192.0.2.20:4521")}
	c.Client.Send(connectLetter)
	return c
}

func (c call) accept() {
	c.Server.Send(acceptLetter)
	c.Client.Send(dataLetter)
}

var verdicts = map[string]struct {
	script func(c call)
	// flow has the outcome, the health and the cause; words is a part of the verdict.
	flow, words string
}{
	"rejection": {func(c call) {
		urgently(c.Server, disconnectLetter)
		c.Server.Reset()
	}, "refused failed setup.refused", `(10.1.0.52:4521) with a DISCONNECT (reason 16, "no such service")`},
	"the caller gives up": {func(c call) {
		c.Wait(time.Minute)
		urgently(c.Client, disconnectLetter)
	}, "unanswered failed setup.unanswered", "no answer in 60 s"},
	"normal close": {func(c call) {
		c.accept()
		urgently(c.Client, disconnectLetter)
		c.Client.Close()
	}, "closed ok", "1 data letter and a DISCONNECT"},
	"error termination": {func(c call) {
		c.accept()
		urgently(c.Server, disconnectLetter)
		c.Client.Reset()
	}, "closed failed peer.aborted", "a TCP reset followed"},
	"a DISCONNECT answers a RESET": {func(c call) {
		c.accept()
		urgently(c.Client, resetLetter)
		urgently(c.Server, disconnectLetter)
	}, "closed failed peer.aborted", "The client sent a RESET (reason 1) and got a DISCONNECT"},
	"no DISCONNECT": {func(c call) {
		c.accept()
		c.Server.Close()
	}, "closed failed peer.hung_up", "The server closed TCP with no DISCONNECT"},
	"reset": {func(c call) {
		c.accept()
		urgently(c.Client, resetLetter)
		urgently(c.Server, resetLetter)
	}, "open degraded peer.resets", "The client sent a RESET"},
	"a close on a RESET": {func(c call) {
		c.accept()
		urgently(c.Client, traffic.YellowCommand(traffic.YellowReset))
		c.Server.Close()
	}, "closed failed peer.hung_up", "after the client's RESET, which got no answer"},
	"the answer to a RESET is not due yet": {func(c call) {
		c.accept()
		urgently(c.Client, resetLetter)
	}, "open degraded peer.resets", "which can lose data"},
	"the DISCONNECT is not captured": {func(c call) {
		c.accept()
		c.Server.Lose(disconnectLetter)
		c.Server.Close()
	}, "closed ok", "1 data letter"},
	"a RESET gets no answer": {func(c call) {
		c.accept()
		urgently(c.Client, resetLetter)
		c.Wait(time.Minute)
		c.Server.Send(dataLetter)
	}, "open failed peer.resets", "no answer in 60 s"},
}

func TestVerdicts(t *testing.T) {
	for name, test := range verdicts {
		c := newCall(new(traffic.Capture))
		test.script(c)
		flow := dissecttest.Run(t, c.Capture, dissect.Options{}).Flows[0]
		got := strings.TrimSpace(flow.Get("outcome") + " " + flow.Get("health") + " " + flow.Get("cause"))
		if got != test.flow || !strings.Contains(flow.Get("verdict"), test.words) {
			t.Errorf("%s: got %s: %s\nwant %s: %s", name, got, flow.Get("verdict"), test.flow, test.words)
		}
	}
}

func TestDataLongAfterThePeersDisconnect(t *testing.T) {
	for wait, want := range map[time.Duration][]string{time.Second: nil, time.Minute: {"yellowbook.data_after_disconnect"}} {
		c := newCall(new(traffic.Capture))
		c.accept()
		urgently(c.Client, disconnectLetter)
		c.Wait(wait)
		c.Server.Send(dataLetter)
		dissecttest.Run(t, c.Capture, dissect.Options{}).WantFindings(t, want...)
	}
}

func TestDataLongAfterThePeersReset(t *testing.T) {
	for wait, want := range map[time.Duration][]string{time.Second: nil, time.Minute: {"yellowbook.reset_unanswered"}} {
		c := newCall(new(traffic.Capture))
		c.accept()
		urgently(c.Client, resetLetter)
		c.Wait(wait)
		c.Client.Send(dataLetter)
		c.Server.Send(dataLetter)
		c.Server.Send(dataLetter)
		dissecttest.Run(t, c.Capture, dissect.Options{}).WantFindings(t, want...)
	}
}

// party is a correct end of a Yellow Book connection, whose user acts at random.
type party struct {
	network *traffic.Simulation
	side    int
	tcp     *traffic.Peer
	peer    *party

	open, resetting, disconnected bool
}

func (p *party) send(letter []byte, arrive func()) {
	p.network.Transmit(p.side, func() { p.tcp.Send(letter) }, arrive)
}

func (p *party) sendUrgently(letter []byte, arrive func()) {
	p.network.Transmit(p.side, func() { urgently(p.tcp, letter) }, arrive)
}

func (p *party) work() {
	if p.disconnected {
		return
	}
	choice := p.network.Random.IntN(40)
	switch {
	case !p.open || choice > 10: // the caller need not wait for the ACCEPT
		p.send(dataLetter, func() {})
	case choice == 0 && !p.resetting:
		p.disconnect()
	case choice < 6 && !p.resetting:
		p.resetting = true
		p.sendUrgently(resetLetter, p.peer.onReset)
	default:
		p.sendUrgently(expeditedLetter, func() {})
	}
	p.network.After(p.network.Within(30*time.Millisecond), p.work)
}

func (p *party) onReset() {
	switch {
	case p.disconnected:
	case p.resetting:
		p.resetting = false
	default:
		p.sendUrgently(resetLetter, p.peer.onReset)
	}
}

func (p *party) disconnect() {
	if !p.disconnected {
		p.disconnected = true
		p.sendUrgently(disconnectLetter, p.peer.disconnect)
		p.network.Transmit(p.side, func() { p.tcp.Segment(reassembly.FIN|reassembly.ACK, nil) }, func() {})
	}
}

func TestCorrectPeersGetNoError(t *testing.T) {
	for seed := range uint64(50) {
		network := traffic.NewSimulation(seed, true)
		c := newCall(&network.Capture)
		client := &party{network: network, side: 0, tcp: c.Client}
		server := &party{network: network, side: 1, tcp: c.Server, peer: client, open: true}
		client.peer = server

		server.send(acceptLetter, func() { client.open = true })
		server.work()
		client.work()
		network.Run()

		result := dissecttest.Run(t, c.Capture, dissect.Options{})
		flow := result.Flows[0]
		if len(result.Findings) > 0 || flow.Get("outcome") != "closed" {
			t.Errorf("seed %d: %s %s", seed, result.Findings, flow.Get("verdict"))
		}
	}
}
