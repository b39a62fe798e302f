package circuit_test

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dissecttest"
	"github.com/tpktdump/tpktdump/dissect/internal/x25"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

// simulation runs two correct X.25 ends over TCP, a millisecond a step, with a tap somewhere between them.
type simulation struct {
	random *rand.Rand
	now    int
	peers  [2]*peer
	tapped []tappedFrame

	permanent bool
	modulo    byte
	window    byte
	sizeCode  byte
	// latency is the delay in one direction, of which toTap lies between the client and the tap.
	latency, toTap int
	// pathLoss and tapLoss are the percentages of segments that TCP must send again, and that the capture misses.
	pathLoss, tapLoss int
	// overrun makes the ends send one packet more than their window, as no correct end does.
	overrun byte
}

type tappedFrame struct {
	time int
	data []byte
}

type segment struct {
	arrival int
	packet  []byte
	nextSeq uint32
}

type peer struct {
	*simulation
	side     record.Side
	tcp      *traffic.Peer
	received uint32 // the peer's sequence number up to which all has arrived
	inbox    []segment

	connected, cleared     bool
	resetting, interrupted bool
	busy, peerBusy         bool
	next, acked            byte // its own P(S), and the peer's P(R)
	expected, confirmed    byte // the peer's P(S), and its own P(R)
}

func newSimulation(seed uint64) *simulation {
	random := rand.New(rand.NewPCG(seed, 25))
	s := &simulation{random: random, permanent: seed&1 != 0, modulo: 8}
	if seed&2 != 0 {
		s.modulo = 128
	}
	s.window = byte(1 + random.IntN(int(s.modulo)-1))
	s.sizeCode = byte(4 + random.IntN(5))
	s.latency = 1 + random.IntN(30)
	s.toTap = random.IntN(s.latency + 1)
	s.pathLoss = random.IntN(4)
	return s
}

func (s *simulation) run() *traffic.Capture {
	const steps, clearAt = 600, 450
	var capture traffic.Capture
	conn := capture.Dial(clientAddress, serverAddress)
	s.peers[record.Client] = &peer{simulation: s, side: record.Client, tcp: conn.Client, received: conn.Server.Seq}
	s.peers[record.Server] = &peer{simulation: s, side: record.Server, tcp: conn.Server, received: conn.Client.Seq}
	s.peers[record.Client].open()
	for s.now = 0; s.now < steps; s.now++ {
		for _, p := range s.peers {
			p.receiveDue()
			p.act(s.now > clearAt)
		}
	}
	slices.SortStableFunc(s.tapped, func(a, b tappedFrame) int { return cmp.Compare(a.time, b.time) })
	for _, frame := range s.tapped {
		capture.Add(frame.data)
	}
	return &capture
}

func (s *simulation) chance(percent int) bool { return s.random.IntN(100) < percent }

func (s *simulation) pvcSetup(status byte) []byte {
	pvc := traffic.PVC{Initiator: "a", Responder: "b", WindowIn: s.window, WindowOut: s.window, SizeCodeIn: s.sizeCode, SizeCodeOut: s.sizeCode}
	return pvc.Setup(status)[xotHeaderSize+x25.MinPacket:]
}

const xotHeaderSize = 4

func (p *peer) other() *peer { return p.peers[p.side.Peer()] }

func (p *peer) open() {
	if p.permanent {
		p.send(byte(x25.PVCSetup), p.pvcSetup(0)...)
	} else {
		p.send(byte(x25.Call), slices.Concat([]byte{0, 6}, traffic.X25Limits(p.sizeCode, p.window))...)
	}
}

// send puts a packet into a segment that acknowledges only what has arrived.
func (p *peer) send(id byte, body ...byte) {
	const retransmissionTime = 40
	format := byte(0x10)
	if p.modulo == 128 {
		format = 0x20
	}
	packet := slices.Concat([]byte{format, 1, id}, body)

	other := p.other()
	sentByOther := other.tcp.Seq
	other.tcp.Seq = p.received
	frame := p.tcp.Hold(reassembly.ACK|reassembly.PSH, traffic.XOT(packet))
	other.tcp.Seq = sentByOther

	departure := p.now
	if p.chance(p.pathLoss) {
		if p.chance(50) {
			p.tap(departure, frame) // it is lost after the tap
		}
		departure += retransmissionTime
	}
	p.tap(departure, frame)
	other.inbox = append(other.inbox, segment{arrival: departure + p.latency, packet: packet, nextSeq: p.tcp.Seq})
}

func (p *peer) tap(departure int, frame []byte) {
	delay := p.toTap
	if p.side == record.Server {
		delay = p.latency - p.toTap
	}
	if !p.chance(p.tapLoss) {
		p.tapped = append(p.tapped, tappedFrame{time: departure + delay, data: frame})
	}
}

func (p *peer) receiveDue() {
	for len(p.inbox) > 0 && p.inbox[0].arrival < p.now {
		next := p.inbox[0]
		p.inbox = p.inbox[1:]
		p.received = next.nextSeq
		var packet x25.Packet
		packet.Parse(next.packet, len(next.packet))
		p.receive(&packet)
	}
}

