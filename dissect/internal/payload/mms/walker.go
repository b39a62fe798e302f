package mms

import (
	"github.com/tpktdump/tpktdump/dissect/internal/payload/ber"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/data"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/iec61850"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/learned"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/pdu"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/digits"
	"github.com/tpktdump/tpktdump/internal/names/mmstype"
	"github.com/tpktdump/tpktdump/internal/names/scl"
	"github.com/tpktdump/tpktdump/internal/pipeline/extras"
	"github.com/tpktdump/tpktdump/internal/process"
)

// Limits on the values of one PDU.
const (
	maxRows = 1 << 16
	// maxListed is how many values or names its record lists.
	maxListed = 1 << 13
)

// listRoom returns how many values or names a PDU's record is to list.
func listRoom(out *proto.Out) int {
	switch out.Extras.PDUValues {
	case extras.AllValues:
		return maxListed
	case extras.FirstValues:
		return extras.ElementsInLine
	}
	return 0
}

// walker goes through the values of one PDU, down to those that have no parts.
// It emits each as a row, or lists it in the PDU's record, or both.
type walker struct {
	out *proto.Out
	// row holds the name of the current value, and what its variable's values have in common.
	row       *process.Value
	operation process.Operation

	// server is the end that has the variables.
	server record.Side
	device *learned.Device
	// model is nil without an SCL file, and once that is found not to fit the PDU.
	model *scl.Model
	tase2 bool

	emits bool
	rows  int
	// cutShort is set if only the start of the values is there.
	cutShort  bool
	pastLimit bool

	// lists is set while values go into the record, which has room for so many more.
	lists      bool
	room       int
	listIsOpen bool
	incomplete bool
	// lineHasNames is set if the line shows the variables' names before their values.
	lineHasNames bool
}

func newWalker(out *proto.Out, server record.Side, operation process.Operation) walker {
	row := &out.Value
	row.Frame = 0
	row.Operation = operation
	row.Tag = ""
	row.Error = ""
	row.Reason = row.Reason[:0]
	row.Report = row.Report[:0]
	row.Meaning = row.Meaning[:0]
	return walker{
		out:       out,
		row:       row,
		operation: operation,
		server:    server,
		device:    learned.Find(out.Flow, server),
		model:     out.Extras.SCL,
		tase2:     learned.IsTASE2(out.Flow),
	}
}

// listIn has the values listed in the record of the current PDU, if that is wanted.
func (w *walker) listIn(m *Message) {
	w.cutShort = m.Out.Partial || m.Damaged
	if m.describes() {
		w.room = listRoom(m.Out)
		w.lists = w.room > 0
	}
}

// busy reports whether further values are of use to anyone.
func (w *walker) busy() bool { return w.emits || w.lists || w.model != nil }

func (w *walker) finish() {
	if w.listIsOpen {
		w.out.Close()
	}
	if w.incomplete {
		w.out.Flag(moreValuesField, true, nil)
	}
	if w.pastLimit && w.out.WantValues {
		w.out.Report(tooManyValues, "some values or names are left out: at most %d values of a PDU are shown, nested %d deep, with names of %d characters",
			maxRows, data.MaxDepth, learned.MaxName)
	}
}

// variables goes through values that belong to a list of variables, or to the
// members of a data set. outcome is the answer, if they were written.
func (w *walker) variables(variables pdu.Variables, values pdu.Results, outcome *writeOutcome) {
	var members memberNames
	ofDataSet := !variables.List.IsEmpty()
	if ofDataSet {
		members = w.membersOfList(variables.List.AppendName(w.out.Room()), values)
	}
	w.lineHasNames = !ofDataSet

	var p ber.Parser
	for position, value := range p.Each(values.List) {
		if !w.busy() {
			break
		}
		if ofDataSet {
			w.row.Name = members.appendName(w.row.Name[:0], position)
		} else {
			variable := variables.NextVariable()
			w.row.Name = variable.AppendPath(w.row.Name[:0])
		}
		if outcome != nil {
			w.row.Error = outcome.nextError()
		}
		w.variable(value, p.Damaged)
	}
}

// report goes through the entries of a report. It returns false if they are not what the header says.
func (w *walker) report(report *iec61850.Report) bool {
	entries, ok := report.Entries(w.cutShort)
	if !ok {
		return false
	}
	members := w.membersOfReport(report, entries)
	w.row.Report = append(w.row.Report, report.ID...)

	var entry iec61850.Entry
	for w.busy() && entries.Next(&entry) {
		if len(entry.Reference) > 0 {
			w.row.Name = append(w.row.Name[:0], entry.Reference...)
		} else {
			w.row.Name = members.appendName(w.row.Name[:0], entry.Position)
		}
		w.row.Reason = entry.Reason.AppendNames(w.row.Reason[:0], iec61850.ReasonNames)
		w.variable(entry.Value, entry.Cut)
	}
	return true
}

