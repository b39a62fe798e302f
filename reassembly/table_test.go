package reassembly

import (
	"slices"
	"testing"
	"time"
)

func TestSilenceEndsNoConnection(t *testing.T) {
	r, client, _ := connected(t, false)
	r.wait(400 * 24 * time.Hour)
	r.add(client.polls(1)...)
	r.only().want(30, 0)
}

func TestSYNsThatBackOffAreOneAttempt(t *testing.T) {
	r := newRig(t, false)
	client, _ := newHosts(1000)
	for _, seconds := range []time.Duration{0, 1, 2, 4, 8, 16, 32, 64, 120} {
		r.wait(seconds * time.Second)
		r.add(client.at(client.seq, SYN, 0))
	}
	r.wait(130 * time.Second)
	if stream := r.only(); !stream.ended || stream.cause != Idle {
		t.Errorf("ended %t, with cause %d", stream.ended, stream.cause)
	}
}

func TestANewSYNReplacesAConnection(t *testing.T) {
	r, client, server := connected(t, false)
	r.add(client.polls(1)...)
	client.seq += 1 << 20
	server.seq += 1 << 20
	r.add(client.session(2)...)
	r.wantStreams(2)
	r.streams[1].want(60, 0)
	if r.streams[0].cause != Replaced || !r.streams[1].ended {
		t.Errorf("the first ended with cause %d; the second has ended: %t", r.streams[0].cause, r.streams[1].ended)
	}
}

func TestFilesInTheWrongOrderLoseNothing(t *testing.T) {
	for name, order := range map[string][]int{"second first": {1, 0}, "middle last": {0, 2, 1}, "end first": {2, 1}, "backwards": {2, 1, 0}} {
		t.Run(name, func(t *testing.T) {
			client, _ := newHosts(1000)
			files := [][]Packet{
				slices.Concat(client.handshake(), client.polls(3)),
				client.polls(3),
				slices.Concat(client.polls(3), client.closing()),
			}
			r := newRig(t, false)
			for _, file := range order {
				for _, p := range files[file] {
					p.Time = int64(file) * int64(time.Minute)
					r.add(p)
				}
			}
			var octets int64
			for _, stream := range r.streams {
				octets += stream.octets
			}
			if octets != int64(90*len(order)) {
				t.Errorf("%d octets in %d connections", octets, len(r.streams))
			}
		})
	}
}

func TestARetransmissionFromBeforeTheCaptureIsLate(t *testing.T) {
	r := newRig(t, false)
	client, _ := newHosts(1000)
	earlier := client.data(10)
	r.add(client.data(10), client.at(client.seq-11, ACK, 1))
	r.wait(5 * time.Second)
	r.add(earlier)
	if kinds := r.only().kinds; kinds[1] == Late || kinds[2] != Late {
		t.Errorf("the kinds are %v", kinds)
	}
}

func TestNetworksTellConnectionsApart(t *testing.T) {
	onNetwork := func(network uint32, segments []Packet) []Packet {
		segments = slices.Clone(segments)
		for i := range segments {
			segments[i].Network = network
		}
		return segments
	}
	client, _ := newHosts(1000)
	other, otherServer := newHosts(5_000_000)
	otherServer.seq = 7_000_000
	opening := slices.Concat(client.handshake(), client.polls(1))

	r := newRig(t, false)
	r.add(onNetwork(5, opening)...)
	r.add(onNetwork(6, other.session(2))...)
	r.add(onNetwork(7, opening[3:])...) // the same frames, routed to another VLAN
	r.add(onNetwork(5, client.polls(2))...)
	r.wantStreams(2)
	r.streams[0].want(90, 0)
	r.streams[1].want(60, 0)
}

func TestClockStepsArePassedOn(t *testing.T) {
	const step = -int64(time.Hour)
	r, client, _ := connected(t, false)
	fin := client.send(FIN|ACK, 10)
	fin.Time = step
	fin.ClockStep = step
	r.add(fin)
	conn := r.only().conn
	lasted := conn.LastTime - conn.LastClockStep - conn.FirstTime
	if r.only().chunks[0].ClockStep != step || conn.Controls[2].ClockStep != step || lasted != int64(300*time.Microsecond) {
		t.Errorf("got %+v, with chunks %+v", conn, r.only().chunks)
	}
}

