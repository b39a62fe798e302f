package output

import (
	"encoding/hex"
	"unicode/utf8"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/digits"
	"github.com/tpktdump/tpktdump/internal/pipeline/extras"
)

// The one-line summary cuts what is longer than this; the tree has it all.
const (
	briefText   = 80
	briefValue  = 40 // a process value, of which a line may have several
	briefOctets = 16
)

// AppendBrief adds the one-line summary of a PDU's layers, escaped for a terminal.
func AppendBrief(dst []byte, r *record.Record) []byte {
	dst, _ = appendBrief(dst, r, &noColors)
	return dst
}

// AppendBriefLayers is AppendBrief, and also returns how much of the summary
// comes before that of the innermost layer.
func AppendBriefLayers(dst []byte, r *record.Record) (text []byte, carriers int) {
	return appendBrief(dst, r, &noColors)
}

func appendBrief(dst []byte, r *record.Record, colors *palette) (text []byte, carriers int) {
	line := brief{start: len(dst), record: r}
	for rest := r.Values; len(rest) > 0; {
		var values []record.Value
		values, rest = cutValue(rest)
		first := &values[0]
		if first.Quiet {
			continue
		}
		if first.Field.Brief != nil {
			line.gap = twoSpaces
		}
		line.color = colors.warning // a value outside the layers is a mark, such as changes_device
		if isContainer(first.Field) {
			line.color = colors.layer
			if first.Field.Brief != nil {
				carriers = len(dst) - line.start
			}
		}
		dst = line.appendValues(dst, values)
	}
	if r.Partial {
		line.gap = oneSpace
		line.color = colors.warning
		dst = line.appendWord(dst, "[partial]")
	}
	return dst, carriers
}

// cutValue cuts off the first of values, with all that belongs to it.
func cutValue(values []record.Value) (first, rest []record.Value) {
	end := uint64(1)
	switch {
	case isContainer(values[0].Field):
		end += values[0].Num
	case explanation(values) != nil:
		end++
	}
	return values[:end], values[end:]
}

// brief builds the summary word by word.
type brief struct {
	start  int // in the output
	record *record.Record
	gap    gap   // goes before the next word
	color  color // of the next word
}

type gap uint8

const (
	oneSpace gap = iota
	twoSpaces
	commaAndSpace
	noGap
)

func (b *brief) appendWord(dst []byte, text string) []byte {
	switch {
	case len(dst) == b.start:
	case b.gap == oneSpace:
		dst = append(dst, ' ')
	case b.gap == twoSpaces:
		dst = append(dst, "  "...)
	case b.gap == commaAndSpace:
		dst = append(dst, ", "...)
	}
	b.gap = oneSpace
	if text != "" {
		dst = b.color.paint(dst, text)
	}
	b.color = ""
	return dst
}

func (b *brief) appendValues(dst []byte, values []record.Value) []byte {
	for i := 0; i < len(values); i++ {
		v := &values[i]
		f := v.Field
		if isContainer(f) {
			count := int(v.Num)
			if !v.Quiet {
				dst = b.appendContainer(dst, f, values[i+1:i+1+count])
			}
			i += count
			continue
		}
		// A NAME_text has no Brief of its own, so it is passed over here.
		if f.Brief == nil || v.Quiet || f.Type == record.Flag && v.Num == 0 {
			continue
		}

		dst = b.appendWord(dst, f.Brief.Before)
		switch {
		case f.Type == record.Flag:
			continue
		case f.Explained != nil:
			dst = b.appendExplained(dst, v, explanation(values[i:]))
		default:
			dst = b.appendScalar(dst, v)
		}
		if f.Brief.After != "" {
			dst = append(dst, f.Brief.After...)
		}
	}
	return dst
}

// appendExplained adds a value, its meaning in words, or both.
func (b *brief) appendExplained(dst []byte, v, meaning *record.Value) []byte {
	if meaning == nil || meaning.Quiet {
		return b.appendScalar(dst, v)
	}
	words := b.record.Bytes(meaning)
	switch {
	case isIdentifier(v):
		return appendRemark(b.appendScalar(dst, v), words)
	case string(words) == record.Unknown:
		return b.appendScalar(dst, v)
	default:
		return appendBriefText(dst, words, briefText)
	}
}

