package store

import (
	"encoding/binary"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// unpacker reads what a packer wrote, and so trusts it.
type unpacker struct {
	data []byte
	at   int
}

func (u *unpacker) number() uint64 {
	if first := u.data[u.at]; first < 0x80 {
		u.at++
		return uint64(first)
	}
	n, size := binary.Uvarint(u.data[u.at:])
	u.at += size
	return n
}

func (u *unpacker) take(size int) []byte {
	u.at += size
	return u.data[u.at-size : u.at : u.at]
}

func (u *unpacker) sized() []byte { return u.take(int(u.number())) }

func (u *unpacker) flag() bool { return u.number() != 0 }

func (u *unpacker) head(r *record.Record) {
	r.Time = int64(binary.LittleEndian.Uint64(u.take(8)))
	r.From, r.Partial = record.Side(u.number()), u.flag()
}

func (u *unpacker) values(r *record.Record, names *names) {
	for name := range r.Buffers {
		header := u.number()
		if size, wire := int(header>>1), r.Buffers[record.Wire]; header&1 != 0 {
			r.Buffers[name] = wire[len(wire)-size:]
		} else {
			r.Buffers[name] = u.take(size)
		}
	}
	count := int(u.number())
	r.Values = slices.Grow(r.Values[:0], count)[:count]
	for i := range r.Values {
		value, header := &r.Values[i], u.number()
		value.Field, value.In, value.Quiet = names.fields[header>>3], record.Buffer(header>>1&3), header&1 != 0
		value.Num = u.number()
		value.Start = uint32(u.number())
		value.End = value.Start + uint32(u.number())
	}
}

func (u *unpacker) report(report *record.Report, start int64, names *names) {
	report.CommunityID, report.Protocol, report.Payload = string(u.sized()), string(u.sized()), string(u.sized())
	report.Duration, report.Frames = int64(u.number()), u.number()
	for side := range report.PDUs {
		report.PDUs[side], report.Octets[side] = u.number(), u.number()
	}
	report.Outcome, report.ClosedBy = record.Outcome(u.number()), record.Side(u.number())
	report.Ended, report.Provisional = u.flag(), u.flag()
	for range u.number() {
		report.Findings = append(report.Findings,
			record.Tally{Rule: names.rules[u.number()], Worst: record.Severity(u.number()), Count: u.number()})
	}
	for range u.number() {
		report.Controls = append(report.Controls,
			record.Control{Name: string(u.sized()), From: record.Side(u.number()), Time: start + int64(u.number()), Frame: u.number()})
	}
}
