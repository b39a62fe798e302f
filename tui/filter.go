package tui

import (
	"errors"
	"slices"
	"strings"

	"github.com/tpktdump/tpktdump/internal/filter"
	"github.com/tpktdump/tpktdump/tui/internal/model"
	"github.com/tpktdump/tpktdump/tui/internal/widget"
)

const maxHistory = 100

// compileFilter puts a filter in the query and the history.
func (a *app) compileFilter(text string) error {
	compiled, err := a.names.Compile(text)
	if err != nil {
		return err
	}
	if text = strings.TrimSpace(text); text == "" {
		a.query.Filter = nil
		return nil
	}
	a.query.Filter = &model.Filter{Text: text, Match: compiled.Match}
	a.history = append(slices.DeleteFunc(a.history, func(earlier string) bool { return earlier == text }), text)
	a.history = a.history[max(len(a.history)-maxHistory, 0):]
	return nil
}

func (a *app) applyFilter(text string) *widget.Problem {
	if err := a.compileFilter(text); err != nil {
		if fault := (*filter.Error)(nil); errors.As(err, &fault) {
			return &widget.Problem{Text: fault.Message, Start: fault.Offset, End: fault.Offset + fault.Length}
		}
		return &widget.Problem{Text: err.Error(), End: len(text)}
	}
	if a.ladder.sheet != nil {
		a.ladder.sheet.Whole = false
	}
	a.ask()
	return nil
}

func (a *app) filterText() string {
	if a.query.Filter == nil {
		return ""
	}
	return a.query.Filter.Text
}

func (a *app) askFilter() {
	prompt := widget.NewPrompt("Filter:", a.filterText(), a.history)
	prompt.Suggest = a.suggest
	a.put(prompt, a.applyFilter)
}

func (a *app) suggest(typed string) (start int, words []widget.Suggestion) {
	start, candidates := a.names.Complete(typed)
	for _, candidate := range candidates {
		word := widget.Suggestion{Text: candidate}
		if fields, err := a.names.Lookup(candidate); err == nil && len(fields) == 1 {
			word.Note = fields[0].Meaning
		}
		words = append(words, word)
	}
	return start, words
}

// combiner makes a filter from the one in force, which may be empty, and the test of a field.
type combiner func(current, test string) string

func only(_, test string) string { return test }

func also(current, test string) string {
	switch {
	case current == "":
		return test
	case strings.Contains(current, "||") || strings.Contains(current, "^^") || strings.Contains(strings.ToLower(current), "or"):
		return "(" + current + ") && " + test
	}
	return current + " && " + test
}

func without(current, test string) string { return also(current, "!("+test+")") }

func (a *app) filterOnField(combine combiner) {
	node := a.view.base().tree.Selected()
	if node == nil {
		return
	}
	if problem := a.applyFilter(combine(a.filterText(), filter.Equals(node.Field, node.Scalar))); problem != nil {
		a.complain("No filter can test %s: %s", node.Label, problem.Text)
	}
}
