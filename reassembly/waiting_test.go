package reassembly

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

// gopacket's own arithmetic is off by one here.
func TestDisorderAcrossTheWrap(t *testing.T) {
	r := newRig(t, false)
	client, _ := newHosts(1<<32 - 16)
	r.add(client.send(SYN, 0))
	for _, offset := range []uint32{20, 12, 30, 0, 8} {
		r.add(client.at(client.seq+offset, ACK, 10))
	}
	r.only().want(40, 0)
}

// A waiting segment of several of gopacket's pages can make its CaptureInfo panic.
func TestWaitingSegmentsKeepTheirBoundsAndFrames(t *testing.T) {
	r, client, _ := connected(t, false)
	first, long, short, last := client.data(10), client.data(3*pageSize), client.send(ACK, 5), client.data(5)
	r.add(short, last, long, first)
	stream := r.only()
	stream.want(20+3*pageSize, 0)
	var frames []uint64
	var pushed []bool
	for _, chunk := range stream.chunks {
		frames = append(frames, chunk.Frame)
		pushed = append(pushed, chunk.Flags&PSH != 0)
	}
	if !slices.Equal(frames, []uint64{7, 6, 4, 5}) || !slices.Equal(pushed, []bool{true, true, false, true}) {
		t.Errorf("frames %v with PSH %v", frames, pushed)
	}
}

func TestAnyDisorderGivesEveryOctetOnce(t *testing.T) {
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 1))
		r := newRig(t, false)
		client, _ := newHosts(random.Uint32())
		r.add(client.send(SYN, 0))
		start := client.seq
		largest := 1 << (2 + random.IntN(11))
		var segments []Packet
		for range 40 {
			p := client.data(1 + random.IntN(largest))
			if seed%2 == 0 && random.IntN(4) == 0 {
				p.Missing = 1 + random.IntN(len(p.Payload))
				p.Payload = p.Payload[:len(p.Payload)-p.Missing]
			}
			segments = append(segments, p)
		}
		total := int(client.seq - start)
		for range 15 {
			from := random.IntN(total)
			segments = append(segments, client.at(start+uint32(from), ACK, 1+random.IntN(min(total-from, 3*largest))))
		}
		random.Shuffle(len(segments), func(i, j int) { segments[i], segments[j] = segments[j], segments[i] })
		r.add(segments...)

		stream := r.only()
		conflict := slices.ContainsFunc(stream.chunks, func(chunk Chunk) bool { return chunk.Conflict })
		if stream.octets+stream.cut != int64(total) || stream.gaps != 0 || conflict || r.assembler.pages != 0 {
			t.Fatalf("seed %d: %d octets and %d cut of %d, gaps of %d, conflict %t, %d pages left",
				seed, stream.octets, stream.cut, total, stream.gaps, conflict, r.assembler.pages)
		}
	}
}

func TestTheFirstCopyWinsAConflict(t *testing.T) {
	r, client, _ := connected(t, false)
	first, second, third := client.data(10), client.data(10), client.data(10)
	forged := client.at(second.Seq, ACK, 20)
	forged.Payload[15]++
	r.add(second, third, forged, first)
	stream := r.only()
	stream.want(30, 0)
	if stream.chunks[0].Conflict || !stream.chunks[1].Conflict && !stream.chunks[2].Conflict {
		t.Errorf("got %+v", stream.chunks)
	}
}

func TestDisorderThatLastsBeyond4GiB(t *testing.T) {
	const stride, strides = 1 << 22, 3 << 10
	r := newRig(t, false)
	client, _ := newHosts(12345)
	r.add(client.send(SYN, 0))
	send := func(i uint32) {
		p := client.at(client.seq+i*stride, ACK, 10)
		p.Missing = stride - 10 // snapshots stand in for most of the octets
		r.add(p)
	}
	send(1)
	for i := uint32(0); i < strides; i += 2 {
		send(i + 3) // so that something always waits
		send(i)
	}
	stream := r.only()
	if reached := stream.octets + stream.cut + stream.gaps; reached != strides*stride || stream.gaps > 10*stride {
		t.Errorf("reached %d of %d, with gaps of %d", reached, int64(strides*stride), stream.gaps)
	}
}

