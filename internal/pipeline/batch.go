package pipeline

import (
	"bufio"
	"slices"
	"time"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/reassembly"
)

// A batch is large enough to make moving the analyzers between cores cheap, and
// small enough to stay in the cache.
const (
	batchEvents = 3072
	batchOctets = 768 << 10
	// maxKeptText is the largest output buffer that is used again.
	maxKeptText = 8 << 20
)

// batch is a run of packets and ticks, sorted by analyzer, and what they printed.
type batch struct {
	events    [Analyzers][]event
	payloads  []byte
	firstTime int64 // of the capture

	text []byte
	// printed holds, in the order of the input, the part of text that each event printed.
	printed []span
	// members holds each event's connection in the same order, or is nil if nobody asks.
	members []member
	tasks   []task
}

// event is a packet or, if that has no Carrier, a tick with the time in packet.Time.
type event struct {
	packet       reassembly.Packet
	previousTime int64
	order        int
}

func (e *event) isTick() bool { return e.packet.Carrier == 0 }

type span struct{ start, end int }

// task is work that an event has left for the writing step.
type task struct {
	order int
	run   func()
}

type member struct {
	frame, flow uint64
	earlier     []uint64
}

// newBatch makes room up front: growing the buffers would cost more, in page faults, than a short capture takes.
func newBatch(withMembers bool) batch {
	const largestPacket = 1 << 16
	b := batch{payloads: make([]byte, 0, batchOctets+largestPacket), text: make([]byte, 0, 2*batchOctets)}
	if withMembers {
		b.members = make([]member, 0, batchEvents)
	}
	return b
}

func (b *batch) isFull() bool { return len(b.printed) >= batchEvents || len(b.payloads) >= batchOctets }

// addEvent returns a new event, whose packet must be filled in.
func (b *batch) addEvent(analyzer int) *event {
	events := b.events[analyzer]
	events = slices.Grow(events, 1)[:len(events)+1]
	b.events[analyzer] = events

	added := &events[len(events)-1]
	added.order = len(b.printed)
	b.printed = append(b.printed, span{})
	if b.members != nil {
		b.members = append(b.members, member{})
	}
	return added
}

// addPacket copies a packet. fragments numbers the earlier frames of its IP datagram.
func (b *batch) addPacket(analyzer int, packet *reassembly.Packet, previousTime int64, fragments []uint64) {
	start := len(b.payloads)
	b.payloads = append(b.payloads, packet.Payload...)

	added := b.addEvent(analyzer)
	added.packet = *packet
	added.packet.Payload = b.payloads[start:]
	added.previousTime = previousTime
	if b.members != nil && len(fragments) > 0 {
		b.members[added.order].earlier = slices.Clone(fragments)
	}
}

func (b *batch) addTick(elapsed time.Duration) {
	for analyzer := range b.events {
		b.addEvent(analyzer).packet = reassembly.Packet{Time: int64(elapsed)}
	}
}

func (b *batch) setMember(e *event, membership dissect.Membership) {
	if b.members == nil {
		return
	}
	m := &b.members[e.order]
	m.frame = e.packet.Frame
	m.flow = membership.Flow
	m.earlier = append(m.earlier, membership.Earlier...)
}

func (b *batch) reportMembers(report func(frame, flow uint64, earlier []uint64)) {
	for _, m := range b.members {
		if m.flow != 0 {
			report(m.frame, m.flow, m.earlier)
		}
	}
}

func (b *batch) runTasks() {
	slices.SortStableFunc(b.tasks, func(x, y task) int { return x.order - y.order })
	for _, t := range b.tasks {
		t.run()
	}
	clear(b.tasks)
	b.tasks = b.tasks[:0]
}

func (b *batch) writeTo(out *bufio.Writer) error {
	for _, printed := range b.printed {
		if printed.start == printed.end {
			continue
		}
		if _, err := out.Write(b.text[printed.start:printed.end]); err != nil {
			return err
		}
	}
	return nil
}

func (b *batch) reset() {
	for analyzer := range b.events {
		b.events[analyzer] = b.events[analyzer][:0]
	}
	b.payloads = b.payloads[:0]
	b.printed = b.printed[:0]
	b.members = b.members[:0]
	b.text = b.text[:0]
	if cap(b.text) > maxKeptText {
		b.text = nil
	}
}
