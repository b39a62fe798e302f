package diagnose

import (
	"fmt"
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/x25/circuit"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

const (
	// x25LongWait is the shortest wait that a user notices.
	x25LongWait = int64(2 * time.Second)
	// Shorter waits count if they take this part of the circuit's time.
	x25WaitFraction = 4
	// x25Regular is how many stops after the same number of packets cannot be chance.
	x25Regular = 5
)

// stalls: one end holds up the other's data, with RNR or by not acknowledging it.
func (x x25Circuit) stalls(c *Case) {
	sides := [...]record.Side{record.Client, record.Server}
	// What lasts to the end is worse, and so goes first.
	for _, sender := range sides {
		x.stillNotReady(c, sender.Peer())
		x.stillBlocked(c, sender)
	}
	for _, sender := range sides {
		x.wasNotReady(c, sender.Peer())
		x.wasBlocked(c, sender)
	}
}

// lasted reports whether a wait that nothing ended was long enough to be a fault.
func (x x25Circuit) lasted(c *Case, waited int64) bool {
	gaveUp := x.end(c).Happened()
	return waited >= circuit.MinOpenWait || gaveUp && waited >= x25LongWait
}

// x25GotAcross reports whether a side's packets reached its peer, and an answer would have been captured.
// If TCP is still sending them, the fault is not X.25's.
func x25GotAcross(c *Case, sender record.Side) bool {
	if c.OneWay || c.AnswerMissed {
		return false
	}
	if c.TCP == nil {
		return true
	}
	// Only a last Clear, which the capture may end on, can lack its acknowledgement.
	const clearSize = proto.HeaderSize + 5
	side := &c.TCP.Side[sender]
	return side.Unacknowledged <= clearSize && side.Unanswered.Repeats.Count == 0 && c.TCP.Side[sender.Peer()].Hole.Size == 0
}

// untilEnd goes on a sentence about a wait that nothing ended.
func (x x25Circuit) untilEnd(c *Case) string {
	switch {
	case x.Clear != nil:
		return fmt.Sprintf(", until the %v cleared the call", x.Clear.By)
	case c.Ending.Closed:
		return fmt.Sprintf(", until the %v ended the connection", c.Ending.By)
	case c.Provisional:
		return " so far"
	}
	return ", to the end of the capture"
}

func x25ReadingAdvice(receiver record.Side) string {
	return fmt.Sprintf("Find out why the program or X.25 line at the %v's end takes no data.", receiver)
}

func (x x25Circuit) stillNotReady(c *Case, receiver record.Side) {
	since := x.NotReady[receiver].Since
	end := x.end(c)
	waited := end.Time - since.Time
	if !since.Happened() || !x.lasted(c, waited) {
		return
	}
	c.add(record.Diagnosis{
		Cause:   cause.PeerNotReading,
		Health:  record.Failed,
		Suspect: suspect(receiver),
		Text:    fmt.Sprintf("The %v stopped taking data (RNR) for %s%s.", receiver, span(waited), x.untilEnd(c)),
		Advice:  x25ReadingAdvice(receiver),
		Frames:  frames(since, end),
	})
}

func (x x25Circuit) stillBlocked(c *Case, sender record.Side) {
	side := &x.Sides[sender]
	end := x.end(c)
	waited := end.Time - side.LastData.Time
	if side.Blocked == 0 || !x.lasted(c, waited-side.TimeOnLine) || !x25GotAcross(c, sender) {
		return
	}
	receiver := sender.Peer()
	packets := counted(int(side.Blocked), "packet", "packets")
	text := fmt.Sprintf("The %v's X.25 window was full (%s), and the %v acknowledged nothing for %s%s.",
		sender, packets, receiver, span(waited), x.untilEnd(c))
	if side.Limits.Window == 0 {
		text = fmt.Sprintf("The %v stopped in the middle of a message, as at a full window, and the %v left its %s unacknowledged for %s%s.",
			sender, receiver, packets, span(waited), x.untilEnd(c))
	}
	c.add(record.Diagnosis{
		Cause:   cause.PeerNotReading,
		Health:  record.Failed,
		Suspect: suspect(receiver),
		Text:    text,
		Advice:  fmt.Sprintf("Check that the program at the %v's end still reads, and that its window is not set above %d.", receiver, side.Blocked),
		Frames:  frames(side.LastData, end),
	})
}

// x25Noticeable reports whether waits that ended have slowed the circuit down.
func x25Noticeable(c *Case, waits *circuit.Waits) bool {
	return waits.Longest() >= x25LongWait || x25Dominant(c, waits)
}

func x25Dominant(c *Case, waits *circuit.Waits) bool {
	return waits.Total >= x25LongWait && waits.Total >= (c.Last.Time-c.First.Time)/x25WaitFraction
}

// x25WaitsInWords reads "for 5.8 s" or "3 times, for up to 3.1 s and 9.2 s in all".
func x25WaitsInWords(waits *circuit.Waits) string {
	if waits.Count == 1 {
		return "for " + span(waits.Total)
	}
	return fmt.Sprintf("%d times, for up to %s and %s in all", waits.Count, span(waits.Longest()), span(waits.Total))
}

func (x x25Circuit) wasNotReady(c *Case, receiver record.Side) {
	waits := &x.NotReady[receiver]
	if !x25Noticeable(c, waits) {
		return
	}
	c.add(record.Diagnosis{
		Cause:   cause.PeerNotReading,
		Suspect: suspect(receiver),
		Text:    fmt.Sprintf("The %v stopped taking data (RNR) %s, and then went on.", receiver, x25WaitsInWords(waits)),
		Advice:  fmt.Sprintf("Find out why the program or X.25 line at the %v's end falls behind.", receiver),
		Frames:  frames(waits.From, waits.Until),
	})
}

func (x x25Circuit) wasBlocked(c *Case, sender record.Side) {
	waits := &x.Unacknowledged[sender]
	receiver := sender.Peer()
	d := record.Diagnosis{Frames: frames(waits.From, waits.Until)}
	switch {
	case waits.Full && x25Noticeable(c, &waits.Waits):
		d.Cause = cause.PeerNotReading
		d.Suspect = suspect(receiver)
		d.Text = fmt.Sprintf("The %v's X.25 window of %d was full, and it waited for the %v's acknowledgement %s.",
			sender, waits.Packets, receiver, x25WaitsInWords(&waits.Waits))
		d.Advice = fmt.Sprintf("Check that the %v's end uses the agreed window and no larger one, then how fast its program reads.", receiver)
	case x.windowsDiffer(c, sender) && !x.leftToDefaults(c):
		d.Cause = cause.Mismatch
		d.Text = x.differentWindowsInWords(sender)
		d.Advice = fmt.Sprintf("Set the same window at both ends: the %v seems to use %d, and the %v a larger one.", sender, waits.Packets, receiver)
	default:
		return
	}
	c.add(d)
}

// windowsDiffer reports whether a sender keeps stopping short of the agreed window, or where none was agreed.
func (x x25Circuit) windowsDiffer(c *Case, sender record.Side) bool {
	waits := &x.Unacknowledged[sender]
	if waits.Full || waits.Count < 2 {
		return false
	}
	return x25Dominant(c, &waits.Waits) || waits.Count >= x25Regular && x25Noticeable(c, &waits.Waits)
}

func (x x25Circuit) differentWindowsInWords(sender record.Side) string {
	waits := &x.Unacknowledged[sender]
	return fmt.Sprintf("The %v stopped after a window of %d packets and waited for the %v's acknowledgement %s.",
		sender, waits.Packets, sender.Peer(), x25WaitsInWords(&waits.Waits))
}

// x25ResetStorm is how many Resets show that the circuit does not get going.
const x25ResetStorm = 3

// resets: a Reset discards the data under way. The circuit has failed if it stays down.
func (x x25Circuit) resets(c *Case) {
	resets := &x.Resets
	if resets.Count == 0 {
		return
	}
	last := resets.Last
	words := x25ReasonInWords(last.Reason)
	end := x.end(c)
	since := end.Time - last.At.Time
	reading := x25ReadingOf(last.Reason)
	d := record.Diagnosis{
		Cause:   cause.PeerResets,
		Suspect: x25Suspect(last.By, last.Reason),
		Advice:  reading.advice,
		Frames:  frames(resets.First.At, last.At),
	}
	switch {
	case x.ResetUnanswered && x.lasted(c, since) && x25GotAcross(c, last.By):
		d.Health = record.Failed
		d.Suspect = suspect(last.By.Peer())
		d.Text = fmt.Sprintf("The %v's Reset (%s) got no confirmation for %s%s.", last.By, words, span(since), x.untilEnd(c))
		d.Advice = fmt.Sprintf("Check the X.25 line and the end system behind the %v: no data can pass until it confirms.", last.By.Peer())
	case last.Reason.OutOfService() && !resets.DataFollowed:
		d.Health = record.Failed
		d.Text = fmt.Sprintf("The %v's Reset says that the circuit is out of service on its side (%s), and it did not come back.", last.By, words)
	case resets.Disruptive == 0:
		return
	default:
		d.Text = x.resetsInWords()
		if x.stuckAfterReset(c) {
			d.Health = record.Failed
			d.Text += ", and no data followed"
		}
		d.Text += "."
	}
	d.Text = reading.after(d.Text)
	if d.Advice == "" {
		d.Advice = fmt.Sprintf("Read the log at the %v's end for why it reset, and check that the programs send lost data again.", last.By)
	}
	c.add(d)
}

func (x x25Circuit) resetsInWords() string {
	resets := &x.Resets
	words := x25ReasonInWords(resets.Last.Reason)
	text := fmt.Sprintf("The %v reset the circuit (%s)", resets.Last.By, words)
	if resets.Disruptive > 1 {
		text = fmt.Sprintf("The circuit was reset %d times, last by the %v (%s)", resets.Disruptive, resets.Last.By, words)
	}
	if resets.Discarded == 0 {
		return text + ", which can lose data"
	}
	return fmt.Sprintf("%s, which may have lost %s", text, counted(resets.Discarded, "packet", "packets"))
}

// stuckAfterReset reports whether a Reset that was no routine put an end to the data.
func (x x25Circuit) stuckAfterReset(c *Case) bool {
	resets := &x.Resets
	if resets.DataFollowed {
		return false
	}
	neverWorked := resets.Disruptive >= x25ResetStorm && !x.dataAfter(resets.First.At)
	end := x.end(c)
	hadTime := end.Happened() || end.Time-resets.Last.At.Time >= circuit.MinOpenWait
	return neverWorked || resets.Last.Reason.NamesFault() && hadTime
}

// mixedModuli: RFC 1613 lets gateways translate between the moduli, which they do if data flows with no trouble.
func (x x25Circuit) mixedModuli(c *Case) {
	other := x.OtherModulo
	if !other.At.Happened() {
		return
	}
	health, troubled := x.troubleAfter(c, other.At)
	if !troubled && x.dataAfter(other.At) {
		return
	}
	otherModulo := 128
	if x.Modulo == 128 {
		otherModulo = 8
	}
	c.add(record.Diagnosis{
		Cause:  cause.Mismatch,
		Health: health,
		Text:   fmt.Sprintf("The circuit began in modulo %d, but the %v uses modulo %d.%s", x.Modulo, other.By, otherModulo, x.aftermath(c, other.At)),
		Advice: "Set the same modulo at both ends.",
		Frames: frames(x.Call.Asked, other.At, x.Resets.First.At, x.end(c)),
	})
}

// troubleAfter returns the worst health among the diagnoses so far that tell of something after an event.
func (x x25Circuit) troubleAfter(c *Case, event proto.Event) (health record.Health, ok bool) {
	for _, d := range c.diagnoses {
		if len(d.Frames) > 0 && d.Frames[len(d.Frames)-1] >= event.Frame {
			health = max(health, d.Health)
		}
	}
	return health, health != record.Healthy
}
