package exchange

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// maxFailures is how many kinds of failure a flow keeps for its diagnosis.
const maxFailures = 4

// Treatment says what a failure means for the flow's diagnosis.
type Treatment uint8

// The treatments.
const (
	// Ordinary failures are told by the cause request.failed.
	Ordinary Treatment = iota
	// Routine failures are healthy, as when a tool probes for what a device may lack.
	Routine
	// Explained failures are told by a rule of the payload's own.
	Explained
)

// Failure is an answer that turns a request down, or a part of it.
type Failure struct {
	// Rule is the finding to raise.
	Rule *record.Rule
	// Request is nil if the capture lacks it.
	Request *Request
	// Service and Code tell one kind of failure from another.
	Service, Code int
	// What reads like "read DB5.DBX10.3", and Reason like "object does not exist, 0x0a".
	What, Reason []byte
	Treatment    Treatment
	// Partial is set if other parts of the request were carried out.
	Partial bool
}

// ReportFailure counts a failure, and raises its finding.
func (l *Log) ReportFailure(out *proto.Out, failure Failure) {
	counts := l.counts()
	counts.errors++
	if failure.Request == nil || !failure.Request.management {
		counts.addFailure(out, &failure)
	}
	l.report(out, failure)
}

// report words the finding in the pool's buffer, since a client may poll a missing address for months.
func (l *Log) report(out *proto.Out, failure Failure) {
	spare := poolOf(out.Flow.Memory)
	spare.text = append(spare.text[:0], failure.What...)
	spare.text = append(spare.text, " ("...)
	spare.text = append(spare.text, failure.Reason...)
	spare.text = append(spare.text, ')')
	out.Report(failure.Rule, "request failed: %s", out.Phrase(spare.text))
}

// CountFailure counts a set-up or a call that failed, which the caller reports itself.
func (l *Log) CountFailure() { l.counts().errors++ }

func (c *rareCounts) addFailure(out *proto.Out, failure *Failure) {
	if failure.Request != nil && !failure.Partial {
		c.turnedDown++
	}
	if failure.Treatment == Routine {
		return
	}
	c.failed++
	if failure.Treatment == Explained {
		return
	}

	this := proto.Exchange{By: out.From.Peer(), Answered: out.Now()}
	if failure.Request != nil {
		this.Asked = failure.Request.Asked
	}
	for i := range c.failures {
		known := &c.failures[i]
		if known.Service == failure.Service && known.Code == failure.Code {
			known.Count++
			known.Last = this
			known.OtherObjects = known.OtherObjects || known.Request != string(failure.What)
			return
		}
	}
	if len(c.failures) < maxFailures {
		c.failures = append(c.failures, proto.Failure{
			Service: failure.Service,
			Code:    failure.Code,
			Request: string(failure.What),
			Reason:  string(failure.Reason),
			Count:   1,
			First:   this,
			Last:    this,
		})
	}
}
