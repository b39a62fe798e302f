package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// maxSpans is how many spans a device's timeline holds.
const maxSpans = 48

// Span is one flow of a device or, to save room, several with the same peer and cause that followed each other.
type Span struct {
	// Since is when its fault first showed.
	Start, Since, End int64
	Peer              string
	Cause             *record.Cause // nil if healthy
	Flow              uint64        // the first
	Count             uint64
	Health            record.Health
	// Serves is set if the device is the server.
	Serves bool

	// cameUp is set if it was connected, worked if it was also healthy or got answers,
	// and open if it did not end in the capture.
	cameUp, worked, open bool
	port                 uint16
	faultFrame           uint64
	// lastFlow is the number of its last flow, to which serverClose and lastAnswer belong.
	lastFlow, serverClose uint64
	lastAnswer            int64
}

func spanOf(flow *Flow, side record.Side) Span {
	span := Span{
		Start:       flow.start,
		End:         flow.end,
		Peer:        string(flow.address(side.Peer())),
		Flow:        flow.number(),
		Count:       1,
		Health:      flow.health,
		Serves:      side == record.Server,
		cameUp:      flow.cameUp(),
		worked:      flow.cameUp() && flow.carried && (flow.health == record.Healthy || flow.lastAnswer != 0),
		open:        !flow.ended,
		port:        flow.serverPort(),
		lastFlow:    flow.number(),
		serverClose: flow.serverClose,
		lastAnswer:  flow.lastAnswer,
	}
	if len(flow.diagnoses) > 0 {
		span.Cause = flow.diagnoses[0].Cause
		span.faultFrame = flow.faultFrame(&flow.diagnoses[0])
	}
	return span
}

func (s *Span) servesPort(port uint16) bool { return s.Serves && s.port == port }

func (s *Span) openAt(time int64) bool {
	notOver := s.open || time <= s.End
	return s.cameUp && s.Count == 1 && s.Start <= time && notOver
}

// worksDuring reports whether the span was up before a flow ended, and had an answer after that began.
func (s *Span) worksDuring(flow *Flow) bool {
	return s.Count == 1 && s.Health != record.Failed && s.Start <= flow.end && s.lastAnswer > flow.start
}

// outlasts reports whether the span was up while a flow still got answers, and got some after that had ended.
func (s *Span) outlasts(flow *Flow) bool {
	return s.Count == 1 && s.Start < flow.lastAnswer && s.lastAnswer > flow.end
}

// findSpan returns the first span that is wanted, or nil.
func (d *Device) findSpan(wanted func(*Span) bool) *Span {
	for i := range d.Connections {
		if wanted(&d.Connections[i]) {
			return &d.Connections[i]
		}
	}
	return nil
}

// servingDuring returns a span in which the device worked on a flow's port while that lasted, or nil.
func (d *Device) servingDuring(flow *Flow) *Span {
	return d.findSpan(func(s *Span) bool { return s.servesPort(flow.serverPort()) && s.worksDuring(flow) })
}

func (d *Device) addSpan(span Span) {
	if d.ConnectionsCut && span.Health == record.Healthy {
		return
	}
	place, _ := slices.BinarySearchFunc(d.Connections, span.Flow, func(s Span, flow uint64) int { return cmp.Compare(s.Flow, flow) })
	d.Connections = slices.Insert(d.Connections, place, span)
	if len(d.Connections) <= maxSpans {
		return
	}
	if !d.ConnectionsCut && d.joinClosestSpans() {
		return
	}
	// A fault is worth more room than a healthy connection.
	d.ConnectionsCut = true
	healthy := slices.IndexFunc(d.Connections, func(s Span) bool { return s.Health == record.Healthy })
	if healthy >= 0 {
		place = healthy
	}
	d.Connections = slices.Delete(d.Connections, place, place+1)
}

// joinClosestSpans makes one of the two like spans that have the least time between them.
func (d *Device) joinClosestSpans() bool {
	const lookAhead = 4
	spans := d.Connections
	first, second := -1, -1
	least := int64(math.MaxInt64)
	for i := range spans {
		for j := i + 1; j < min(i+1+lookAhead, len(spans)); j++ {
			pause := spans[j].Start - spans[i].End
			if pause >= 0 && pause < least && spans[i].isLike(&spans[j]) {
				first = i
				second = j
				least = pause
			}
		}
	}
	if first < 0 {
		return false
	}
	spans[first].join(&spans[second])
	d.Connections = slices.Delete(spans, second, second+1)
	d.connectionsJoined = true
	return true
}

func (s *Span) isLike(other *Span) bool {
	return s.Cause == other.Cause && s.Serves == other.Serves && s.port == other.port && s.Peer == other.Peer
}

func (s *Span) join(next *Span) {
	s.End = next.End
	s.Count += next.Count
	s.worked = s.worked || next.worked
	s.lastFlow = next.lastFlow
	s.serverClose = next.serverClose
	s.lastAnswer = next.lastAnswer
}
