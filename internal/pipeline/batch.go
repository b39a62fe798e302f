package pipeline

import (
	"math/bits"
	"slices"
	"time"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/reassembly"
)

// A batch is large enough to make moving the analyzers between cores cheap, and
// small enough to stay in a core's cache.
const (
	maxEvents   = 768
	maxPayloads = 192 << 10
)

// batch is a run of packets and ticks, and what they printed.
type batch struct {
	events    []event // in the order of the input
	payloads  []byte
	firstTime int64 // of the capture
	// byAnalyzer holds the places in events of those that each analyzer takes.
	byAnalyzer [Analyzers][]uint16

	// The schedule keeps the rest, once the batch is read.
	serial     uint64 // of the first event, counted over all batches
	analyzed   [Analyzers]int
	unfinished analyzerSet
	written    int
}

// chore is other work for an analyzer than packets and ticks.
type chore struct {
	analyzer int
	run      func()
}

// analyzerSet has a bit for each analyzer.
type analyzerSet uint16

func only(analyzer int) analyzerSet { return 1 << analyzer }

// event is a packet. If that has no Carrier, it is a chore or else a tick, with the time in packet.Time.
type event struct {
	packet       reassembly.Packet
	previousTime int64
	chore        func()

	// What analysis leaves for the writing step.
	text   []byte
	tasks  []func()
	member dissect.Membership
}

// newBatch makes room up front: growing the buffers would cost more, in page faults, than a short capture takes.
func newBatch() *batch {
	const (
		largestPacket = 1 << 16
		eventsOfFrame = Analyzers + 1 // a tick, and its packet
	)
	return &batch{
		events:   make([]event, 0, maxEvents+eventsOfFrame),
		payloads: make([]byte, 0, maxPayloads+largestPacket),
	}
}

func (b *batch) isFull() bool { return len(b.events) >= maxEvents || len(b.payloads) >= maxPayloads }

// nextEvent returns the room for one more event. It counts only after addEvent.
func (b *batch) nextEvent() *event {
	count := len(b.events)
	return &b.events[:count+1][count]
}

func (b *batch) addEvent(analyzer int) *event {
	place := len(b.events)
	b.byAnalyzer[analyzer] = append(b.byAnalyzer[analyzer], uint16(place))
	b.unfinished |= only(analyzer)
	b.events = b.events[:place+1]
	return &b.events[place]
}

// addPacket adds the packet that was decoded into nextEvent. fragments numbers the earlier frames of its IP datagram.
func (b *batch) addPacket(analyzer int, previousTime int64, fragments []uint64) {
	e := b.addEvent(analyzer)
	start := len(b.payloads)
	b.payloads = append(b.payloads, e.packet.Payload...)
	e.packet.Payload = b.payloads[start:]
	e.previousTime = previousTime
	e.member.Earlier = nil
	if len(fragments) > 0 {
		e.member.Earlier = slices.Clone(fragments)
	}
}

func (b *batch) addTick(elapsed time.Duration, analyzers int) {
	for analyzer := range analyzers {
		*b.nextEvent() = event{packet: reassembly.Packet{Time: int64(elapsed)}}
		b.addEvent(analyzer)
	}
}

func (b *batch) addChore(c chore) {
	*b.nextEvent() = event{chore: c.run}
	b.addEvent(c.analyzer)
}

// waiting returns the places of the events that an analyzer has yet to take.
func (b *batch) waiting(analyzer int) []uint16 { return b.byAnalyzer[analyzer][b.analyzed[analyzer]:] }

// earliest returns which of some unfinished analyzers waits with the earliest event, and that event's place.
// With none, the place is the end of the batch.
func (b *batch) earliest(among analyzerSet) (analyzer, place int) {
	place = len(b.events)
	for among != 0 {
		candidate := bits.TrailingZeros16(uint16(among))
		among &^= only(candidate)
		next := int(b.waiting(candidate)[0])
		if next < place {
			analyzer = candidate
			place = next
		}
	}
	return analyzer, place
}

// writable returns the place up to which all events are analyzed.
func (b *batch) writable() int {
	_, place := b.earliest(b.unfinished)
	return place
}

func (b *batch) reset() {
	for analyzer := range b.byAnalyzer {
		b.byAnalyzer[analyzer] = b.byAnalyzer[analyzer][:0]
	}
	b.events = b.events[:0]
	b.payloads = b.payloads[:0]
	b.analyzed = [Analyzers]int{}
	b.written = 0
}
