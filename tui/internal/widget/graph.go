package widget

import (
	"math"
	"slices"
	"strings"

	"github.com/tpktdump/tpktdump/internal/output/cells"
)

// Graph returns a bar for each amount, the greatest at full height. Only nothing is blank.
func (l Look) Graph(amounts []float64) string {
	if len(amounts) == 0 {
		return ""
	}
	bars := []rune(l.Pick(" ▁▂▃▄▅▆▇", " _.-=*#"))
	peak := slices.Max(amounts)
	var graph strings.Builder
	for _, amount := range amounts {
		level := 0
		if amount > 0 {
			level = int(math.Ceil(amount / peak * float64(len(bars)-1)))
		}
		graph.WriteRune(bars[level])
	}
	return graph.String()
}

// Progress returns a bar that is filled to a fraction.
func (l Look) Progress(fraction float64, width int) string {
	filled := int(min(max(fraction, 0), 1) * float64(width))
	return cells.Repeat(l.Pick("█", "#"), filled) + cells.Repeat(l.Pick("░", "."), width-filled)
}
