package pipeline

import (
	"io"
	"slices"
	"time"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/reassembly"
)

// A batch is large enough to make moving the analyzers between cores cheap, and
// small enough to stay in the cache.
const (
	batchPlaces = 3072
	batchOctets = 768 << 10
)

// keptText is the largest output buffer that is used again.
const keptText = 8 << 20

// batch is a run of packets and ticks, sorted by partition, and what they printed.
type batch struct {
	events   [partitions][]event
	payloads []byte
	text     []byte
	// places holds, in the order of the input, the part of text that each event printed.
	places []place
}

// event is a packet or, if that has no Carrier, a tick with the time in packet.Time.
type event struct {
	packet reassembly.Packet
	place  int
}

type place struct{ start, end int }

// newBatch makes room up front: growing the buffers would cost more, in page faults, than a short capture takes.
func newBatch() batch {
	const largestPacket = 1 << 16
	return batch{payloads: make([]byte, 0, batchOctets+largestPacket), text: make([]byte, 0, 2*batchOctets)}
}

func (b *batch) full() bool { return len(b.places) >= batchPlaces || len(b.payloads) >= batchOctets }

// addEvent returns the packet of a new event, to be filled in.
func (b *batch) addEvent(partition int) *reassembly.Packet {
	events := &b.events[partition]
	*events = slices.Grow(*events, 1)[:len(*events)+1]
	added := &(*events)[len(*events)-1]
	added.place, b.places = len(b.places), append(b.places, place{})
	return &added.packet
}

func (b *batch) addPacket(packet *reassembly.Packet, partition int) {
	added, start := b.addEvent(partition), len(b.payloads)
	b.payloads = append(b.payloads, packet.Payload...)
	*added = *packet
	added.Payload = b.payloads[start:]
}

func (b *batch) addTick(elapsed time.Duration) {
	for partition := range b.events {
		*b.addEvent(partition) = reassembly.Packet{Time: int64(elapsed)}
	}
}

// analyze gives a partition's events to its analyzer, which prints to b.text.
func (b *batch) analyze(partition int, analyzer *dissect.Analyzer) {
	for i := range b.events[partition] {
		event, start := &b.events[partition][i], len(b.text)
		if event.packet.Carrier != 0 {
			analyzer.Add(&event.packet)
		} else {
			analyzer.Advance(time.Duration(event.packet.Time))
		}
		if len(b.text) > start {
			b.places[event.place] = place{start, len(b.text)}
		}
	}
}

func (b *batch) writeTo(out io.Writer) error {
	for _, place := range b.places {
		if place.start == place.end {
			continue
		}
		if _, err := out.Write(b.text[place.start:place.end]); err != nil {
			return err
		}
	}
	return nil
}

func (b *batch) reset() {
	for partition := range b.events {
		b.events[partition] = b.events[partition][:0]
	}
	b.payloads, b.text, b.places = b.payloads[:0], b.text[:0], b.places[:0]
	if cap(b.text) > keptText {
		b.text = nil
	}
}
