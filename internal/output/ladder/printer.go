package ladder

import (
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/container/flowkey"
)

// Limits on the rows that a Printer holds until their flows end. A flow that
// meets one keeps its first rows, its last, and those around the notable ones,
// and says how many are left out.
const (
	maxFlowRows    = 10_000
	maxNotableRows = 2_000 // beyond maxFlowRows
	// setUpRows is what a flow keeps of its start once half the memory is in use.
	setUpRows        = 8
	lastRows         = 16
	rowsAfterNotable = 4
)

// openFlowSize is about what a flow takes before it has any row, with its place in the map.
const openFlowSize = 140

// Printer prints the ladder of each flow when the flow ends.
type Printer struct {
	text     Text
	memory   int
	filtered bool
	open     map[flowkey.Key]*openFlow
	held     int // octets
}

// NewPrinter returns a Printer that holds rows of about memory octets at most.
// In a long flow the notable rows are kept: if filtered those that match, and else the findings.
func NewPrinter(text Text, memory int, filtered bool) *Printer {
	return &Printer{text: text, memory: memory, filtered: filtered, open: map[flowkey.Key]*openFlow{}}
}

// Append takes the next record, and adds the ladder of a flow that it ends. A
// flow is printed, whole, if any of its records has matched.
func (p *Printer) Append(dst []byte, r *record.Record, matched bool) []byte {
	switch r.Kind {
	case record.Summary: // pasted hex has no flow record to end it
		return p.end(dst, &record.Record{Report: &record.Report{}}, false)
	case record.Flow:
		if !r.Report.Provisional {
			return p.end(dst, r, matched)
		}
	case record.PDU, record.Finding:
		p.hold(p.flowOf(r), r, matched)
	default:
		if matched {
			p.flowOf(r).matched = true
		}
	}
	return dst
}

func (p *Printer) flowOf(r *record.Record) *openFlow {
	flow := p.open[flowkey.Of(r)]
	if flow == nil {
		flow = &openFlow{}
		p.open[flowkey.Of(r)] = flow
		p.held += openFlowSize
	}
	return flow
}

func (p *Printer) hold(flow *openFlow, r *record.Record, matched bool) {
	notable := r.Kind == record.Finding
	if p.filtered {
		notable = matched
	}
	isFirstMatch := p.filtered && matched && !flow.matched
	flow.matched = flow.matched || matched
	if notable {
		flow.toKeep = 1 + rowsAfterNotable
	}
	hasMemory := p.held < p.memory
	keepsAsNotable := flow.toKeep > 0 && hasMemory && flow.kept.count() < maxFlowRows+maxNotableRows

	before := flow.size()
	switch {
	case p.keepsStart(flow), keepsAsNotable, isFirstMatch:
		flow.keep(r)
	case hasMemory || flow.latest != nil:
		flow.keepForNow(r)
	default:
		flow.omitted++
	}
	p.held += flow.size() - before
}

// keepsStart reports whether a flow has lost no row so far, and has room for one more.
func (p *Printer) keepsStart(flow *openFlow) bool {
	if flow.latest != nil || flow.omitted > 0 {
		return false
	}
	if flow.kept.count() < setUpRows {
		return p.held < p.memory
	}
	return flow.kept.count() < maxFlowRows-lastRows && p.held < p.memory/2
}

func (p *Printer) end(dst []byte, r *record.Record, matched bool) []byte {
	flow := p.flowOf(r)
	delete(p.open, flowkey.Of(r))
	p.held -= openFlowSize + flow.size()
	if !flow.matched && !matched {
		return dst
	}
	flow.catchUp()
	const octetsPerCell = 2 // a stroke takes three, and a letter one
	dst = slices.Grow(dst, flow.kept.count()*p.text.Width*octetsPerCell)
	return p.text.append(dst, r, flow.kept.all)
}