func (p *peer) receive(packet *x25.Packet) {
	switch {
	case p.cleared:
	case packet.Type == x25.Call:
		p.connected = true
		p.send(byte(x25.CallConfirm))
	case packet.Type == x25.CallConfirm:
		p.connected = true
	case packet.Type == x25.PVCSetup:
		if p.side == record.Server {
			p.send(byte(x25.PVCSetup), p.pvcSetup(0x12)...)
		}
		p.connected = true
		p.reset()
	case packet.Type == x25.Clear:
		p.cleared = true
		p.send(byte(x25.ClearConfirm))
	case packet.Type == x25.Reset && !p.resetting:
		p.send(byte(x25.ResetConfirm))
		p.startOver()
	case packet.Type == x25.Reset, packet.Type == x25.ResetConfirm:
		p.startOver()
	case !p.resetting:
		p.receiveInTransfer(packet)
	}
}

func (p *peer) receiveInTransfer(packet *x25.Packet) {
	switch packet.Type {
	case x25.Interrupt:
		p.send(byte(x25.InterruptConfirm))
	case x25.InterruptConfirm:
		p.interrupted = false
	case x25.Data:
		p.expected = (packet.PS + 1) % p.modulo
		p.acked = packet.PR
	default:
		p.peerBusy = packet.Type == x25.RNR
		p.acked = packet.PR
	}
}

func (p *peer) reset() {
	p.resetting = true
	p.send(byte(x25.Reset), 0, 0)
}

func (p *peer) startOver() {
	*p = peer{simulation: p.simulation, side: p.side, tcp: p.tcp, received: p.received, inbox: p.inbox, connected: true}
}

// act does at most one thing that the state allows.
func (p *peer) act(mayClear bool) {
	windowOpen := (p.next-p.acked)%p.modulo < p.window+p.overrun
	switch {
	case !p.connected || p.cleared:
	case mayClear && !p.permanent && p.chance(5):
		p.cleared = true
		p.send(byte(x25.Clear), 0, 0)
	case p.resetting:
	case p.random.IntN(400) == 0:
		p.reset()
	case !p.interrupted && p.chance(1):
		p.interrupted = true
		p.send(byte(x25.Interrupt), 0)
	case p.chance(1):
		p.busy = !p.busy
		p.acknowledge()
	case p.confirmed != p.expected && p.chance(10):
		p.acknowledge()
	case windowOpen && !p.peerBusy && p.chance(25):
		p.sendData()
	}
}

func (p *peer) acknowledge() {
	id := byte(x25.RR)
	if p.busy {
		id = byte(x25.RNR)
	}
	p.confirmed = p.expected
	if p.modulo == 8 {
		p.send(id | p.confirmed<<5)
	} else {
		p.send(id, p.confirmed<<1)
	}
}

func (p *peer) sendData() {
	size := 1 << p.sizeCode
	more := byte(p.random.IntN(2))
	if more == 0 {
		size = p.random.IntN(size + 1)
	}
	data := slices.Repeat([]byte{0xff}, size)
	p.confirmed = p.expected
	if p.modulo == 8 {
		p.send(p.confirmed<<5|more<<4|p.next<<1, data...)
	} else {
		p.send(p.next<<1, slices.Concat([]byte{p.confirmed<<1 | more}, data)...)
	}
	p.next = (p.next + 1) % p.modulo
}

// findingsOf returns the texts of a capture's findings of that severity or worse, and how many PDUs it has.
func findingsOf(capture *traffic.Capture, least record.Severity) (texts []string, pdus uint64) {
	totals := dissecttest.Feed(capture, dissect.Options{SkipPDUs: true}, func(r *record.Record) {
		if r.Kind == record.Finding && r.Severity >= least {
			texts = append(texts, r.Rule.ID+": "+string(r.Text))
		}
	})
	return texts, totals.PDUs
}

const seeds = 64

func TestCorrectPeersRaiseNothing(t *testing.T) {
	for seed := range uint64(seeds) {
		findings, pdus := findingsOf(newSimulation(seed).run(), record.Warning)
		if len(findings) > 0 || pdus < 10 {
			t.Errorf("seed %d: %d PDUs, with %q", seed, pdus, findings)
		}
	}
}

func TestCorrectPeersGetNoErrorFromALossyTap(t *testing.T) {
	for seed := range uint64(seeds) {
		s := newSimulation(seed)
		s.tapLoss = 1 + int(seed%7)
		findings, _ := findingsOf(s.run(), record.Error)
		if len(findings) > 0 {
			t.Errorf("seed %d: %q", seed, findings)
		}
	}
}

func TestSimulationShowsAnOverrun(t *testing.T) {
	for seed := range uint64(8) {
		s := newSimulation(seed)
		s.window = 2
		s.overrun = 1
		findings, _ := findingsOf(s.run(), record.Error)
		if len(findings) == 0 {
			t.Errorf("seed %d: the overrun is not reported", seed)
		}
	}
}
