// Package data reads the values of MMS variables (ISO 9506-2 §14.4). It keeps no state.
package data

import (
	"encoding/binary"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/ber"
	"github.com/tpktdump/tpktdump/internal/names/mmstype"
	"github.com/tpktdump/tpktdump/internal/process"
)

// MaxDepth is how deeply structures and arrays may nest.
const MaxDepth = 24

// KindOf returns the kind of an element of Data; Any if it is of no known kind.
func KindOf(e ber.Element) mmstype.Kind {
	if e.Tag < ber.Context || e.Tag > ber.Context+ber.Tag(mmstype.UTCTime) {
		return mmstype.Any
	}
	return mmstype.Kind(e.Tag - ber.Context)
}

// HasParts reports whether an element is a structure or an array.
func HasParts(e ber.Element) bool {
	kind := KindOf(e)
	return kind == mmstype.Structure || kind == mmstype.Array
}

// Fits reports whether a value has the type's kind and number of components, at every level.
func Fits(t *mmstype.Type, value ber.Element) bool {
	if !t.Kind.Admits(KindOf(value)) {
		return false
	}
	var p ber.Parser
	switch t.Kind {
	case mmstype.Array:
		for _, element := range p.Each(value.Content) {
			if !Fits(&t.Parts[0], element) {
				return false
			}
		}
	case mmstype.Structure:
		const smallestComponent = 2
		rest := value.Content
		if len(rest) < smallestComponent*len(t.Parts) {
			return false
		}
		for i := range t.Parts {
			var component ber.Element
			component, rest = p.Next(rest)
			if component.Tag == ber.None || !Fits(&t.Parts[i], component) {
				return false
			}
		}
		return len(rest) == 0
	}
	return true
}

// Set puts a value that has no parts into v. It sets the octets themselves, and
// returns false, if they are no legal value of their kind.
func Set(v *process.Value, value ber.Element) bool {
	kind := KindOf(value)
	v.DataType = kind.String()
	if setKind(v, kind, value.Content) {
		return true
	}
	v.SetOctets(value.Content)
	return false
}

func setKind(v *process.Value, kind mmstype.Kind, content []byte) bool {
	switch kind {
	case mmstype.Boolean:
		v.SetBool(ber.IsTrue(content))
		return len(content) == 1
	case mmstype.BitString, mmstype.BooleanArray:
		v.SetCode(ber.Bits(content).AppendDigits(v.Room()))
		return ber.Bits(content).Valid()
	case mmstype.Integer:
		return setInteger(v, content)
	case mmstype.Unsigned, mmstype.BCD:
		return setUnsigned(v, content)
	case mmstype.Float:
		return setFloat(v, content)
	case mmstype.Real:
		x, ok := parseReal(content)
		v.SetFloat(x, 64)
		return ok
	case mmstype.OctetString:
		v.SetOctets(content)
		return true
	case mmstype.VisibleString, mmstype.MMSString:
		v.SetText(content)
		return true
	case mmstype.ObjectID:
		v.SetCode(ber.AppendOID(v.Room(), content))
		return len(content) > 0
	case mmstype.UTCTime:
		v.SetCode(UTCTime(content).Append(v.Room()))
		return UTCTime(content).Valid()
	case mmstype.BinaryTime:
		text, ok := appendBinaryTime(v.Room(), content)
		v.SetCode(text)
		return ok
	case mmstype.GeneralizedTime:
		v.SetText(appendGeneralizedTime(v.Room(), content))
		return true
	}
	return false
}

// maxIntegerSize holds the largest integer of IEC 61850, of 128 bits, and a leading zero.
const maxIntegerSize = 17

func setInteger(v *process.Value, content []byte) bool {
	if n, ok := ber.Int(content); ok {
		v.SetInt(n)
		return true
	}
	if len(content) == 0 || len(content) > maxIntegerSize {
		return false
	}
	n := new(big.Int).SetBytes(content)
	negative := int8(content[0]) < 0
	if negative {
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(content))))
	}
	v.SetText(n.Append(v.Room(), 10))
	return true
}

func setUnsigned(v *process.Value, content []byte) bool {
	n, ok := ber.Uint64(content)
	if !ok {
		return setInteger(v, content)
	}
	v.SetUint(n)
	return true
}

// setFloat reads the width of the exponent, and then a number of IEEE 754.
func setFloat(v *process.Value, content []byte) bool {
	const singleExponent, singleSize = 8, 1 + 4
	const doubleExponent, doubleSize = 11, 1 + 8
	switch {
	case len(content) == singleSize && content[0] == singleExponent:
		v.SetFloat(float64(math.Float32frombits(binary.BigEndian.Uint32(content[1:]))), 32)
	case len(content) == doubleSize && content[0] == doubleExponent:
		v.SetFloat(math.Float64frombits(binary.BigEndian.Uint64(content[1:])), 64)
	default:
		return false
	}
	return true
}

// The first octet of a REAL (X.690 §8.5).
const (
	realBinaryBit     = 0x80
	realNegativeBit   = 0x40 // with realBinaryBit
	realSpecialBit    = 0x40 // without it
	realPlusInfinity  = 0x40
	realMinusInfinity = 0x41
	realNotANumber    = 0x42
	realMinusZero     = 0x43
)

func parseReal(content []byte) (float64, bool) {
	if len(content) == 0 {
		return 0, true
	}
	form := content[0]
	if form&realBinaryBit != 0 {
		return parseBinaryReal(form, content[1:])
	}
	if form&realSpecialBit == 0 {
		decimal := strings.Replace(strings.TrimSpace(string(content[1:])), ",", ".", 1)
		x, err := strconv.ParseFloat(decimal, 64)
		return x, err == nil
	}
	switch form {
	case realPlusInfinity:
		return math.Inf(1), true
	case realMinusInfinity:
		return math.Inf(-1), true
	case realMinusZero:
		return math.Copysign(0, -1), true
	}
	return math.NaN(), form == realNotANumber
}

func parseBinaryReal(form byte, content []byte) (float64, bool) {
	const baseShift, scaleShift, twoBits = 4, 2, 3
	const longestExponent = 3
	bitsOfBase := [...]int{1, 3, 4, 0}[form>>baseShift&twoBits] // 2, 8, 16, reserved
	scale := int(form >> scaleShift & twoBits)
	exponentSize := int(form&twoBits) + 1
	if bitsOfBase == 0 || exponentSize > longestExponent || exponentSize >= len(content) {
		return 0, false
	}
	exponent, _ := ber.Int(content[:exponentSize])
	mantissa, ok := ber.Uint64(content[exponentSize:])
	x := math.Ldexp(float64(mantissa), int(exponent)*bitsOfBase+scale)
	if form&realNegativeBit != 0 {
		x = -x
	}
	return x, ok
}
