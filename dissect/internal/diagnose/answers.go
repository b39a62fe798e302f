package diagnose

import (
	"fmt"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// minTimeout is the least wait that can be a client's timeout, and not a close with a request still on its way.
const minTimeout = 80 * millisecond

// lateAnswer: the client gives up, and then the answer comes.
func lateAnswer(c *Case) {
	left, ok := c.departure()
	if !ok {
		return
	}
	late := c.Requests.Latest
	name := requestName(&late)
	for i := range c.Layers {
		setup := &c.Layers[i].Setup
		if setup.Accepted() && setup.Answered.Frame > left.at.Frame {
			late = proto.Exchange{By: setup.By, Asked: setup.Asked, Answered: setup.Answered}
			name = c.layers[i].setup(c).request
		}
	}
	crossed := late.Asked.Happened() && late.Asked.Frame < left.at.Frame && left.at.Frame < late.Answered.Frame
	waited := left.at.Time - late.Asked.Time
	took := late.Answered.Time - late.Asked.Time
	// A client that is stopped in the middle of polling also leaves an answer behind, but one of the usual speed.
	usual := c.Requests.Answered > 2 && took <= c.Requests.Median*3/2
	if !crossed || late.By != left.by || waited < minTimeout || usual {
		return
	}
	c.add(record.Diagnosis{
		Cause:  cause.PeerTimeout,
		Text:   fmt.Sprintf("The %v gave up on %s after %s, and the answer came after %s.", left.by, name, span(waited), span(took)),
		Advice: fmt.Sprintf("Raise the %v's timeout well above %s, or find out why the %v takes so long.", left.by, span(took), left.by.Peer()),
		Frames: frames(late.Asked, left.at, late.Answered),
	})
}

// overdue reports whether the oldest waiting request has waited far longer than any answer took.
func (c *Case) overdue() bool {
	const factor = 4
	oldest := &c.Requests.Oldest
	if c.Requests.Waiting == 0 {
		return false
	}
	patience := patienceOfCapture
	left, ok := c.departure()
	if ok && left.by == oldest.By {
		patience = patienceOfSender
	}
	waited := c.waitedSince(oldest.Asked)
	return waited >= patience && waited/factor >= c.Requests.Longest
}

// hung: TCP acknowledges the requests, and the program answers none.
func hung(c *Case) {
	requests := &c.Requests
	oldest := &requests.Oldest
	answeredSince := requests.Latest.Answered.Frame > oldest.Asked.Frame
	if !c.overdue() || answeredSince || !c.delivered(oldest.By) {
		return
	}
	left, ok := c.departure()
	answerer := oldest.By.Peer()
	if ok && left.by == answerer {
		return
	}

	what := requestName(oldest)
	if requests.Waiting > 1 {
		what += " and " + counted(requests.Waiting-1, "more request", "more requests")
	}
	waited := c.waitedSince(oldest.Asked)
	d := record.Diagnosis{
		Cause:   cause.PeerHung,
		Suspect: suspect(answerer),
		Text:    fmt.Sprintf("The %v's TCP acknowledged %s, but its program gave no answer in %s%s.", answerer, what, span(waited), c.andGaveUp()),
		Advice:  fmt.Sprintf("Check the program on the %v: it hangs or is overloaded, while the network works.", answerer),
		Frames:  frames(requests.Latest.Answered, oldest.Asked, requests.Newest.Asked, c.TCP.Side[answerer].Heard, left.at),
	}
	if waited < patienceOfCapture {
		d.Advice = fmt.Sprintf("Raise the %v's timeout to see whether the %v is slow or hangs.", oldest.By, answerer)
	}
	c.add(d)
}

// skippedRequests: some requests get no answer, while later ones do.
func skippedRequests(c *Case) {
	requests := &c.Requests
	skipped := requests.Skipped
	d := record.Diagnosis{Cause: cause.RequestUnanswered, Suspect: record.SuspectServer}
	if c.overdue() && requests.Latest.Answered.Frame > requests.Newest.Asked.Frame && c.waitedSince(requests.Oldest.Asked) >= patienceOfCapture {
		skipped += uint64(requests.Waiting)
		d.Suspect = suspect(requests.Oldest.By.Peer())
		d.Frames = frames(requests.Oldest.Asked, requests.Newest.Asked)
	}
	if skipped == 0 {
		return
	}
	d.Text = fmt.Sprintf("%d of %s got no answer, while others did.", skipped, counted(requests.Count, "request", "requests"))
	c.add(d)
}

// hungUp: an end closes or resets while it owes an answer, or the server does so unasked.
func hungUp(c *Case) {
	left, ok := c.departure()
	_, inSetup := c.pendingSetup()
	refused := c.Outcome == record.Refused
	if !ok || inSetup || refused || c.inHandshake() || c.turnedAway() {
		return
	}
	if !left.announced && !c.sawWhatLedToClose() {
		return
	}
	requests := &c.Requests
	d := record.Diagnosis{
		Cause:   cause.PeerHungUp,
		Suspect: suspect(left.by),
		Advice:  fmt.Sprintf("Read the %v's log for that moment.", left.by),
	}
	closed := fmt.Sprintf("The %v %s the connection", left.by, left.verb)
	owed := requests.Waiting > 0 && requests.Oldest.By != left.by && requests.Oldest.Asked.Frame < left.at.Frame
	switch {
	case owed:
		waited := left.at.Time - requests.Oldest.Asked.Time
		d.Text = fmt.Sprintf("%s %s after %s, without an answer.", closed, span(waited), requestName(&requests.Oldest))
		d.Advice = fmt.Sprintf("Check whether the %v supports that request, and read its log for that moment.", left.by)
		if requests.Answered >= minPolls {
			d.Advice = fmt.Sprintf("Read the %v's log for that moment: its program may have stopped, or may not support that request.", left.by)
		}
		d.Frames = frames(requests.Oldest.Asked, left.at)
		c.addSilenceBeforeReset(&d)
	case left.by == record.Client || left.announced:
		return
	case c.inPolling(left.at):
		d.Text = fmt.Sprintf("%s unasked, in the middle of the work, after %s.", closed, c.workDone())
		d.Advice = "Read the server's log for that moment: its program may have stopped or crashed."
		d.Frames = frames(requests.Latest.Answered, left.at, c.TCP.Close.DataAfter)
	case c.Ending.Reset && c.Payload != "rdp": // Windows ends every session with a reset
		c.wordIdleReset(&d, closed)
	default:
		return
	}
	c.add(d)
}

// addSilenceBeforeReset names the other cause that a reset has after a long silence.
func (c *Case) addSilenceBeforeReset(d *record.Diagnosis) {
	silence := c.fatalSilence()
	if !c.Ending.Reset || silence == nil {
		return
	}
	d.Suspect = record.NoSuspect
	d.Text += fmt.Sprintf(" That followed %s of silence, so the %v, or a firewall in its name, had most likely dropped the idle connection.",
		span(silence.Lasted()), c.Ending.By)
	d.Advice = idleResetAdvice
	d.Frames = append(d.Frames, silence.From.Frame)
}

// sawWhatLedToClose reports whether the capture rules out that the other end asked for the FIN or RST.
func (c *Case) sawWhatLedToClose() bool {
	return !c.OneWay && !c.TCP.Close.Crossed && !c.TCP.Close.AfterGap
}

// minPolls is how many answers or reports make a routine.
const minPolls = 2

// inPolling reports whether a close came while the client still used the connection.
func (c *Case) inPolling(closed proto.Event) bool {
	requests := &c.Requests
	exchanges := int64(requests.Answered + requests.Unsolicited)
	if exchanges == 0 {
		return false
	}
	if requests.Waiting > 0 && requests.Newest.Asked.Frame > closed.Frame {
		return true
	}
	const missedPolls = 3
	lastData := c.TCP.Side[record.Server].LastData
	period := (lastData - c.First.Time) / exchanges
	return exchanges >= minPolls && closed.Time-lastData <= max(missedPolls*period, second)
}

func (c *Case) workDone() string {
	if c.Requests.Answered >= c.Requests.Unsolicited {
		return counted(c.Requests.Answered, "answered request", "answered requests")
	}
	return counted(c.Requests.Unsolicited, "report", "reports")
}

// wordIdleReset words a server's reset of a connection on which it owed nothing.
func (c *Case) wordIdleReset(d *record.Diagnosis, closed string) {
	client, server := &c.TCP.Side[record.Client], &c.TCP.Side[record.Server]
	lastData := max(client.LastData, server.LastData, c.First.Time)
	idle := c.Ending.At.Time - lastData
	d.Frames = frames(c.TCP.Close.Previous, c.Ending.At)
	switch {
	case idle < second:
		d.Text = closed + " unasked."
	case server.KeepAlives > 0:
		d.Text = fmt.Sprintf("%s after %s with no data, although its keep-alives were answered.", closed, span(idle))
		d.Advice = "Check the server's idle timeout, and whether the answers to its keep-alives reach it."
	default:
		d.Text = fmt.Sprintf("%s after %s with no data.", closed, span(idle))
		d.Advice = "Check the server's idle timeout, and read its log for that moment."
	}
}

// slowAnswer is the median response time from which a connection is slow.
const slowAnswer = 250 * millisecond

// slow: the median answer takes long. It is the network if the round trip is half of that or more.
func slow(c *Case) {
	requests := &c.Requests
	least := uint64(3)
	if c.Provisional {
		least = 8
	}
	if requests.Answered < least {
		return
	}
	// Near the server, the capture does not see the time that requests and answers spend on the way.
	median := requests.Median + c.wayToClient()
	if median < slowAnswer {
		return
	}

	roundTrip, known := c.roundTrip()
	times := fmt.Sprintf("Answers take %s (the median of %d)", span(median), requests.Answered)
	d := record.Diagnosis{Frames: frames(requests.Slowest.Asked, requests.Slowest.Answered)}
	switch {
	case known && 2*roundTrip >= median:
		d.Cause = cause.NetSlow
		d.Suspect = record.SuspectNetwork
		d.Text = fmt.Sprintf("%s, and the network's round trip alone takes %s.", times, span(roundTrip))
	case roundTrip >= 0 && 2*roundTrip < median:
		d.Cause = cause.PeerSlow
		d.Suspect = record.SuspectServer
		d.Text = fmt.Sprintf("%s, of which the network needs at most %s: the server is slow.", times, span(roundTrip))
	default:
		d.Cause = cause.NetSlow
		d.Text = times + ". TCP's acknowledgements are as late, which points to the network, but it may be the server."
		d.Advice = "Ping the server, or capture a new connection's handshake, to tell which."
	}
	c.add(d)
}

// wayToClient is the round trip from the capture point to the client, if a handshake shows it.
func (c *Case) wayToClient() int64 {
	if c.TCP == nil || c.TCP.RoundTrip == 0 {
		return 0
	}
	return max(c.TCP.Side[record.Client].Delay, 0)
}

// roundTrip returns the round trip if it is known, and else an upper bound from the quickest acknowledgement, or -1.
func (c *Case) roundTrip() (nanoseconds int64, known bool) {
	if c.TCP == nil {
		return -1, false
	}
	toServer := c.TCP.Side[record.Server].Delay
	if toServer < 0 {
		return -1, false
	}
	return toServer + c.wayToClient(), c.TCP.RoundTrip > 0
}
