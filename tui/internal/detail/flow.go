package detail

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/tui/internal/widget"
)

// Health names a flow's health, and says if it may yet change.
func Health(report *record.Report) string {
	if report.Provisional {
		return report.Health.String() + " so far"
	}
	return report.Health.String()
}

// AppendFlow adds a flow: its verdict, its diagnoses, its findings and its fields.
func AppendFlow(nodes []Node, r *record.Record) []Node {
	report := r.Report
	nodes = append(nodes, Node{
		Key:    "verdict",
		Label:  Health(report),
		Value:  report.Verdict,
		Tone:   widget.HealthTone(report.Health),
		Field:  envelopeField(record.Flow, "health"),
		Scalar: record.Scalar{Num: uint64(report.Health)},
	})
	return AppendFlowFacts(nodes, r)
}

// AppendFlowFacts adds a flow without its verdict.
func AppendFlowFacts(nodes []Node, r *record.Record) []Node {
	report := r.Report
	for i := range report.Diagnoses {
		nodes = AppendDiagnosis(nodes, &report.Diagnoses[i], false) // the verdict tells the first
	}
	nodes = appendTallies(nodes, report.Findings)
	if r.Ends != nil {
		nodes = appendEnvelope(nodes, r, 0, "type", "health", "cause", "suspect", "verdict", "findings")
	}
	return appendValues(nodes, r, withoutDiagnoses(r.Values), "", 0)
}

// AppendDiagnosis adds what is wrong with a flow, or with the flows of a problem.
func AppendDiagnosis(nodes []Node, diagnosis *record.Diagnosis, open bool) []Node {
	cause := diagnosis.Cause
	head := Node{
		Key:    uniqueKey(nodes, "diagnosis "+strconv.FormatBool(open)),
		Label:  cause.ID,
		Value:  cause.Title,
		Tone:   widget.HealthTone(diagnosis.Health),
		Folded: !open,
		Field:  envelopeField(record.Flow, "cause"),
		Scalar: record.Scalar{Bytes: []byte(cause.ID)},
	}
	nodes = append(nodes, head)
	nodes = AppendPart(nodes, head, "seen", diagnosis.Text)
	nodes = AppendPart(nodes, head, "try", diagnosis.Advice)
	nodes = AppendPart(nodes, head, "suspect", diagnosis.Suspect.String())
	return AppendPart(nodes, head, "frames", frameList(diagnosis.Frames))
}

func frameList(frames []uint64) string {
	numbers := make([]string, len(frames))
	for i, frame := range frames {
		numbers[i] = strconv.FormatUint(frame, 10)
	}
	return strings.Join(numbers, ", ")
}

// appendTallies adds a flow's findings, worst first.
func appendTallies(nodes []Node, tallies []record.Tally) []Node {
	tallies = slices.Clone(tallies)
	slices.SortStableFunc(tallies, func(a, b record.Tally) int { return cmp.Compare(b.Worst, a.Worst) })
	for _, tally := range tallies {
		times := "once"
		if tally.Count > 1 {
			times = strconv.FormatUint(tally.Count, 10) + " times"
		}
		nodes = AppendRule(nodes, tally.Rule, tally.Worst, times, false)
	}
	return nodes
}

// withoutDiagnoses leaves out the list that AppendDiagnosis has shown.
func withoutDiagnoses(values []record.Value) []record.Value {
	start := slices.IndexFunc(values, func(v record.Value) bool { return v.Field.Path == "diagnoses" })
	if start < 0 {
		return values
	}
	end := start + 1 + int(values[start].Num)
	return slices.Concat(values[:start], values[end:])
}
