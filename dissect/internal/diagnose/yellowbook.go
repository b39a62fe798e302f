package diagnose

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/yellowbook"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

type yellowBookLayer struct{ *yellowbook.Facts }

func yellowBookWording(facts proto.Facts) layer {
	if own, ok := facts.(*yellowbook.Facts); ok {
		return yellowBookLayer{own}
	}
	return nil
}

func (l yellowBookLayer) setup(*Case) setupWords {
	words := setupWords{request: "the CONNECT", advice: "Check the called address, and that a Yellow Book service listens there."}
	if l.Called != "" {
		words.request += " to " + l.Called
	}
	if l.CalledTCP.IsValid() {
		words.request += fmt.Sprintf(" (%v)", l.CalledTCP)
	}
	return words
}

func (l yellowBookLayer) diagnose(c *Case) {
	switch l.Termination {
	case yellowbook.Rejection:
		l.rejection(c)
	case yellowbook.Error, yellowbook.AfterReset:
		l.errorTermination(c)
	case yellowbook.NoDisconnect:
		l.noDisconnect(c)
	default:
	}
	l.resets(c)
}

// commandInWords words a DISCONNECT or RESET: `a DISCONNECT (reason 16, "no such service")`.
func commandInWords(name string, command *yellowbook.Command) string {
	var details []string
	if command.HasReason {
		details = append(details, fmt.Sprintf("reason %d", command.Reason))
	}
	if command.Text != "" {
		details = append(details, strconv.Quote(command.Text))
	}
	if len(details) == 0 {
		return "a " + name
	}
	return fmt.Sprintf("a %s (%s)", name, strings.Join(details, ", "))
}

func (l yellowBookLayer) rejection(c *Case) {
	words := l.setup(c)
	c.add(record.Diagnosis{
		Cause:  cause.SetupRefused,
		Text:   fmt.Sprintf("The server refused %s with %s.", words.request, commandInWords("DISCONNECT", l.Disconnect)),
		Advice: words.advice,
		Frames: frames(l.Asked, l.Disconnect.At),
	})
}

// errorTermination: a TCP reset follows the DISCONNECT, or that answers a RESET (IEN 153 §4.4.3 iii, §4.4.7).
func (l yellowBookLayer) errorTermination(c *Case) {
	by := l.Disconnect.By
	disconnect := commandInWords("DISCONNECT", l.Disconnect)
	diagnosis := record.Diagnosis{
		Cause:  cause.PeerAborted,
		Text:   fmt.Sprintf("The %v sent %s, and a TCP reset followed: that is how a connection ends on an error.", by, disconnect),
		Advice: fmt.Sprintf("Read the %v's log for that moment.", by),
		Frames: frames(l.Disconnect.At, c.Ending.At),
	}
	if l.Termination == yellowbook.AfterReset {
		diagnosis.Text = fmt.Sprintf("The %v sent %s and got %s in place of an answer, which is an abnormal end.",
			by.Peer(), commandInWords("RESET", l.LastReset), disconnect)
		diagnosis.Frames = frames(l.LastReset.At, l.Disconnect.At)
	}
	c.add(diagnosis)
}

// noDisconnect: an end closes TCP under an open connection.
func (l yellowBookLayer) noDisconnect(c *Case) {
	before := counted(l.DataLetters, "data letter", "data letters")
	if l.ResetUnanswered {
		before = fmt.Sprintf("the %v's RESET, which got no answer", l.LastReset.By)
	}
	c.add(record.Diagnosis{
		Cause:   cause.PeerHungUp,
		Suspect: suspect(c.Ending.By),
		Text:    fmt.Sprintf("The %v %s TCP with no DISCONNECT, after %s.", c.Ending.By, c.closeVerb(), before),
		Advice:  fmt.Sprintf("Check whether the program on the %v crashed or was stopped.", c.Ending.By),
		Frames:  frames(c.Ending.At),
	})
}

// resets: a RESET discards the data under way, and all data until it is answered.
func (l yellowBookLayer) resets(c *Case) {
	// answerTime is how long the answer to a RESET may take.
	const answerTime = 5 * time.Second

	if l.Resets == 0 {
		return
	}
	last := l.LastReset
	diagnosis := record.Diagnosis{
		Cause:  cause.PeerResets,
		Text:   fmt.Sprintf("The %v sent %s, which can lose data.", last.By, commandInWords("RESET", last)),
		Advice: fmt.Sprintf("Read the %v's log for that moment.", last.By),
		Frames: frames(last.At),
	}
	waited := c.Watched - last.At.Time
	switch {
	case l.ResetUnanswered && !c.Ending.Closed && time.Duration(waited) >= answerTime:
		diagnosis.Health = record.Failed
		diagnosis.Suspect = suspect(last.By.Peer())
		diagnosis.Text = fmt.Sprintf("The %v's RESET got no answer in %s, and until then it discards all data.", last.By, span(waited))
		diagnosis.Advice = fmt.Sprintf("Check that the %v implements RESET.", last.By.Peer())
	case l.Resets > 1:
		diagnosis.Text = fmt.Sprintf("The connection was reset %d times, which can lose data. The last was %s from the %v.",
			l.Resets, commandInWords("RESET", last), last.By)
	}
	c.add(diagnosis)
}

func (l yellowBookLayer) story(c *Case) string {
	story := "no data"
	if l.DataLetters > 0 {
		story = counted(l.DataLetters, "data letter", "data letters")
	}
	if c.Phase == proto.Connected && l.Asked.Happened() {
		story = fmt.Sprintf("%s was accepted, then %s", l.setup(c).request, story)
	}
	if l.Termination == yellowbook.Normal {
		story += " and " + commandInWords("DISCONNECT", l.Disconnect)
	}
	return story
}
