package s7plus

import (
	"math"

	"github.com/tpktdump/tpktdump/internal/process"
)

// The data types whose values can be read.
const (
	typeNull = iota
	typeBool
	typeUSInt
	typeUInt
	typeUDInt
	typeULInt
	typeSInt
	typeInt
	typeDInt
	typeLInt
	typeByte
	typeWord
	typeDWord
	typeLWord
	typeReal
	typeLReal
	typeTimestamp
	typeTimespan
	typeObjectID
	typeAttributeID
	typeBlob
	typeWString
)

var typeNames = []string{
	typeNull: "NULL", typeBool: "BOOL", typeUSInt: "USINT", typeUInt: "UINT", typeUDInt: "UDINT", typeULInt: "ULINT",
	typeSInt: "SINT", typeInt: "INT", typeDInt: "DINT", typeLInt: "LINT",
	typeByte: "BYTE", typeWord: "WORD", typeDWord: "DWORD", typeLWord: "LWORD", typeReal: "REAL", typeLReal: "LREAL",
	typeTimestamp: "TIMESTAMP", typeTimespan: "TIMESPAN", typeObjectID: "RID", typeAttributeID: "AID",
	typeBlob: "BLOB", typeWString: "WSTRING",
}

// fixedSizes holds the octets of the types that have no variable length.
var fixedSizes = [typeWString + 1]uint64{
	typeBool: 1, typeUSInt: 1, typeUInt: 2, typeSInt: 1, typeInt: 2, typeByte: 1, typeWord: 2, typeDWord: 4, typeLWord: 8,
	typeReal: 4, typeLReal: 8, typeTimestamp: 8, typeObjectID: 4,
}

// arrayFlag is the one flag of a value that can be read; others mark sparse arrays and the like.
const arrayFlag = 0x10

// value is an item's value, still encoded.
type value struct {
	kind    uint64
	isArray bool
	count   uint64
	octets  []byte // of all the elements
}

// nextValue reads one value. It fails at a structure, whose end cannot be found without reading it.
func (c *cursor) nextValue() value {
	flags := c.fixed(1)
	v := value{kind: c.fixed(1), isArray: flags == arrayFlag, count: 1}
	if v.isArray {
		v.count = c.unsigned()
	}
	if flags&^arrayFlag != 0 || v.kind > typeWString || v.count > uint64(len(c.rest)) {
		c.fail()
		return value{}
	}
	start := c.rest
	for range v.count {
		c.nextElement(v.kind)
	}
	v.octets = start[:len(start)-len(c.rest)]
	return v
}

// nextElement reads the octets of one element; those of a blob or a string without their header.
func (c *cursor) nextElement(kind uint64) []byte {
	switch {
	case kind == typeNull || fixedSizes[kind] > 0:
		return c.take(fixedSizes[kind])
	case kind == typeBlob && c.unsigned() > 1:
		c.fail() // a blob with a type of its own has a longer header
		return nil
	case kind == typeBlob || kind == typeWString:
		return c.take(c.unsigned())
	default:
		start := c.rest
		c.unsigned()
		return start[:len(start)-len(c.rest)]
	}
}

// isOctets reports whether the value is an array of octets, which is shown as one.
func (v *value) isOctets() bool { return v.isArray && (v.kind == typeByte || v.kind == typeUSInt) }

func setElement(row *process.Value, kind uint64, octets []byte) {
	element := cursor{rest: octets}
	size := fixedSizes[kind]
	switch kind {
	case typeNull:
		row.Clear()
	case typeBool:
		row.SetBool(element.fixed(size) != 0)
	case typeSInt:
		row.SetInt(int64(int8(element.fixed(size))))
	case typeInt:
		row.SetInt(int64(int16(element.fixed(size))))
	case typeDInt, typeLInt, typeTimespan:
		row.SetInt(element.signed())
	case typeUDInt, typeULInt, typeAttributeID:
		row.SetUint(element.unsigned())
	case typeReal:
		row.SetFloat(float64(math.Float32frombits(uint32(element.fixed(size)))), 32)
	case typeLReal:
		row.SetFloat(math.Float64frombits(element.fixed(size)), 64)
	case typeBlob:
		row.SetOctets(octets)
	case typeWString:
		row.SetText(octets)
	default:
		row.SetUint(element.fixed(size))
	}
}
