package tui

import (
	"errors"
	"strings"

	"github.com/tpktdump/tpktdump/internal/filter"
	"github.com/tpktdump/tpktdump/tui/internal/model"
	"github.com/tpktdump/tpktdump/tui/internal/widget"
)

// compileFilter puts a filter in the query and the history.
func (a *app) compileFilter(text string) error {
	compiled, err := a.names.Compile(text)
	if err != nil {
		return err
	}
	text = strings.TrimSpace(text)
	if text == "" {
		a.query.Filter = nil
		return nil
	}
	a.query.Filter = &model.Filter{Text: text, Filter: compiled}
	a.filterHistory.add(text)
	return nil
}

func (a *app) applyFilter(text string) *widget.Mistake {
	if err := a.compileFilter(text); err != nil {
		return filterMistake(text, err)
	}
	if a.ladder.sheet != nil {
		a.ladder.sheet.Whole = false
	}
	a.ask()
	return nil
}

func filterMistake(text string, err error) *widget.Mistake {
	fault, ok := errors.AsType[*filter.Error](err)
	if !ok {
		return &widget.Mistake{Text: err.Error(), End: len(text)}
	}
	mistake := &widget.Mistake{Text: fault.Message, Start: fault.Offset, End: fault.Offset + fault.Length}
	isOneWord := fault.Length == len(strings.TrimSpace(text))
	if isOneWord {
		mistake.Text += " (Ctrl-F finds plain text)"
	}
	return mistake
}

func (a *app) filterText() string {
	if a.query.Filter == nil {
		return ""
	}
	return a.query.Filter.Text
}

func (a *app) askFilter() {
	prompt := widget.NewPrompt("Filter:", a.filterText(), a.filterHistory)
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
	// Brackets do no harm where the "or" is part of a name.
	mayBindLoosely := strings.Contains(current, "||") || strings.Contains(current, "^^") || strings.Contains(strings.ToLower(current), "or")
	switch {
	case current == "":
		return test
	case mayBindLoosely:
		return "(" + current + ") && " + test
	default:
		return current + " && " + test
	}
}

func without(current, test string) string { return also(current, "!("+test+")") }

func (a *app) filterOnField(combine combiner) {
	node := a.view.base().tree.Selected()
	if node == nil {
		return
	}
	if node.Field == nil {
		a.complain("No filter can test this line.")
		return
	}
	test := filter.Equals(node.Field, node.Scalar)
	mistake := a.applyFilter(combine(a.filterText(), test))
	if mistake != nil {
		a.complain("No filter can test %s: %s", node.Label, mistake.Text)
	}
}
