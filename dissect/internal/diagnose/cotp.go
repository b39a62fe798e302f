package diagnose

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/internal/iso/cotp"
	"github.com/tpktdump/tpktdump/dissect/internal/iso/tpdu"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// cotpLayer words ISO transport: its set-up and release here, and the rest in
// cotpcredit.go, class4.go and rfc983.go.
type cotpLayer struct{ *cotp.Facts }

func cotpWording(facts proto.Facts) layer {
	if own, ok := facts.(*cotp.Facts); ok {
		return cotpLayer{own}
	}
	return nil
}

func (l cotpLayer) setup(*Case) setupWords {
	if l.Carrier == cotp.RFC983 {
		return l.rfc983Setup()
	}
	if len(l.CalledTSAP) == 0 {
		return setupWords{request: "the CR", advice: "Check in the server's log that the service runs and admits this client."}
	}

	advice := "Check the called TSAP"
	if _, ok := tpdu.ParseS7TSAP(l.CalledTSAP); ok {
		advice = "Check rack and slot"
	}
	if l.Class > 0 && l.Carrier == cotp.RFC1006 {
		advice += fmt.Sprintf(", and that the server has class %d", l.Class)
	}
	return setupWords{request: "the CR for TSAP " + tsapInWords(l.CalledTSAP), advice: advice + "."}
}

// tsapInWords writes a TSAP as engineering tools do: 01.02 (rack 0, slot 2).
func tsapInWords(tsap []byte) string {
	dotted := strings.ReplaceAll(fmt.Sprintf("% x", tsap), " ", ".")
	if s7, ok := tpdu.ParseS7TSAP(tsap); ok {
		return fmt.Sprintf("%s (rack %d, slot %d)", dotted, s7.Rack, s7.Slot)
	}
	if tpdu.IsTextTSAP(tsap) && len(tsap) > 2 {
		return strconv.Quote(string(tsap))
	}
	return dotted
}

func (l cotpLayer) diagnose(c *Case) {
	l.versionsDiffer(c)
	l.secondRequest(c)
	l.refusal(c)
	l.abort(c)
	if l.Transfer == nil {
		return
	}
	l.class4Setup(c)
	for side := record.Client; side <= record.Server; side++ {
		l.noCredit(c, side)
		if l.Class == 4 || l.Carrier == cotp.Datagram {
			l.class4Transfer(c, side)
		}
		l.expeditedUnacknowledged(c, side)
	}
}

// secondRequest: the client asks again on a connection that it already has.
func (l cotpLayer) secondRequest(c *Case) {
	if !l.SecondRequest.Happened() {
		return
	}
	c.add(record.Diagnosis{
		Cause:   cause.Violation,
		Health:  record.Failed,
		Suspect: suspect(l.Caller),
		Text: fmt.Sprintf("The %v accepted %s, and %s later the %v sent a second CR on the same connection.",
			l.Caller.Peer(), l.setup(c).request, span(l.SecondRequest.Time-l.Answered.Time), l.Caller),
		Advice: "The address is right, so update or replace the client's driver: it must send one CR, and go on after the CC.",
		Frames: frames(l.Asked, l.Answered, l.SecondRequest),
	})
}

