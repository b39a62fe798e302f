package widget

import (
	"slices"
	"strings"

	"github.com/gdamore/tcell/v2"
	"github.com/rivo/tview"

	"github.com/tpktdump/tpktdump/internal/output/cells"
)

const maxSuggestionsShown = 8

// Suggestion is a word that may come next.
type Suggestion struct{ Text, Note string }

// Problem says what is wrong with the text of a prompt, and in which of its octets.
type Problem struct {
	Text       string
	Start, End int
}

// Prompt edits one line, with completion and history.
type Prompt struct {
	// Suggest, if set, returns the words that could replace typed[start:], which ends at the cursor.
	Suggest func(typed string) (start int, words []Suggestion)
	// Problem is shown until the text changes.
	Problem *Problem

	label string
	area  *tview.TextArea

	history  []string // oldest first; the last entry is the line being written
	recalled int

	suggestions []Suggestion
	start, end  int // the text that a suggestion replaces
	chosen      int // -1 until one is
}

// NewPrompt returns a prompt with the cursor after text.
func NewPrompt(label, text string, history []string) *Prompt {
	area := tview.NewTextArea().SetWrap(false).SetTextStyle(tcell.StyleDefault).SetSelectedStyle(tcell.StyleDefault.Reverse(true))
	area.SetBackgroundColor(tcell.ColorDefault)
	area.Focus(nil)
	area.SetText(text, true)
	history = slices.Clone(history)
	if len(history) == 0 || history[len(history)-1] != text {
		history = append(history, text)
	}
	return &Prompt{label: label, area: area, history: history, recalled: len(history) - 1}
}

// Text returns the line.
func (p *Prompt) Text() string { return p.area.GetText() }

// Suggesting reports whether suggestions are shown.
func (p *Prompt) Suggesting() bool { return len(p.suggestions) > 0 }

// Edit applies a key to the line.
func (p *Prompt) Edit(key *tcell.EventKey) {
	before := p.Text()
	p.area.InputHandler()(key, func(tview.Primitive) {})
	p.suggestions = nil
	if text := p.Text(); text != before {
		if p.Problem = nil; text != "" {
			p.suggest()
		}
	}
}

// Paste inserts text, as one line.
func (p *Prompt) Paste(text string) {
	_, start, end := p.area.GetSelection()
	p.area.Replace(start, end, strings.Join(strings.Fields(text), " "))
	p.suggestions, p.Problem = nil, nil
}

// Reject shows why the line was not taken, and puts the cursor at the fault.
func (p *Prompt) Reject(problem *Problem) {
	p.Problem, p.suggestions = problem, nil
	p.area.Select(problem.End, problem.End)
}

func (p *Prompt) suggest() {
	if p.Suggest == nil {
		return
	}
	text := p.Text()
	_, _, p.end = p.area.GetSelection()
	p.start, p.suggestions = p.Suggest(text[:p.end])
	if p.chosen = -1; len(p.suggestions) == 1 && p.suggestions[0].Text == text[p.start:p.end] {
		p.suggestions = nil
	}
}

// Complete puts the next (step 1) or previous (step -1) suggestion in the line.
func (p *Prompt) Complete(step int) {
	if !p.Suggesting() {
		if p.suggest(); !p.Suggesting() {
			return
		}
	}
	if p.chosen < 0 && step < 0 {
		p.chosen = 0
	}
	p.chosen = (p.chosen + step + len(p.suggestions)) % len(p.suggestions)
	word := p.suggestions[p.chosen].Text
	p.area.Replace(p.start, p.end, word)
	if p.end, p.Problem = p.start+len(word), nil; len(p.suggestions) == 1 {
		p.suggestions = nil
	}
}

// Step moves through the suggestions if they are shown, and else through the history.
func (p *Prompt) Step(step int) {
	if p.Suggesting() {
		p.Complete(step)
		return
	}
	if next := p.recalled + step; next >= 0 && next < len(p.history) {
		p.history[p.recalled], p.recalled, p.Problem = p.Text(), next, nil
		p.area.SetText(p.history[next], true)
	}
}

// Draw draws the label on a line, the suggestions at the foot of above, and
// the problem on the line below. Call DrawInput after the sketch is on the screen.
func (p *Prompt) Draw(above, line, below Canvas) {
	left := line.Text(1, p.label, Accent) + 1
	p.area.SetRect(line.X+left, line.Y, max(line.Width-left, 1), 1)
	_, scrolled := p.area.GetOffset()
	text := p.Text()
	columnOf := func(offset int) int { return max(left+cells.Width(text[:min(offset, len(text))])-scrolled, 0) }
	if p.Suggesting() {
		p.drawSuggestions(above, columnOf(p.start))
	}
	if p.Problem == nil {
		return
	}
	below.Fill(" ", Plain)
	start := columnOf(p.Problem.Start)
	end := below.Text(start, cells.Repeat("^", max(columnOf(p.Problem.End)-start, 1)), Bad)
	if end+1+cells.Width(p.Problem.Text) <= below.Width {
		below.Text(end+1, p.Problem.Text, Bad)
		return
	}
	lines, _ := above.CutBottom(len(above.Wrap(p.Problem.Text, above.Width-2)))
	lines.Fill(" ", Plain)
	Inset(lines).Prose(p.Problem.Text, Bad)
}

func (p *Prompt) drawSuggestions(above Canvas, column int) {
	wordWidth, noteWidth := 0, 0
	for _, suggestion := range p.suggestions {
		wordWidth, noteWidth = max(wordWidth, cells.Width(suggestion.Text)), max(noteWidth, cells.Width(suggestion.Note))
	}
	width, height := min(wordWidth+2+min(noteWidth, 70)+6, above.Width), min(len(p.suggestions), maxSuggestionsShown)
	area := above.Part(min(column-3, above.Width-width), above.Height-height-2, width, height+2)
	inside := area.Dialog("Tab completes", "", area.Width-4, height)
	list := List{Cursor: p.chosen, count: len(p.suggestions)}
	list.Draw(inside, true, func(line Canvas, row int) {
		line.Text(0, p.suggestions[row].Text, Plain)
		line.Text(wordWidth+2, p.suggestions[row].Note, Faint)
	})
}

// DrawInput draws the text and the cursor.
func (p *Prompt) DrawInput(screen tcell.Screen) { p.area.Draw(screen) }

// Clear empties the line.
func (p *Prompt) Clear() {
	p.area.Replace(0, len(p.Text()), "")
	p.suggestions, p.Problem = nil, nil
}
