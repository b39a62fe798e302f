package tui

import (
	"math"
	"strings"
	"testing"

	"github.com/gdamore/tcell/v2"
)

// luminance is the relative luminance of WCAG 2.
func luminance(color tcell.Color) float64 {
	linear := func(channel int32) float64 {
		share := float64(channel) / 255
		if share <= 0.04045 {
			return share / 12.92
		}
		return math.Pow((share+0.055)/1.055, 2.4)
	}
	red, green, blue := color.RGB()
	return 0.2126*linear(red) + 0.7152*linear(green) + 0.0722*linear(blue)
}

func contrast(a, b tcell.Color) float64 {
	const flare = 0.05
	ratio := (luminance(a) + flare) / (luminance(b) + flare)
	return max(ratio, 1/ratio)
}

// eachStyle passes on the style of every cell in a tour of the views.
func eachStyle(u *user, check func(foreground, background tcell.Color, attributes tcell.AttrMask)) {
	for _, keys := range []string{"0", "1", "n", "Tab", "3", "4", "5", "?"} {
		u.press(keys).cells(func(style tcell.Style) bool {
			check(style.Decompose())
			return false
		})
	}
}

func TestTextStandsOutFromLightAndDark(t *testing.T) {
	const leastContrast = 3.4
	t.Setenv("NO_COLOR", "")
	seen := map[tcell.Color]bool{}
	browse(t, setup{}, func(u *user) {
		eachStyle(u, func(foreground, background tcell.Color, attributes tcell.AttrMask) {
			if background != tcell.ColorDefault || attributes&tcell.AttrDim != 0 {
				t.Fatalf("a cell has the background %v and the attributes %v", background, attributes)
			}
			seen[foreground] = true
		})
	})
	delete(seen, tcell.ColorDefault)
	if len(seen) < 6 {
		t.Errorf("only %d colours were seen", len(seen))
	}
	for color := range seen {
		for _, paper := range []string{"#ffffff", "#fdf6e3", "#1e1e1e", "#000000"} {
			ratio := contrast(color, tcell.GetColor(paper))
			if ratio < leastContrast {
				t.Errorf("%s on %s has a contrast of %.1f", color.CSS(), paper, ratio)
			}
		}
	}
}

func TestATerminalOfEightColoursGetsNoPaleOnes(t *testing.T) {
	t.Setenv("NO_COLOR", "")
	browse(t, setup{colors: 8}, func(u *user) {
		eachStyle(u, func(foreground, _ tcell.Color, _ tcell.AttrMask) {
			switch foreground {
			case tcell.ColorDefault, tcell.ColorMaroon, tcell.ColorPurple:
			default:
				t.Fatalf("a cell has the colour %v", foreground)
			}
		})
	})
}

func TestNoColor(t *testing.T) {
	t.Setenv("NO_COLOR", "1")
	browse(t, setup{}, func(u *user) {
		coloured := u.press("n").cells(func(style tcell.Style) bool {
			foreground, _, _ := style.Decompose()
			return foreground != tcell.ColorDefault
		})
		if strings.TrimSpace(coloured) != "" {
			t.Errorf("in colour are %q", strings.Fields(coloured))
		}
	})
}
