package circuit

import (
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/x25"
	"github.com/tpktdump/tpktdump/dissect/record"
)

const (
	// minWait is the shortest wait that is more than ordinary flow control.
	minWait = int64(750 * time.Millisecond)
	// octetTime is how long an octet takes at 9600 bit/s. Data may still be on a slow line for so long.
	octetTime = int64(time.Second / 1200)
	// A sender that was held up goes on within this fraction of its wait.
	resumeFraction = 5
	// MinOpenWait is the shortest wait that counts though its end was not seen.
	// It is longer than the 3 s for which Linux holds an acknowledgement back.
	MinOpenWait = int64(4 * time.Second)
)

// Waits sums up the times for which one end held up the other's data.
type Waits struct {
	Count uint64
	Total int64
	// From and Until bound the longest.
	From, Until proto.Event
	// Since is the start of a wait that has not ended.
	Since proto.Event
}

// Longest returns the length of the longest wait that has ended.
func (w *Waits) Longest() int64 { return w.Until.Time - w.From.Time }

func (w *Waits) begin(now proto.Event) {
	if !w.Since.Happened() {
		w.Since = now
	}
}

func (w *Waits) finish(now proto.Event) {
	if w.Since.Happened() {
		w.add(w.Since, now)
		w.Since = proto.Event{}
	}
}

func (w *Waits) add(from, until proto.Event) {
	length := until.Time - from.Time
	if length < minWait {
		return
	}
	w.Count++
	w.Total += length
	if length > w.Longest() {
		w.From = from
		w.Until = until
	}
}

// WindowWaits sums up the times for which a sender stood still until its packets were acknowledged.
type WindowWaits struct {
	Waits
	// Packets is how many it had sent each time. Full is set if that is the agreed window.
	Packets uint8
	Full    bool

	// last is a late acknowledgement. It was a wait only if the sender goes on at once.
	last lateAcknowledgement
}

type lateAcknowledgement struct {
	sent, acknowledged proto.Event
	packets            uint8
	full               bool
}

// noteLateAcknowledgement follows an RR or RNR that comes long after the peer's last DATA.
func (c *Circuit) noteLateAcknowledgement(out *proto.Out, p *x25.Packet) {
	side := out.From.Peer()
	sender := &c.ends[side]
	packets := c.unacknowledged(side)
	if packets == 0 || p.PR == sender.acked {
		return
	}
	full := packets == sender.limits.Window
	// One packet that is acknowledged late is what any idle circuit shows.
	couldBeWindow := full || packets > 1
	// After an answer, more data is the next request.
	answered := c.ends[out.From].lastData.Frame > sender.lastData.Frame && !sender.lastMore
	waited := out.Now().Time - sender.lastData.Time - sender.timeOnLine(packets)
	if couldBeWindow && !answered && waited >= minWait && !c.heldByRNR(side) {
		c.noted().Unacknowledged[side].last = lateAcknowledgement{sent: sender.lastData, acknowledged: out.Now(), packets: packets, full: full}
	}
}

// timeOnLine is how long the last packets may take to reach the far DTE.
func (s *sequence) timeOnLine(packets uint8) int64 {
	return int64(packets) * int64(s.lastSize) * octetTime
}

// heldByRNR reports whether an RNR accounts for the time since that side's last DATA.
func (c *Circuit) heldByRNR(side record.Side) bool {
	if c.incidents == nil {
		return false
	}
	notReady := &c.incidents.NotReady[side.Peer()]
	return notReady.Since.Happened() || notReady.Until.Frame > c.ends[side].lastData.Frame
}

// dataSent follows a DATA packet.
func (i *Incidents) dataSent(out *proto.Out) {
	i.Resets.DataFollowed = true
	i.Unacknowledged[out.From].resume(out.Now())
	i.Unacknowledged[out.From.Peer()].last = lateAcknowledgement{}
}

func (w *WindowWaits) resume(now proto.Event) {
	late := w.last
	if !late.acknowledged.Happened() {
		return
	}
	w.last = lateAcknowledgement{}
	waited := late.acknowledged.Time - late.sent.Time
	if now.Time-late.acknowledged.Time <= waited/resumeFraction {
		w.count(late)
	}
}

func (w *WindowWaits) count(late lateAcknowledgement) {
	// A window stops its sender at the same number each time; chance does not.
	if late.packets != w.Packets {
		if w.Count > 1 || w.Full {
			return
		}
		w.Waits = Waits{}
	}
	w.Packets = late.packets
	w.Full = late.full
	w.add(late.sent, late.acknowledged)
}

// blocked reports whether a side has sent all that it may, and waits for a P(R).
func (c *Circuit) blocked(side record.Side) bool {
	sender := &c.ends[side]
	packets := c.unacknowledged(side)
	if packets == 0 || c.ends[side.Peer()].lastLost || c.heldByRNR(side) {
		return false
	}
	return packets == sender.limits.Window || sender.lastMore && sender.limits.Window == 0
}

// noteOpenWindowWait counts the wait of a blocked sender that a Reset ends.
func (c *Circuit) noteOpenWindowWait(side record.Side, now proto.Event) {
	sender := &c.ends[side]
	packets := c.unacknowledged(side)
	waited := now.Time - sender.lastData.Time - sender.timeOnLine(packets)
	if c.blocked(side) && waited >= MinOpenWait {
		wait := lateAcknowledgement{sent: sender.lastData, acknowledged: now, packets: packets, full: packets == sender.limits.Window}
		c.incidents.Unacknowledged[side].count(wait)
	}
}

// forgetWaits drops the waits that missing packets from that side may have ended.
func (i *Incidents) forgetWaits(from record.Side) {
	i.NotReady[from].Since = proto.Event{}
	i.Unacknowledged[from].last = lateAcknowledgement{}
}
