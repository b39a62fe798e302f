package filter

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// Equals returns an expression that selects the records in which a field has
// a value; for an Object or a List, those that have it. The expression is
// printable ASCII, whatever the value holds.
func Equals(field *record.Field, value record.Scalar) string {
	if field.Type == record.Object || field.Type == record.List {
		return field.Path
	}
	return field.Path + " == " + format(field, value)
}

func format(field *record.Field, value record.Scalar) string {
	switch field.Type {
	case record.Flag:
		return strconv.FormatBool(value.Num != 0)
	case record.Enum:
		return wordOrString(field.NameOf(value.Num))
	case record.Text, record.Counts:
		return strconv.QuoteToASCII(string(value.Bytes))
	case record.Octets:
		if len(value.Bytes) == 0 {
			return `""`
		}
		return strings.ReplaceAll(fmt.Sprintf("% x", value.Bytes), " ", ":")
	case record.Address:
		isShortNSAP := !value.IP.IsValid() && ipv4Like.Match(value.Bytes)
		if isShortNSAP {
			return "0x" + string(value.Bytes)
		}
		return wordOrString(string(value.Bytes))
	case record.Duration:
		seconds := fmt.Sprintf("%d.%09d", value.Num/1e9, value.Num%1e9)
		return strings.TrimSuffix(strings.TrimRight(seconds, "0"), ".")
	case record.Signed:
		return strconv.FormatInt(int64(value.Num), 10)
	case record.Real:
		return strconv.FormatFloat(math.Float64frombits(value.Num), 'g', -1, 64)
	case record.Time:
		return strconv.Quote(time.Unix(0, int64(value.Num)).UTC().Format(time.RFC3339Nano))
	}
	if field.HexDigits > 0 {
		return fmt.Sprintf("0x%0*x", field.HexDigits, value.Num)
	}
	return strconv.FormatUint(value.Num, 10)
}

// wordOrString quotes text unless it reads as one word.
func wordOrString(text string) string {
	if text != "" && wordLength(text) == len(text) {
		return text
	}
	return strconv.QuoteToASCII(text)
}
