package pipeline

import (
	"bufio"
	"slices"
	"time"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/reassembly"
)

// A batch is large enough to make moving the analyzers between cores cheap, and
// small enough to stay in a core's cache.
const (
	minEvents   = 8
	maxEvents   = 768
	maxPayloads = 192 << 10
	// usualText is what a batch should print, and maxText what it may hold.
	usualText = 256 << 10
	maxText   = 512 << 10
	// maxKeptText is the largest buffer that is used again. One tick can end thousands of flows.
	maxKeptText = 2 << 20
)

// batch is a run of packets and ticks, and what they printed.
type batch struct {
	events []event // in the order of the input
	// byAnalyzer holds the places in events of those that each analyzer takes.
	byAnalyzer [Analyzers][]uint16
	limit      int // on events
	payloads   []byte
	firstTime  int64 // of the capture

	text    []byte
	written int // octets of text
	tasks   []task
}

// event is a packet or, if that has no Carrier, a tick with the time in packet.Time.
type event struct {
	packet       reassembly.Packet
	previousTime int64
	// The part of the batch's text that the event printed.
	textStart, textEnd int
	member             dissect.Membership
	analyzer           uint8
	analyzed           bool
}

func (e *event) isTick() bool { return e.packet.Carrier == 0 }

// task is work that an event has left for the writing step.
type task struct {
	place int // of the event
	run   func()
}

// newBatch makes room up front: growing the buffers would cost more, in page faults, than a short capture takes.
func newBatch() batch {
	const (
		largestPacket = 1 << 16
		eventsOfFrame = Analyzers + 1 // a tick, and its packet
	)
	return batch{
		events:   make([]event, 0, maxEvents+eventsOfFrame),
		limit:    minEvents,
		payloads: make([]byte, 0, maxPayloads+largestPacket),
		text:     make([]byte, 0, maxText+usualText/2),
	}
}

func (b *batch) isFull() bool { return len(b.events) >= b.limit || len(b.payloads) >= maxPayloads }

// nextEvent returns the room for one more event. It counts only after addEvent.
func (b *batch) nextEvent() *event {
	count := len(b.events)
	return &b.events[:count+1][count]
}

func (b *batch) addEvent(analyzer int) *event {
	place := len(b.events)
	b.byAnalyzer[analyzer] = append(b.byAnalyzer[analyzer], uint16(place))
	b.events = b.events[:place+1]
	e := &b.events[place]
	e.analyzer = uint8(analyzer)
	e.analyzed = false
	return e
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

func (b *batch) reportMembers(report func(frame, flow uint64, earlier []uint64)) {
	for i := range b.events {
		e := &b.events[i]
		if e.member.Flow != 0 {
			report(e.packet.Frame, e.member.Flow, e.member.Earlier)
		}
	}
}

func (b *batch) runTasks() {
	slices.SortStableFunc(b.tasks, func(x, y task) int { return x.place - y.place })
	for _, t := range b.tasks {
		t.run()
	}
	clear(b.tasks)
	b.tasks = b.tasks[:0]
}

func (b *batch) writeTo(out *bufio.Writer) error {
	if len(b.text) == 0 {
		return nil
	}
	for i := range b.events {
		if err := b.writeEvent(out, &b.events[i]); err != nil {
			return err
		}
	}
	return nil
}

func (b *batch) writeEvent(out *bufio.Writer, e *event) error {
	if e.textStart == e.textEnd {
		return nil
	}
	written, err := out.Write(b.text[e.textStart:e.textEnd])
	b.written += written
	return err
}

// reset empties the batch, and sets its limit by how much it has printed.
func (b *batch) reset() {
	if b.isFull() {
		textOfEvent := max(b.written/len(b.events), 1)
		b.limit = min(max(usualText/textOfEvent, minEvents), b.limit+b.limit/2, maxEvents)
	}
	for analyzer := range b.byAnalyzer {
		b.byAnalyzer[analyzer] = b.byAnalyzer[analyzer][:0]
	}
	b.events = b.events[:0]
	b.payloads = b.payloads[:0]
	b.text = b.text[:0]
	b.written = 0
	if cap(b.text) > maxKeptText {
		b.text = nil
	}
}
