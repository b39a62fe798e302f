package output

import (
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// JSON prints one object per line.
type JSON struct {
	// Bulk adds user data, in hex.
	Bulk bool

	times   clock
	keys    keyCache
	routes  routeCache
	scalars []record.Scalar
}

var envelopes = [...][]*record.Field{
	record.Finding: record.Envelope(record.Finding),
	record.Flow:    record.Envelope(record.Flow),
	record.Summary: record.Envelope(record.Summary),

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
		dst = j.appendEnvelope(append(dst, '{'), r, envelopes[r.Kind])
	}
	dst = closeWith(j.appendValues(dst, r, r.Values), '}')
	dst[len(dst)-1] = '\n'
	return dst
}

func closeWith(dst []byte, bracket byte) []byte {
	if dst[len(dst)-1] == ',' {
		dst = dst[:len(dst)-1]
	}
	return append(dst, bracket, ',')
}

// appendPDUEnvelope is appendEnvelope made fast, for the kind that nearly all records are.
func (j *JSON) appendPDUEnvelope(dst []byte, r *record.Record) []byte {
	dst = append(dst, `{"type":"pdu",`...)
	if r.Ends != nil {
		dst = j.times.appendRFC3339(append(dst, `"time":"`...), r.Time)
		dst = append(appendUint(append(dst, `","frame":`...), r.Frame), ',')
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
			dst = append(appendKey(dst, f.Name), '{')
			for _, count := range j.scalars {
				dst = append(appendUint(append(appendJSONString(dst, count.Bytes), ':'), count.Num), ',')
			}
			dst = closeWith(dst, '}')
		case len(j.scalars) > 0:
			dst = append(j.appendScalar(appendKey(dst, f.Name), f, j.scalars[0]), ',')
		}
	}
	return dst
}

func (j *JSON) appendValues(dst []byte, r *record.Record, values []record.Value) []byte {
	for i := 0; i < len(values); i++ {
		v := &values[i]
		f := v.Field
		if f.Bulk && !j.Bulk {
			continue
		}
		dst = j.keys.append(dst, f)
		switch f.Type {
		case record.Number:
			dst = append(appendUint(dst, v.Num), ',')
		case record.Text:
			dst = append(appendJSONString(dst, r.Bytes(v)), ',')
		case record.Flag:
			if v.Num != 0 {
				dst = append(dst, "true,"...)
			} else {
				dst = append(dst, "false,"...)
			}
		case record.Enum:
			dst = append(append(append(dst, '"'), f.NameOf(v.Num)...), '"', ',')
		case record.Object:
			dst = closeWith(j.appendValues(append(dst, '{'), r, values[i+1:][:v.Num]), '}')
			i += int(v.Num)
		case record.List:
			dst = closeWith(j.appendValues(append(dst, '['), r, values[i+1:][:v.Num]), ']')
			i += int(v.Num)
		default:
			dst = append(j.appendScalar(dst, f, r.Scalar(v)), ',')
		}
	}
	return dst
}

func (j *JSON) appendScalar(dst []byte, f *record.Field, value record.Scalar) []byte {
	switch f.Type {
	case record.Text:
		return appendJSONString(dst, value.Bytes)
	case record.Number, record.Signed, record.Real, record.Flag, record.Duration:
		return appendPlain(dst, f, value, &j.times)
	default:
		return append(appendPlain(append(dst, '"'), f, value, &j.times), '"')
	}
}
