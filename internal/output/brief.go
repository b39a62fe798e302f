package output

import (
	"unicode/utf8"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/digits"
)

// The one-line summary cuts what is longer than this; the tree has it all.
const (
	briefElements = 3
	briefText     = 80
	briefValue    = 40 // a process value, of which a line may have several
	briefOctets   = 16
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
	line := brief{text: dst, start: len(dst), record: r}
	for values := r.Values; len(values) > 0; {
		shown := values[0].Field.Brief != nil && !values[0].Quiet
		if shown && !line.isEmpty() {
			line.separator = "  "
		}
		line.color = colors.warning // a value outside the layers is a mark, such as changes_device
		if isContainer(values[0].Field) {
			line.color = colors.layer
			if shown {
				carriers = len(line.text) - line.start
			}
		}
		values = line.addNext(values)
	}
	if r.Partial {
		line.separator = " "
		line.color = colors.warning
		line.addWord("[partial]")
	}
	return line.text, carriers
}

// brief builds the summary word by word.
type brief struct {
	text      []byte
	start     int
	record    *record.Record
	separator string // goes before the next word
	color     color  // of the next word
}

func (b *brief) isEmpty() bool { return len(b.text) == b.start }

func (b *brief) addWord(text string) {
	switch {
	case b.isEmpty():
	case b.separator == " ": // by far the most common, and faster as one octet
		b.text = append(b.text, ' ')
	default:
		b.text = append(b.text, b.separator...)
	}
	if text != "" {
		b.text = b.color.paint(b.text, text)
	}
	b.separator = " "
	b.color = ""
}

// addNext adds the first of values, with all that belongs to it, and returns the rest.
func (b *brief) addNext(values []record.Value) []record.Value {
	v := &values[0]
	f := v.Field
	if isContainer(f) {
		inner, rest := inside(values)
		if !v.Quiet && !isListOfUnshownScalars(f) {
			b.addContainer(f, inner)
		}
		return rest
	}
	isUnsetFlag := f.Type == record.Flag && v.Num == 0
	if f.Brief == nil || v.Quiet || isUnsetFlag {
		return values[1:] // a NAME_text has no Brief of its own, so it goes the same way
	}
	meaning := explanation(values)
	b.addWord(f.Brief.Before)
	if f.Type != record.Flag {
		b.addExplained(v, meaning)
		b.text = append(b.text, f.Brief.After...)
	}
	if meaning != nil {
		return values[2:]
	}
	return values[1:]
}

func isListOfUnshownScalars(f *record.Field) bool {
	if f.Type != record.List {
		return false
	}
	element := f.Children[0]
	return element.Brief == nil && !isContainer(element)
}

// addExplained adds a value, its meaning in words, or both.
func (b *brief) addExplained(v, meaning *record.Value) {
	switch {
	case meaning == nil || meaning.Quiet:
		b.addScalar(v)
	case isIdentifier(v):
		b.addScalar(v)
		b.text = appendRemark(b.text, b.record.Bytes(meaning))
	case string(b.record.Bytes(meaning)) == record.Unknown:
		b.addScalar(v)
	default:
		b.addScalar(meaning)
	}
}

// isIdentifier reports whether people know a value by its octets, as they do a
// short TSAP. Its meaning then goes beside it, not in its place.
func isIdentifier(v *record.Value) bool {
	const longestIdentifier = 2
	return v.Field.Type == record.Octets && v.End-v.Start <= longestIdentifier
}

func (b *brief) addContainer(f *record.Field, inner []record.Value) {
	if f.Brief != nil && f.Brief.Before != "" {
		b.addWord(f.Brief.Before)
		if f.Type == record.List || f.Brief.After != "" {
			b.separator = "" // the pattern has its own spacing
		}
	}
	b.color = ""
	if f.Type == record.List {
		b.addElements(inner)
	} else {
		b.addMembers(inner)
	}
	if f.Brief != nil {
		b.text = append(b.text, f.Brief.After...)
	}
	b.separator = " "
}

func (b *brief) addMembers(members []record.Value) {
	for len(members) > 0 {
		f := members[0].Field
		if f.Brief == nil && !isContainer(f) {
			members = members[1:] // most fields have no place in the summary
			continue
		}
		members = b.addNext(members)
	}
}

func (b *brief) addElements(elements []record.Value) {
	shown := 0
	for len(elements) > 0 && shown < briefElements {
		if shown > 0 {
			b.separator = ", "
		}
		before := len(b.text)
		elements = b.addNext(elements)
		if len(b.text) > before {
			shown++
		}
	}
	more := countShown(elements)
	if more > 0 {
		b.text = append(b.text, " and "...)
		b.text = digits.Append(b.text, more)
		b.text = append(b.text, " more"...)
	}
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

// addScalar adds a value, cut short if it is long.
func (b *brief) addScalar(v *record.Value) {
	f := v.Field
	if f.Type != record.Text && f.Type != record.Octets {
		b.text = appendValue(b.text, b.record, v)
		return
	}
	content := b.record.Bytes(v)
	if len(content) <= briefOctets || len(content) <= briefLimit(f) {
		b.text = appendValue(b.text, b.record, v)
		return
	}
	end := briefLimit(f)
	for f.Type == record.Text && end > briefOctets && !utf8.RuneStart(content[end]) {
		end--
	}
	b.text = AppendScalar(b.text, f, record.Scalar{Bytes: content[:end]})
	b.text = append(b.text, "..."...)
}

func briefLimit(f *record.Field) int {
	switch {
	case f.Type == record.Octets:
		return briefOctets
	case f.Name == "value":
		return briefValue
	default:
		return briefText
	}
}
