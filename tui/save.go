package tui

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/output/ladder"
	"github.com/tpktdump/tpktdump/tui/internal/model"
	"github.com/tpktdump/tpktdump/tui/internal/store"
	"github.com/tpktdump/tpktdump/tui/internal/widget"
)

// content writes what is saved. It runs beside the event loop, and so uses nothing of the app's.
// A remark says what the file lacks.
type content func(ctx context.Context, w io.Writer) (remark string, err error)

type saveRequest struct {
	path  string
	write content
}

func saveKeys() []binding {
	hasFlow := func(a *app) bool { return a.selectedFlow() != nil }
	return []binding{
		{keys: keys("p"), help: "The selected flow's frames, as pcapng", do: (*app).saveFrames,
			when: func(a *app) bool { return hasFlow(a) && !a.selectedFlow().Pasted() && a.config.SaveFlow != nil }},
		{keys: keys("j"), help: "All records that pass the filter, as JSON", do: (*app).saveRecords},
		{keys: keys("t"), help: "The ladder, as text", when: hasFlow, do: func(a *app) { a.saveLadder(a.textLadder(), "txt") }},
		{keys: keys("m"), help: "The ladder, as Mermaid", when: hasFlow, do: func(a *app) { a.saveLadder(ladder.Mermaid{}, "mmd") }},
	}
}

func confirmKeys() []binding {
	return []binding{
		{keys: keys("y"), help: "Replace it", do: func(a *app) { a.startSaving(replaceFile) }},
		{keys: keys("n"), help: "Choose another name", do: func(a *app) { a.askPath(a.saving.path, a.saving.write) }},
	}
}

func (a *app) selectedFlow() *store.Flow {
	flow, _ := a.view.selection()
	return flow
}

func (a *app) saveFrames() {
	records, flow, save := a.store, a.selectedFlow(), a.config.SaveFlow
	a.askPath(fmt.Sprintf("flow-%d.pcapng", flow.Number), func(ctx context.Context, w io.Writer) (string, error) {
		return save(ctx, w, flow.Ends(), model.FindingsOf(records, flow))
	})
}

func (a *app) textLadder() ladder.Format {
	return ladder.Text{Width: ladder.DefaultWidth, Charset: a.sketch.Charset}
}

func (a *app) saveLadder(format ladder.Format, extension string) {
	a.askPath(fmt.Sprintf("flow-%d.%s", a.selectedFlow().Number, extension), a.ladderContent(format))
}

// ladderContent returns the ladder of the selected flow, with the rows that its view lists.
func (a *app) ladderContent(format ladder.Format) content {
	sheet := a.ladder.sheet
	if a.view != a.ladder {
		sheet = model.NewSheet(a.store, a.rowReader, a.selectedFlow())
		sheet.Update(a.result)
	}
	records, flow, ids := a.store, sheet.Flow, sheet.Records()
	remark := ""
	if hidden := sheet.Hidden(); hidden > 0 {
		remark = "The filter leaves out " + counted(hidden, "row") + "."
	}
	return func(_ context.Context, w io.Writer) (string, error) {
		return remark, format.Write(w, records.NewReader().Report(flow), model.Rows(records.NewReader(), ids))
	}
}

// saveRecords saves what --json -Y would print: PDUs and findings in order, and then the flows.
func (a *app) saveRecords() {
	records, filter := a.store, a.query.Filter
	remark := ""
	if !a.ended.Load() {
		remark = "It has what was read so far."
	}
	a.askPath("records.json", func(_ context.Context, w io.Writer) (string, error) {
		var (
			format output.JSON
			line   []byte
			err    error
		)
		write := func(r *record.Record) {
			if r != nil && (filter == nil || filter.Match(r)) {
				line = format.Append(line[:0], r)
				_, err = w.Write(line)
			}
		}
		reader, status := records.NewReader(), records.Status()
		for id := status.First; id < status.End && err == nil; id++ {
			write(reader.Record(id))
		}
		for _, flow := range records.FlowsFrom(0) {
			if err == nil && !flow.Pasted() {
				write(reader.Report(flow))
			}
		}
		return remark, err
	})
}

func (a *app) askPath(proposal string, write content) {
	a.put(widget.NewPrompt("Save as:", proposal, nil), func(text string) *widget.Problem {
		a.saving = saveRequest{expandHome(strings.TrimSpace(text)), write}
		info, err := os.Stat(a.saving.path)
		if errors.Is(err, fs.ErrNotExist) {
			if _, err = os.Stat(filepath.Dir(a.saving.path)); err == nil && a.saving.path != "" {
				a.startSaving(createFile)
				return nil
			}
		}
		switch {
		case a.saving.path == "":
			return &widget.Problem{Text: "give the file a name"}
		case err != nil:
			return &widget.Problem{Text: err.Error(), End: len(text)}
		case !info.Mode().IsRegular():
			return &widget.Problem{Text: "that is not a plain file", End: len(text)}
		}
		a.mode = confirmingSave
		return nil
	})
}

func expandHome(path string) string {
	if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(path, "~/") {
		return filepath.Join(home, path[2:])
	}
	return path
}

func (a *app) startSaving(save func(path string, write func(io.Writer) error) error) {
	request := a.saving
	a.dismiss()
	a.tell("Saving %s…", request.path)
	a.unsaved, a.warnedUnsaved = a.unsaved+1, false
	a.jobs.start(func(ctx context.Context) func() {
		var remark string
		err := save(request.path, func(w io.Writer) (err error) {
			remark, err = request.write(ctx, cancellable{ctx, w})
			return err
		})
		return func() {
			if a.unsaved--; err != nil {
				a.complain("Not saved: %v", err)
			} else {
				a.tell("%s", strings.TrimSpace("Saved "+request.path+". "+remark))
			}
		}
	})
}

// quit quits, but not at once if that would break off a save.
func (a *app) quit() {
	if a.unsaved > 0 && !a.warnedUnsaved {
		a.warnedUnsaved = true
		a.complain("A file is still being saved. Press q again to give it up.")
		return
	}
	a.jobs.quit()
}
