package diagnose

import (
	"fmt"

	"github.com/tpktdump/tpktdump/dissect/internal/tcpfacts"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// minRepeats is how many repeats with no answer are more than bad luck.
const minRepeats = 3

// unansweredSide returns the end that repeats itself and hears nothing, with its repeats, or nil.
func (c *Case) unansweredSide() (record.Side, *tcpfacts.Unanswered) {
	for _, side := range bothSides {
		run := &c.TCP.Side[side].Unanswered
		if run.KeepAlives && c.OneWay {
			continue // their answers would not be in the capture
		}
		gaveUp := c.Ending.Closed && c.Ending.By == side && c.Ending.At.Frame > run.Repeats.First.Frame
		lasted := c.Watched - run.Repeats.First.Time
		dataWaitedLong := lasted >= 3*second && !run.KeepAlives
		conclusive := gaveUp || dataWaitedLong
		switch {
		case c.Provisional && lasted < 3*second:
			// The answer may still come.
		case run.Repeats.Count >= minRepeats && lasted >= second:
			return side, run
		case run.Repeats.Count == minRepeats-1 && conclusive:
			return side, run
		}
	}
	return 0, nil
}

// replacedDuring reports whether a new connection worked while this one got no answers.
func (c *Case) replacedDuring(run *tcpfacts.Unanswered) bool {
	return c.History.Replacement.Frame > run.Repeats.First.Frame
}

// silentPeer: data or keep-alives are repeated and nothing comes back.
func silentPeer(c *Case) {
	side, run := c.unansweredSide()
	if run == nil {
		return
	}
	silent := side.Peer()
	left, ok := c.departure()
	if ok && left.by == silent && left.at.Frame < run.Repeats.First.Frame {
		return // it had said goodbye
	}
	if c.Ending.Reset && c.Ending.By == silent {
		return // it spoke at last
	}

	heard := c.TCP.Side[silent].Heard
	d := record.Diagnosis{
		Cause:   cause.PeerSilent,
		Suspect: suspect(silent),
		Text:    fmt.Sprintf("The %v fell silent: %s.", silent, c.repeatsInWords(side, run)),
		Advice:  fmt.Sprintf("Check the %v's power and cable, then the path to it.", silent),
		Frames:  append(run.Repeats.Frames(), frames(heard, run.Original, c.Ending.At)...),
	}
	silence := c.fatalSilence()
	switch {
	case c.replacedDuring(run):
		d.Text += " A new connection worked meanwhile."
		d.Advice = fmt.Sprintf("Look for a firewall or NAT on the path that lost its state, and then for a restart of the %v.", silent)
	case silence != nil:
		d.Text += fmt.Sprintf(" That followed %s with no traffic, so a firewall may also have forgotten the connection.", span(silence.Lasted()))
		d.Advice = fmt.Sprintf("If a new connection works, send keep-alives more often; if not, check the %v's power and cable.", silent)
	}
	c.add(d)
}

func (c *Case) repeatsInWords(side record.Side, run *tcpfacts.Unanswered) string {
	if run.KeepAlives {
		return fmt.Sprintf("%d keep-alives from the %v in %s got no answer", run.Repeats.Count, side, span(run.Repeats.Lasted()))
	}
	return fmt.Sprintf("the %v sent %s %d times in %s, and nothing came back",
		side, c.stuckData(side), run.Repeats.Count+1, span(run.Repeats.Last.Time-run.Original.Time))
}

// stuckData names what an end keeps repeating.
func (c *Case) stuckData(side record.Side) string {
	if c.Requests.Waiting > 0 && c.Requests.Oldest.By == side {
		return requestName(&c.Requests.Oldest)
	}
	if index, ok := c.pendingSetup(); ok && c.Layers[index].Setup.By == side {
		return c.layers[index].setup(c).request
	}
	return "its data"
}

// briefStall is the longest pause that is ordinary flow control.
const briefStall = 2 * second

// zeroWindow: an end's window stays closed for seconds.
func zeroWindow(c *Case) {
	for _, side := range bothSides {
		window := &c.TCP.Side[side].Window
		if window.Closings == 0 {
			continue
		}
		advice := fmt.Sprintf("Find out why the program on the %v does not read: it hangs, or cannot keep up.", side)
		lasted := c.waitedSince(window.Closed.First)
		hindered := window.Probes > 0 || window.Closed.Count > 1 || c.Ending.Closed
		if window.Closed.Count > 0 && lasted >= briefStall && hindered {
			c.add(record.Diagnosis{
				Cause:   cause.PeerNotReading,
				Health:  record.Failed,
				Suspect: suspect(side),
				Text:    fmt.Sprintf("The %v stopped reading: its TCP window was zero for %s, and did not open again.", side, span(lasted)),
				Advice:  advice,
				Frames:  append(window.Closed.Frames(), c.Ending.At.Frame),
			})
		}
		if window.Longest >= briefStall {
			c.add(record.Diagnosis{
				Cause:   cause.PeerNotReading,
				Suspect: suspect(side),
				Text:    fmt.Sprintf("The %v stopped reading for %s (its TCP window was zero), and then went on.", side, span(window.Longest)),
				Advice:  advice,
				Frames:  []uint64{window.LongestFrames[0], window.LongestFrames[1]},
			})
		}
	}
}

// restartTime is the least time in which a host can lose its connections and be back.
const restartTime = 500 * millisecond

// restarted: a bare reset, with the peer's usual TTL, answers data.
func restarted(c *Case) {
	reset := &c.TCP.Close
	left, _ := c.departure()
	if !reset.Bare || !reset.AnswersPeer || reset.AfterGap || left.announced || c.resetIsForeign() {
		return
	}
	side := c.Ending.By
	_, inSetup := c.pendingSetup()
	justHeard := reset.Quiet >= 0 && reset.Quiet < restartTime
	// A client that ends by reset may do so on its last answer, however long that took.
	gotItsAnswer := side == record.Client && c.Requests.Latest.Answered == reset.Previous
	if inSetup || justHeard || gotItsAnswer {
		return
	}

	text := fmt.Sprintf("The %v no longer knew the connection, and answered with a bare reset", side)
	if reset.Quiet > 0 {
		text += ", " + span(reset.Quiet) + " after it was last heard"
	}
	d := record.Diagnosis{
		Cause:   cause.PeerRestarted,
		Suspect: suspect(side),
		Text:    text + ". Most likely it has restarted.",
		Advice:  fmt.Sprintf("Look in the %v's log for a restart or a loss of power.", side),
		Frames:  frames(c.TCP.Side[side].Heard, reset.Previous, c.Ending.At),
	}
	if c.fatalSilence() != nil {
		d.Text = text + ". It has restarted, or else it or a firewall dropped the idle connection."
		d.Advice = fmt.Sprintf("Look at the %v's uptime; if it has not restarted, send keep-alives more often.", side)
	}
	c.add(d)
}
