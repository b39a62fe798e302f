package tui

import (
	"flag"
	"fmt"
	"html"
	"os"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/gdamore/tcell/v2"
)

var picturePath = flag.String("picture", "", "write the manual's picture to this `file`")

// TestPicture goes from the sample's worst problem to its proof.
func TestPicture(t *testing.T) {
	t.Setenv("NO_COLOR", "")
	var svg picture
	browse(t, setup{Config: decoded("../pcaps/plant.pcap"), untouched: true, width: 111, height: 17}, func(u *user) {
		u.sees("[0:Problems", "try: ")
		svg.add(u.screen, darkTheme)
		u.resize(111, 24).press("Enter Enter").sees("silence", "more rounds").highlights("TCP RST")
		svg.add(u.screen, lightTheme)
	})
	if *picturePath != "" {
		if err := os.WriteFile(*picturePath, []byte(svg.String()), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

// The measures of the picture, in pixels.
const (
	cellWidth  = 8.43
	cellHeight = 17.0
	baseline   = 13.0
	margin     = 12.0
)

// theme is a terminal's own colours.
type theme struct{ paper, ink string }

var (
	darkTheme  = theme{paper: "#1c1f26", ink: "#d8dee9"}
	lightTheme = theme{paper: "#ffffff", ink: "#1f2328"}
)

// picture is an SVG of screens, one below the other.
type picture struct {
	body          strings.Builder
	width, height float64
}

func (p *picture) add(screen tcell.Screen, colors theme) {
	columns, rows := screen.Size()
	width := float64(columns)*cellWidth + 2*margin
	height := float64(rows)*cellHeight + 2*margin
	fmt.Fprintf(&p.body, `<rect x="0.5" y="%.1f" width="%.0f" height="%.0f" rx="6" fill="%s" stroke="#888"/>`+"\n",
		p.height+0.5, width-1, height-1, colors.paper)
	for y := range rows {
		top := p.height + margin + float64(y)*cellHeight
		for x := 0; x < columns; {
			text, style, next := runAt(screen, x, y)
			p.addRun(margin+float64(x)*cellWidth, top, text, style, colors)
			x = next
		}
	}
	p.width = max(p.width, width)
	p.height += height + margin
}

// runAt returns the cells of one style from a column on, and the column after them.
func runAt(screen tcell.Screen, x, y int) (text string, style tcell.Style, next int) {
	columns, _ := screen.Size()
	_, style, _ = screen.Get(x, y)
	for next = x; next < columns; next++ {
		character, cellStyle, _ := screen.Get(next, y)
		if cellStyle != style {
			break
		}
		text += character
	}
	return text, style, next
}

func widthOf(text string) float64 { return float64(utf8.RuneCountInString(text)) * cellWidth }

// addRun draws cells of one style. Each word is set at its own cells, whatever the reader's font.
func (p *picture) addRun(x, y float64, text string, style tcell.Style, colors theme) {
	color, _, attributes := style.Decompose()
	fill := colors.ink
	if color != tcell.ColorDefault {
		fill = color.CSS()
	}
	weight := ""
	if attributes&tcell.AttrBold != 0 {
		weight = ` font-weight="bold"`
	}
	if attributes&tcell.AttrReverse != 0 {
		fmt.Fprintf(&p.body, `<rect x="%.1f" y="%.0f" width="%.1f" height="%.0f" fill="%s"/>`+"\n", x, y, widthOf(text), cellHeight, fill)
		fill = colors.paper
	}
	for word := range strings.SplitSeq(text, " ") {
		if word != "" {
			fmt.Fprintf(&p.body, `<text x="%.1f" y="%.0f" textLength="%.1f" fill="%s"%s>%s</text>`+"\n",
				x, y+baseline, widthOf(word), fill, weight, html.EscapeString(word))
		}
		x += widthOf(word) + cellWidth
	}
}

func (p *picture) String() string {
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" width="%.0[1]f" height="%.0[2]f" viewBox="0 0 %.0[1]f %.0[2]f"`+
		` font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="14">`+
		"\n<title>tpktdump --tui: the problems, and the ladder at the frame that proves one</title>\n%[3]s</svg>\n",
		p.width, p.height-margin, p.body.String())
}
