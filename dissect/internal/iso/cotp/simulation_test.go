package cotp_test

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dissecttest"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

// The timers of the simulated class 4 (RFC 1008 §8).
const (
	retransmissionTime = 300 * time.Millisecond
	windowTime         = 2 * time.Second
	maxTransmissions   = 8
)

// dialect is a class, and the network that it runs on.
type dialect struct {
	on      carrier
	class   byte
	profile bool
}

// entity is a correct transport entity. It sends its TSDUs, with some expedited
// data between, and the client releases once both are done.
type entity struct {
	dialect
	network *traffic.Simulation
	side    int
	peer    *entity
	capture sender
	ref     int

	open, released bool
	// control is the code of the CR, CC or DR that waits for its acknowledgement, or 0.
	control byte

	toSend, next      int // DTs
	lower, upper      int // the window that the peer has granted
	peerSubsequence   int
	expected, granted int // the window of the peer
	ownSubsequence    int
	early             map[int]bool

	nextED      int
	edIsWaiting bool
}

func (e *entity) isClass4() bool { return e.class&0xf0 == class4 && e.on.name != version1.name }

func (e *entity) hasCredit() bool { return e.isClass4() || e.class&0xf0 == class2 }

// send transmits a TPDU. arrive is what it does to the peer.
func (e *entity) send(header, data []byte, arrive func()) {
	tpdu := slices.Concat(header, data)
	if e.isClass4() {
		tpdu = traffic.Checksummed(header, data...)
	}
	e.network.Transmit(e.side, func() { e.capture(tpdu) }, arrive)
}

// persist sends a TPDU, in class 4 again and again while it is needed.
func (e *entity) persist(transmissions int, needed func() bool, send func()) {
	if transmissions == 0 || !needed() {
		return
	}
	send()
	if e.isClass4() {
		e.network.After(retransmissionTime, func() { e.persist(transmissions-1, needed, send) })
	}
}

func (e *entity) sendControl(code byte, header []byte, arrive func()) {
	e.control = code
	e.persist(maxTransmissions, func() bool { return e.control == code }, func() { e.send(header, nil, arrive) })
}

func (e *entity) numbered(code byte, number int, eot bool) []byte {
	switch {
	case e.on.name == version1.name:
		return []byte{3, code, 0, 0}
	case e.class == class0:
		return []byte{2, code, pick[byte](eot, 0x80, 0)}
	case e.class&extended != 0:
		return traffic.Extended(code, e.peer.ref, number, eot)
	}
	return traffic.Numbered(code, e.peer.ref, number%128, eot)
}

func (e *entity) terms() []byte {
	if e.on.name == version1.name {
		return slices.Concat(calling983, called983, options(0))
	}
	if e.isClass4() {
		return inactivity(2 * maxTransmissions * windowTime)
	}
	return size(7)
}

func (e *entity) connect() {
	e.sendControl(codeCR, traffic.CR(e.ref, byte(e.granted), e.class, e.terms()), e.peer.onRequest)
}

func (e *entity) onRequest() {
	if e.open || e.released || e.control == codeCC {
		return
	}
	e.upper = e.peer.granted
	credit := e.granted
	e.sendControl(codeCC, traffic.CC(e.peer.ref, e.ref, byte(credit), e.class, e.terms()), func() { e.peer.onConfirm(credit) })
	if !e.isClass4() {
		e.start()
	}
}

func (e *entity) onConfirm(credit int) {
	if e.released {
		return
	}
	if !e.open {
		e.upper = credit
		e.start()
	}
	if e.isClass4() {
		e.sendAK()
	}
}

// start begins the data transfer, unless it has begun.
func (e *entity) start() {
	if e.open || e.released {
		return
	}
	e.open = true
	e.control = 0
	e.network.After(0, e.work)
	if e.isClass4() {
		e.network.After(windowTime, e.onWindowTimer)
	}
}

func (e *entity) onWindowTimer() {
	if !e.released {
		e.sendAK()
		e.network.After(windowTime, e.onWindowTimer)
	}
}

func (e *entity) isDone() bool {
	return e.next == e.toSend && !e.edIsWaiting && (!e.hasCredit() || e.lower == e.next)
}

// work is the transport's user.
func (e *entity) work() {
	switch {
	case e.released:
		return
	case e.isDone() && e.side == 0 && e.peer.isDone():
		e.release()
		return
	case e.edIsWaiting || e.next == e.toSend:
	case e.hasCredit() && e.network.Random.IntN(20) == 0:
		e.sendED()
	case !e.hasCredit() || e.next < e.upper:
		e.sendDT()
	}
	e.network.After(e.network.Within(40*time.Millisecond), e.work)
}

func (e *entity) sendDT() {
	number := e.next
	e.next++
	header := e.numbered(codeDT, number, number%2 == 1)
	unacknowledged := func() bool { return number >= e.lower && !e.released }
	e.persist(10*maxTransmissions, unacknowledged, func() {
		if !e.hasCredit() || number < e.upper {
			e.send(header, filler(5), func() { e.peer.onDT(number) })
		}
	})
}

func (e *entity) onDT(number int) {
	e.start()
	if !e.hasCredit() || e.released {
		return
	}
	e.early[number] = true
	for e.early[e.expected] {
		e.expected++
		e.ownSubsequence = 0
	}
	e.granted = max(e.granted, e.expected+e.network.Random.IntN(8))
	if e.isClass4() && e.granted > e.expected && e.network.Random.IntN(15) == 0 {
		e.sendAK()
		e.granted = e.expected // the credit is taken back
		e.ownSubsequence++
	}
	e.sendAK()
	if e.granted == e.expected {
		e.network.After(e.network.Within(100*time.Millisecond), e.reopenWindow)
	}
}