// isIdentifier reports whether people know a value by its octets, as they do a
// short TSAP. Its meaning then goes beside it, not in its place.
func isIdentifier(v *record.Value) bool {
	const longestIdentifier = 2
	return v.Field.Type == record.Octets && v.End-v.Start <= longestIdentifier
}

func (b *brief) appendContainer(dst []byte, f *record.Field, inner []record.Value) []byte {
	if isListOfUnshownScalars(f) {
		return dst
	}
	if f.Brief != nil && f.Brief.Before != "" {
		dst = b.appendWord(dst, f.Brief.Before)
		if f.Type == record.List || f.Brief.After != "" {
			b.gap = noGap // the pattern has its own spacing
		}
	}
	b.color = ""
	if f.Type == record.List {
		dst = b.appendElements(dst, inner)
	} else {
		dst = b.appendValues(dst, inner)
	}
	if f.Brief != nil && f.Brief.After != "" {
		dst = append(dst, f.Brief.After...)
	}
	b.gap = oneSpace
	return dst
}

func isListOfUnshownScalars(f *record.Field) bool {
	if f.Type != record.List {
		return false
	}
	element := f.Children[0]
	return element.Brief == nil && !isContainer(element)
}

func (b *brief) appendElements(dst []byte, elements []record.Value) []byte {
	shown := 0
	for len(elements) > 0 && shown < extras.ElementsInLine {
		if shown > 0 {
			b.gap = commaAndSpace
		}
		var element []record.Value
		element, elements = cutValue(elements)
		before := len(dst)
		dst = b.appendValues(dst, element)
		if len(dst) > before {
			shown++
		}
	}
	if len(elements) == 0 {
		return dst
	}
	more := countShown(elements)
	if more > 0 {
		dst = append(dst, " and "...)
		dst = digits.Append(dst, more)
		dst = append(dst, " more"...)
	}
	return dst
}

// countShown counts the values that would add to the summary, without what is inside them.
func countShown(values []record.Value) (count uint64) {
	for len(values) > 0 {
		v := &values[0]
		var inner []record.Value
		if isContainer(v.Field) {
			inner, values = inside(values)
		} else {
			values = values[1:]
		}
		if isShown(v, inner) {
			count++
		}
	}
	return count
}

// isShown reports whether a value, or any inside it, would add to the summary.
func isShown(v *record.Value, inner []record.Value) bool {
	if v.Quiet {
		return false
	}
	return v.Field.Brief != nil || countShown(inner) > 0
}

// appendScalar adds a value, cut short if it is long.
func (b *brief) appendScalar(dst []byte, v *record.Value) []byte {
	f := v.Field
	switch {
	case f.Type == record.Number && f.HexDigits == 0:
		return digits.Append(dst, v.Num)
	case f.Type == record.Enum:
		return append(dst, f.NameOf(v.Num)...)
	case f.Type == record.Duration:
		return AppendDuration(dst, int64(v.Num))
	case f.Type == record.Text && f.Name == "value":
		return appendBriefText(dst, b.record.Bytes(v), briefValue)
	case f.Type == record.Text:
		return appendBriefText(dst, b.record.Bytes(v), briefText)
	case f.Type == record.Octets && v.End-v.Start > briefOctets:
		dst = hex.AppendEncode(dst, b.record.Bytes(v)[:briefOctets])
		return append(dst, "..."...)
	default:
		return AppendScalar(dst, f, b.record.Scalar(v))
	}
}

func appendBriefText(dst, text []byte, limit int) []byte {
	if len(text) <= limit {
		return AppendEscaped(dst, text)
	}
	end := limit
	for end > briefOctets && !utf8.RuneStart(text[end]) {
		end--
	}
	dst = AppendEscaped(dst, text[:end])
	return append(dst, "..."...)
}
