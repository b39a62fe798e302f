package store

import (
	"bytes"
	"encoding/binary"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// maxSharedVerdicts bounds the table through which flows share equal verdicts.
const maxSharedVerdicts = 4096

// names gives the definitions that packed records refer to by number. It only grows.
type names struct {
	fields []*record.Field
	rules  []*record.Rule
}

// packer turns records into octets; unpack.go reads them back in the same order.
type packer struct {
	names    names
	fields   map[*record.Field]uint16
	rules    map[*record.Rule]uint16
	verdicts map[string]string
	out      []byte
}

func newPacker() packer {
	return packer{fields: map[*record.Field]uint16{}, rules: map[*record.Rule]uint16{}, verdicts: map[string]string{}}
}

func numberOf[T comparable](numbers map[T]uint16, list *[]T, item T) uint16 {
	number, known := numbers[item]
	if !known {
		number = uint16(len(*list))
		numbers[item] = number
		*list = append(*list, item)
	}
	return number
}

func (p *packer) ruleNumber(rule *record.Rule) uint16 { return numberOf(p.rules, &p.names.rules, rule) }

// share returns one copy of a verdict that many flows have, as in a port scan.
func (p *packer) share(verdict string) string {
	if shared, known := p.verdicts[verdict]; known {
		return shared
	}
	if len(p.verdicts) == maxSharedVerdicts {
		clear(p.verdicts)
	}
	p.verdicts[verdict] = verdict
	return verdict
}

// pack returns what a record's Entry and Flow do not hold. The result is valid until the next call.
func (p *packer) pack(r *record.Record) []byte {
	p.out = binary.LittleEndian.AppendUint64(p.out[:0], uint64(r.Time))
	p.out = append(p.out, byte(r.From), bit(r.Partial))
	switch r.Kind {
	case record.Finding:
		p.ruleNumber(r.Rule)
		p.out = appendSized(p.out, r.Text)
	case record.Flow:
		p.report(r.Report, r.Time)
		p.values(r)
	default:
		p.values(r)
	}
	return p.out
}

func (p *packer) number(n uint64) { p.out = binary.AppendUvarint(p.out, n) }

func (p *packer) values(r *record.Record) {
	for name, buffer := range r.Buffers {
		// Most TSDUs are just the end of their PDU.
		tail := record.Buffer(name) != record.Wire && bytes.HasSuffix(r.Buffers[record.Wire], buffer)
		p.number(uint64(len(buffer))<<1 | uint64(bit(tail)))
		if !tail {
			p.out = append(p.out, buffer...)
		}
	}
	p.number(uint64(len(r.Values)))
	for i := range r.Values {
		value := &r.Values[i]
		field := numberOf(p.fields, &p.names.fields, value.Field)
		p.number(uint64(field)<<3 | uint64(value.In)<<1 | uint64(bit(value.Quiet)))
		p.number(value.Num)
		p.number(uint64(value.Start))
		p.number(uint64(value.End - value.Start))
	}
}

func (p *packer) report(report *record.Report, start int64) {
	for _, text := range [...]string{report.CommunityID, report.Protocol, report.Payload} {
		p.out = appendSized(p.out, text)
	}
	p.number(uint64(report.Duration))
	p.number(report.Frames)
	for side := range report.PDUs {
		p.number(report.PDUs[side])
		p.number(report.Octets[side])
	}
	p.out = append(p.out, byte(report.Outcome), byte(report.ClosedBy), bit(report.Ended), bit(report.Provisional))
	p.number(uint64(len(report.Findings)))
	for _, tally := range report.Findings {
		p.number(uint64(p.ruleNumber(tally.Rule)))
		p.number(uint64(tally.Worst))
		p.number(tally.Count)
	}
	p.number(uint64(len(report.Controls)))
	for _, control := range report.Controls {
		p.out = appendSized(p.out, control.Name)
		p.number(uint64(control.From))
		p.number(uint64(control.Time - start))
		p.number(control.Frame)
	}
}

func appendSized[T string | []byte](out []byte, text T) []byte {
	return append(binary.AppendUvarint(out, uint64(len(text))), text...)
}

func bit(set bool) byte {
	if set {
		return 1
	}
	return 0
}
