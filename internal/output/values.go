package output

import (
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/digits"
)

// ValueTable prints a row for each process value. Nothing is cut: a long name pushes the value to the right.
type ValueTable struct {
	colors *palette
	clock  Clock
	time   tableColumn
	cell   []byte
}

var (
	frameColumn     = tableColumn{title: "FRAME", width: frameWidth, right: true}
	serverColumn    = tableColumn{title: "SERVER", width: 15}
	operationColumn = tableColumn{title: "ACTION", width: 7}
	nameColumn      = tableColumn{title: "NAME", width: 44}
	valueColumn     = tableColumn{title: "VALUE"}
)

// NewValueTable returns the format of --values.
func NewValueTable(options TextOptions) *ValueTable {
	t := &ValueTable{colors: paletteFor(options.Color), clock: Clock{Style: options.Times}}
	t.time = tableColumn{title: "TIME (" + options.Times.ZoneName() + ")", width: len("15:04:05.000000")}
	switch options.Times.Form {
	case DateAndTime:
		t.time.width += hourOffset
	case EpochTime, RelativeTime, DeltaTime:
		t.time = tableColumn{title: "SECONDS", width: len("1700000000.000000"), right: true}
	default:
	}
	return t
}

func (t *ValueTable) showsTime() bool { return t.clock.Style.Form != NoTime }

// AppendHeader implements Headed.
func (t *ValueTable) AppendHeader(dst []byte) []byte {
	var row tableRow
	if t.showsTime() {
		dst = row.addTitle(dst, t.time)
	}
	for _, column := range []tableColumn{frameColumn, serverColumn, operationColumn, nameColumn, valueColumn} {
		dst = row.addTitle(dst, column)
	}
	return append(dst, '\n')
}

// processValue is what the table shows of a value record.
type processValue struct {
	operation                                  string
	name, tag, value, meaning, reason, refusal []byte
	hasValue                                   bool
}

func readProcessValue(r *record.Record) (p processValue) {
	for i := range r.Values {
		v := &r.Values[i]
		switch v.Field.Name {
		case "operation":
			p.operation = v.Field.NameOf(v.Num)
		case "name":
			p.name = r.Bytes(v)
		case "tag":
			p.tag = r.Bytes(v)
		case "value":
			p.value = r.Bytes(v)
			p.hasValue = true
		case "value_text":
			p.meaning = r.Bytes(v)
		case "reason":
			p.reason = r.Bytes(v)
		case "error":
			p.refusal = r.Bytes(v)
		}
	}
	return p
}

// Append implements Format.
func (t *ValueTable) Append(dst []byte, r *record.Record) []byte {
	if r.Kind != record.ProcessValue {
		return dst
	}
	p := readProcessValue(r)
	changesDevice := p.operation == "write" || p.operation == "control"
	var operationInk color
	if changesDevice {
		operationInk = t.colors.warning
	}

	var row tableRow
	dst = t.appendPlace(dst, &row, r)
	t.cell = append(t.cell[:0], p.operation...)
	dst = row.add(dst, t.cell, operationColumn, operationInk)
	t.cell = p.appendName(t.cell[:0])
	dst = row.add(dst, t.cell, nameColumn, "")
	t.cell = p.appendValue(t.cell[:0])
	dst = row.add(dst, t.cell, valueColumn, "")

	if changesDevice && r.Ends != nil {
		dst = appendNote(dst, t.colors.faint, "by ", r.Ends.Side[record.Client].Address)
	}
	dst = appendNote(dst, t.colors.faint, "on ", p.reason)
	dst = appendNote(dst, t.colors.bad, "refused: ", p.refusal)
	return append(dst, '\n')
}

// appendPlace adds the time, the frame and the server. Pasted hex has none of them.
func (t *ValueTable) appendPlace(dst []byte, row *tableRow, r *record.Record) []byte {
	if r.Ends == nil {
		none := []byte("-")
		if t.showsTime() {
			dst = row.add(dst, none, t.time, "")
		}
		dst = row.add(dst, none, frameColumn, "")
		return row.add(dst, none, serverColumn, "")
	}
	if t.showsTime() {
		t.cell = t.clock.appendStyled(t.cell[:0], r, r.Time, 0)
		dst = row.add(dst, t.cell, t.time, t.colors.faint)
	}
	t.cell = digits.Append(t.cell[:0], r.Frame)
	dst = row.add(dst, t.cell, frameColumn, t.colors.faint)
	return row.add(dst, r.Ends.Side[record.Server].Address, serverColumn, "")
}

func (p *processValue) appendName(dst []byte) []byte {
	switch {
	case len(p.tag) > 0:
		dst = AppendEscaped(dst, p.tag)
		return appendRemark(dst, p.name)
	case len(p.name) > 0:
		return AppendEscaped(dst, p.name)
	default:
		return append(dst, "(request not captured)"...)
	}
}

func (p *processValue) appendValue(dst []byte) []byte {
	switch {
	case !p.hasValue:
		dst = append(dst, '-')
	case len(p.value) == 0:
		dst = append(dst, `""`...)
	default:
		dst = AppendEscaped(dst, p.value)
	}
	if len(p.meaning) > 0 {
		dst = appendRemark(dst, p.meaning)
	}
	return dst
}

// appendNote adds a labelled text after the value, if there is one.
func appendNote(dst []byte, ink color, label string, text []byte) []byte {
	if len(text) == 0 {
		return dst
	}
	dst = append(dst, "  "...)
	dst = ink.begin(dst)
	dst = append(dst, label...)
	dst = AppendEscaped(dst, text)
	return ink.end(dst)
}
