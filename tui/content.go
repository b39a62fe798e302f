package tui

import (
	"context"
	"fmt"
	"io"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/output/ladder"
	"github.com/tpktdump/tpktdump/tui/internal/model"
	"github.com/tpktdump/tpktdump/tui/internal/store"
)

func (a *app) selectedFlow() *store.Flow {
	flow, _ := a.view.selection()
	return flow
}

func (a *app) saveFrames() {
	flow := a.selectedFlow()
	a.askPath(fmt.Sprintf("flow-%d.pcapng", flow.Number), func(ctx context.Context, w io.Writer) (string, error) {
		return a.config.SaveFlow(ctx, w, flow.Ends(), model.FindingsOf(a.store, flow))
	})
}

func (a *app) textLadder() ladder.Format {
	return ladder.Text{Width: ladder.DefaultWidth, Charset: a.sketch.Charset, Times: a.times.TimeStyle}
}

func (a *app) saveLadder(format ladder.Format, extension string) {
	a.askPath(fmt.Sprintf("flow-%d.%s", a.selectedFlow().Number, extension), a.ladderContent(format))
}

// ladderContent returns the ladder of the selected flow, with the rows that the filter leaves and nothing folded.
func (a *app) ladderContent(format ladder.Format) content {
	sheet := a.ladder.sheet
	if a.view != a.ladder {
		sheet = a.sheetOf(a.selectedFlow())
	}
	flow := sheet.Flow
	ids := sheet.Records()
	remark := ""
	if sheet.Hidden() > 0 {
		remark = "The filter leaves out " + counted(sheet.Hidden(), "row") + "."
	}
	return func(_ context.Context, w io.Writer) (string, error) {
		report := a.store.NewReader().Report(flow)
		return remark, format.Write(w, report, model.Rows(a.store.NewReader(), ids))
	}
}

// saveRecords saves what --json -Y would print: PDUs and findings in order, and then the flows.
func (a *app) saveRecords() {
	filter := a.query.Filter
	remark := ""
	switch {
	case !a.ended.Load():
		remark = "It has what was read so far."
	case a.memoryWarning() != "":
		remark = "It lacks what was dropped at the memory limit."
	}
	a.askPath("records.json", func(_ context.Context, w io.Writer) (string, error) {
		return remark, writeRecords(&recordWriter{w: w, filter: filter}, a.store)
	})
}

func writeRecords(w *recordWriter, records *store.Store) error {
	reader := records.NewReader()
	status := records.Status()
	for id := status.First; id < status.End; id++ {
		if err := w.write(reader.Record(id)); err != nil {
			return err
		}
	}
	for _, flow := range records.FlowsFrom(0) {
		if flow.Pasted() {
			continue
		}
		if err := w.write(reader.Report(flow)); err != nil {
			return err
		}
	}
	return nil
}

// recordWriter writes the records that pass a filter, which may be nil, as JSON.
type recordWriter struct {
	w      io.Writer
	filter *model.Filter
	format output.JSON
	line   []byte
}

func (w *recordWriter) write(r *record.Record) error {
	wasDropped := r == nil
	if wasDropped {
		return nil
	}
	if w.filter != nil && !w.filter.Match(r) {
		return nil
	}
	w.line = w.format.Append(w.line[:0], r)
	_, err := w.w.Write(w.line)
	return err
}
