package lapb

import (
	"bytes"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

// Whole lines are tested in package dissect, with their flows.

func receive(l *Line, from record.Side, frame string) Arrival {
	arrival, _ := l.Receive(from, traffic.Hex(frame), true, proto.Event{Frame: 1})
	return arrival
}

func TestModulo128(t *testing.T) {
	const packet = "1001 0b 00 00"
	for name, before := range map[string]string{"after SABME": "01 7f", "after a long RR": "03 01 00", "by the packet": "01 53"} {
		var l Line
		receive(&l, record.Client, before)
		arrival := receive(&l, record.Client, "01 c8 15"+packet)
		frame := arrival.frame
		if frame.NS != 100 || frame.NR != 10 || !frame.Poll || !bytes.Equal(arrival.Packet, traffic.Hex(packet)) {
			t.Errorf("%s: got %+v", name, arrival)
		}
	}
}

func TestAcknowledgementOfUnseenFramesIsAhead(t *testing.T) {
	var l Line
	receive(&l, record.Client, "01 3f")
	receive(&l, record.Server, "01 73")
	receive(&l, record.Client, "01 00 100100")
	if receive(&l, record.Server, "03 20 100121").Ahead {
		t.Error("N(R) 1 is ahead of frame 0")
	}
	if !receive(&l, record.Server, "03 42 100141").Ahead {
		t.Error("N(R) 2 is not ahead of frame 0")
	}
}

func TestAcknowledgedFrameIsNoRepeat(t *testing.T) {
	const frame = "01 00 100100"
	var l Line
	receive(&l, record.Client, "01 3f")
	receive(&l, record.Server, "01 73")
	receive(&l, record.Client, frame)
	receive(&l, record.Server, "01 21")
	// It comes a cycle later, after seven that were not captured.
	arrival, _ := l.Receive(record.Client, traffic.Hex(frame), true, proto.Event{Frame: 9, Time: int64(time.Second)})
	if arrival.Packet == nil || !arrival.Lost {
		t.Errorf("got %+v", arrival)
	}
}

func TestRepeatOnLLCIsDropped(t *testing.T) {
	var l Line
	for i, c := range []struct {
		number uint32
		want   bool
	}{{1, true}, {2, true}, {1, false}, {3, true}, {0, true}, {0, true}} {
		_, ok := l.ReceiveBare(record.Client, traffic.Hex("100100"), c.number, proto.Event{Frame: 1})
		if ok != c.want {
			t.Errorf("packet %d is taken: %v", i, ok)
		}
	}
}