// refusal: a DR or ER answers the CR.
func (l cotpLayer) refusal(c *Case) {
	if !l.Refused {
		return
	}
	words := l.setup(c)
	diagnosis := record.Diagnosis{
		Cause:  cause.SetupRefused,
		Text:   fmt.Sprintf("The %v refused %s with %s.", l.Ending.By, words.request, l.endingInWords()),
		Advice: words.advice,
		Frames: frames(l.Asked, l.Ending.At),
	}

	reason := l.isoReason()
	switch {
	case l.isProtocolError():
		diagnosis.Suspect = suspect(l.Caller)
		diagnosis.Advice = "Check the CR's class, TPDU size and other parameters against what the server supports."
	case l.isCongested() && c.History.Idle >= minLeaked:
		diagnosis.Cause = cause.PeerLeak
		diagnosis.Suspect = suspect(l.Caller)
		diagnosis.Text += fmt.Sprintf(" This client still holds %d other connections open, %d of them idle.", c.History.Open, c.History.Idle)
		diagnosis.Advice = cause.PeerLeak.Advice
	case l.isCongested():
		diagnosis.Cause = cause.PeerFull
		diagnosis.Suspect = suspect(l.Ending.By)
		diagnosis.Advice = "Check how many connections the server allows, and who holds them."
	case reason == tpdu.ReasonNotAttached:
		diagnosis.Suspect = suspect(l.Ending.By)
		diagnosis.Advice = "Check that the program behind that TSAP is running."
	case reason == tpdu.ReasonUnknownTSAP && l.Asked.Happened() && len(l.CalledTSAP) == 0:
		diagnosis.Advice = "The CR names no called TSAP: set the server's at the client."
	case reason == tpdu.ReasonNegotiation:
		diagnosis.Advice = l.negotiationAdvice()
	case reason == tpdu.ReasonDuplicateRef:
		diagnosis.Advice = "The server still holds an older connection with this reference: close it there, or wait until it times out."
	}
	c.add(diagnosis)
}

func (l cotpLayer) negotiationAdvice() string {
	switch {
	case l.Carrier == cotp.RFC983:
		return l.expeditedAdvice()
	case l.Class == cotp.UnknownClass:
		return "Check that both ends have the same class and options."
	}
	return fmt.Sprintf("Check that both ends have class %d, with the same options.", l.Class)
}

// abort: a DR or ER that names a fault ends an open connection.
func (l cotpLayer) abort(c *Case) {
	ending := l.Ending
	neverOpened := l.Refused || c.Outcome == record.Unanswered
	if ending == nil || neverOpened || ending.Orderly() {
		return
	}
	diagnosis := record.Diagnosis{
		Cause:  cause.PeerAborted,
		Text:   fmt.Sprintf("The %v broke off the connection with %s%s.", ending.By, l.endingInWords(), whatWaited(c)),
		Advice: fmt.Sprintf("Read the %v's log for that moment.", ending.By),
		Frames: frames(c.Requests.Newest.Asked, ending.At),
	}
	reason := l.isoReason()
	switch {
	case l.missesExpeditedConnection():
		diagnosis.Advice = fmt.Sprintf("A client says that when the server has not connected to its expedited port, and no such connection was captured: check that %v is open to the server.", l.ExpeditedAddress)
	case l.isProtocolError():
		diagnosis.Advice = fmt.Sprintf("Look at what the %v sent just before frame %d: the %v could not accept it.", ending.By.Peer(), ending.At.Frame, ending.By)
	case reason == tpdu.ReasonNegotiation && l.choseOtherClass():
		diagnosis.Advice = fmt.Sprintf("The CC chose class %d where the CR preferred class %d: give both ends a class in common.", l.Class, l.Proposed)
	case reason == tpdu.ReasonNegotiation:
		diagnosis.Advice = l.negotiationAdvice()
	case reason == tpdu.ReasonMismatchedRef:
		diagnosis.Advice = "Check whether one end has restarted, and so forgotten the connection."
	case l.isCongested():
		diagnosis.Suspect = suspect(ending.By)
		diagnosis.Advice = fmt.Sprintf("Check the %v's load and its free buffers.", ending.By)
	case reason == tpdu.ReasonNotAttached:
		diagnosis.Suspect = suspect(ending.By)
		diagnosis.Advice = fmt.Sprintf("Check whether the program on the %v has stopped.", ending.By)
	}
	c.add(diagnosis)
}

func (l cotpLayer) choseOtherClass() bool {
	return l.Confirmed && l.Proposed != cotp.UnknownClass && l.Class != l.Proposed
}

