package ladder

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// Limits on the rows that a Printer holds until their flows end. A flow that
// meets one keeps its first rows and its last, and says how many are left out.
const (
	maxFlowRows  = 10_000
	maxTotalRows = 200_000 // of all open flows; past it, each flow gets spareRows
	spareRows    = 8       // enough for the set-up of a connection
	lastRows     = 16
)

// Printer prints the ladder of each flow when the flow ends.
type Printer struct {
	out    io.Writer
	format Format
	open   map[*record.Ends]*pending
	held   int
}

// pending is a flow that has not ended.
type pending struct {
	first, last []Row
	omitted     int
	wanted      bool
}

// NewPrinter returns a Printer that writes to out.
func NewPrinter(out io.Writer, format Format) *Printer {
	return &Printer{out: out, format: format, open: map[*record.Ends]*pending{}}
}

// Add takes the next record. A flow is printed, whole, if any of its records is wanted.
func (p *Printer) Add(r *record.Record, wanted bool) error {
	if r.Kind == record.Summary {
		// Pasted hex has no flow record to end it.
		return p.end(&record.Record{Report: &record.Report{}})
	}
	if r.Kind == record.Flow && r.Report.Provisional {
		return nil
	}
	flow := p.open[r.Ends]
	if flow == nil {
		flow = &pending{}
		p.open[r.Ends] = flow
	}
	flow.wanted = flow.wanted || wanted
	if r.Kind == record.Flow {
		return p.end(r)
	}
	p.hold(flow, RecordRow(r))
	return nil
}

func (p *Printer) hold(flow *pending, row Row) {
	room := len(flow.first) < maxFlowRows-lastRows && (p.held < maxTotalRows || len(flow.first) < spareRows)
	if room && len(flow.last) == 0 {
		flow.first = append(flow.first, row)
		p.held++
		return
	}
	if len(flow.last) == lastRows {
		flow.last = slices.Delete(flow.last, 0, 1)
		flow.omitted++
	}
	flow.last = append(flow.last, row)
}

func (p *Printer) end(r *record.Record) error {
	flow := cmp.Or(p.open[r.Ends], &pending{})
	delete(p.open, r.Ends)
	p.held -= len(flow.first)
	if !flow.wanted {
		return nil
	}
	if flow.omitted > 0 {
		label := fmt.Sprintf("%d rows are left out here to bound memory; --tui shows them", flow.omitted)
		flow.first = append(flow.first, Row{Kind: Omitted, Label: label})
	}
	return p.format.Write(p.out, r, slices.Values(append(flow.first, flow.last...)))
}
