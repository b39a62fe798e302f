package command

import (
	"cmp"
	"errors"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/pipeline"
	"github.com/tpktdump/tpktdump/internal/report"
)

// reporter gathers the flows and the packets of a run, for --report and --html.
type reporter struct {
	flows   report.Collector
	packets report.Packets
	// foundProblem is set once the report is finished.
	foundProblem bool
}

// printsReport reports whether the rows are those of the report, which come only at the end.
func (s *Settings) printsReport() bool { return s.Rows == record.Problem || s.Rows == record.Device }

func (s *Settings) needsReport() bool { return s.printsReport() || s.HTML != "" }

// finishReport prints the report and writes its page, if they are wanted and something was read.
func (p *pass) finishReport(result pipeline.Result, readErr error) error {
	if p.reporter == nil {
		return nil
	}
	readErr = cmp.Or(readErr, p.unreadable(result))
	readNothing := readErr != nil && result.Totals.Frames == result.Totals.Unreadable
	summed := p.reporter.flows.Finish(&p.reporter.packets, result.Totals)
	p.reporter.foundProblem = len(summed.Problems) > 0
	var printErr, pageErr error
	hasOutput := !readNothing || p.Layout == JSON // which always ends with its summary
	if p.printsReport() && hasOutput {
		printErr = p.printReport(summed)
	}
	if p.HTML != "" && !readNothing {
		pageErr = p.writePage(summed, readErr)
	}
	return errors.Join(printErr, pageErr)
}

func (r *run) printReport(summed *report.Report) error {
	var text []byte
	switch r.Layout {
	case Silent:
		return nil
	case Text:
		text = output.AppendReport(nil, summed, output.ReportOptions{Color: r.colored(), Zone: r.Times.Zone})
	default:
		format := r.newFormat()
		summed.EmitRecords(func(row *record.Record) { text = format.Append(text, row) })
		text = format.Append(text, &record.Record{Kind: record.Summary, Totals: &summed.Totals})
	}
	_, err := r.out.Write(text)
	return err
}
