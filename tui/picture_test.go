package tui

import (
	"flag"
	"fmt"
	"html"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gdamore/tcell/v2"
)

var picturePath = flag.String("picture", "", "write the README's picture to this `file`")

// A filter made from a field must find its PDU again.
func TestSamples(t *testing.T) {
	paths, _ := filepath.Glob("../pcaps/*.pcap")
	if len(paths) == 0 {
		t.Fatal("no samples")
	}
	for _, path := range paths {
		browse(t, setup{Config: decoded(path)}, func(u *user) {
			u.sees("[1:Flows").misses("Flows 0").press("Enter G 3 Tab Space")
			for range 20 {
				u.press("j =").sees("Filter: ", "Fields").misses("PDUs 0 ")
			}
		})
	}
}

func TestPicture(t *testing.T) {
	t.Setenv("NO_COLOR", "")
	var svg picture
	browse(t, setup{Config: decoded("../pcaps/outcomes.pcap", "../pcaps/s7-put-get-refused.pcap"), width: 111, height: 17}, func(u *user) {
		svg.add(u.press("t").sees("in trouble, on top").screen)
		u.resize(111, 27).filter("s7.error_class > 0").press("n m Tab G").click("error: 0x")
		svg.add(u.sees("[2:Ladder]", "error_class").screen)
	})
	if *picturePath != "" {
		if err := os.WriteFile(*picturePath, []byte(svg.String()), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

// The measures of the picture, in pixels, and a dark terminal theme.
const (
	cellWidth, cellHeight, margin = 8.43, 17.0, 12.0
	paper, ink, faintInk          = "#1c1f26", "#d8dee9", "#8690a2"
)

var inks = map[tcell.Color]string{
	tcell.ColorDefault: ink, tcell.ColorMaroon: "#f2777a", tcell.ColorGreen: "#99cc99", tcell.ColorOlive: "#ffcc66",
	tcell.ColorPurple: "#cc99cc", tcell.ColorTeal: "#66cccc",
}

// picture is an SVG of screens, one below the other.
type picture struct {
	body          strings.Builder
	width, height float64
}

func (p *picture) add(screen tcell.Screen) {
	columns, rows := screen.Size()
	width, height := float64(columns)*cellWidth+2*margin, float64(rows)*cellHeight+2*margin
	fmt.Fprintf(&p.body, "<rect y=\"%.0f\" width=\"%.0f\" height=\"%.0f\" rx=\"6\" fill=\"%s\"/>\n", p.height, width, height, paper)
	for y := range rows {
		for x := 0; x < columns; {
			start, text := x, ""
			_, style, _ := screen.Get(x, y)
			for ; x < columns; x++ {
				character, next, _ := screen.Get(x, y)
				if next != style {
					break
				}
				text += character
			}
			p.addRun(margin+float64(start)*cellWidth, p.height+margin+float64(y)*cellHeight, text, style)
		}
	}
	p.width, p.height = max(p.width, width), p.height+height+margin
}

// addRun draws cells of one style. Each word is set at its own cells, whatever the reader's font.
func (p *picture) addRun(x, y float64, text string, style tcell.Style) {
	color, _, attributes := style.Decompose()
	fill, weight := inks[color], ""
	if attributes&tcell.AttrDim != 0 {
		fill = faintInk
	}
	if attributes&tcell.AttrBold != 0 {
		weight = ` font-weight="bold"`
	}
	span := func(text string) float64 { return float64(len([]rune(text))) * cellWidth }
	if attributes&tcell.AttrReverse != 0 {
		fmt.Fprintf(&p.body, "<rect x=\"%.1f\" y=\"%.0f\" width=\"%.1f\" height=\"%.0f\" fill=\"%s\"/>\n", x, y, span(text), cellHeight, fill)
		fill = paper
	}
	for word := range strings.SplitSeq(text, " ") {
		if word != "" {
			fmt.Fprintf(&p.body, "<text x=\"%.1f\" y=\"%.0f\" textLength=\"%.1f\" fill=\"%s\"%s>%s</text>\n",
				x, y+cellHeight-4, span(word), fill, weight, html.EscapeString(word))
		}
		x += span(word) + cellWidth
	}
}

func (p *picture) String() string {
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" width="%.0[1]f" height="%.0[2]f" viewBox="0 0 %.0[1]f %.0[2]f"`+
		` font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="14">`+
		"\n<title>tpktdump --tui: the flows with trouble on top, and one flow as a ladder</title>\n%[3]s</svg>\n",
		p.width, p.height-margin, p.body.String())
}
