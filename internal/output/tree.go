package output

import (
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/digits"
)

// layerDepth is the depth of a PDU's layers in the tree.
const layerDepth = 2

// appendTree adds a line for each of values, under the names that filters use.
// User data is left to the hex dump.
func appendTree(dst []byte, r *record.Record, values []record.Value, depth int, colors *palette) []byte {
	for position := uint64(1); len(values) > 0; position++ {
		v := &values[0]
		if v.Field.Bulk {
			values = values[1:]
			continue
		}
		dst = appendIndent(dst, depth)
		switch {
		case v.Field.Name == "":
			dst = appendPosition(dst, position)
		case depth == layerDepth && isContainer(v.Field):
			dst = colors.layer.paint(dst, v.Field.Name)
		default:
			dst = append(dst, v.Field.Name...)
		}
		if isContainer(v.Field) {
			inner, rest := inside(values)
			dst = append(dst, '\n')
			dst = appendTree(dst, r, inner, depth+1, colors)
			values = rest
			continue
		}
		dst = append(dst, ": "...)
		dst = appendValue(dst, r, v)
		meaning := explanation(values)
		values = values[1:]
		if meaning != nil {
			dst = appendRemark(dst, r.Bytes(meaning))
			values = values[1:]
		}
		dst = append(dst, '\n')
	}
	return dst
}

// appendIndent adds two spaces a level. For the usual depths it adds a fixed
// run and takes the excess back, which is faster than a loop or a copy.
func appendIndent(dst []byte, depth int) []byte {
	const run = "                "
	width := 2 * depth
	if width > len(run) {
		return appendSpaces(dst, width)
	}
	return append(dst, run...)[:len(dst)+width]
}

func appendPosition(dst []byte, position uint64) []byte {
	dst = append(dst, '[')
	dst = digits.Append(dst, position)
	return append(dst, ']')
}
