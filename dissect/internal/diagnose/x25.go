package diagnose

import (
	"fmt"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/x25"
	"github.com/tpktdump/tpktdump/dissect/internal/x25/circuit"
	"github.com/tpktdump/tpktdump/dissect/internal/x25/lapb"
	"github.com/tpktdump/tpktdump/dissect/internal/x25/xot"
	"github.com/tpktdump/tpktdump/dissect/record"
)

func x25Wording(facts proto.Facts) layer {
	switch facts := facts.(type) {
	case *circuit.Facts:
		return x25Circuit{Facts: facts}
	case *xot.PVCFacts:
		return x25Circuit{Facts: &facts.Facts, pvc: &facts.PVC}
	case *lapb.Facts:
		return x25Line{facts}
	}
	return nil
}

// x25Circuit words a virtual circuit, over XOT or on a line.
type x25Circuit struct {
	*circuit.Facts
	pvc *xot.PVC // nil unless a PVC set-up was seen
}

func (x x25Circuit) setup(c *Case) setupWords {
	if x.pvc != nil {
		return x.pvcSetupWords()
	}
	words := setupWords{request: x.name()}
	closedOnCall := c.Ending.Closed && c.Ending.By != x.Call.Caller && x.Clear == nil
	switch {
	case x.lacksFlowFacilities(c):
		words.advice = x.negotiationAdvice()
	case closedOnCall && c.Ending.Reset:
		words.advice = "Check that the server's access list allows this caller: Cisco resets TCP after the Call if it does not."
	case closedOnCall:
		words.advice = "Check that the server's list of XOT peers allows this IP address, and then its route for the called address."
	case c.History.Accepted:
		words.advice = "That address has taken other calls, so check the program behind it, and its X.25 line."
	default:
		words.advice = "Check that the program at that address accepts its calls, and that the X.25 line to it is up."
	}
	return words
}

func (x x25Circuit) diagnose(c *Case) {
	if x.pvc != nil {
		x.refusedPVC(c)
	}
	switch {
	case x.Refused():
		x.refusedCall(c)
	case x.Withdrawn():
		x.withdrawnCall(c)
	case x.Clear != nil:
		x.abortedCall(c)
	default:
		x.droppedCall(c)
	}
	x.stalls(c)
	x.resets(c)
	x.earlierCalls(c)
	x.mixedModuli(c)
	x.violation(c)
}

func (x x25Circuit) story(*Case) string {
	if x.Phase == proto.Silent {
		return ""
	}
	subject := "an X.25 circuit"
	if x.pvc != nil || x.Switched {
		subject = x.name()
	}
	subject += x.aside()
	if x.AnsweredByClear() {
		return subject + " got the Clear that it asked for as its answer (restricted fast select)"
	}
	sent := x.Sides[record.Client].Octets
	received := x.Sides[record.Server].Octets
	if sent+received == 0 {
		return subject + " carried no data"
	}
	return fmt.Sprintf("%s carried %s from the client and %d back", subject, counted(sent, "octet", "octets"), received)
}

// aside goes between a healthy circuit's name and what it did.
func (x x25Circuit) aside() string {
	var remarks []string
	if x.Protocol == x25.PAD {
		remarks = append(remarks, "a terminal session")
	}
	switch {
	case x.Clear == nil:
	case x.Clear.Reason.Diagnostic == x25.MaintenanceAction:
		words := x25ReasonInWords(x.Clear.Reason)
		remarks = append(remarks, fmt.Sprintf("cleared on purpose (%s: from a Cisco router, an operator's command or an idle timer)", words))
	case x.Clear.Reason.Diagnostic != 0:
		remarks = append(remarks, fmt.Sprintf("cleared with no fault named (%s)", x25ReasonInWords(x.Clear.Reason)))
	case x.ClearInvited:
		remarks = append(remarks, fmt.Sprintf("cleared at the %v's invitation", x.Clear.By.Peer()))
	}
	if len(remarks) == 0 {
		return ""
	}
	return ", " + strings.Join(remarks, " ") + ","
}

// name reads within a sentence: "the X.25 call to 1234".
func (x x25Circuit) name() string {
	switch {
	case x.pvc != nil:
		return fmt.Sprintf("the PVC from %s to %s", x.pvc.Initiator, x.pvc.Responder)
	case x.Call.Called() != "":
		return "the X.25 call to " + x.Call.Called()
	case x.Switched:
		return "the X.25 call"
	}
	return "the X.25 circuit"
}

// end returns the Clear, FIN or RST that came first, or else the time up to which the circuit was watched.
func (x x25Circuit) end(c *Case) proto.Event {
	switch {
	case x.Clear != nil:
		return x.Clear.At
	case c.Ending.Closed:
		return c.Ending.At
	}
	return proto.Event{Time: c.Watched}
}

// dataAfter reports whether either end sent data after an event.
func (x x25Circuit) dataAfter(event proto.Event) bool {
	return max(x.Sides[record.Client].LastData.Frame, x.Sides[record.Server].LastData.Frame) > event.Frame
}

// lacksFlowFacilities reports whether the Call leaves out what only XOT asks for.
func (x x25Circuit) lacksFlowFacilities(c *Case) bool {
	return x.Call.Omitted != 0 && c.Protocol == "xot"
}

func (x x25Circuit) negotiationAdvice() string {
	return fmt.Sprintf("Turn on flow control negotiation at the caller: its Call names no %s.", x.Call.Omitted)
}
