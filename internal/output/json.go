package output

import (
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/digits"
)

// JSON prints one object per line.
type JSON struct {
	// Bulk adds user data, in hex.
	Bulk bool

	clock   Clock
	members []*member // by the Index of their fields
	open    []container
	routes  routeCache
	scalars []record.Scalar
}

var envelopes = [...][]*record.Field{
	record.Finding:      record.Envelope(record.Finding),
	record.Flow:         record.Envelope(record.Flow),
	record.Summary:      record.Envelope(record.Summary),
	record.Problem:      record.Envelope(record.Problem),
	record.Device:       record.Envelope(record.Device),
	record.ProcessValue: record.Envelope(record.ProcessValue),
}

// Append implements Format. Each member is written with a comma after it, and
// a closing bracket takes the place of the last comma.
func (j *JSON) Append(dst []byte, r *record.Record) []byte {
	if r.Kind == record.PDU {
		dst = j.appendPDUEnvelope(dst, r)
	} else {
		dst = append(dst, '{')
		dst = j.appendEnvelope(dst, r, envelopes[r.Kind])
	}
	dst = j.appendValues(dst, r)
	dst = closeWith(dst, '}')
	return append(dst, '\n')
}

func closeWith(dst []byte, bracket byte) []byte {
	if dst[len(dst)-1] == ',' {
		dst = dst[:len(dst)-1]
	}
	return append(dst, bracket)
}

// appendPDUEnvelope is the fast path of appendEnvelope, for the kind that nearly all records are.
func (j *JSON) appendPDUEnvelope(dst []byte, r *record.Record) []byte {
	dst = append(dst, `{"type":"pdu",`...)
	if r.Ends != nil {
		dst = append(dst, `"time":"`...)
		dst = j.clock.appendRFC3339(dst, r.Time)
		dst = append(dst, `","frame":`...)
		dst = digits.Append(dst, r.Frame)
		dst = append(dst, ',')
		dst = append(dst, j.routes.of(r, j.appendRoute)...)
	}
	if r.Partial {
		dst = append(dst, `"partial":true,`...)
	}
	return dst
}

// routeFields are those of the envelope that all PDUs of one direction share.
var routeFields = slices.DeleteFunc(record.Envelope(record.PDU), func(f *record.Field) bool {
	return slices.Contains([]string{"type", "time", "frame", "partial"}, f.Name)
})

func (j *JSON) appendRoute(dst []byte, r *record.Record) []byte {
	return j.appendEnvelope(dst, r, routeFields)
}

func (j *JSON) appendEnvelope(dst []byte, r *record.Record, fields []*record.Field) []byte {
	for _, f := range fields {
		j.scalars = r.AppendScalars(j.scalars[:0], f)
		switch {
		case f.Type == record.Counts:
			dst = appendKey(dst, f.Name)
			dst = appendCounts(dst, j.scalars)
		case len(j.scalars) > 0:
			dst = appendKey(dst, f.Name)
			dst = j.appendScalar(dst, f, j.scalars[0])
		default:
			continue
		}
		dst = append(dst, ',')
	}
	return dst
}

func appendCounts(dst []byte, counts []record.Scalar) []byte {
	dst = append(dst, '{')
	for _, count := range counts {
		dst = appendJSONString(dst, count.Bytes)
		dst = append(dst, ':')
		dst = digits.Append(dst, count.Num)
		dst = append(dst, ',')
	}
	return closeWith(dst, '}')
}

// appendKeyOf adds nothing for the element of a List.
func appendKeyOf(dst []byte, f *record.Field) []byte {
	if f.Name == "" {
		return dst
	}
	return appendKey(dst, f.Name)
}

func brackets(container *record.Field) (opening, closing byte) {
	if container.Type == record.List {
		return '[', ']'
	}
	return '{', '}'
}

func appendKey(dst []byte, name string) []byte {
	dst = append(dst, '"')
	dst = append(dst, name...)
	return append(dst, '"', ':')
}

func (j *JSON) appendScalar(dst []byte, f *record.Field, value record.Scalar) []byte {
	switch f.Type {
	case record.Text, record.Address:
		return appendJSONString(dst, value.Bytes)
	case record.Number, record.Signed, record.Real, record.Flag, record.Duration:
		return appendPlain(dst, f, &value)
	case record.Time:
		dst = append(dst, '"')
		dst = j.clock.appendRFC3339(dst, int64(value.Num))
	default:
		dst = append(dst, '"')
		dst = appendPlain(dst, f, &value)
	}
	return append(dst, '"')
}
