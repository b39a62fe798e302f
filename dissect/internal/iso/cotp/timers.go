package cotp

import (
	"cmp"
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/iso/tpdu"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// No timer repeats a control TPDU within copyTime, or a DT within instantTime: such a copy is the capture's.
const (
	copyTime    = 2 * time.Millisecond
	instantTime = 100 * time.Microsecond
)

// twoTapsTime is how far apart two taps may have captured one datagram.
const twoTapsTime = 10 * time.Millisecond

// Repeated is a TPDU that class 4 sends until it is acknowledged.
type Repeated struct {
	Type          tpdu.Type
	Number        uint32
	First, Latest proto.Event
	// Copies counts its transmissions; it is 0 if there is no such TPDU.
	Copies int
	// Unanswered counts the retransmissions since the peer last sent anything.
	Unanswered int
	// Needless counts the retransmissions after its acknowledgement was captured.
	Needless     int
	Acknowledged bool

	overtaken bool // a new DT has followed it
}

func firstCopy(t *tpdu.TPDU, now proto.Event) Repeated {
	return Repeated{Type: t.Type, Number: t.Number, First: now, Latest: now, Copies: 1}
}

func (r *Repeated) outstanding() bool { return r.Copies > 0 && !r.Acknowledged }

// Timers are those of one end of class 4 (RFC 1008 §8), as far as a trace shows them. 0 is not known.
type Timers struct {
	// Retransmission (T1) is the shortest time between two copies of a TPDU.
	Retransmission time.Duration
	// Transmissions is the most copies of one TPDU. It is N if the end then gave up.
	Transmissions int
	// Window (W) is the period of the AKs that it sends unasked.
	Window time.Duration
	// RoundTrip is the shortest time from a TPDU's first copy to its acknowledgement.
	RoundTrip time.Duration
	// LongestSilence is the longest time between two of its TPDUs.
	LongestSilence time.Duration

	longestRoundTrip time.Duration
	roundTrips       int
	// needlessDTs counts those of newDTs that came again after their AK was captured.
	newDTs, needlessDTs uint64
	// needlessRuns counts the runs of those; one lost AK can bring a whole window again.
	needlessRuns uint64
}

// timers measures them.
type timers struct {
	Timers
	announcedAckTime, announcedInactivity time.Duration

	lastSent proto.Event
	last     signature
	pause    time.Duration // before the last TPDU
	// sameAsLast is set if that had the signature of the one before.
	sameAsLast bool

	control Repeated // the CR, CC or DR
	data    Repeated // the oldest DT that is being repeated
	// timedDT is a DT whose AK is being timed.
	timedDT    uint32
	timedSince proto.Event
	// newestDT is the last new one, and lastNeedless the last that needlessDTs has counted.
	newestDT, lastNeedless uint32
	newestAt               proto.Event
	inNeedlessRun          bool   // no new DT has come since
	repeatedDTs            uint64 // the capture's copies aside

	// lastAK is when it last sent an AK, or 0 if a DT has since asked for one.
	lastAK      int64
	lastAKPause time.Duration
}

// minWindowTime tells the window timer from AKs that come in a burst, or by fast retransmission.
const minWindowTime = 500 * time.Millisecond

// signature tells a TPDU from the one that its sender sent before.
type signature struct {
	number uint32
	credit uint16
	typ    tpdu.Type
}

// mayBeClass4 reports whether the connection is of class 4, or may be for all that was captured.
func (s *Session) mayBeClass4(c *connection) bool {
	if s.carrier == Datagram && !c.confirmed {
		return true
	}
	return c.class == 4 && s.carrier != RFC983
}

// isCaptureCopy reports whether a side's latest TPDU is the capture's second copy of a datagram.
func (c *connection) isCaptureCopy(from record.Side) bool {
	if c.transfer == nil || !c.transfer.duplicated {
		return false
	}
	own := &c.end(from).timers
	return own.sameAsLast && own.pause < copyTime
}

func (t *timers) silence(now int64) time.Duration {
	if !t.lastSent.Happened() {
		return 0
	}
	return time.Duration(now - t.lastSent.Time)
}

// noteTiming notes when a TPDU of class 4 came.
func (s *Session) noteTiming(out *proto.Out, c *connection, t *tpdu.TPDU) {
	proposesClass4 := t.Type.IsConnect() && t.Class == 4 && s.carrier != RFC983
	hasTimers := s.mayBeClass4(c) || proposesClass4
	if !hasTimers || s.isPasted() {
		return
	}
	if c.state == open && c.negotiated() && !c.incomplete {
		checkSilence(out, c, out.From)
		checkSilence(out, c, out.From.Peer())
	}

	now := out.Now()
	own := &c.end(out.From).timers
	current := signature{number: t.Number, credit: t.Credit, typ: t.Type}
	own.sameAsLast = current == own.last
	own.pause = own.silence(now.Time)
	own.last = current
	own.lastSent = now
	if c.inUse() {
		own.LongestSilence = max(own.LongestSilence, own.pause)
	}

	tooSoon := own.pause < instantTime || own.pause < copyTime && t.Type != tpdu.DT
	if s.carrier == Datagram && own.sameAsLast && tooSoon {
		c.transfer.duplicated = true
	}
	if c.isCaptureCopy(out.From) {
		return
	}
	c.noteControl(out, t)
	c.end(out.From.Peer()).noteAnswer(t, now)
	if t.Type == tpdu.AK {
		own.noteAK(t, now.Time)
	}
}

// noteControl follows the retransmissions of a CR, CC or DR, and the three-way handshake.
func (c *connection) noteControl(out *proto.Out, t *tpdu.TPDU) {
	if t.Type == tpdu.CC {
		c.transfer.confirms++
	}
	if out.From == c.caller && t.Type != tpdu.CR && t.DstRef != 0 {
		c.transfer.established = true
	}
	if !t.Type.IsConnect() && t.Type != tpdu.DR {
		return
	}

	own := &c.end(out.From).timers
	switch {
	case own.control.Type != t.Type:
		own.control = firstCopy(t, out.Now())
	case t.Type == tpdu.CR || c.end(out.From.Peer()).timers.last.typ != tpdu.CR:
		own.noteCopy(&own.control, out.Now())
	default: // it answers a repeated CR, so it tells nothing of its sender's timer
		own.control.Latest = out.Now()
	}
}

// noteAnswer is called for each TPDU from the sender's peer.
func (s *sender) noteAnswer(t *tpdu.TPDU, now proto.Event) {
	control := &s.timers.control
	control.Unanswered = 0
	s.timers.data.Unanswered = 0
	s.expedited.last.Unanswered = 0
	if t.Type == tpdu.DT {
		s.timers.lastAK = 0
	}

	if control.outstanding() && acknowledges(t.Type, control.Type) {
		control.Acknowledged = true
		if control.Type == tpdu.CR {
			s.timers.noteRoundTrip(elapsed(control.First, now))
		}
	}
}

// acknowledges applies RFC 905 table 5 to a CR, CC or DR.
func acknowledges(answer, retained tpdu.Type) bool {
	switch retained {
	case tpdu.CR:
		return answer == tpdu.CC || answer == tpdu.DR || answer == tpdu.ER
	case tpdu.DR:
		return answer == tpdu.DC || answer == tpdu.DR
	default:
		return answer != tpdu.CR
	}
}

// noteAK takes the window timer from three AKs in a row that nothing asked for, evenly spaced.
func (t *timers) noteAK(ak *tpdu.TPDU, now int64) {
	var pause time.Duration
	if t.lastAK != 0 && t.sameAsLast && !ak.Has(tpdu.ConfirmationCode) {
		pause = time.Duration(now - t.lastAK)
	}
	if pause >= minWindowTime && (pause-t.lastAKPause).Abs() <= pause/10 {
		t.Window = max(t.Window, min(pause, t.lastAKPause))
	}
	t.lastAK = now
	t.lastAKPause = pause
}

// noteCopy counts a retransmission.
func (t *timers) noteCopy(r *Repeated, now proto.Event) {
	if r.Latest.Happened() {
		interval := elapsed(r.Latest, now)
		isShortest := t.Retransmission == 0 || interval < t.Retransmission
		if interval >= copyTime && isShortest {
			t.Retransmission = interval
		}
	}
	r.Latest = now
	r.Copies++
	r.Unanswered++
	if r.Acknowledged {
		r.Needless++
	}
	t.Transmissions = max(t.Transmissions, r.Copies)
}

func (t *timers) noteNewDT(now proto.Event, number uint32) {
	t.newDTs++
	t.inNeedlessRun = false
	t.newestDT = number
	t.newestAt = now
	if !t.timedSince.Happened() {
		t.timedDT = number
		t.timedSince = now
	}
	if t.data.Acknowledged {
		t.data = Repeated{}
	}
}

// noteRepeatedDT follows one DT at a time, since a sender may repeat its whole window.
func (t *timers) noteRepeatedDT(now proto.Event, dt *tpdu.TPDU, acknowledged bool) {
	t.repeatedDTs++
	if acknowledged {
		t.countNeedless(dt)
	}

	settled := t.data.Acknowledged && !acknowledged
	if t.data.Copies == 0 || settled {
		first := t.firstSent(dt.Number)
		t.data = Repeated{Type: tpdu.DT, Number: dt.Number, First: cmp.Or(first, now), Latest: first, Copies: 1, Acknowledged: acknowledged}
	}
	if t.data.Number == dt.Number {
		t.noteCopy(&t.data, now)
	}
}

func (t *timers) countNeedless(dt *tpdu.TPDU) {
	counted := t.needlessDTs > 0 && dt.Numbering().Distance(dt.Number, t.lastNeedless) <= 0
	if counted {
		return
	}
	t.needlessDTs++
	t.lastNeedless = dt.Number
	if !t.inNeedlessRun {
		t.needlessRuns++
		t.inNeedlessRun = true
	}
}

// firstSent returns the first copy of a DT, if it is one of the two that are remembered.
func (t *timers) firstSent(number uint32) proto.Event {
	switch {
	case t.timedSince.Happened() && t.timedDT == number:
		return t.timedSince
	case t.newestDT == number:
		return t.newestAt
	}
	return proto.Event{}
}

// noteAcknowledgedDTs is called for an AK or RJ that moves the lower window edge.
func noteAcknowledgedDTs(out *proto.Out, c *connection, t *tpdu.TPDU) {
	peer := c.end(out.From.Peer())
	timers := &peer.timers
	if timers.data.Copies > 0 && t.Numbering().Distance(t.Number, timers.data.Number) > 0 {
		timers.data.Acknowledged = true
	}
	if !timers.timedSince.Happened() || t.Numbering().Distance(t.Number, timers.timedDT) <= 0 {
		return
	}

	waited := elapsed(timers.timedSince, out.Now())
	timers.timedSince = proto.Event{}
	timers.noteRoundTrip(waited)

	// The path from the capture to the receiver adds to the announced time, so allow twice that.
	announced := c.end(out.From).timers.announcedAckTime
	if announced > 0 && waited > 2*announced && !c.incomplete && peer.retransmissions == 0 {
		out.Report(lateAck, "AK after %v, but the %v announced an acknowledge time of %v", waited.Round(time.Millisecond), out.From, announced)
	}
}

func (t *Timers) noteRoundTrip(waited time.Duration) {
	if t.roundTrips == 0 || waited < t.RoundTrip {
		t.RoundTrip = waited
	}
	t.longestRoundTrip = max(t.longestRoundTrip, waited)
	t.roundTrips++
}

// RepeatsTooSoon reports whether the end repeats its TPDUs before any
// acknowledgement can come. A lost TPDU also delays one, so that takes three
// samples, or two that agree.
func (t *Timers) RepeatsTooSoon() bool {
	agree := t.roundTrips == 2 && t.longestRoundTrip < t.RoundTrip*3/2
	enoughSamples := t.roundTrips > 2 || agree
	return enoughSamples && t.Retransmission > 0 && t.RoundTrip > t.Retransmission
}

// RepeatsEveryDT reports whether nine in ten of the end's DTs come again after their AK. That is
// how a timer below the round trip looks from the receiver; loss would not be so thorough.
func (t *Timers) RepeatsEveryDT() bool {
	const fewestRuns = 3
	return t.Retransmission > twoTapsTime && t.needlessRuns >= fewestRuns && t.needlessDTs*10 >= t.newDTs*9
}

// isInactivity reports whether an end that gives up after that silence of its peer does so by its inactivity timer.
func (s *sender) isInactivity(silence time.Duration) bool {
	timers := &s.timers
	switch {
	case timers.data.outstanding() || s.expedited.last.outstanding():
		return false // it ran out of retransmissions
	case timers.announcedInactivity > 0:
		return silence >= timers.announcedInactivity*9/10
	}
	return timers.Window > 0 && silence >= 3*timers.Window
}

func checkSilence(out *proto.Out, c *connection, silent record.Side) {
	silence := c.end(silent).timers.silence(out.Now().Time)
	if silent == c.caller {
		silence = min(silence, elapsed(c.answered, out.Now())) // the timers start with the CC
	}
	limit := c.end(silent.Peer()).timers.announcedInactivity
	if limit > 0 && silence > limit && c.reported.first(onceSilence) {
		out.Report(inactivityExceeded, "the %v was silent for %v, but the %v gives up after %v", silent, silence.Round(time.Millisecond), silent.Peer(), limit)
	}
}

// checkTimers holds one end's timers against its peer's and the round trip (RFC 1008 §8.1, §8.3.1).
func checkTimers(out *proto.Out, c *connection, side record.Side) {
	own := &c.end(side).timers
	peer := &c.end(side.Peer()).timers
	report := func(format string, first, second time.Duration) {
		at := own.lastSent
		out.ReportEarlier(side, at.Frame, at.Time+out.ClockStep, timerMismatch, format, side, first.Round(time.Millisecond), second.Round(time.Millisecond))
	}

	switch {
	case own.Retransmission == 0:
	case own.RepeatsEveryDT() && !own.RepeatsTooSoon():
		report("the %v repeats nearly every DT after %v, although its AK is captured after %v", own.Retransmission, own.RoundTrip)
	case own.RepeatsTooSoon():
		report("the %v repeats a TPDU after %v, but an acknowledgement takes at least %v", own.Retransmission, own.RoundTrip)
	case own.Retransmission < peer.announcedAckTime:
		report("the %v repeats a TPDU after %v, but its peer has announced that it may take %v to acknowledge", own.Retransmission, peer.announcedAckTime)
	case own.announcedInactivity > 0 && own.announcedInactivity < 2*own.Retransmission:
		report("the %v repeats a TPDU only after %v, but gives up after %v of silence", own.Retransmission, own.announcedInactivity)
	}
	if peer.announcedInactivity > 0 && 2*own.Window > peer.announcedInactivity {
		report("the %v sends an AK only every %v and its peer gives up after %v, so one lost AK ends the connection", own.Window, peer.announcedInactivity)
	}
}
