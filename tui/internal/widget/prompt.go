package widget

import (
	"slices"
	"strings"

	"github.com/gdamore/tcell/v2"
	"github.com/rivo/tview"

	"github.com/tpktdump/tpktdump/internal/output/cells"
)

const (
	maxSuggestionsShown = 8
	maxNoteWidth        = 70
)

// Suggestion is a word that may come next.
type Suggestion struct{ Text, Note string }

// Mistake says what is wrong with the text of a prompt, and in which of its octets.
type Mistake struct {
	Text       string
	Start, End int
}

// Prompt edits one line, with completion and history.
type Prompt struct {
	// Suggest, if set, returns the words that could replace typed[start:], which ends at the cursor.
	Suggest func(typed string) (start int, words []Suggestion)
	// Mistake is shown until the text changes.
	Mistake *Mistake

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
	area := tview.NewTextArea()
	area.SetWrap(false)
	area.SetTextStyle(tcell.StyleDefault)
	area.SetSelectedStyle(tcell.StyleDefault.Reverse(true))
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
	if p.Text() == before {
		return
	}
	p.Mistake = nil
	if p.Text() != "" {
		p.suggest()
	}
}

// Paste inserts text, as one line.
func (p *Prompt) Paste(text string) {
	_, start, end := p.area.GetSelection()
	p.area.Replace(start, end, strings.Join(strings.Fields(text), " "))
	p.suggestions = nil
	p.Mistake = nil
}

// Reject shows why the line was not taken, and puts the cursor at the fault.
func (p *Prompt) Reject(mistake *Mistake) {
	p.Mistake = mistake
	p.suggestions = nil
	p.area.Select(mistake.End, mistake.End)
}

func (p *Prompt) suggest() {
	if p.Suggest == nil {
		return
	}
	text := p.Text()
	_, _, p.end = p.area.GetSelection()
	p.start, p.suggestions = p.Suggest(text[:p.end])
	p.chosen = -1
	isComplete := len(p.suggestions) == 1 && p.suggestions[0].Text == text[p.start:p.end]
	if isComplete {
		p.suggestions = nil
	}
}

// Complete puts the next (step 1) or previous (step -1) suggestion in the line.
func (p *Prompt) Complete(step int) {
	if !p.Suggesting() {
		p.suggest()
	}
	if !p.Suggesting() {
		return
	}
	if p.chosen < 0 && step < 0 {
		p.chosen = 0
	}
	p.chosen = (p.chosen + step + len(p.suggestions)) % len(p.suggestions)
	word := p.suggestions[p.chosen].Text
	p.area.Replace(p.start, p.end, word)
	p.end = p.start + len(word)
	p.Mistake = nil
	if len(p.suggestions) == 1 {
		p.suggestions = nil
	}
}

// Step moves through the suggestions if they are shown, and else through the history.
func (p *Prompt) Step(step int) {
	if p.Suggesting() {
		p.Complete(step)
		return
	}
	next := p.recalled + step
	if next < 0 || next >= len(p.history) {
		return
	}
	p.history[p.recalled] = p.Text()
	p.recalled = next
	p.Mistake = nil
	p.area.SetText(p.history[next], true)
}

// Draw draws the label on a line, the suggestions at the foot of above, and
// the mistake on the line below. Call DrawInput after the sketch is on the screen.
func (p *Prompt) Draw(above, line, below Canvas) {
	left := line.Text(1, p.label, Accent) + 1
	p.area.SetRect(line.X+left, line.Y, max(line.Width-left, 1), 1)
	_, scrolled := p.area.GetOffset()
	text := p.Text()
	columnOf := func(offset int) int {
		before := text[:min(offset, len(text))]
		return max(left+cells.Width(before)-scrolled, 0)
	}
	if p.Suggesting() {
		p.drawSuggestions(above, columnOf(p.start))
	}
	if p.Mistake == nil {
		return
	}
	below.Fill(" ", Plain)
	start := columnOf(p.Mistake.Start)
	carets := cells.Repeat("^", max(columnOf(p.Mistake.End)-start, 1))
	end := below.Text(start, carets, Bad)
	if end+1+cells.Width(p.Mistake.Text) <= below.Width {
		below.Text(end+1, p.Mistake.Text, Bad)
		return
	}
	lines, _ := above.CutBottom(len(above.Wrap(p.Mistake.Text, above.Width-2)))
	lines.Fill(" ", Plain)
	Inset(lines).Prose(p.Mistake.Text, Bad)
}

func (p *Prompt) drawSuggestions(above Canvas, column int) {
	const gap, listMargins = 2, 2
	var wordWidth, noteWidth int
	for _, suggestion := range p.suggestions {
		wordWidth = max(wordWidth, cells.Width(suggestion.Text))
		noteWidth = max(noteWidth, cells.Width(suggestion.Note))
	}
	rows := min(len(p.suggestions), maxSuggestionsShown)
	width := min(wordWidth+gap+min(noteWidth, maxNoteWidth)+listMargins+DialogWidth, above.Width)
	height := rows + DialogHeight
	// The words line up with the one being typed.
	left := min(column-(listMargins+DialogWidth)/2, above.Width-width)
	area := above.Part(left, above.Height-height, width, height)
	inside := area.Dialog("Tab completes", "", area.Width-DialogWidth, rows)
	list := List{Cursor: p.chosen, count: len(p.suggestions)}
	list.Draw(inside, true, func(line Canvas, row int) {
		line.Text(0, p.suggestions[row].Text, Plain)
		line.Text(wordWidth+gap, p.suggestions[row].Note, Faint)
	})
}

// DrawInput draws the text and the cursor.
func (p *Prompt) DrawInput(screen tcell.Screen) { p.area.Draw(screen) }

// Clear empties the line.
func (p *Prompt) Clear() {
	p.area.Replace(0, len(p.Text()), "")
	p.suggestions = nil
	p.Mistake = nil
}