func TestAnICMPErrorFindsItsConnection(t *testing.T) {
	r, client, server := connected(t, false)
	for from, h := range []*host{client, server} {
		quote := h.at(h.seq, 0, 0)
		if stream, sender := r.Quoted(&quote); stream != r.only() || sender != from {
			t.Errorf("end %d: got %v and end %d", from, stream, sender)
		}
		quote.Seq += 1 << 30
		if stream, _ := r.Quoted(&quote); stream != nil {
			t.Errorf("end %d: a quote of another connection is taken", from)
		}
		quote.lacksSeq = true
		if stream, _ := r.Quoted(&quote); stream != r.only() {
			t.Errorf("end %d: a quote of only the ports is not taken", from)
		}
	}
}

func TestMemoryBoundsTheConnections(t *testing.T) {
	const memory, streamSize, attempts = 2 << 20, 1000, 3000
	r := newRig(t, false)
	r.SetMemory(memory, streamSize)
	polling, _ := newHosts(1000)
	r.add(polling.handshake()...)
	r.streams[0].conn.Claim()
	r.add(polling.polls(1)...)
	for port := range uint16(attempts) {
		client, _ := newHosts(1000)
		client.end.Port = 1024 + port
		r.add(client.handshake()...)
		if port%2 == 0 {
			r.streams[len(r.streams)-1].conn.Claim()
		}
		r.add(client.data(1))
		r.wait(time.Millisecond)
		r.add(polling.ack())
	}
	r.wantStreams(attempts + 1)
	open := 0
	for _, stream := range r.streams {
		if !stream.ended {
			open++
		} else if stream.cause != Crowded {
			t.Fatalf("a connection ended with cause %d", stream.cause)
		}
	}
	held := open * (connSize + streamSize)
	if r.streams[0].ended || held > memory || held < memory*3/4 || r.index.count != open {
		t.Errorf("%d are open and %d in the index; the active one has ended: %t", open, r.index.count, r.streams[0].ended)
	}
}

func TestAScanPushesOutNoClaimedConnection(t *testing.T) {
	r := newRig(t, false)
	r.SetMemory(1<<20, 1000)
	for port := range uint16(2000) {
		client, _ := newHosts(1000)
		client.end.Port = 1024 + port
		if int(port) >= r.limits.claimed {
			r.add(client.send(SYN, 0))
			continue
		}
		r.add(client.handshake()...)
		r.streams[port].conn.Claim()
		r.add(client.data(1))
	}
	for i, stream := range r.streams {
		evicted := i >= r.limits.claimed && i < len(r.streams)-(r.limits.conns-r.limits.claimed)
		if stream.ended != evicted {
			t.Fatalf("connection %d has ended: %t", i, stream.ended)
		}
	}
}

func TestAnIdleConnectionIsSmall(t *testing.T) {
	r, client, _ := connected(t, false)
	r.add(client.polls(2)...)
	if connSize > 480 || r.only().conn.rare != nil {
		t.Errorf("it takes %d octets, and has rare state %+v", connSize, r.only().conn.rare)
	}
}

func BenchmarkAdd(b *testing.B) {
	table := NewTable(func(*Conn) Stream { return discard{} }, false)
	client, server := newHosts(1000)
	request, answer := client.data(30), server.data(30)
	for b.Loop() {
		table.Add(&request)
		table.Add(&answer)
		request.Seq += 30
		request.Ack += 30
		answer.Seq += 30
		answer.Ack += 30
	}
}

type discard struct{}

func (discard) Receive(*Chunk) {}
func (discard) End(Cause)      {}

func TestEachStageEndsOnTimeHoweverOftenTheClockMoves(t *testing.T) {
	const step = 100 * time.Millisecond
	r, client, server := connected(t, false)
	r.add(client.polls(1)...)
	caller, _ := newHosts(1000)
	caller.end.Port++
	r.add(caller.send(SYN, 0))
	var endedAt [2]time.Duration
	for now := step; now < 3*time.Minute; now += step {
		r.Advance(now)
		if now == 10*time.Second+3*step {
			r.add(server.send(RST|ACK, 0))
		}
		for i, stream := range r.streams {
			if stream.ended && endedAt[i] == 0 {
				endedAt[i] = now
			}
		}
	}
	if endedAt != [...]time.Duration{12*time.Second + 3*step, 125 * time.Second} {
		t.Errorf("the reset and the unanswered one ended at %v", endedAt)
	}
}
