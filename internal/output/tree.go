package output

import "github.com/tpktdump/tpktdump/dissect/record"

// appendTree adds a line for each of values, under the names that filters use.
// User data is left to the hex dump.
func appendTree(dst []byte, r *record.Record, values []record.Value, depth int, colors *palette) []byte {
	for position := uint64(1); len(values) > 0; position++ {
		v := &values[0]
		if v.Field.Bulk {
			values = values[1:]
			continue
		}
		dst = appendLabel(dst, v.Field, position, depth, colors)
		if isContainer(v.Field) {
			var inner []record.Value
			inner, values = inside(values)
			dst = appendTree(append(dst, '\n'), r, inner, depth+1, colors)
			continue
		}
		dst = AppendScalar(append(dst, ": "...), v.Field, r.Scalar(v))
		if text := explanation(values); text != nil {
			dst = append(AppendEscaped(append(dst, " ("...), r.Bytes(text)), ')')
			values = values[1:]
		}
		dst, values = append(dst, '\n'), values[1:]
	}
	return dst
}

func appendLabel(dst []byte, f *record.Field, position uint64, depth int, colors *palette) []byte {
	for range depth + 1 {
		dst = append(dst, "  "...)
	}
	switch {
	case f.Name == "":
		return append(appendUint(append(dst, '['), position), ']')
	case depth == 1 && isContainer(f):
		return colors.layer.paint(dst, f.Name)
	default:
		return append(dst, f.Name...)
	}
}
