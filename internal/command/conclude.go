package command

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/pipeline"
)

// checkComplete returns an error if the input was left unread, and a script might not know.
// A live capture has no end to miss, and -c and --duration stop where they were told to.
func (r *run) checkComplete(result pipeline.Result) error {
	if !result.Stopped || r.isLive() {
		return nil
	}
	cause := context.Cause(r.ctx)
	// Whoever closes the pipe has seen enough, unless they wait for what --fail-on says of the whole.
	leavesDoubt := errors.Is(cause, errOutputClosed) && r.FailOn.IsSet() && !r.FailOn.Reached(&result.Totals)
	if !errors.Is(cause, errInterrupted) && !leavesDoubt {
		return nil
	}
	return fmt.Errorf("%s: %w after frame %d, so the rest was not read", r.inputName(), cause, result.Totals.Frames)
}

// unreadable returns an error if no frame was of a known link type.
func (r *run) unreadable(result pipeline.Result) error {
	if result.Census == nil {
		return nil
	}
	if err := result.Census.Unreadable(); err != nil {
		return fmt.Errorf("%s: %w", r.inputName(), err)
	}
	return nil
}

// conclude tells the user what the records do not, and returns the run's result.
func (r *run) conclude(result pipeline.Result, err error) error {
	totals := &result.Totals
	if result.Census != nil && !r.out.closed {
		for _, warning := range result.Census.Warnings() {
			r.say(r.inputName() + ": " + warning)
		}
	}
	if totals.Dropped > 0 {
		r.sayf("the kernel dropped %d frames: try a larger -B or a narrower -f", totals.Dropped)
	}
	if r.Mask && totals.Frames+totals.PDUs > 0 && !r.out.closed {
		r.sayWhatMaskingLeaves()
	}
	if err := cmp.Or(err, r.unreadable(result)); err != nil {
		return err
	}
	if !r.out.closed {
		r.say(r.explainEmptyOutput(result))
		r.say(r.pointToReport(totals))
	}
	if r.FailOn.Reached(totals) {
		return ErrFailOn
	}
	return nil
}

// explainEmptyOutput says why there is little or nothing to see, or returns "".
func (r *run) explainEmptyOutput(result pipeline.Result) string {
	switch {
	case result.Totals.PDUs == 0:
		return r.explainNoPDUs(result)
	case r.Layout == Browser || r.showedRow.Load():
		return ""
	case r.Rows == record.ProcessValue:
		return r.explainNoValues()
	case !isTerminal(r.streams.Err): // to a script, no match is an answer
		return ""
	case r.Filter != nil && !r.matchedAny.Load():
		return "no record matches the display filter"
	case r.Rows == record.Finding && result.Totals.Failed+result.Totals.Degraded == 0:
		return "there is no finding, and no flow in trouble"
	default:
		return ""
	}
}

func (r *run) explainNoPDUs(result pipeline.Result) string {
	showsFlows := r.selectsWholeFlows() || r.Layout == Ladder || r.Layout == Browser || r.showedFlow.Load()
	switch {
	case r.reporter != nil && r.reporter.foundProblem: // the report says why
		return ""
	case r.Hex:
		return r.inputName() + ": " + noStreamInHex
	case r.masker != nil && r.masker.FilteredAll():
		return r.inputName() + ": the capture filter let none through"
	case result.Totals.Flows == 0:
		return r.inputName() + ": " + result.Census.Explain()
	case showsFlows:
		return ""
	default:
		return r.inputName() + ": " + result.Census.Explain() + "\nconnections were attempted: --flows says what became of them"
	}
}

func (r *run) explainNoValues() string {
	usesOtherFields := r.filterUses(record.PDU) || r.filterUses(record.Finding)
	switch {
	case r.Filter == nil:
		return r.inputName() + ": no values were read, written or reported in S7comm or MMS"
	case usesOtherFields && !r.filterUses(record.ProcessValue):
		return "no value matches the display filter; with --values it sees the fields of values, such as name and number, not those of PDUs"
	default:
		return "no value matches the display filter"
	}
}

// pointToReport returns the last line after a default output that has shown trouble, or "".
func (r *run) pointToReport(totals *record.Totals) string {
	if !r.showedTrouble.Load() {
		return ""
	}
	return fmt.Sprintf("flows: %d, failed: %d, degraded: %d; --report lists the problems, worst first",
		totals.Flows, totals.Failed, totals.Degraded)
}
