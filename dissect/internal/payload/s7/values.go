package s7

import (
	"github.com/tpktdump/tpktdump/dissect/internal/payload/exchange"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/internal/names/tags"
	"github.com/tpktdump/tpktdump/internal/process"
)

// emitValues emits the rows of --values that an answer or cyclic data gives.
func (m *message) emitValues(out *proto.Out) {
	switch {
	case m.role == request:
	case m.service == write && m.request != nil:
		emitWrite(out, m.request, m)
	case m.service == read || m.service.isSubscription():
		m.emitRead(out)
	}
}

func (m *message) emitRead(out *proto.Out) {
	operation := process.Read
	if m.role == push {
		operation = process.Reported
	}
	refusal := m.refusal()
	for variables := m.variables(); variables.next(); {
		row := startRow(out, operation)
		row.Error = refusal
		if variables.failed() {
			row.Error = returnCodeText(variables.code[0])
		}
		if row.Error != "" || len(variables.value) > 0 {
			variables.emit(out, row)
		}
	}
}

// emitUnansweredWrite is the hook for a request that gets no answer.
func emitUnansweredWrite(out *proto.Out, r *exchange.Request) {
	if out.WantValues && service(r.Service) == write {
		emitWrite(out, r, nil)
	}
}

// emitWrite emits the values of a write, with what its answer says of each. The answer may be nil.
func emitWrite(out *proto.Out, r *exchange.Request, answer *message) {
	written := parseRequest(r)
	var outcomes variables
	refusal := ""
	if answer != nil && !r.Ambiguous {
		outcomes = answer.variables()
		refusal = answer.refusal()
	}
	for variables := written.variables(); variables.next(); {
		row := startRow(out, process.Write)
		row.Frame = r.Asked.Frame
		row.Time = r.Time
		row.From = r.From
		row.Error = refusal
		if outcomes.next() && outcomes.failed() {
			row.Error = returnCodeText(outcomes.code[0])
		}
		if row.Error != "" || len(variables.value) > 0 {
			variables.emit(out, row)
		}
	}
}

// refusal returns why the whole request was turned down, or "".
func (m *message) refusal() string {
	code := m.errorCode()
	if code == 0 {
		return ""
	}
	if name, ok := errorNames[code]; ok {
		return name
	}
	return string(appendError(nil, code))
}

func returnCodeText(code byte) string {
	if returnCodeNames[code] == "" {
		return string(appendReturnCode(nil, code))
	}
	return returnCodeNames[code]
}

// startRow returns the analyzer's row, blank but for its buffers.
func startRow(out *proto.Out, operation process.Operation) *process.Value {
	row := &out.Value
	row.Reset(operation)
	return row
}

// emit emits a row for each tag inside the variable, or else for the variable itself or each of its elements.
func (v *variable) emit(out *proto.Out, row *process.Value) {
	if v.emitTags(out, row) {
		return
	}
	kind := v.valueType()
	row.DataType = kind.String()
	if v.located {
		row.Name = v.appendAddress(row.Name[:0])
		row.DataType = typeField.NameOf(uint64(v.typeCode))
	}
	severalBytes := kind == tags.Byte && len(v.value) > 1
	switch {
	case len(v.value) == 0:
	case kind == tags.Unknown || severalBytes:
		row.SetOctets(v.value)
	case kind == tags.Char:
		setCharacters(row, v.value)
	case kind == tags.Bool:
		setValue(row, kind, v.value)
	default:
		v.emitElements(out, row, kind)
		return
	}
	out.EmitValue(row)
}

// setCharacters sets a run of CHARs. Drivers read a STRING that way, so if it looks like one, its text is the meaning.
func setCharacters(row *process.Value, characters []byte) {
	setValue(row, tags.Char, characters)
	content, ok := stringContent(tags.String, characters)
	if ok && !isPrintable(characters) && isPrintable(content) {
		row.Meaning = appendCharacters(row.Meaning, content)
	}
}

func (v *variable) emitElements(out *proto.Out, row *process.Value, kind tags.Type) {
	size := kind.Size()
	for index := range len(v.value) / size {
		if v.located {
			element := v.element(index)
			row.Name = element.appendAddress(row.Name[:0])
		}
		setValue(row, kind, v.value[index*size:][:size])
		out.EmitValue(row)
	}
}

// extent returns where the variable starts, as a tag list has it, and how many bits it covers.
func (v *variable) extent(operation process.Operation) (start tags.Address, bits int) {
	start = tags.Address{Area: tags.Area(v.area), Bit: v.position}
	switch {
	case v.inBlock():
		start.Area = tags.DataBlock
		start.DB = v.db
	case v.numbered():
		start.Bit = v.position * tags.BitsPerTimer
	case v.area == peripheral && operation == process.Write:
		start.Area = tags.PeripheralOutputs
	}
	switch {
	case v.elementType() == tags.Bool:
		return start, 1
	case start.Bit%8 != 0:
		return start, 0
	case len(v.value) > 0:
		return start, 8 * len(v.value)
	default:
		return start, 8 * v.size()
	}
}

// emitTags emits a row for each tag that lies inside the variable, and reports whether there was any.
func (v *variable) emitTags(out *proto.Out, row *process.Value) bool {
	if out.Extras.Tags == nil || !v.located {
		return false
	}
	start, bits := v.extent(row.Operation)
	found := false
	for _, tag := range out.Extras.Tags.Starting(start, bits) {
		offset := tag.Bit - start.Bit
		if !v.holds(&tag, offset, bits) {
			continue
		}
		found = true
		place := v.item
		place.position = tag.Bit
		if v.numbered() {
			place.position /= tags.BitsPerTimer
		}
		row.Name = place.appendAddressOfSize(row.Name[:0], tag.Type.Size())
		row.Tag = tag.Name
		row.DataType = tag.Type.String()
		if len(v.value) > 0 {
			v.setTagValue(row, &tag, offset)
		}
		out.EmitValue(row)
	}
	return found
}

// holds reports whether a variable of so many bits holds all of a tag that
// starts at offset. Of a string, the characters that are in use will do.
func (v *variable) holds(tag *tags.Tag, offset, bits int) bool {
	if offset+8*tag.Size <= bits {
		return true
	}
	isString := tag.Type == tags.String || tag.Type == tags.WString
	if !isString || len(v.value) == 0 {
		return false
	}
	_, ok := stringContent(tag.Type, v.value[offset/8:])
	return ok
}

func (v *variable) setTagValue(row *process.Value, tag *tags.Tag, offset int) {
	octets := v.value[offset/8:]
	if tag.Type == tags.Bool && v.elementType() != tags.Bool {
		row.Meaning = row.Meaning[:0]
		row.SetBool(octets[0]>>(offset%8)&1 != 0)
		return
	}
	octets, _ = cut(octets, max(tag.Size, 1))
	setValue(row, tag.Type, octets)
}
