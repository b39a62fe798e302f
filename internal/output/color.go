package output

import "github.com/tpktdump/tpktdump/dissect/record"

// color is the escape sequence that turns a colour on; "" is no colour.
type color string

const resetColor = "\x1b[0m"

// palette uses only the terminal's own colours, so that it suits light and dark backgrounds.
type palette struct {
	faint, layer, good, note, warning, bad color
}

var (
	noColors       = palette{}
	terminalColors = palette{
		faint:   "\x1b[2m",
		layer:   "\x1b[1;34m",
		good:    "\x1b[32m",
		note:    "\x1b[36m",
		warning: "\x1b[33m",
		bad:     "\x1b[1;31m",
	}
)

func paletteFor(colored bool) *palette {
	if colored {
		return &terminalColors
	}
	return &noColors
}

func (c color) begin(dst []byte) []byte {
	if c == "" {
		return dst
	}
	return append(dst, c...)
}

func (c color) end(dst []byte) []byte {
	if c == "" {
		return dst
	}
	return append(dst, resetColor...)
}

func (c color) paint(dst []byte, text string) []byte {
	dst = c.begin(dst)
	dst = append(dst, text...)
	return c.end(dst)
}

func (p *palette) ofSeverity(severity record.Severity) color {
	switch severity {
	case record.Note:
		return p.note
	case record.Warning:
		return p.warning
	default:
		return p.bad
	}
}

func (p *palette) ofHealth(health record.Health) color {
	switch health {
	case record.Healthy:
		return p.good
	case record.Degraded:
		return p.warning
	default:
		return p.bad
	}
}
