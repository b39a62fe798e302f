package output

import (
	"bytes"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// Text prints a line for each PDU and each finding.
type Text struct {
	tree, dump bool
	colors     palette
	times      clock
	routes     routeCache
}

// TextOptions chooses what Text adds to the line of a PDU.
type TextOptions struct {
	Tree    bool // every field
	HexDump bool
	Color   bool
}

// NewText returns the default format.
func NewText(options TextOptions) *Text {
	return &Text{tree: options.Tree, dump: options.HexDump, colors: paletteFor(options.Color)}
}

// Append implements Format.
func (t *Text) Append(dst []byte, r *record.Record) []byte {
	switch r.Kind {
	case record.PDU:
		dst = append(appendBrief(t.appendPlace(dst, r), r, t.colors), '\n')
		if t.tree {
			dst = appendTree(dst, r, r.Values, 1, &t.colors)
		}
		if t.dump {
			dst = appendDumps(dst, r)
		}
		if t.tree || t.dump {
			dst = append(dst, '\n')
		}
	case record.Finding:
		dst = t.appendFinding(t.appendPlace(dst, r), r)
	default:
	}
	return dst
}

// frameWidth lines up the frame numbers of all but huge captures.
const frameWidth = 6

func (t *Text) appendPlace(dst []byte, r *record.Record) []byte {
	if r.Ends == nil {
		return dst
	}
	dst = append(t.times.appendTimeOfDay(t.colors.faint.begin(dst), r.Time), ' ')
	for width, n := frameWidth, max(r.Frame, 1); width > 0; width, n = width-1, n/10 {
		if n == 0 {
			dst = append(dst, ' ')
		}
	}
	dst = append(t.colors.faint.end(appendUint(dst, r.Frame)), ' ', ' ')
	return append(dst, t.routes.of(r, appendArrow)...)
}

func appendArrow(dst []byte, r *record.Record) []byte {
	dst = append(AppendEndpoint(dst, r.Ends, r.From), " > "...)
	return append(AppendEndpoint(dst, r.Ends, r.From.Peer()), ' ', ' ')
}

func (t *Text) appendFinding(dst []byte, r *record.Record) []byte {
	ink := t.colors.ofSeverity(r.Severity)
	dst = append(append(ink.begin(dst), "! "...), r.Severity.String()...)
	dst = ink.end(append(append(append(dst, ' '), r.Rule.ID...), ':'))
	dst = AppendEscaped(append(dst, ' '), r.Text)
	if r.Rule.Ref != "" {
		dst = append(append(append(dst, " ("...), r.Rule.Ref...), ')')
	}
	dst = append(dst, '\n')
	if t.tree {
		dst = append(append(append(dst, "    Cure: "...), r.Rule.Cure...), '\n', '\n')
	}
	return dst
}

// appendDumps dumps the PDU, and what it completes if that came in parts.
func appendDumps(dst []byte, r *record.Record) []byte {
	shown := r.Buffers[record.Wire]
	dst = appendDump(dst, shown)
	titles := [...]string{record.Message: "    reassembled message:\n", record.TSDU: "    reassembled TSDU:\n"}
	for buffer := record.Message; buffer <= record.TSDU; buffer++ {
		if joined := r.Buffers[buffer]; !bytes.Contains(shown, joined) {
			dst, shown = appendDump(append(dst, titles[buffer]...), joined), joined
		}
	}
	return dst
}

func appendDump(dst, octets []byte) []byte {
	const perLine = 16
	for offset := 0; offset < len(octets); offset += perLine {
		line := octets[offset:min(offset+perLine, len(octets))]
		dst = appendHexNumber(append(dst, "    "...), uint64(offset), 4)
		for i := range perLine {
			if i%8 == 0 {
				dst = append(dst, ' ')
			}
			if i < len(line) {
				dst = append(dst, ' ', hexDigits[line[i]>>4], hexDigits[line[i]&15])
			} else {
				dst = append(dst, "   "...)
			}
		}
		dst = append(dst, "   "...)
		for _, c := range line {
			if c < ' ' || c > '~' {
				c = '.'
			}
			dst = append(dst, c)
		}
		dst = append(dst, '\n')
	}
	return dst
}
