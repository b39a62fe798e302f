package detail

import (
	"math"
	"strings"

	"github.com/tpktdump/tpktdump/internal/output/cells"
	"github.com/tpktdump/tpktdump/tui/internal/widget"
)

const indentWidth = 2

// Tree shows nodes. Its folds and its cursor stay with their fields from one record to the next.
type Tree struct {
	widget.List

	nodes []Node
	lines []line
	folds map[string]bool
	// chosen is where the user last put the cursor; the record at hand may lack that field.
	chosen place
}

// line is one line of a node, whose text may be wrapped.
type line struct {
	node, part int
	text       string
}

type place struct {
	key  string
	part int
}

// Lay sets the nodes, and wraps them for a canvas.
func (t *Tree) Lay(nodes []Node, c widget.Canvas) {
	t.nodes = nodes
	t.lines = t.lines[:0]
	cursor := 0
	for i := 0; i < len(nodes); i++ {
		for part, text := range t.wrap(i, widget.Inset(c)) {
			// The cursor goes as near to the chosen place as this record has lines.
			isChosen := t.chosen.key == nodes[i].Key && part <= t.chosen.part
			holdsChosen := part == 0 && strings.HasPrefix(t.chosen.key, nodes[i].Key+"/")
			if isChosen || holdsChosen {
				cursor = len(t.lines)
			}
			t.lines = append(t.lines, line{node: i, part: part, text: text})
		}
		if t.folded(i) {
			i = t.after(i) - 1
		}
	}
	t.Refill(len(t.lines), cursor)
}

func (t *Tree) wrap(index int, c widget.Canvas) []string {
	node := &t.nodes[index]
	switch {
	case node.Value == "":
		return []string{node.Label}
	case node.Summary:
		return []string{node.Label + "  " + node.Value}
	}
	return c.Wrap(node.lead()+node.Value, c.Width-(node.Depth+1)*indentWidth)
}

// after returns the index of the first node that is not inside one.
func (t *Tree) after(index int) int {
	next := index + 1
	for next < len(t.nodes) && t.nodes[next].Depth > t.nodes[index].Depth {
		next++
	}
	return next
}

func (t *Tree) foldable(index int) bool {
	return index+1 < len(t.nodes) && t.nodes[index+1].Depth > t.nodes[index].Depth
}

func (t *Tree) folded(index int) bool {
	if folded, chosen := t.folds[t.nodes[index].Key]; chosen {
		return folded
	}
	return t.nodes[index].Folded
}

func (t *Tree) setFolded(index int, folded bool) {
	if t.folds == nil {
		t.folds = map[string]bool{}
	}
	t.folds[t.nodes[index].Key] = folded
}

// Draw draws what Lay has set.
func (t *Tree) Draw(c widget.Canvas, focused bool) {
	t.List.Draw(c, focused, func(row widget.Canvas, at int) {
		line := t.lines[at]
		node := &t.nodes[line.node]
		x := (node.Depth + 1) * indentWidth
		tone := widget.Plain
		if node.Summary && !t.folded(line.node) { // the lines below say the same
			tone = widget.Faint
		}
		row.Text(x, line.text, tone)
		if line.part > 0 {
			return
		}
		row.Part(x, 0, cells.Width(node.Label), 1).Tint(node.Tone)
		if t.foldable(line.node) {
			row.Text(x-indentWidth, row.FoldMark(!t.folded(line.node)), widget.Plain)
		}
	})
}

// Selected returns the node under the cursor, or nil if there are none.
func (t *Tree) Selected() *Node {
	if len(t.lines) == 0 {
		return nil
	}
	return &t.nodes[t.lines[t.Cursor].node]
}

// Choose notes that the user has moved the cursor.
func (t *Tree) Choose() {
	node := t.Selected()
	if node != nil {
		t.chosen = place{key: node.Key, part: t.lines[t.Cursor].part}
	}
}

// Rewind puts the cursor back on the first node.
func (t *Tree) Rewind() { t.chosen = place{} }

// Toggle folds or opens the selected node.
func (t *Tree) Toggle() {
	t.Choose()
	if t.Selected() != nil {
		index := t.lines[t.Cursor].node
		t.setFolded(index, !t.folded(index))
	}
}

// Open opens the selected node.
func (t *Tree) Open() {
	t.Choose()
	if t.Selected() != nil {
		t.setFolded(t.lines[t.Cursor].node, false)
	}
}

// Fold folds the selected node or, if there is nothing to fold, goes to the
// one that holds it. It reports whether it could do either.
func (t *Tree) Fold() bool {
	t.Choose()
	if t.Selected() == nil {
		return false
	}
	index := t.lines[t.Cursor].node
	if t.foldable(index) && !t.folded(index) {
		t.setFolded(index, true)
		return true
	}
	parent := t.parent(index)
	if parent >= 0 {
		t.chosen = place{key: t.nodes[parent].Key}
	}
	return parent >= 0
}

func (t *Tree) parent(index int) int {
	parent := index
	for parent >= 0 && t.nodes[parent].Depth >= t.nodes[index].Depth {
		parent--
	}
	return parent
}

// Reveal selects the node of the least size, and opens those around it. A size of zero does not count.
func (t *Tree) Reveal(size func(*Node) int) {
	best := -1
	least := math.MaxInt
	for i := range t.nodes {
		n := size(&t.nodes[i])
		isDeeper := n == least && t.nodes[i].Depth > t.nodes[best].Depth
		isBetter := n < least || isDeeper
		if n > 0 && isBetter {
			best = i
			least = n
		}
	}
	if best < 0 {
		return
	}
	t.chosen = place{key: t.nodes[best].Key}
	for parent := t.parent(best); parent >= 0; parent = t.parent(parent) {
		t.setFolded(parent, false)
	}
}

// String returns the whole tree as text, with nothing folded.
func (t *Tree) String() string {
	var text strings.Builder
	for _, node := range t.nodes {
		text.WriteString(cells.Repeat(" ", node.Depth*indentWidth) + node.lead())
		if node.Value != "" {
			text.WriteString(node.Text())
		}
		text.WriteByte('\n')
	}
	return text.String()
}
