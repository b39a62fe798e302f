package output

import (
	"encoding/hex"
	"math"
	"strconv"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// AppendScalar adds a value as people read it, escaped for a terminal.
func AppendScalar(dst []byte, f *record.Field, value record.Scalar) []byte {
	switch {
	case f.Type == record.Number && f.HexDigits > 0:
		return appendHexNumber(append(dst, "0x"...), value.Num, f.HexDigits)
	case f.Type == record.Duration:
		return AppendDuration(dst, int64(value.Num))
	case f.Type == record.Text:
		return AppendEscaped(dst, value.Bytes)
	}
	return appendPlain(dst, f, value, &clock{})
}

// appendPlain adds a value as JSON has it, but with no quotes and no escapes.
func appendPlain(dst []byte, f *record.Field, value record.Scalar, times *clock) []byte {
	switch f.Type {
	case record.Number:
		return appendUint(dst, value.Num)
	case record.Signed:
		return strconv.AppendInt(dst, int64(value.Num), 10)
	case record.Real:
		return appendReal(dst, math.Float64frombits(value.Num))
	case record.Flag:
		return strconv.AppendBool(dst, value.Num != 0)
	case record.Enum:
		return append(dst, f.NameOf(value.Num)...)
	case record.Octets:
		return hex.AppendEncode(dst, value.Bytes)
	case record.Duration:
		return appendSeconds(dst, value.Num)
	case record.Time:
		return times.appendRFC3339(dst, int64(value.Num))
	case record.Counts:
		return appendUint(append(append(dst, value.Bytes...), '='), value.Num)
	case record.Object, record.List:
		return append(dst, f.Path...) // says that it is there, as tshark does
	default:
		return append(dst, value.Bytes...)
	}
}

// AppendEndpoint adds one end of a flow: "192.0.2.10:102", "[2001:db8::1]:102" or, without TCP, the address.
func AppendEndpoint(dst []byte, ends *record.Ends, side record.Side) []byte {
	end := &ends.Side[side]
	switch {
	case !ends.TCP:
		return append(dst, end.Address...)
	case end.IP.Is6():
		dst = append(append(append(dst, '['), end.Address...), ']')
	default:
		dst = append(dst, end.Address...)
	}
	return appendUint(append(dst, ':'), uint64(end.Port))
}