// variable goes through one result, whose name is in the row.
func (w *walker) variable(value ber.Element, cut bool) {
	row := w.row
	if len(row.Name) > learned.MaxName {
		w.pastLimit = true
		row.Name = row.Name[:0]
	}
	if value.Tag == pdu.FailureTag {
		if !cut {
			w.refusal(pdu.ProblemOf(value))
		}
		return
	}

	if w.operation == process.Write {
		row.Operation = process.Write
		step, _ := iec61850.ParseControl(row.Name)
		if step != iec61850.NoStep || iec61850.ParseItem(row.Name).IsControl() {
			row.Operation = process.Control
		}
	}
	if !w.tase2 && iec61850.IsTASE2Name(row.Name) {
		w.tase2 = true
		learned.Open(w.out.Flow, w.server).SetTASE2()
	}

	var form *mmstype.Type
	if !cut {
		form = w.typeOf(row.Name, value)
	}
	switch {
	case data.HasParts(value):
		w.parts(value, form, 1)
	case !cut:
		w.leaf(value, form, iec61850.Context{Alone: true})
	}
}

// parts goes through a structure or an array. form is its type, which it fits, or nil.
func (w *walker) parts(whole ber.Element, form *mmstype.Type, depth int) {
	if depth > data.MaxDepth {
		w.pastLimit = true
		w.incomplete = w.incomplete || w.lists
		return
	}
	row := w.row
	nameLength := len(row.Name)
	rest := whole.Content
	for position := 0; len(rest) > 0 && (w.emits || w.lists); position++ {
		var p ber.Parser
		var value ber.Element
		value, rest = p.Next(rest)
		partForm := partOf(form, position)
		if nameLength > 0 {
			row.Name = appendPart(row.Name[:nameLength], partForm, position)
		}
		switch {
		case data.HasParts(value):
			w.parts(value, partForm, depth+1)
		case !p.Damaged:
			w.leaf(value, partForm, iec61850.Context{Following: rest})
		}
	}
	row.Name = row.Name[:nameLength]
}

func partOf(form *mmstype.Type, position int) *mmstype.Type {
	switch {
	case form == nil || form.Kind == mmstype.Any:
		return nil
	case form.Kind == mmstype.Array:
		return &form.Parts[0]
	}
	return &form.Parts[position]
}

func appendPart(name []byte, form *mmstype.Type, position int) []byte {
	if form == nil || form.Name == "" {
		return appendPosition(name, position)
	}
	return append(append(name, '$'), form.Name...)
}

func appendPosition(name []byte, position int) []byte {
	name = digits.Append(append(name, '['), uint64(position))
	return append(name, ']')
}

func (w *walker) leaf(value ber.Element, form *mmstype.Type, context iec61850.Context) {
	if w.lists && w.room == 0 {
		w.lists = false
		w.incomplete = true
	}
	if !w.emits && !w.lists {
		return
	}

	row := w.row
	legal := data.Set(row, value)
	row.Meaning = row.Meaning[:0]
	if legal {
		context.Name = row.Name
		context.TASE2 = w.tase2
		if form != nil {
			context.Words = form.Words
		}
		row.Meaning = iec61850.AppendMeaning(row.Meaning, value, &context)
	} else {
		row.Meaning = append(row.Meaning, "not a legal value of its type"...)
	}

	if w.lists {
		w.list(value)
	}
	w.emit()
}

func (w *walker) refusal(problem pdu.Problem) {
	if !w.emits {
		return
	}
	row := w.row
	row.Clear()
	row.DataType = ""
	row.Meaning = row.Meaning[:0]
	row.Error = errorText(problem)
	w.emit()
	row.Error = ""
}

func (w *walker) emit() {
	if w.emits && w.rows == maxRows {
		w.emits = false
		w.pastLimit = true
	}
	if w.emits {
		w.rows++
		w.out.EmitValue(w.row)
	}
}

// list adds the row to the PDU's record.
func (w *walker) list(value ber.Element) {
	out := w.out
	row := w.row
	if !w.listIsOpen {
		out.Open(valuesField, nil)
		w.listIsOpen = true
	}
	w.room--

	out.Open(valueField, value.Content)
	if len(row.Name) > 0 {
		out.Text(valueNameField, row.Name, nil)
		if w.lineHasNames {
			out.Quiet()
		}
	}
	if row.DataType != "" && out.WantsAllFields() {
		out.String(valueTypeField, row.DataType, nil)
	}
	text, _ := row.Text()
	out.Text(valueTextField, text, value.Content)
	if len(row.Meaning) > 0 {
		out.Explain(valueTextField, row.Meaning, value.Content)
		if data.KindOf(value) == mmstype.UTCTime {
			out.QuietText() // or it would stand in place of the time
		}
	}
	if out.WantsAllFields() {
		w.listDetails(value)
	}
	out.Close()
}

func (w *walker) listDetails(value ber.Element) {
	number, isNumber := w.row.Number()
	if isNumber {
		w.out.Real(valueNumberField, number, value.Content)
	}
	if len(w.row.Reason) > 0 {
		w.out.Text(valueReasonField, w.row.Reason, nil)
	}
}