func TestWhenAHoleIsGivenUp(t *testing.T) {
	const all, none, part = 15, 0, 9
	for name, test := range map[string]struct {
		live         bool
		acknowledged uint32
		answered     bool
		wait         time.Duration
		givenUp      bool
	}{
		"acknowledged just now":        {acknowledged: all, wait: 900 * time.Millisecond},
		"acknowledged a second ago":    {acknowledged: all, wait: time.Second, givenUp: true},
		"acknowledged up to its end":   {acknowledged: 10, wait: time.Second, givenUp: true},
		"answered":                     {acknowledged: all, answered: true, givenUp: true},
		"partly acknowledged":          {acknowledged: part, answered: true, wait: 59 * time.Second},
		"a minute old":                 {acknowledged: part, wait: time.Minute, givenUp: true},
		"a second old, live":           {live: true, acknowledged: part, wait: time.Second, givenUp: true},
		"missed by the peer too":       {acknowledged: none, wait: time.Minute},
		"missed by the peer too, live": {live: true, acknowledged: none, wait: time.Second},
		"never sent again":             {acknowledged: none, wait: 2 * time.Minute, givenUp: true},
	} {
		t.Run(name, func(t *testing.T) {
			r, client, server := connected(t, test.live)
			lost := client.data(10)
			r.add(client.data(5))
			reply := server.ack()
			if test.answered {
				reply = server.data(1)
			}
			reply.Ack = lost.Seq + test.acknowledged
			r.add(reply)
			r.wait(test.wait)
			stream := r.only()
			if (stream.gaps == 10) != test.givenUp {
				t.Fatalf("gaps of %d", stream.gaps)
			}
			if test.givenUp && (stream.chunks[0].From != 0 || stream.chunks[0].Crowded) {
				t.Errorf("the first chunk is %+v", stream.chunks[0])
			}
		})
	}
}

func TestASegmentAfterItsAcknowledgementAndLaterData(t *testing.T) {
	r, client, server := connected(t, false)
	first, second := client.data(10), client.data(10)
	r.add(second, server.ack(), first)
	r.only().want(20, 0)
}

func TestASegmentThatComesTooLateIsTold(t *testing.T) {
	r, client, server := connected(t, false)
	early, late, next := client.data(10), client.data(10), client.data(10)
	r.add(early, next, server.data(5))
	r.wait(time.Second)
	r.add(early, next)
	if n := r.only().count(Late); n != 0 {
		t.Errorf("%d segments that were delivered are called late", n)
	}
	r.add(late)
	r.only().want(25, 10)
	if n := r.only().count(Late); n != 1 {
		t.Errorf("%d late segments", n)
	}
}

func TestAClosedConnectionWaitsForNoHole(t *testing.T) {
	r, client, _ := connected(t, false)
	client.data(10)
	r.add(client.data(5))
	r.add(client.closing()...)
	r.only().want(5, 10)
	if !r.only().ended {
		t.Error("it has not ended")
	}
}

func TestWaitingIsBoundedAndFreed(t *testing.T) {
	const segments = 3 * firstPages
	r := newRig(t, false)
	r.SetMemory(2<<20, 500)
	client, _ := newHosts(1)
	r.add(client.send(SYN, 0))
	for range segments {
		client.data(1)
		r.add(client.data(1))
		if r.assembler.pages > firstPages {
			t.Fatalf("%d pages are in use", r.assembler.pages)
		}
	}
	if !r.only().chunks[0].Crowded {
		t.Error("the first gap does not say that there was no room")
	}
	r.wait(time.Hour)
	r.only().want(segments, segments)
	if r.assembler.pages != 0 || r.holes.Len() != 0 {
		t.Errorf("%d pages and %d holes are left", r.assembler.pages, r.holes.Len())
	}
}

func TestDeepDisorderBorrowsUnusedMemory(t *testing.T) {
	const segments = 2 * firstPages
	r := newRig(t, false)
	r.SetMemory(6<<20, 500)
	client, _ := newHosts(1)
	r.add(client.send(SYN, 0))
	var backwards []Packet
	for range segments {
		backwards = append(backwards, client.data(1))
	}
	slices.Reverse(backwards)
	r.add(backwards...)
	r.only().want(segments, 0)
	if r.assembler.gopacket != nil {
		t.Error("the borrowed pages are kept")
	}
}

func TestAWindowOfSmallSegmentsCanWait(t *testing.T) {
	const size, segments = 30, 20_000
	r := newRig(t, false)
	r.SetMemory(8<<20, 500)
	client, _ := newHosts(1)
	r.add(client.send(SYN, 0))
	first := client.data(size)
	for range segments {
		r.add(client.data(size))
	}
	r.add(first)
	r.only().want((segments+1)*size, 0)
}

func TestOnlyTheLastPartOfASegmentHasItsPush(t *testing.T) {
	r, client, _ := connected(t, false)
	start := client.seq
	r.add(client.at(start+10, ACK, 10), client.at(start, ACK|PSH, 30))
	var pushed []bool
	for _, chunk := range r.only().chunks {
		pushed = append(pushed, chunk.Flags&PSH != 0)
	}
	if !slices.Equal(pushed, []bool{false, false, true}) {
		t.Errorf("PSH is %v", pushed)
	}
}

func TestAnAnswerThatOvertakesItsRequestIsAhead(t *testing.T) {
	r, client, server := connected(t, false)
	r.add(client.polls(1)...)
	request := client.data(10)
	r.add(server.data(20), request)
	var ahead []bool
	for _, chunk := range r.only().chunks {
		ahead = append(ahead, chunk.Ahead)
	}
	if !slices.Equal(ahead, []bool{false, false, true, false}) {
		t.Errorf("Ahead is %v", ahead)
	}
}
