package pipeline

import (
	"io"
	"slices"
	"sync"
	"time"

	"github.com/tpktdump/tpktdump/reassembly"
)

// A batch is large enough to make handing it over cheap, and small enough to stay in the cache.
const (
	batchEvents     = 2048
	batchOctets     = 256 << 10
	batchesInFlight = 8
	// keptText is the largest output buffer that is used again.
	keptText = 4 << 20
)

// batch is a run of packets and ticks, split among the workers.
type batch struct {
	shares   []share // by worker
	payloads []byte
	events   int
	urgent   bool
	working  sync.WaitGroup
}

// share is one worker's part of a batch, and what it printed for that.
type share struct {
	events []event
	text   []byte
	marks  []mark
	// Workers write to their shares at once, so each gets cache lines of its own.
	_ [64]byte
}

const allPartitions = -1

// event is a packet for one partition or, for all, a tick with the time in packet.Time.
type event struct {
	packet    reassembly.Packet
	partition int32
	order     uint32 // a tick takes one place for each partition
}

// mark says that the text of the event at that place in the order ends here.
type mark struct {
	order uint32
	end   int
}

func (b *batch) hasRoom(octets int) bool {
	return b.events < batchEvents && (len(b.payloads)+octets <= batchOctets || b.events == 0)
}

func (b *batch) nextOrder() uint32 {
	b.events++
	return uint32(b.events * partitions)
}

func (b *batch) addPacket(packet *reassembly.Packet, partition int) {
	share := &b.shares[partition%len(b.shares)]
	share.events = slices.Grow(share.events, 1)[:len(share.events)+1]
	added, start := &share.events[len(share.events)-1], len(b.payloads)
	b.payloads = append(b.payloads, packet.Payload...)
	added.packet, added.partition, added.order = *packet, int32(partition), b.nextOrder()
	added.packet.Payload = b.payloads[start:]
}

func (b *batch) addTick(elapsed time.Duration) {
	tick := event{packet: reassembly.Packet{Time: int64(elapsed)}, partition: allPartitions, order: b.nextOrder()}
	for i := range b.shares {
		b.shares[i].events = append(b.shares[i].events, tick)
	}
}

func (s *share) mark(order uint32, end int) {
	if n := len(s.marks); n == 0 && end > 0 || n > 0 && end > s.marks[n-1].end {
		s.marks = append(s.marks, mark{order, end})
	}
}

// writeTo merges the workers' texts.
func (b *batch) writeTo(out io.Writer) error {
	var next, written [partitions]int // by worker: its next mark, and the end of its last
	for {
		first, order := -1, ^uint32(0)
		for i := range b.shares {
			if marks := b.shares[i].marks; next[i] < len(marks) && marks[next[i]].order < order {
				first, order = i, marks[next[i]].order
			}
		}
		if first < 0 {
			return nil
		}
		share := &b.shares[first]
		end := share.marks[next[first]].end
		if _, err := out.Write(share.text[written[first]:end]); err != nil {
			return err
		}
		next[first]++
		written[first] = end
	}
}

func (b *batch) reset() {
	b.payloads, b.events = b.payloads[:0], 0
	for i := range b.shares {
		share := &b.shares[i]
		share.events, share.text, share.marks = share.events[:0], share.text[:0], share.marks[:0]
		if cap(share.text) > keptText {
			share.text = nil
		}
	}
}
