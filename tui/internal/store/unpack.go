package store

import (
	"encoding/binary"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// unpacker reads what a packer wrote, and so trusts it.
type unpacker struct {
	data        []byte
	at          int
	definitions *definitions
}

func (u *unpacker) number() uint64 {
	const moreBit = 0x80
	first := u.data[u.at]
	if first < moreBit {
		u.at++
		return uint64(first)
	}
	n, size := binary.Uvarint(u.data[u.at:])
	u.at += size
	return n
}

func (u *unpacker) take(size int) []byte {
	start := u.at
	u.at += size
	return u.data[start:u.at:u.at]
}

func (u *unpacker) sized() []byte { return u.take(int(u.number())) }

func (u *unpacker) text() string { return string(u.sized()) }

func (u *unpacker) flag() bool { return u.number() != 0 }

func (u *unpacker) time() int64 {
	const timeSize = 8
	return int64(binary.LittleEndian.Uint64(u.take(timeSize)))
}

// record fills in a record whose Kind is set.
func (u *unpacker) record(r *record.Record) {
	u.head(r)
	if r.Kind == record.Finding {
		r.Text = u.sized()
		return
	}
	u.buffers(r)
	u.values(r)
	if r.Kind == record.Flow {
		u.report(r)
	}
}

func (u *unpacker) head(r *record.Record) {
	r.Time = u.time()
	r.FirstTime = u.time()
	r.From = record.Side(u.number())
	r.Partial = u.flag()
	if u.flag() {
		r.PreviousTime = r.Time - int64(u.number())
	}
}

func (u *unpacker) buffers(r *record.Record) {
	for name := range r.Buffers {
		endsWire := u.flag()
		size := int(u.number())
		if endsWire {
			wire := r.Buffers[record.Wire]
			r.Buffers[name] = wire[len(wire)-size:]
		} else {
			r.Buffers[name] = u.take(size)
		}
	}
}

func (u *unpacker) after(before uint32) uint32 {
	distance, size := binary.Varint(u.data[u.at:])
	u.at += size
	return before + uint32(distance)
}

func (u *unpacker) values(r *record.Record) {
	var lastStart, textEnd uint32
	count := int(u.number())
	r.Values = slices.Grow(r.Values[:0], count)[:count]
	for i := range r.Values {
		value := &r.Values[i]
		header := u.number()
		value.Field = u.definitions.fields[header>>fieldShift]
		value.In = record.Buffer(header >> bufferShift & bufferMask)
		value.Quiet = header&quietBit != 0
		if isText(value.Field) {
			start := u.after(textEnd)
			length := u.number()
			value.Num = uint64(start)<<textStartShift | length
			textEnd = start + uint32(length)
		} else {
			value.Num = u.number()
		}
		size := uint32(u.number())
		if size != 0 {
			value.Start = u.after(lastStart)
			lastStart = value.Start
		} else {
			value.Start = uint32(u.number())
		}
		value.End = value.Start + size
	}
}

func (u *unpacker) report(flow *record.Record) {
	report := flow.Report
	report.CommunityID = u.text()
	report.Protocol = u.text()
	report.Payload = u.text()
	report.Duration = int64(u.number())
	report.Frames = u.number()
	for side := range report.PDUs {
		report.PDUs[side] = u.number()
		report.Octets[side] = u.number()
	}
	report.Outcome = record.Outcome(u.number())
	report.ClosedBy = record.Side(u.number())
	report.Health = record.Health(u.number())
	report.Ended = u.flag()
	report.Provisional = u.flag()
	report.Announced = u.flag()
	report.Findings = u.tallies()
	report.Controls = u.controls(flow.Time)
	report.Events = u.controls(flow.Time)
	report.Diagnoses = u.diagnoses(flow.Buffers[record.Strings])
	report.Verdict = u.verdict(report)
}

func (u *unpacker) tallies() []record.Tally {
	tallies := make([]record.Tally, u.number())
	for i := range tallies {
		tally := &tallies[i]
		tally.Rule = u.definitions.rules[u.number()]
		tally.Worst = record.Severity(u.number())
		tally.Count = u.number()
	}
	return tallies
}

func (u *unpacker) controls(start int64) []record.Control {
	controls := make([]record.Control, u.number())
	for i := range controls {
		control := &controls[i]
		control.Name = u.text()
		control.From = record.Side(u.number())
		control.Time = start + int64(u.number())
		control.Frame = u.number()
	}
	return controls
}

func (u *unpacker) diagnoses(known []byte) []record.Diagnosis {
	diagnoses := make([]record.Diagnosis, u.number())
	for i := range diagnoses {
		diagnosis := &diagnoses[i]
		diagnosis.Cause = u.definitions.causes[u.number()]
		diagnosis.Health = record.Health(u.number())
		diagnosis.Suspect = record.Suspect(u.number())
		diagnosis.Text = u.quotation(known)
		diagnosis.Advice = u.quotation(known)
		for range u.number() {
			diagnosis.Frames = append(diagnosis.Frames, u.number())
		}
	}
	return diagnoses
}

func (u *unpacker) quotation(known []byte) string {
	if !u.flag() {
		return u.text()
	}
	at := u.number()
	length := u.number()
	return string(known[at : at+length])
}

func (u *unpacker) verdict(report *record.Report) string {
	if u.flag() {
		return firstDiagnosis(report) + u.text()
	}
	return u.text()
}
