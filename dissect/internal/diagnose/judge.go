package diagnose

import (
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// tcpRules need the evidence of TCP.
var tcpRules = []func(*Case){
	portClosed, noAnswer, oneWay, halfOpen, oneWayLater,
	blackHole, foreignReset, idleTimeout,
	zeroWindow, silentPeer, restarted,
	dropped, loss,
}

// commonRules hold with and without TCP. Later ones look at what earlier ones have found.
var commonRules = []func(*Case){
	icmpError, wrongProtocol,
	failedRequests,
	lateAnswer, closedOnSetup, unansweredSetup, noFreeConnection,
	hung, hungUp, skippedRequests, slow,
	violation,
}

// Judge sets a report's outcome, health, diagnoses and verdict.
func Judge(c *Case, report *record.Report) {
	report.Diagnoses = Diagnose(c)
	c.setOutcome(report)
	if len(report.Diagnoses) == 0 {
		report.Verdict = c.healthyVerdict(report.Outcome)
		return
	}
	first := &report.Diagnoses[0]
	report.Health = first.Health
	report.Verdict = first.Text + " " + first.Advice
}

// Diagnose returns what is wrong with a flow, the deepest cause first.
func Diagnose(c *Case) []record.Diagnosis {
	c.layers = make([]layer, len(c.Layers))
	for i := range c.Layers {
		c.layers[i] = layerOf(c.Layers[i].Own)
	}
	for _, layer := range slices.Backward(c.layers) {
		layer.diagnose(c)
	}
	if c.TCP != nil {
		for _, rule := range tcpRules {
			rule(c)
		}
	}
	for _, rule := range commonRules {
		rule(c)
	}
	return c.ranked()
}

// ranked returns the diagnoses, the deepest first, without those that another explains.
func (c *Case) ranked() []record.Diagnosis {
	if len(c.diagnoses) < 2 {
		return c.diagnoses
	}
	slices.SortStableFunc(c.diagnoses, func(a, b record.Diagnosis) int { return cause.Compare(&a, &b) })
	var kept []record.Diagnosis
	for i := range c.diagnoses {
		symptom := &c.diagnoses[i]
		explains := func(deeper record.Diagnosis) bool { return cause.Explains(&deeper, symptom) }
		if !slices.ContainsFunc(c.diagnoses, explains) {
			kept = append(kept, *symptom)
		}
	}
	return kept
}

// failed reports whether any diagnosis so far is of that health.
func (c *Case) failed() bool {
	return slices.ContainsFunc(c.diagnoses, func(d record.Diagnosis) bool { return d.Health == record.Failed })
}
