package output

import (
	"encoding/hex"
	"math"
	"strconv"
	"time"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/digits"
)

// appendValue is AppendScalar for one of a record's values. It spares the common types the making of a Scalar.
func appendValue(dst []byte, r *record.Record, v *record.Value) []byte {
	f := v.Field
	switch {
	case f.Type == record.Number && f.HexDigits == 0:
		return digits.Append(dst, v.Num)
	case f.Type == record.Enum:
		return append(dst, f.NameOf(v.Num)...)
	case f.Type == record.Text:
		return AppendEscaped(dst, r.Bytes(v))
	default:
		return AppendScalar(dst, f, r.Scalar(v))
	}
}

// AppendScalar adds a value as people read it, escaped for a terminal.
func AppendScalar(dst []byte, f *record.Field, value record.Scalar) []byte {
	switch {
	case f.Type == record.Number && f.HexDigits > 0:
		dst = append(dst, "0x"...)
		return appendHexNumber(dst, value.Num, f.HexDigits)
	case f.Type == record.Duration:
		return AppendDuration(dst, int64(value.Num))
	case f.Type == record.Time:
		return time.Unix(0, int64(value.Num)).UTC().AppendFormat(dst, secondLayout+"000000000Z")
	case f.Type == record.Text || f.Type == record.Address:
		return AppendEscaped(dst, value.Bytes)
	default:
		return appendPlain(dst, f, &value)
	}
}

// appendPlain adds any value but a Time as JSON has it, with no quotes and no escapes.
func appendPlain(dst []byte, f *record.Field, value *record.Scalar) []byte {
	switch f.Type {
	case record.Number:
		return digits.Append(dst, value.Num)
	case record.Signed:
		return digits.AppendSigned(dst, int64(value.Num))
	case record.Real:
		return digits.AppendReal(dst, math.Float64frombits(value.Num), 64)
	case record.Flag:
		return strconv.AppendBool(dst, value.Num != 0)
	case record.Enum:
		return append(dst, f.NameOf(value.Num)...)
	case record.Octets:
		return hex.AppendEncode(dst, value.Bytes)
	case record.Duration:
		return appendBillionths(dst, value.Num)
	case record.Counts:
		dst = append(dst, value.Bytes...)
		dst = append(dst, '=')
		return digits.Append(dst, value.Num)
	case record.Object, record.List:
		return append(dst, f.Path...) // says that it is there, as tshark does
	default:
		return append(dst, value.Bytes...)
	}
}

// AppendEndpoint adds one end of a flow: "192.0.2.10:102", "[2001:db8::1]:102" or, without TCP, the address.
func AppendEndpoint(dst []byte, ends *record.Ends, side record.Side) []byte {
	end := &ends.Side[side]
	if !ends.TCP {
		return append(dst, end.Address...)
	}
	if end.IP.Is6() {
		dst = append(dst, '[')
		dst = append(dst, end.Address...)
		dst = append(dst, ']')
	} else {
		dst = append(dst, end.Address...)
	}
	dst = append(dst, ':')
	return digits.Append(dst, uint64(end.Port))
}

// AppendProtocol adds a flow's protocol and payload, as in "cotp/s7".
func AppendProtocol(dst []byte, report *record.Report) []byte {
	if report.Protocol == "" {
		return append(dst, '-')
	}
	dst = append(dst, report.Protocol...)
	if report.Payload != "" {
		dst = append(dst, '/')
		dst = append(dst, report.Payload...)
	}
	return dst
}
