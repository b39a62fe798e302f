package reassembly

import (
	"cmp"
	"slices"
	"testing"
	"time"
)

// habits are the ways in which senders fill in what can tell their segments apart.
var habits = map[string]func(*host){
	"counted ids":   func(h *host) { h.ipID, h.idStep = 500, 1 },
	"scattered ids": func(h *host) { h.ipID, h.idStep = 500, 25173 },
	"timestamps":    func(h *host) { h.timestamp = 7000 },
}

// twoTaps merges segments that are pace apart with their copies from a tap that lags.
func twoTaps(r *rig, segments []Packet, pace, lag time.Duration) {
	type sighting struct {
		at time.Duration
		Packet
	}
	var all []sighting
	for i, p := range segments {
		at := time.Duration(i) * pace
		all = append(all, sighting{at, p}, sighting{at + lag, p})
	}
	slices.SortStableFunc(all, func(a, b sighting) int { return cmp.Compare(a.at, b.at) })
	for _, seen := range all {
		r.wait(max(seen.at-r.now, 0))
		r.add(seen.Packet)
	}
}

func TestASecondTapAddsNothing(t *testing.T) {
	for name, habit := range habits {
		for _, lag := range []time.Duration{0, 3 * time.Millisecond, 2500 * time.Millisecond, 90 * time.Second} {
			t.Run(name+" "+lag.String(), func(t *testing.T) {
				r := newRig(t, false)
				client, server := newHosts(1000)
				habit(client)
				habit(server)
				segments := client.session(10)
				twoTaps(r, segments, 200*time.Millisecond, lag)
				r.only().want(300, 0)
				if n := r.only().count(Ordinary); n != len(segments) {
					t.Errorf("%d ordinary segments, want %d", n, len(segments))
				}
			})
		}
	}
}

func TestASecondFileOfSendersWithoutIDsAddsNothing(t *testing.T) {
	r := newRig(t, false)
	client, _ := newHosts(1000)
	segments := client.session(3)
	r.add(segments...)
	r.wait(5 * time.Second)
	for _, p := range segments {
		p.tap = 1
		r.add(p)
	}
	r.only().want(90, 0)
}

func TestASecondTapDuringTheNextConnectionOnThePorts(t *testing.T) {
	r := newRig(t, false)
	client, server := newHosts(1000)
	habits["counted ids"](client)
	segments := client.session(2)
	client.seq += 1 << 20
	server.seq += 1 << 20
	twoTaps(r, append(segments, client.session(10)...), 200*time.Millisecond, 4100*time.Millisecond)
	r.wantStreams(2)
	r.streams[0].want(60, 0)
	r.streams[1].want(300, 0)
}

func TestWhatASenderRepeatsIsNoCopy(t *testing.T) {
	all := map[string]func(*host){"constant ids": func(*host) {}}
	for name, habit := range habits {
		all[name] = habit
	}
	for name, habit := range all {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, false)
			client, server := newHosts(1000)
			habit(client)
			habit(server)
			repeat := func(h *host, seq uint32, flags Flags, size int) {
				for range 3 {
					r.wait(time.Second)
					r.add(h.at(seq, flags, size))
				}
			}
			r.add(client.send(SYN, 0))
			repeat(client, client.seq-1, SYN, 0)
			r.add(server.send(SYN|ACK, 0))
			repeat(server, server.seq-1, SYN|ACK, 0)
			r.add(client.polls(2)...)
			repeat(client, client.seq-1, ACK, 0) // keep-alives
			repeat(server, server.seq, ACK, 0)
			r.add(client.data(10), client.data(10))
			repeat(client, client.seq-20, ACK|PSH, 10)
			r.add(server.ack())
			repeat(client, client.seq-20, ACK|PSH, 10) // the acknowledgement was lost
			if stream := r.only(); stream.count(Ordinary) != len(stream.kinds) {
				t.Errorf("the kinds are %v", stream.kinds)
			}
		})
	}
}

func TestRetransmissionsOnTwoTapsCountOnce(t *testing.T) {
	for name, habit := range habits {
		if name == "scattered ids" {
			continue // nothing orders its retransmissions
		}
		r := newRig(t, false)
		client, server := newHosts(1000)
		habit(client)
		habit(server)
		segments := append(client.handshake(), client.data(10))
		for range 5 {
			segments = append(segments, client.at(client.seq-10, ACK|PSH, 10))
		}
		twoTaps(r, segments, time.Second, 2500*time.Millisecond)
		if n := r.only().count(Ordinary); n != len(segments) {
			t.Errorf("%s: %d ordinary segments, want %d", name, n, len(segments))
		}
	}
}

func TestAMirrorCopyOfASenderWithoutIDs(t *testing.T) {
	r := newRig(t, false)
	client, _ := newHosts(1000)
	segments := client.session(3)
	twoTaps(r, segments, time.Second, time.Millisecond)
	if n := r.only().count(Ordinary); n != len(segments) {
		t.Errorf("%d ordinary segments, want %d", n, len(segments))
	}
}

func TestADeviceThatAlwaysStartsAtOneNumber(t *testing.T) {
	for _, idStep := range []uint16{0, 1} {
		r := newRig(t, false)
		for attempt := range uint16(2) {
			client, _ := newHosts(1000)
			client.idStep = idStep
			client.ipID = 100 * attempt * idStep
			r.add(client.session(2)...)
			r.wait(5 * time.Second)
		}
		r.wantStreams(2)
		r.streams[1].want(60, 0)
	}
}
