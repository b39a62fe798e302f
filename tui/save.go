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

	"github.com/tpktdump/tpktdump/internal/output/target"
	"github.com/tpktdump/tpktdump/tui/internal/widget"
)

// content writes what is saved. It runs beside the event loop, and so uses only the config and the store.
// A remark says what the file lacks.
type content func(ctx context.Context, w io.Writer) (remark string, err error)

type saveRequest struct {
	path  string
	write content
}

func (a *app) askPath(proposal string, write content) {
	a.put(widget.NewPrompt("Save as:", proposal, nil), func(text string) *widget.Mistake {
		path := expandHome(strings.TrimSpace(text))
		exists, err := checkPath(path, a.config.Inputs)
		if err != nil {
			return &widget.Mistake{Text: err.Error(), End: len(text)}
		}
		a.saving = saveRequest{path: path, write: write}
		if exists {
			a.mode = confirmingSave
		} else {
			a.startSaving()
		}
		return nil
	})
}

func expandHome(path string) string {
	rest, isInHome := strings.CutPrefix(path, "~/")
	if home, err := os.UserHomeDir(); err == nil && isInHome {
		return filepath.Join(home, rest)
	}
	return path
}

// checkPath says why nothing can be saved under a path, or else whether a file is there.
func checkPath(path string, inputs []string) (exists bool, err error) {
	if path == "" {
		return false, errors.New("give the file a name")
	}
	if err := target.Check(path, inputs); err != nil {
		return false, err
	}
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		_, err = os.Stat(filepath.Dir(path))
		return false, err
	case err != nil:
		return false, err
	case !info.Mode().IsRegular():
		return false, errors.New("that is not a plain file")
	default:
		return true, nil
	}
}

func (a *app) startSaving() {
	request := a.saving
	a.dismiss()
	a.tell("Saving %s…", request.path)
	a.unsaved++
	a.warnedUnsaved = false
	a.jobs.start(func(ctx context.Context) func() {
		message, err := request.save(ctx, a.config.Inputs)
		return func() { a.finishSaving(message, err) }
	})
}

func (r saveRequest) save(ctx context.Context, inputs []string) (message string, err error) {
	var lacks string
	keptAside, err := target.Save(r.path, inputs, func(w io.Writer) (err error) {
		lacks, err = r.write(ctx, cancellable{ctx: ctx, Writer: w})
		return err
	})
	message = strings.TrimSpace(fmt.Sprintf("Saved %s. %s", r.path, lacks))
	if keptAside != "" {
		message += " " + keptAside
	}
	return message, err
}

func (a *app) finishSaving(message string, err error) {
	a.unsaved--
	if err != nil {
		a.complain("Not saved: %v", err)
	} else {
		a.tell("%s", message)
	}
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

// cancellable is a writer that fails once its context has ended.
type cancellable struct {
	ctx context.Context
	io.Writer
}

func (c cancellable) Write(data []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.Writer.Write(data)
}
