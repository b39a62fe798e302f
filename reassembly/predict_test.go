package reassembly

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"
)

// roughSession is a connection whose segments are now and then lost, repeated, swapped or cut.
func roughSession(random *rand.Rand) []Packet {
	client, _ := newHosts(random.Uint32())
	segments := client.session(40)[random.IntN(6):]
	for range 6 {
		i := random.IntN(len(segments) - 3)
		other := i + 1 + random.IntN(2)
		switch random.IntN(4) {
		case 0:
			segments = slices.Delete(segments, i, i+1)
		case 1:
			segments = slices.Insert(segments, other, segments[i])
		case 2:
			segments[i], segments[other] = segments[other], segments[i]
		default:
			kept := len(segments[i].Payload) / 2
			segments[i].Missing += len(segments[i].Payload) - kept
			segments[i].Payload = segments[i].Payload[:kept]
		}
	}
	return segments
}

// visibleState is all that a segment can change in a table with one connection.
func visibleState(r *rig) []any {
	stream := r.streams[len(r.streams)-1]
	c := stream.conn
	return []any{
		len(r.streams), stream.chunks, stream.kinds, stream.ended,
		c.halves, c.Frames, c.LastFrame, c.LastTime, c.Established, c.lastSender, r.stages[c.stage()].Len(),
	}
}

func TestPredictionChangesNothing(t *testing.T) {
	predicted := 0
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 0))
		fast := newRig(t, false)
		slow := newRig(t, false)
		for i, p := range roughSession(random) {
			p.Frame = uint64(i + 1)
			p.Time = int64(i) * int64(time.Millisecond)
			p.Window += uint16(random.IntN(2))
			c, from := slow.index.find(&p)
			if c != nil && c.isPredicted(&p, from) {
				predicted++
			}
			slow.addAny(c, &p, from)
			fast.Add(&p)
			if !reflect.DeepEqual(visibleState(fast), visibleState(slow)) {
				t.Fatalf("seed %d, frame %d:\n%+v\n%+v", seed, p.Frame, visibleState(fast), visibleState(slow))
			}

			settle := [...]func(*Conn){(*Conn).Claim, (*Conn).Ignore}[seed%2]
			if i == 30 {
				settle(fast.streams[0].conn)
				settle(slow.streams[0].conn)
			}
		}
	}
	if predicted < 4000 {
		t.Errorf("only %d segments were predicted", predicted)
	}
}