func (e *entity) reopenWindow() {
	if !e.released {
		e.granted = max(e.granted, e.expected+4)
		e.sendAK()
	}
}

func (e *entity) sendAK() {
	lower := e.expected
	credit := e.granted - lower
	turn := e.ownSubsequence
	parameter := pick(turn > 0, subsequence(byte(turn)), nil)
	header := traffic.AK(e.peer.ref, lower%128, byte(credit), parameter)
	if e.class&extended != 0 {
		header = traffic.ExtendedAK(e.peer.ref, lower, credit, parameter)
	}
	e.send(header, nil, func() { e.peer.onAK(lower, credit, turn) })
}

func (e *entity) onAK(lower, credit, turn int) {
	e.start()
	order := cmp.Or(cmp.Compare(lower, e.lower), cmp.Compare(turn, e.peerSubsequence), cmp.Compare(lower+credit, e.upper))
	if order >= 0 {
		e.lower = lower
		e.upper = lower + credit
		e.peerSubsequence = turn
	}
}

func (e *entity) sendED() {
	number := e.nextED
	e.nextED++
	e.edIsWaiting = true
	isWaiting := func() bool { return e.edIsWaiting && e.nextED == number+1 }
	onEA := func() { e.edIsWaiting = e.edIsWaiting && !isWaiting() }
	onED := func() {
		e.peer.start()
		if !e.peer.released {
			e.peer.send(e.peer.numbered(codeEA, number, false), nil, onEA)
		}
	}
	e.persist(10*maxTransmissions, isWaiting, func() { e.send(e.numbered(codeED, number, true), filler(1), onED) })
}

func (e *entity) release() {
	e.released = true
	e.sendControl(codeDR, traffic.DR(e.peer.ref, e.ref, 128), func() {
		e.peer.released = true
		e.peer.control = 0
		if e.hasCredit() {
			e.peer.send(traffic.DC(e.ref, e.peer.ref), nil, func() { e.control = 0 })
		}
	})
}

// simulate returns the capture of a whole connection, and how many TSDUs it carried.
func simulate(d dialect, seed uint64) (capture *traffic.Capture, tsdus int) {
	reliable := !slices.ContainsFunc(datagrams, func(c carrier) bool { return c.name == d.on.name })
	network := traffic.NewSimulation(seed, reliable)
	l := d.on.open(&network.Capture)

	client := &entity{side: 0, capture: l.client, ref: clientRef}
	server := &entity{side: 1, capture: l.server, ref: serverRef, peer: client}
	client.peer = server
	for _, e := range []*entity{client, server} {
		e.dialect = d
		e.network = network
		e.early = map[int]bool{}
		e.toSend = 2 * network.Random.IntN(80)
		tsdus += e.toSend / 2
		if e.hasCredit() {
			e.granted = 1 + network.Random.IntN(8)
		}
		if l.rfc983 {
			e.ref = 0
			tsdus += e.toSend / 2 // each DT is one
		}
	}
	client.connect()
	network.Run()
	return &network.Capture, tsdus
}

var dialects = map[string]dialect{
	"class 0":             {on: tcp, class: class0},
	"class 2":             {on: tcp, class: class2},
	"class 2 of RFC 1007": {on: x25, class: class2 | extended, profile: true},
	"class 4 on TCP":      {on: tcp, class: class4},
	"class 4 on IP":       {on: ip, class: class4},
	"class 4 of RFC 1007": {on: clnp, class: class4 | extended, profile: true},
	"RFC 983":             {on: version1, class: class4},
}

const simulatedSeeds = 12

// wantNoFault runs a capture of correct peers, and counts the TSDUs that are reported.
func wantNoFault(t *testing.T, capture *traffic.Capture, d dialect, seed uint64) (tsdus int) {
	t.Helper()
	dissecttest.Feed(capture, dissect.Options{RFC1007: d.profile}, func(r *record.Record) {
		switch {
		case r.Kind == record.Finding && r.Severity == record.Error:
			t.Errorf("seed %d, frame %d: %s: %s", seed, r.Frame, r.Rule.ID, r.Text)
		case r.Kind == record.Flow && r.Report.Health == record.Failed:
			t.Errorf("seed %d: %s", seed, r.Report.Verdict)
		case slices.ContainsFunc(r.Values, func(v record.Value) bool { return v.Field.Path == "cotp.tsdu_length" }):
			tsdus++
		}
	})
	return tsdus
}

func TestCorrectPeersGetNoError(t *testing.T) {
	for name, d := range dialects {
		t.Run(name, func(t *testing.T) {
			for seed := range uint64(simulatedSeeds) {
				capture, sent := simulate(d, seed)
				reported := wantNoFault(t, capture, d, seed)
				// A TSDU whose DTs all overtook an earlier one has no record left to end on.
				if reported > sent || reported < sent*3/4 {
					t.Errorf("seed %d: %d TSDUs, but %d were sent", seed, reported, sent)
				}
			}
		})
	}
}

func TestCorrectPeersGetNoErrorInAPoorCapture(t *testing.T) {
	for name, d := range dialects {
		t.Run(name, func(t *testing.T) {
			for seed := range uint64(simulatedSeeds) {
				capture, _ := simulate(d, seed)
				random := rand.New(rand.NewPCG(seed, 1))
				start := random.IntN(2) * random.IntN(len(capture.Frames))
				capture.Frames = slices.DeleteFunc(capture.Frames[start:], func(reassembly.Frame) bool { return random.IntN(30) == 0 })
				wantNoFault(t, capture, d, seed)
			}
		})
	}
}