// whatWaited names the request that was owed an answer, as the end of a sentence.
func whatWaited(c *Case) string {
	if c.Requests.Waiting == 0 || c.Requests.Newest.Name == "" {
		return ""
	}
	return ", while the " + c.Requests.Newest.Name + " waited for its answer"
}

func (l cotpLayer) isoReason() byte {
	return tpdu.ISOReason(l.Ending.Reason, l.Carrier == cotp.RFC983)
}

func (l cotpLayer) isProtocolError() bool {
	reason := l.isoReason()
	return l.Ending.Type == tpdu.ER || reason == tpdu.ReasonProtocolError || reason == tpdu.ReasonBadLength
}

func (l cotpLayer) isCongested() bool {
	switch l.isoReason() {
	case tpdu.ReasonCongested, tpdu.ReasonBusy, tpdu.ReasonOverflow:
		return l.Ending.Type == tpdu.DR
	}
	return false
}

// refusalNamesFault reports whether a DR or ER that refused the CR gives a
// reason that a lack of connections cannot explain.
func (l cotpLayer) refusalNamesFault() bool {
	reason := l.isoReason()
	return l.isProtocolError() || reason == tpdu.ReasonNotAttached || reason == tpdu.ReasonNegotiation || reason == tpdu.ReasonDuplicateRef
}

// endingInWords words a DR or ER: `a disconnect request ("address unknown", reason 3)`.
func (l cotpLayer) endingInWords() string {
	ending := l.Ending
	if ending.Type == tpdu.DR {
		return "a disconnect request " + codeInWords("reason", ending.Reason, tpdu.ReasonNames, l.isoReason())
	}
	words := "an error report " + codeInWords("cause", ending.Reason, tpdu.CauseNames, ending.Reason)
	if ending.Rejected.String() != "" && !l.Refused {
		words += " about the peer's " + ending.Rejected.String()
	}
	return words
}

// codeInWords puts a code beside its meaning, which is names[index].
func codeInWords(label string, code byte, names []string, index byte) string {
	if int(index) >= len(names) || names[index] == "" {
		return fmt.Sprintf("(%s %d, which has no standard meaning)", label, code)
	}
	return fmt.Sprintf("(%q, %s %d)", names[index], label, code)
}

func (l cotpLayer) story(c *Case) string {
	switch {
	case l.MainFlow != 0 && l.Carrier == cotp.RFC983:
		return fmt.Sprintf("the expedited channel of flow %d, with %s", l.MainFlow, pdusInWords(c))
	case l.MainFlow != 0:
		return fmt.Sprintf("a share of the class 4 connection of flow %d, with %s", l.MainFlow, pdusInWords(c))
	case l.Connectionless:
		return "connectionless transport, with " + pdusInWords(c)
	case l.Connections > 1:
		return l.multiplexStory()
	case l.Connections == 0:
		return ""
	}

	var senders []string
	for side, count := range l.DTs {
		if count > 0 {
			senders = append(senders, fmt.Sprintf("%s from the %v", counted(count, "DT", "DTs"), record.Side(side)))
		}
	}
	data := cmp.Or(listed(senders), "no data")
	if l.Confirmed && l.Asked.Happened() {
		return fmt.Sprintf("%s was accepted, then %s", l.setup(c).request, data)
	}
	return data
}

func pdusInWords(c *Case) string {
	return counted(c.Flow.PDUs[record.Client]+c.Flow.PDUs[record.Server], "TPDU", "TPDUs")
}

func (l cotpLayer) multiplexStory() string {
	story := counted(l.Connections, "transport connection", "transport connections")
	if l.RefusedConnections > 0 {
		story += fmt.Sprintf(", %d refused", l.RefusedConnections)
	}
	if l.AbortedConnections > 0 {
		story += fmt.Sprintf(", %d broken off", l.AbortedConnections)
	}
	return story
}
