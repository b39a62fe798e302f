package diagnose

import (
	"fmt"

	"github.com/tpktdump/tpktdump/dissect/internal/x25/circuit"
	"github.com/tpktdump/tpktdump/dissect/internal/x25/lapb"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// x25Line words an X.25 line: its LAPB link, and the packets that concern all its circuits.
type x25Line struct{ *lapb.Facts }

func (x25Line) setup(*Case) setupWords {
	return setupWords{
		request: "the request to set up the LAPB link (SABM)",
		advice:  "Check the cable and its clock, and that one end is set to DTE and the other to DCE.",
	}
}

func (l x25Line) diagnose(c *Case) {
	l.sameRole(c)
	l.refusedLink(c)
	l.rejectedFrame(c)
	l.unansweredRestart(c)
	l.linkResets(c)
	l.lostFrames(c)
}

func (l x25Line) story(*Case) string {
	if l.Packets == 0 {
		return "the X.25 line carried no packets"
	}
	carried := counted(l.Packets, "packet", "packets")
	if l.Calls > 0 {
		carried = counted(l.Calls, "call", "calls") + " and " + carried
	}
	return "the X.25 line carried " + carried
}

// sameRole: each end must send its commands to the other's address.
func (l x25Line) sameRole(c *Case) {
	if l.SharedRole == "" || l.Up {
		return
	}
	c.add(record.Diagnosis{
		Cause:  cause.Mismatch,
		Health: record.Failed,
		Text:   fmt.Sprintf("The LAPB link does not come up: both ends send their SABM as a %s does.", l.SharedRole),
		Advice: "Set one end to DTE and the other to DCE.",
		Frames: frames(l.Setup.Asked, l.LastRequest),
	})
}

func (l x25Line) refusedLink(c *Case) {
	if !l.Setup.Refused {
		return
	}
	c.add(record.Diagnosis{
		Cause:   cause.SetupRefused,
		Suspect: suspect(l.Setup.By.Peer()),
		Text:    fmt.Sprintf("The %v refused to set up the LAPB link (DM).", l.Setup.By.Peer()),
		Advice:  "Check that its interface is turned on, and that both ends use the same LAPB modulo.",
		Frames:  frames(l.Setup.Asked, l.Setup.Answered),
	})
}

func (l x25Line) rejectedFrame(c *Case) {
	if l.FrameRejects == 0 {
		return
	}
	reject := l.FrameReject
	c.add(record.Diagnosis{
		Cause:  cause.Mismatch,
		Text:   fmt.Sprintf("The %v rejected %s (FRMR: %s).", reject.By, counted(l.FrameRejects, "frame", "frames"), l.RejectReason),
		Advice: "Give both ends the same LAPB modulo, window (k) and frame size (N1).",
		Frames: frames(reject.At),
	})
}

func (l x25Line) unansweredRestart(c *Case) {
	restart := l.PendingRestart
	waited := c.Watched - restart.At.Time
	if !restart.At.Happened() || waited < circuit.MinOpenWait || c.OneWay {
		return
	}
	c.add(record.Diagnosis{
		Cause:   cause.SetupUnanswered,
		Suspect: suspect(restart.By.Peer()),
		Text:    fmt.Sprintf("The %v's Restart (%s) got no answer in %s, so no call can be made.", restart.By, x25ReasonInWords(restart.Reason), span(waited)),
		Advice:  "Check that X.25 runs on the other end's interface, with the same modulo.",
		Frames:  frames(restart.At),
	})
}

func (l x25Line) linkResets(c *Case) {
	if l.Interruptions == 0 {
		return
	}
	c.add(record.Diagnosis{
		Cause: cause.PeerResets,
		Text: fmt.Sprintf("The line was set up or restarted again %s after it had carried calls or data, last by the %v.",
			counted(l.Interruptions, "time", "times"), l.Interruption.By),
		Advice: "Check the line's error counters and its clock, then whether that end was restarted.",
		Frames: frames(l.Interruption.At),
	})
}

// As for TCP, a few frames that are sent again are no fault.
const (
	lapbMinRepeats    = 3
	lapbRepeatsOneInN = 100
)

func (l x25Line) lostFrames(c *Case) {
	if l.Repeats < lapbMinRepeats || l.Repeats*lapbRepeatsOneInN < l.Packets {
		return
	}
	c.add(record.Diagnosis{
		Cause:   cause.Loss,
		Suspect: record.SuspectNetwork,
		Text:    fmt.Sprintf("LAPB sent %d frames again, for %s.", l.Repeats, counted(l.Packets, "packet", "packets")),
		Advice:  "Check the line's error counters, its cable and its clock, and that the timer T1 is long enough for its speed.",
		Frames:  frames(l.FirstRepeat, l.LastRepeat),
	})
}
