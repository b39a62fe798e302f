package output

import "github.com/tpktdump/tpktdump/dissect/record"

// color is the escape sequence that turns a colour on; "" is no colour.
type color string

// palette uses only the terminal's own colours, so that it suits light and dark backgrounds.
type palette struct {
	faint, layer, good, note, warning, bad color
}

func paletteFor(colored bool) palette {
	if !colored {
		return palette{}
	}
	return palette{faint: "\x1b[2m", layer: "\x1b[1;34m", good: "\x1b[32m", note: "\x1b[36m", warning: "\x1b[33m", bad: "\x1b[1;31m"}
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
	return append(dst, "\x1b[0m"...)
}

func (c color) paint(dst []byte, text string) []byte { return c.end(append(c.begin(dst), text...)) }

func (p *palette) ofSeverity(severity record.Severity) color {
	return [...]color{record.Note: p.note, record.Warning: p.warning, record.Error: p.bad}[severity]
}

func (p *palette) ofOutcome(outcome record.Outcome) color {
	switch outcome {
	case record.Open, record.Closed:
		return p.good
	case record.Unanswered:
		return p.warning
	default:
		return p.bad
	}
}
