package s7plus

import (
	"strconv"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/exchange"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/internal/process"
)

// describeItems adds the items. withValues is false for the response to a write, which does not carry them.
func describeItems(out *proto.Out, all items, withValues bool) {
	if !all.next() {
		return
	}
	out.Open(itemsField, nil)
	for more := true; more; more = all.next() {
		out.Open(itemField, nil)
		if all.located {
			out.Text(addressField, all.address.appendName(out.Room()), nil)
		}
		if all.hasValue && withValues {
			describeValue(out, &all.value)
		}
		code := all.result.errorCode()
		if code != 0 {
			out.CodedAs(itemErrorField, code, all.result.name(), nil)
		}
		out.Close()
	}
	out.Close()
}

func describeValue(out *proto.Out, v *value) {
	out.Coded(typeField, int(v.kind), nil)
	if v.isArray {
		out.Number64(countField, v.count, nil)
		return
	}
	elements := cursor{rest: v.octets}
	setElement(&out.Value, v.kind, elements.nextElement(v.kind))
	if text, ok := out.Value.Text(); ok {
		out.Text(valueField, text, v.octets)
	}
	if number, ok := out.Value.Number(); ok {
		out.Real(numberField, number, v.octets)
	}
}

// emitUnansweredWrite is the hook for a request that gets no response.
func emitUnansweredWrite(out *proto.Out, r *exchange.Request) {
	if out.WantValues && r.Service == setMultiVariables {
		emitValues(out, r, nil)
	}
}

// emitValues emits the rows of --values for the variables of a request. answer may be nil.
func emitValues(out *proto.Out, r *exchange.Request, answer data) {
	var overall returnValue
	if answer != nil {
		overall, _, _ = answer.result()
	}
	for all := itemsOf(r.Subject, answer); all.next(); {
		if !all.isVariable() {
			continue
		}
		row := &out.Value
		row.Reset(process.Read)
		if r.Service == setMultiVariables {
			row.Operation = process.Write
			row.Frame = r.Asked.Frame
			row.Time = r.Time
			row.From = r.From
		}
		row.Name = all.address.appendName(row.Name)
		wasRead := row.Operation == process.Read && all.hasValue
		switch {
		case all.result.errorCode() != 0:
			row.Error = string(all.result.appendReason(nil))
		case overall.errorCode() != 0 && !wasRead:
			row.Error = string(overall.appendReason(nil))
		}
		if all.hasValue {
			emitElements(out, row, &all.value)
		} else if row.Error != "" {
			out.EmitValue(row)
		}
	}
}

func emitElements(out *proto.Out, row *process.Value, v *value) {
	row.DataType = typeNames[v.kind]
	if v.isOctets() {
		row.SetOctets(v.octets)
		out.EmitValue(row)
		return
	}
	nameLength := len(row.Name)
	elements := cursor{rest: v.octets}
	for index := range v.count {
		if v.isArray {
			row.Name = append(row.Name[:nameLength], '[')
			row.Name = strconv.AppendUint(row.Name, index, 10)
			row.Name = append(row.Name, ']')
		}
		setElement(row, v.kind, elements.nextElement(v.kind))
		out.EmitValue(row)
	}
}
