package diagnose

import (
	"fmt"
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/iso/cotp"
	"github.com/tpktdump/tpktdump/dissect/internal/iso/tpdu"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

const (
	// minUnanswered is how many retransmissions in a row must get nothing. One may be a lost packet.
	minUnanswered = 2
	// missedWindows is how many of its periodic AKs an end must miss to count as silent.
	missedWindows = 4
	// usualWindows is the inactivity time of RFC 1008 §8.1.2, in window times, with the usual 8 transmissions.
	usualWindows = 16

	// longestWindow is a window time beyond which an end that has shown none is taken to be silent (RFC 1008 §8.1.3).
	longestWindow = 5 * time.Minute

	minRepeatedDTs = 3
	// feltRepeat is the retransmission time from which loss is felt.
	feltRepeat = 100 * time.Millisecond
	// dtsPerRepeat is the most DTs for each retransmission at which loss is worth a diagnosis.
	dtsPerRepeat = 100
)

// timesIn words the copies of a TPDU: "8 times in 7 s".
func timesIn(r *cotp.Repeated) string {
	return fmt.Sprintf("%d times in %s", r.Copies, span(r.Latest.Time-r.First.Time))
}

// class4Setup: the CR or the CC is repeated, and the three-way handshake does not complete.
func (l cotpLayer) class4Setup(c *Case) {
	transfer := l.Transfer
	request := &transfer.Ends[l.Caller].Control
	called := l.Caller.Peer()
	words := l.setup(c)
	switch {
	case transfer.HandshakeStalled && transfer.Requests > 1:
		c.add(record.Diagnosis{
			Cause:   cause.OneWay,
			Suspect: record.SuspectNetwork,
			Text: fmt.Sprintf("The %v sent %s %d times and the %v its CC %d times, so the CC does not arrive.",
				l.Caller, words.request, transfer.Requests, called, transfer.Confirms),
			Advice: fmt.Sprintf("Check the route from the %v back to the %v, and any filter on it.", called, l.Caller),
			Frames: frames(l.Asked, l.Answered, request.Latest, transfer.Ends[called].LastSent),
		})
	case transfer.HandshakeStalled:
		c.add(record.Diagnosis{
			Cause:   cause.PeerSilent,
			Suspect: suspect(l.Caller),
			Text:    fmt.Sprintf("The %v sent its CC %d times, and the %v never acknowledged it.", called, transfer.Confirms, l.Caller),
			Advice:  fmt.Sprintf("Check that the %v is still running, and that it answers a CC with an AK or data, as class 4 must.", l.Caller),
			Frames:  frames(l.Asked, l.Answered, transfer.Ends[called].LastSent),
		})
	case c.Phase == proto.Requested && !l.Answered.Happened() && transfer.Requests > minUnanswered:
		c.add(record.Diagnosis{
			Cause:  cause.SetupUnanswered,
			Text:   fmt.Sprintf("The %v sent %s %d times, and no answer was seen.", l.Caller, words.request, transfer.Requests),
			Advice: fmt.Sprintf("Check the %v's network address and that it is on, then the route both ways.", called),
			Frames: frames(l.Asked, request.Latest),
		})
	}
}

// class4Transfer looks at what one end sent, and what came of it.
func (l cotpLayer) class4Transfer(c *Case, side record.Side) {
	peerWasCaptured := l.Transfer.Ends[side.Peer()].LastSent.Happened()
	if !peerWasCaptured || c.Phase == proto.Requested {
		return
	}
	l.peerSilent(c, side)
	l.dataStalled(c, side)
	l.timersDoNotFit(c, side)
	l.class4Loss(c, side)
}

func (l cotpLayer) gaveUpOnInactivity(side record.Side) bool {
	return l.Ending != nil && l.Ending.By == side && l.Ending.OnInactivity
}

// peerSilent: an end repeats itself, or keeps the connection alive, and nothing comes back.
func (l cotpLayer) peerSilent(c *Case, side record.Side) {
	own := &l.Transfer.Ends[side]
	peer := &l.Transfer.Ends[side.Peer()]
	silence := time.Duration(own.LastSent.Time - peer.LastSent.Time)
	gaveUp := l.gaveUpOnInactivity(side)

	advice := fmt.Sprintf("Check the %v's power and cable, then the path to it.", side.Peer())
	var reaction string
	switch {
	case silence <= 0:
		return
	case own.Data.Unanswered >= minUnanswered:
		reaction = fmt.Sprintf("sent DT number %d %s with no answer", own.Data.Number, timesIn(&own.Data))
	case own.Expedited.Unanswered >= minUnanswered:
		reaction = fmt.Sprintf("sent its expedited data (ED) %s with no EA", timesIn(&own.Expedited))
		advice = fmt.Sprintf("Check that the %v is on and can be reached; if it is, its program does not take expedited data.", side.Peer())
	case own.Control.Unanswered >= minUnanswered && gaveUp:
		reaction = fmt.Sprintf("gave up after %s and sent its DR %s with no answer", span(int64(l.Ending.PeerSilence)), timesIn(&own.Control))
	case own.Control.Unanswered >= minUnanswered:
		reaction = fmt.Sprintf("sent its %v %s with no answer", own.Control.Type, timesIn(&own.Control))
	case gaveUp:
		reaction = "gave up with a DR"
	case own.Inactivity > 0 && silence > own.Inactivity:
		reaction = fmt.Sprintf("went on beyond its inactivity time of %s", span(int64(own.Inactivity)))
	case peer.Window > 0 && silence > max(missedWindows*peer.Window, 2*peer.LongestSilence):
		reaction = fmt.Sprintf("had been getting an AK every %s before", span(int64(peer.Window)))
	case own.Window > 0 && silence > max(usualWindows*own.Window, 2*peer.LongestSilence, longestWindow):
		reaction = fmt.Sprintf("went on sending an AK every %s", span(int64(own.Window)))
	default:
		return
	}
	c.add(record.Diagnosis{
		Cause:   cause.PeerSilent,
		Suspect: suspect(side.Peer()),
		Text:    fmt.Sprintf("The %v fell silent for the last %s. The %v %s.", side.Peer(), span(int64(silence)), side, reaction),
		Advice:  advice,
		Frames:  frames(peer.LastSent, own.Data.Latest, own.Expedited.Latest, own.LastSent),
	})
}

// dataStalled: both ends talk, but a DT or its AK never gets through.
func (l cotpLayer) dataStalled(c *Case, side record.Side) {
	own := &l.Transfer.Ends[side]
	dt := &own.Data
	if dt.Unanswered >= minUnanswered || own.NoCredit.Happened() {
		return
	}
	gaveUp := l.Ending != nil && l.Ending.By == side && l.Ending.Reason != tpdu.ReasonNormal
	// Other DTs of the window, or an AK, may follow the last copy before the next is due.
	stillTrying := l.Ending == nil && time.Duration(own.LastSent.Time-dt.Latest.Time) <= own.Retransmission
	neverGotThrough := gaveUp || stillTrying
	diagnosis := record.Diagnosis{Cause: cause.OneWay, Suspect: record.SuspectNetwork, Frames: frames(dt.First, dt.Latest)}
	switch {
	case dt.Needless > minUnanswered && neverGotThrough:
		diagnosis.Text = fmt.Sprintf("The %v sent DT number %d %s although the %v acknowledged it, so the AKs do not arrive.",
			side, dt.Number, timesIn(dt), side.Peer())
		diagnosis.Advice = fmt.Sprintf("Check the route from the %v back to the %v, and any filter on it.", side.Peer(), side)
	case !dt.Acknowledged && dt.Copies > minUnanswered+1 && c.findings("cotp.bad_checksum") == 0:
		diagnosis.Text = fmt.Sprintf("The %v sent DT number %d %s. The %v is alive, but never acknowledged it.", side, dt.Number, timesIn(dt), side.Peer())
		diagnosis.Advice = "Try a smaller TPDU size: if that does not help, capture at the other end to see whether the DT arrives."
	default:
		return
	}
	c.add(diagnosis)
}

// timersDoNotFit: the timers of the two ends do not fit each other or the round trip (RFC 1008 §8).
func (l cotpLayer) timersDoNotFit(c *Case, side record.Side) {
	own := &l.Transfer.Ends[side]
	peer := &l.Transfer.Ends[side.Peer()]
	diagnosis := record.Diagnosis{Cause: cause.Mismatch}
	switch {
	case l.gaveUpOnInactivity(side) && l.Ending.Confirmed:
		diagnosis.Health = record.Failed
		diagnosis.Text = fmt.Sprintf("The %v gave up after %s of inactivity, but the %v was alive and confirmed the DR.",
			side, span(int64(l.Ending.PeerSilence)), side.Peer())
		diagnosis.Advice = fmt.Sprintf("Set the %v's window timer to a quarter of the %v's inactivity timer, or less.", side.Peer(), side)
		diagnosis.Frames = frames(l.Ending.At, peer.LastSent)
	case own.RepeatsTooSoon():
		diagnosis.Suspect = suspect(side)
		diagnosis.Text = fmt.Sprintf("The %v sends its TPDUs again after %s, but the round trip to an acknowledgement takes at least %s.",
			side, span(int64(own.Retransmission)), span(int64(own.RoundTrip)))
		diagnosis.Advice = fmt.Sprintf("Raise the %v's retransmission timer to %s.", side, span(int64(2*own.RoundTrip)))
		diagnosis.Frames = frames(own.Data.First, own.Data.Latest, own.LastSent)
	case own.RepeatsEveryDT():
		diagnosis.Suspect = suspect(side)
		diagnosis.Text = fmt.Sprintf("The %v sends nearly every DT again after %s, although the %v has acknowledged it: the round trip takes longer than that.",
			side, span(int64(own.Retransmission)), side.Peer())
		diagnosis.Advice = fmt.Sprintf("Raise the %v's retransmission timer; a capture at its end shows the round trip.", side)
		diagnosis.Frames = frames(own.Data.First, own.Data.Latest, own.LastSent)
	case own.Inactivity > 0 && 2*peer.Window > own.Inactivity:
		diagnosis.Text = fmt.Sprintf("The %v sends an AK only every %s, and the %v's inactivity timer runs out after %s. One lost AK ends the connection.",
			side.Peer(), span(int64(peer.Window)), side, span(int64(own.Inactivity)))
		diagnosis.Advice = fmt.Sprintf("Set the %v's window timer to %s or less.", side.Peer(), span(int64(own.Inactivity/missedWindows)))
		diagnosis.Frames = frames(l.Asked, l.Answered, peer.LastSent)
	default:
		return
	}
	c.add(diagnosis)
}

// class4Loss: at least three DTs, and one in a hundred, are sent again after 100 ms or more.
func (l cotpLayer) class4Loss(c *Case, side record.Side) {
	own := &l.Transfer.Ends[side]
	explained := own.RepeatsTooSoon() || own.RepeatsEveryDT() || c.has(cause.PeerNotReading)
	frequent := own.RepeatedDTs >= minRepeatedDTs && own.RepeatedDTs*dtsPerRepeat >= l.DTs[side]
	if explained || !frequent || own.Retransmission < feltRepeat {
		return
	}
	c.add(record.Diagnosis{
		Cause:   cause.Loss,
		Suspect: record.SuspectNetwork,
		Text:    fmt.Sprintf("%d of the %v's %d DTs were retransmissions, each after %s or more.", own.RepeatedDTs, side, l.DTs[side], span(int64(own.Retransmission))),
		Frames:  frames(own.Data.First, own.Data.Latest, own.LastSent),
	})
}
