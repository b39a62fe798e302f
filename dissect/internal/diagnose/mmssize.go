package diagnose

import (
	"fmt"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/pdu"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// refusedForSize: a request, or its answer, cannot fit what was agreed, and gets an error.
func (l mmsLayer) refusedForSize(c *Case) {
	fault := l.Size
	if fault == nil {
		return
	}
	d := l.sizeDiagnosis(fault)
	if fault.Kind == mms.AnswerDoesNotFit {
		d.Text = fmt.Sprintf("The %s got an error (%v). %s", fault.What, fault.Problem, answerSizeInWords(fault))
	} else {
		d.Text += fmt.Sprintf(" The %v turned it down (%v).", fault.By.Peer(), fault.Problem)
	}
	if c.Requests.Worked == 0 {
		d.Health = record.Failed
	}
	d.Frames = frames(fault.Asked, fault.Answered)
	c.add(d)
}

func answerSizeInWords(fault *mms.SizeFault) string {
	if fault.Limit == 0 {
		return "Most likely the answer does not fit the agreed PDU size, which the capture lacks."
	}
	if fault.Problem.Is(pdu.PDUSize) {
		return fmt.Sprintf("The answer does not fit the agreed PDU size of %d octets.", fault.Limit)
	}
	return fmt.Sprintf("Most likely the answer does not fit the agreed PDU size of %d octets; or else the server is short of memory.", fault.Limit)
}

// endedOnExcess: one end goes beyond a limit, and the other then leaves, or never answers.
func (l mmsLayer) endedOnExcess(c *Case) {
	const soon = 2 * second
	excess := l.Excess
	if excess == nil {
		return
	}
	d := l.sizeDiagnosis(excess)
	receiver := excess.By.Peer()
	left, hasLeft := c.departure()
	waited := left.at.Time - excess.Asked.Time
	leftAfterwards := hasLeft && left.at.Frame > excess.Asked.Frame
	receiverLeft := leftAfterwards && left.by == receiver && waited <= soon
	isRequest := excess.Kind != mms.AnswerTooLarge
	isOldest := c.Requests.Oldest.Asked.Frame == excess.Asked.Frame
	switch {
	case receiverLeft:
		d.Health = record.Failed
		d.Text += fmt.Sprintf(" The %v %s the connection %s later.", receiver, left.verb, span(waited))
	case isRequest && isOldest && c.overdue() && c.delivered(excess.By):
		d.Health = record.Failed
		d.Text += " It got no answer."
	case isRequest && c.Requests.Skipped > 0:
		d.Text += " It got no answer, while later ones did."
	default:
		return
	}
	d.Frames = frames(excess.Asked, left.at)
	c.add(d)
}

// sizeDiagnosis says which limit was passed, and what to do.
func (l mmsLayer) sizeDiagnosis(fault *mms.SizeFault) record.Diagnosis {
	d := record.Diagnosis{Cause: cause.TooLarge, Suspect: suspect(fault.By)}
	service := pdu.ServiceName(fault.Service)
	switch fault.Kind {
	case mms.AnswerDoesNotFit:
		d.Advice = fmt.Sprintf("Ask for smaller parts, or raise the PDU size at the %v.", l.smallerEnd(fault))
	case mms.RequestTooLarge:
		d.Text = fmt.Sprintf("The %v's %s has %d octets, but the agreed PDU size is %d.",
			fault.By, strings.TrimSpace(service+" request"), fault.Size, fault.Limit)
		d.Advice = "Put fewer names or values into each request, or raise the PDU size at both ends."
	case mms.AnswerTooLarge:
		what := "report"
		if service != "" {
			what = service + " response"
		}
		d.Text = fmt.Sprintf("The %v's %s has %d octets, but the agreed PDU size is %d.", fault.By, what, fault.Size, fault.Limit)
		d.Advice = fmt.Sprintf("Raise the PDU size at the %v, or use smaller data sets.", fault.By.Peer())
	case mms.TooManyOutstanding:
		d.Text = fmt.Sprintf("The %v sent a request while too many others were waiting.", fault.By)
		d.Advice = fmt.Sprintf("Lower the number of requests that the %v sends without waiting.", fault.By)
		if fault.Limit > 0 && fault.Size > fault.Limit {
			d.Text = fmt.Sprintf("With one more request the %v had %d outstanding, but %d were agreed.", fault.By, fault.Size, fault.Limit)
			d.Advice = fmt.Sprintf("Set the %v to send at most %d without waiting.", fault.By, fault.Limit)
		}
	}
	return d
}

// smallerEnd returns the end whose setting limits the size.
func (l mmsLayer) smallerEnd(fault *mms.SizeFault) record.Side {
	if l.Proposed.MaxSize > l.Agreed.MaxSize {
		return record.Server
	}
	return fault.By
}
