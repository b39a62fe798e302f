package s7

import (
	"encoding/hex"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/internal/names/tags"
	"github.com/tpktdump/tpktdump/internal/pipeline/extras"
	"github.com/tpktdump/tpktdump/internal/process"
)

const (
	// octetsInLine is how much of a value is put in words where only a line is printed.
	octetsInLine = 16
	// A value of up to shortValue octets fits Out.Room in words, and one that fills a PDU of 960 fits longRoom.
	shortValue = 32
	longRoom   = 6 << 10
)

func (m *message) describeVariables(out *proto.Out) {
	variables := m.variables()
	if m.service.isUserData() && variables.left > 0 {
		out.Number(itemCountField, variables.left, nil)
		if m.role != push || m.asked.header != nil {
			out.Quiet()
		}
	}
	if !variables.next() {
		return
	}
	out.Open(itemsField, nil)
	shown := 0
	for more := true; more; more = variables.next() {
		v := &variables.variable
		switch {
		case out.WantsAllFields():
			m.describeVariable(out, v)
		case m.saysLittle(v):
		case shown >= extras.ElementsInLine && v.located:
			countVariable(out)
		default:
			m.describeVariable(out, v)
		}
		if v.located && !m.saysLittle(v) {
			shown++
		}
	}
	out.Close()
}

// saysLittle reports whether cyclic data has a value with no address, or an address with no change.
func (m *message) saysLittle(v *variable) bool {
	return m.role == push && (!v.located || len(v.value) == 0) && !v.failed()
}

// countVariable stands in for one that the line only counts.
func countVariable(out *proto.Out) {
	out.Open(itemField, nil)
	out.Text(addressField, nil, nil)
	out.Close()
}

func (m *message) describeVariable(out *proto.Out, v *variable) {
	at := m.place(v.spec)
	out.Open(itemField, at)
	if m.saysLittle(v) {
		out.Quiet()
	}
	switch {
	case v.located:
		v.describeAddress(out, at)
	case len(v.spec) > 0:
		out.Coded(syntaxField, int(v.spec[syntaxOffset]), at)
	}
	if v.failed() || len(v.code) > 0 && out.WantsAllFields() {
		out.Coded(returnCodeField, int(v.code[0]), v.code)
		if !v.failed() {
			out.Quiet()
		}
	}
	if len(v.value) > 0 {
		v.describeValue(out)
	}
	if len(v.value) > 0 && out.WantsAllFields() {
		out.Octets(dataField, v.value)
	}
	out.Close()
}

// describeAddress gives an answer, for which at is nil, only what the summary shows.
func (v *variable) describeAddress(out *proto.Out, at []byte) {
	out.Text(addressField, v.appendAddress(out.Room()), at)
	givesAll := at != nil && out.WantsAllFields()
	if givesAll {
		out.Coded(areaField, int(v.area), at)
		if v.inBlock() {
			out.Number(dbField, v.db, at)
		}
		if !v.numbered() {
			out.Number(byteField, v.position/8, at)
		}
	}
	if v.count != 1 {
		out.Coded(typeField, int(v.typeCode), at)
		out.Number(countField, v.count, at)
	} else if givesAll {
		out.Coded(typeField, int(v.typeCode), at)
		out.Quiet()
		out.Number(countField, v.count, at)
		out.Quiet()
	}
	if v.areas > 0 {
		out.Number(areasField, v.areas, at)
	}
}

// describeValue does not heed extras.NoValues: that is for long lists, and the value is part of every S7 item.
func (v *variable) describeValue(out *proto.Out) {
	switch {
	case out.Extras.PDUValues == extras.FirstValues && len(v.value) > octetsInLine:
		text := appendValue(out.Room(), &out.Value, v.valueType(), v.value[:octetsInLine])
		out.Text(valueField, append(text, "..."...), v.value)
	case len(v.value) > shortValue:
		v.describeLongValue(out)
	default:
		out.Text(valueField, appendValue(out.Room(), &out.Value, v.valueType(), v.value), v.value)
		if out.WantsAllFields() {
			describeNumber(out, v.value)
		}
	}
}

func describeNumber(out *proto.Out, at []byte) {
	if number, ok := out.Value.Number(); ok {
		out.Real(numberField, number, at)
	}
}

// describeLongValue is a function of its own so that short values do not pay for its room.
func (v *variable) describeLongValue(out *proto.Out) {
	var room [longRoom]byte
	out.Text(valueField, appendValue(room[:0], &out.Value, v.valueType(), v.value), v.value)
}

// appendValue writes a value as the PDU's record shows it: bits as 0 or 1, bytes
// and words in STEP 7's hex notation, and other elements one after the other.
// It leaves a number in scratch if the value is just that.
func appendValue(text []byte, scratch *process.Value, kind tags.Type, value []byte) []byte {
	scratch.Clear()
	single := len(value) == kind.Size()
	switch {
	case kind == tags.Bool:
		setValue(scratch, kind, value)
		return appendInt(text, int(value[0]))
	case kind == tags.Char && isPrintable(value):
		return appendCharacters(text, value)
	case kind == tags.Byte || kind == tags.Word || kind == tags.DWord:
		if single {
			setValue(scratch, kind, value)
		}
		return appendStep7Hex(text, value)
	case kind == tags.Char || kind == tags.Unknown:
		return appendStep7Hex(text, value)
	}
	for offset := 0; offset < len(value); offset += kind.Size() {
		if offset > 0 {
			text = append(text, ' ')
		}
		setValue(scratch, kind, value[offset:][:kind.Size()])
		element, _ := scratch.Text()
		text = append(text, element...)
	}
	if !single {
		scratch.Clear()
	}
	return text
}

func appendStep7Hex(text, value []byte) []byte {
	return hex.AppendEncode(append(text, "16#"...), value)
}
