package diagnose

import (
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// Judge sets a report's health and diagnoses, and its verdict if it has any.
func Judge(c *Case, report *record.Report) {
	for _, facts := range c.Layers {
		c.layers = append(c.layers, layerOf(facts.Own))
	}
	for _, layer := range slices.Backward(c.layers) {
		layer.diagnose(c)
	}
	failedRequests(c)

	report.Diagnoses = c.ranked()
	if len(report.Diagnoses) > 0 {
		first := &report.Diagnoses[0]
		report.Health = first.Health
		report.Verdict = first.Text + " " + first.Advice
		return
	}
	for _, layer := range slices.Backward(c.layers) {
		if story := layer.story(c); story != "" {
			report.Verdict = capital(story) + "."
			return
		}
	}
}

// ranked returns the diagnoses, the deepest first, without those that another explains.
func (c *Case) ranked() []record.Diagnosis {
	slices.SortStableFunc(c.diagnoses, func(a, b record.Diagnosis) int { return cause.Compare(&a, &b) })
	var kept []record.Diagnosis
	for i := range c.diagnoses {
		symptom := &c.diagnoses[i]
		explained := slices.ContainsFunc(c.diagnoses[:i], func(deeper record.Diagnosis) bool { return cause.Explains(&deeper, symptom) })
		if !explained {
			kept = append(kept, *symptom)
		}
	}
	return kept
}
