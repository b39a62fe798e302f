package store

import (
	"bytes"
	"encoding/binary"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// definitions gives what packed records refer to by number. Its lists only grow.
type definitions struct {
	fields []*record.Field
	rules  []*record.Rule
	causes []*record.Cause
}

// numbering gives each item the number of its place in a list.
type numbering[T comparable] struct {
	list    []T
	numbers map[T]uint16
}

func (n *numbering[T]) numberOf(item T) uint16 {
	if number, ok := n.numbers[item]; ok {
		return number
	}
	if n.numbers == nil {
		n.numbers = map[T]uint16{}
	}
	number := uint16(len(n.list))
	n.numbers[item] = number
	n.list = append(n.list, item)
	return number
}

// The header of a packed Value: its field's number, its buffer, and whether it is quiet.
const (
	quietBit    = 1
	bufferShift = 1
	bufferMask  = 3
	fieldShift  = 3
)

// textStartShift is where the Num of a text has its start.
const textStartShift = 32

// packer turns records into octets; an unpacker reads them back in the same order.
type packer struct {
	fields numbering[*record.Field]
	rules  numbering[*record.Rule]
	causes numbering[*record.Cause]
	shaper shaper

	out   []byte
	shape Shape // of the last PDU
}

func (p *packer) definitions() definitions {
	return definitions{fields: p.fields.list, rules: p.rules.list, causes: p.causes.list}
}

// pack returns what a record's Entry and Flow do not hold. The result is valid until the next call.
func (p *packer) pack(r *record.Record) []byte {
	p.out = p.out[:0]
	p.head(r)
	if r.Kind == record.Finding {
		p.rules.numberOf(r.Rule)
		p.out = appendSized(p.out, r.Text)
		return p.out
	}
	p.buffers(r)
	p.values(r)
	if r.Kind == record.Flow {
		p.report(r)
	}
	return p.out
}

func (p *packer) number(n uint64) { p.out = binary.AppendUvarint(p.out, n) }

func (p *packer) flag(set bool) {
	if set {
		p.number(1)
	} else {
		p.number(0)
	}
}

func (p *packer) text(text string) { p.out = appendSized(p.out, text) }

// head gives the times at full width, since their first octets repeat and compress well.
func (p *packer) head(r *record.Record) {
	p.out = binary.LittleEndian.AppendUint64(p.out, uint64(r.Time))
	p.out = binary.LittleEndian.AppendUint64(p.out, uint64(r.FirstTime))
	p.number(uint64(r.From))
	p.flag(r.Partial)
	p.flag(r.PreviousTime != 0)
	if r.PreviousTime != 0 {
		p.number(uint64(r.Time - r.PreviousTime))
	}
}

func (p *packer) buffers(r *record.Record) {
	for name, buffer := range r.Buffers {
		// Most TSDUs are just the end of their PDU.
		endsWire := record.Buffer(name) != record.Wire && bytes.HasSuffix(r.Buffers[record.Wire], buffer)
		p.flag(endsWire)
		p.number(uint64(len(buffer)))
		if !endsWire {
			p.out = append(p.out, buffer...)
		}
	}
}

// after packs a place by its distance from the one before. Distances repeat, and so compress; places do not.
func (p *packer) after(before, place uint32) {
	p.out = binary.AppendVarint(p.out, int64(place)-int64(before))
}

// isText reports whether a field's Num holds a start in the record's strings, above a length.
func isText(field *record.Field) bool {
	return field.Type == record.Text || field.Type == record.Address
}

func (p *packer) values(r *record.Record) {
	var lastStart, textEnd uint32
	p.number(uint64(len(r.Values)))
	p.shaper.fields = p.shaper.fields[:0]
	for i := range r.Values {
		value := &r.Values[i]
		field := p.fields.numberOf(value.Field)
		p.shaper.fields = append(p.shaper.fields, field)
		header := uint64(field)<<fieldShift | uint64(value.In)<<bufferShift
		if value.Quiet {
			header |= quietBit
		}
		p.number(header)
		if isText(value.Field) {
			start := uint32(value.Num >> textStartShift)
			length := uint32(value.Num)
			p.after(textEnd, start)
			p.number(uint64(length))
			textEnd = start + length
		} else {
			p.number(value.Num)
		}
		p.number(uint64(value.End - value.Start))
		if value.End != value.Start {
			p.after(lastStart, value.Start)
			lastStart = value.Start
		} else {
			p.number(uint64(value.Start)) // mostly zero: the value was worked out
		}
	}
	if r.Kind == record.PDU {
		p.shape = p.shaper.shapeOf(r, p.fields.list)
	}
}

func (p *packer) report(flow *record.Record) {
	report := flow.Report
	p.text(report.CommunityID)
	p.text(report.Protocol)
	p.text(report.Payload)
	p.number(uint64(report.Duration))
	p.number(report.Frames)
	for side := range report.PDUs {
		p.number(report.PDUs[side])
		p.number(report.Octets[side])
	}
	p.number(uint64(report.Outcome))
	p.number(uint64(report.ClosedBy))
	p.number(uint64(report.Health))
	p.flag(report.Ended)
	p.flag(report.Provisional)
	p.flag(report.Announced)
	p.tallies(report.Findings)
	p.controls(report.Controls, flow.Time)
	p.controls(report.Events, flow.Time)
	p.diagnoses(flow)
	p.verdict(report)
}

func (p *packer) tallies(tallies []record.Tally) {
	p.number(uint64(len(tallies)))
	for _, tally := range tallies {
		p.number(uint64(p.rules.numberOf(tally.Rule)))
		p.number(uint64(tally.Worst))
		p.number(tally.Count)
	}
}

func (p *packer) controls(controls []record.Control, start int64) {
	p.number(uint64(len(controls)))
	for _, control := range controls {
		p.text(control.Name)
		p.number(uint64(control.From))
		p.number(uint64(control.Time - start))
		p.number(control.Frame)
	}
}

func (p *packer) diagnoses(flow *record.Record) {
	p.number(uint64(len(flow.Report.Diagnoses)))
	for _, diagnosis := range flow.Report.Diagnoses {
		p.number(uint64(p.causes.numberOf(diagnosis.Cause)))
		p.number(uint64(diagnosis.Health))
		p.number(uint64(diagnosis.Suspect))
		p.quotation(diagnosis.Text, flow.Buffers[record.Strings])
		p.quotation(diagnosis.Advice, flow.Buffers[record.Strings])
		p.number(uint64(len(diagnosis.Frames)))
		for _, frame := range diagnosis.Frames {
			p.number(frame)
		}
	}
}

// quotation packs a text as its place among a record's strings, if it is there.
func (p *packer) quotation(text string, known []byte) {
	at := bytes.Index(known, []byte(text))
	p.flag(at >= 0)
	if at < 0 {
		p.text(text)
		return
	}
	p.number(uint64(at))
	p.number(uint64(len(text)))
}

// verdict leaves out the first diagnosis, if the verdict starts with it.
func (p *packer) verdict(report *record.Report) {
	rest, repeats := strings.CutPrefix(report.Verdict, firstDiagnosis(report))
	p.flag(repeats)
	p.text(rest)
}

func firstDiagnosis(report *record.Report) string {
	if len(report.Diagnoses) == 0 {
		return ""
	}
	return report.Diagnoses[0].Text + " " + report.Diagnoses[0].Advice
}

func appendSized[T string | []byte](out []byte, text T) []byte {
	out = binary.AppendUvarint(out, uint64(len(text)))
	return append(out, text...)
}
