package proto

import (
	"fmt"
	"time"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// MaxRepeats is how many findings of one id get a record in one flow, in a row.
// More are only counted, until the allowance has refilled.
const MaxRepeats = 100

// refillTime is how long the allowance takes to grow by one finding.
const refillTime = int64(time.Minute)

// findingQueue holds findings until the PDU that caused them has been emitted.
type findingQueue struct {
	pending []pendingFinding
	texts   []byte
	record  record.Record
}

type pendingFinding struct {
	rule       *record.Rule
	severity   record.Severity
	from       record.Side
	frame      uint64
	time       int64
	start, end int // in findingQueue.texts
}

// allowance limits the records of one kind of finding in one flow.
type allowance struct {
	rule     *record.Rule
	left     int64
	refilled int64      // on the steady clock
	next     *allowance // of the same flow
}

// Report raises a finding about the current PDU, or outside one, about the current frame.
func (o *Out) Report(rule *record.Rule, format string, args ...any) {
	o.ReportAs(rule.Severity, rule, format, args...)
}

// ReportAs is Report with a severity other than the rule's usual one.
func (o *Out) ReportAs(severity record.Severity, rule *record.Rule, format string, args ...any) {
	o.report(pendingFinding{rule: rule, severity: severity, from: o.From, frame: o.Frame, time: o.Time}, format, args...)
}

// ReportEarlier raises a finding about an earlier frame, which only what came after could judge.
func (o *Out) ReportEarlier(from record.Side, frame uint64, time int64, rule *record.Rule, format string, args ...any) {
	o.report(pendingFinding{rule: rule, severity: rule.Severity, from: from, frame: frame, time: time}, format, args...)
}

func (o *Out) report(finding pendingFinding, format string, args ...any) {
	o.Totals.Findings[finding.severity]++
	count := o.Flow.tally(finding.rule, finding.severity)
	if count > MaxRepeats && !o.Flow.allow(finding.rule, o.Now().Time) {
		return
	}

	queue := &o.findings
	finding.start = len(queue.texts)
	queue.texts = fmt.Appendf(queue.texts, format, args...)
	if finding.severity == record.Error && o.Flow.Violation == nil {
		at := Event{Frame: finding.frame, Time: finding.time - o.ClockStep}
		text := string(queue.texts[finding.start:])
		o.Flow.Violation = &Violation{Rule: finding.rule, By: finding.from, At: at, Text: text, PDUs: o.Flow.PDUs[0] + o.Flow.PDUs[1]}
	}
	if count == MaxRepeats {
		queue.texts = append(queue.texts, " (more of these in this flow are only counted, but for one a minute)"...)
		o.Flow.allowances = &allowance{rule: finding.rule, refilled: o.Now().Time, next: o.Flow.allowances}
	}
	finding.end = len(queue.texts)
	queue.pending = append(queue.pending, finding)
	if !o.inPDU {
		o.flushFindings()
	}
}

func (o *Out) flushFindings() {
	queue := &o.findings
	for _, finding := range queue.pending {
		queue.record = record.Record{
			Kind:     record.Finding,
			From:     finding.from,
			Ends:     o.Flow.Ends,
			Time:     finding.time,
			Frame:    finding.frame,
			Rule:     finding.rule,
			Severity: finding.severity,
			Text:     queue.texts[finding.start:finding.end],
		}
		o.emit(&queue.record)
	}
	queue.pending = queue.pending[:0]
	queue.texts = queue.texts[:0]
}

// tally counts a finding, and returns how many of its kind the flow has had.
func (f *Flow) tally(rule *record.Rule, severity record.Severity) uint64 {
	for i := range f.Findings {
		tally := &f.Findings[i]
		if tally.Rule == rule {
			tally.Count++
			tally.Worst = max(tally.Worst, severity)
			return tally.Count
		}
	}
	f.Findings = append(f.Findings, record.Tally{Rule: rule, Worst: severity, Count: 1})
	return 1
}

// allow reports whether a finding that has used up its first allowance gets a record.
func (f *Flow) allow(rule *record.Rule, now int64) bool {
	for a := f.allowances; a != nil; a = a.next {
		if a.rule == rule {
			return a.take(now)
		}
	}
	return false
}

func (a *allowance) take(now int64) bool {
	gained := max(now-a.refilled, 0) / refillTime
	a.refilled += gained * refillTime
	a.left = min(a.left+gained, MaxRepeats)
	if a.left == 0 {
		return false
	}
	a.left--
	return true
}
