package tcpfacts

import (
	"cmp"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

type eventKind uint8

const (
	retransmission eventKind = iota
	repeatedSYN
	keepAlive
	zeroWindow
)

var eventNames = []string{
	retransmission: "retransmission",
	repeatedSYN:    "SYN again",
	keepAlive:      "keep-alive",
	zeroWindow:     "zero window",
}

// How many events are kept from the start of a connection, and from its end.
const (
	firstEvents = 4
	lastEvents  = 8
)

type event struct {
	at   proto.Event
	kind eventKind
	from uint8
}

// eventLog keeps the first and the last events, for ladders.
type eventLog struct{ events []event }

func (l *eventLog) add(kind eventKind, from int, at proto.Event) {
	if len(l.events) == firstEvents+lastEvents {
		l.events = slices.Delete(l.events, firstEvents, firstEvents+1)
	}
	l.events = append(l.events, event{at: at, kind: kind, from: uint8(from)})
}

// Events returns the troubles that were kept, in order. client is the client's
// index among the connection's ends, and clockStep turns steady times into the capture's.
func (o *Observer) Events(client int, clockStep int64) []record.Control {
	if o.rare == nil {
		return nil
	}
	var controls []record.Control
	silence := &o.rare.silence
	if silence.To.Happened() {
		name := "silence of " + cause.Span(silence.Lasted())
		controls = append(controls, record.Control{Name: name, Frame: silence.To.Frame, Time: silence.To.Time + clockStep})
	}
	for _, e := range o.rare.events.events {
		from := record.Side(int(e.from) ^ client)
		controls = append(controls, record.Control{Name: eventNames[e.kind], From: from, Frame: e.at.Frame, Time: e.at.Time + clockStep})
	}
	slices.SortStableFunc(controls, func(a, b record.Control) int { return cmp.Compare(a.Frame, b.Frame) })
	return controls
}
