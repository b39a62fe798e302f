package output

import "github.com/tpktdump/tpktdump/dissect/record"

// The one-line summary cuts what is longer than this; the tree has it all.
const (
	briefElements = 3
	briefText     = 80
	briefOctets   = 16
)

// AppendBrief adds the one-line summary of a PDU's layers, escaped for a terminal.
func AppendBrief(dst []byte, r *record.Record) []byte { return appendBrief(dst, r, palette{}) }

func appendBrief(dst []byte, r *record.Record, colors palette) []byte {
	line := brief{text: dst, start: len(dst), record: r}
	for values := r.Values; len(values) > 0; {
		if len(line.text) > line.start && values[0].Field.Brief != nil && !values[0].Quiet {
			line.separator = "  "
		}
		if isContainer(values[0].Field) {
			line.color = colors.layer
		} else {
			line.color = colors.warning
		}
		values = line.addNext(values)
	}
	if r.Partial {
		line.separator, line.color = " ", colors.warning
		line.word("[partial]")
	}
	return line.text
}

// brief builds the summary word by word.
type brief struct {
	text      []byte
	start     int
	record    *record.Record
	separator string // goes before the next word
	color     color  // of the next word
}

func (b *brief) word(text string) {
	switch {
	case len(b.text) == b.start:
	case b.separator == " ":
		b.text = append(b.text, ' ')
	default:
		b.text = append(b.text, b.separator...)
	}
	if text != "" {
		b.text = b.color.paint(b.text, text)
	}
	b.separator, b.color = " ", ""
}

// addNext adds the first of values, with all that belongs to it, and returns the rest.
func (b *brief) addNext(values []record.Value) []record.Value {
	v := &values[0]
	f := v.Field
	if isContainer(f) {
		inner, rest := inside(values)
		if silentList := f.Type == record.List && f.Children[0].Brief == nil && !isContainer(f.Children[0]); !v.Quiet && !silentList {
			b.addContainer(f, inner)
		}
		return rest
	}
	shown, rest := v, values[1:]
	if f.Brief == nil || v.Quiet || f.Type == record.Flag && v.Num == 0 {
		return rest // a NAME_text has no Brief of its own
	}
	text := explanation(values)
	if text != nil {
		if rest = rest[1:]; text.Quiet {
			text = nil
		} else if !isIdentifier(v) && string(b.record.Bytes(text)) != record.Unknown {
			shown = text
		}
	}
	b.word(f.Brief.Before)
	if f.Type != record.Flag {
		b.addScalar(shown)
		if text != nil && isIdentifier(v) {
			b.text = append(AppendEscaped(append(b.text, " ("...), b.record.Bytes(text)), ')')
		}
		b.text = append(b.text, f.Brief.After...)
	}
	return rest
}

// isIdentifier reports whether people know a value by its octets, as they do a
// short TSAP. Its text then goes beside it, not in its place.
func isIdentifier(v *record.Value) bool { return v.Field.Type == record.Octets && v.End-v.Start <= 2 }

func (b *brief) addContainer(f *record.Field, inner []record.Value) {
	if f.Brief != nil && f.Brief.Before != "" {
		b.word(f.Brief.Before)
		if f.Type == record.List || f.Brief.After != "" {
			b.separator = "" // the pattern has its own spacing
		}
	}
	b.color = ""
	if f.Type == record.List {
		b.addElements(inner)
	} else {
		for len(inner) > 0 {
			if next := inner[0].Field; next.Brief == nil && !isContainer(next) {
				inner = inner[1:] // most fields have no place in the summary
			} else {
				inner = b.addNext(inner)
			}
		}
	}
	if f.Brief != nil {
		b.text = append(b.text, f.Brief.After...)
	}
	b.separator = " "
}

func (b *brief) addElements(elements []record.Value) {
	for shown := 0; len(elements) > 0 && shown < briefElements; {
		before := len(b.text)
		if shown > 0 {
			b.separator = ", "
		}
		if elements = b.addNext(elements); len(b.text) > before {
			shown++
		}
	}
	if more := countShown(elements); more > 0 {
		b.text = append(appendUint(append(b.text, " and "...), more), " more"...)
	}
}

// countShown counts the values that would add to the summary, without what is inside them.
func countShown(values []record.Value) (count uint64) {
	for len(values) > 0 {
		v, inner, rest := &values[0], values[:0], values[1:]
		if isContainer(v.Field) {
			inner, rest = inside(values)
		}
		if values = rest; !v.Quiet && (v.Field.Brief != nil || countShown(inner) > 0) {
			count++
		}
	}
	return count
}

func (b *brief) addScalar(v *record.Value) {
	// The common types are spelled out, to spare them the copying of a Scalar.
	switch f := v.Field; {
	case f.Type == record.Number && f.HexDigits == 0:
		b.text = appendUint(b.text, v.Num)
		return
	case f.Type == record.Enum:
		b.text = append(b.text, f.NameOf(v.Num)...)
		return
	case f.Type == record.Text && len(b.record.Bytes(v)) <= briefText:
		b.text = AppendEscaped(b.text, b.record.Bytes(v))
		return
	}
	value, limit := b.record.Scalar(v), briefText
	if v.Field.Type == record.Octets {
		limit = briefOctets
	}
	if len(value.Bytes) <= limit {
		b.text = AppendScalar(b.text, v.Field, value)
		return
	}
	value.Bytes = value.Bytes[:limit]
	b.text = append(AppendScalar(b.text, v.Field, value), "..."...)
}
