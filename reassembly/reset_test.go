package reassembly

import (
	"testing"
	"time"
)

func TestOnlyAResetNearTheWindowCounts(t *testing.T) {
	for name, test := range map[string]struct {
		offset int32
		shift  uint8
		joined bool
		stray  bool
	}{
		"exact":                       {},
		"inside":                      {offset: 5000},
		"a little behind":             {offset: -30},
		"far ahead":                   {offset: 1 << 20, stray: true},
		"far behind":                  {offset: -1 << 20, stray: true},
		"inside a scaled window":      {offset: 1 << 20, shift: 8},
		"inside a window of no scale": {offset: 1 << 20, joined: true},
		"beyond any window":           {offset: 1 << 30, joined: true, stray: true},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, false)
			client, server := newHosts(1000)
			handshake := client.handshake()
			handshake[0].windowShift = test.shift
			if !test.joined {
				r.add(handshake...)
			}
			r.add(client.polls(1)...)
			r.add(server.at(server.seq+uint32(test.offset), RST, 0))
			r.wait(time.Minute)
			stream := r.only()
			if stream.ended == test.stray || (stream.count(StrayReset) == 1) != test.stray {
				t.Errorf("ended %t, with kinds %v", stream.ended, stream.kinds)
			}
		})
	}
}

func TestAResetWithNumberZeroCountsIfItAcknowledges(t *testing.T) {
	r, client, server := connected(t, false)
	r.add(client.data(10), server.at(0, RST|ACK, 0))
	r.only().wantEnding("RST1")
}

func TestAResetBeforeItsSYN(t *testing.T) {
	for name, test := range map[string]struct {
		wait   time.Duration
		offset uint32
		ending string
	}{
		"out of step":    {ending: "RST1"},
		"long before":    {wait: 5 * time.Second},
		"of another SYN": {offset: 77},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, false)
			client, server := newHosts(1000)
			syn := client.send(SYN, 0)
			client.seq += test.offset
			r.add(server.at(0, RST|ACK, 0))
			r.wait(test.wait)
			r.add(syn)
			r.only().wantEnding(test.ending)
			if conn := r.only().conn; conn.FirstFrame != 2 || conn.LastTime < conn.FirstTime || conn.Ends[0] != client.end {
				t.Errorf("got %+v", conn)
			}
		})
	}
}

func TestAResetBeforeTheFINThatItFollows(t *testing.T) {
	r, client, server := connected(t, false)
	fin := client.send(FIN|ACK, 0)
	r.add(server.send(RST|ACK, 0), fin)
	r.only().wantEnding("FIN0 RST1")

	r, client, server = connected(t, false)
	r.add(server.send(RST|ACK, 0), client.send(FIN|ACK, 0)) // they cross
	r.only().wantEnding("RST1 FIN0")
}

func TestALateAnswerAfterTheClientGaveUp(t *testing.T) {
	for _, flags := range []Flags{FIN | ACK, RST | ACK} {
		r, client, server := connected(t, false)
		r.add(client.data(10), server.ack(), client.send(flags, 0))
		r.wait(20 * time.Second)
		r.add(server.data(20))
		r.only().want(30, 0)
	}
}

func TestAResetAfterTheAnswerEndsSoon(t *testing.T) {
	r, client, _ := connected(t, false)
	r.add(client.polls(1)...)
	r.add(client.send(RST|ACK, 0))
	r.wait(2 * time.Second)
	if stream := r.only(); !stream.ended || stream.cause != Finished {
		t.Errorf("ended %t, with cause %d", stream.ended, stream.cause)
	}
}

func TestAResetOfTheSameEndOrWithoutACKFollowsTheFINToo(t *testing.T) {
	r, client, _ := connected(t, false)
	fin := client.send(FIN|ACK, 0)
	r.add(client.send(RST|ACK, 0), fin)
	r.only().wantEnding("FIN0 RST0")

	r, client, server := connected(t, false)
	fin = client.send(FIN|ACK, 0)
	r.add(server.send(RST, 0), fin)
	r.only().wantEnding("FIN0 RST1")
}
