package cotp

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
)

// s7Roles names the first octet of a Siemens TSAP. The second is rack × 32 + slot.
var s7Roles = [...]string{1: "PG", 2: "OP", 3: "S7 basic"}

func isS7TSAP(tsap []byte) bool {
	return len(tsap) == 2 && tsap[0] != 0 && int(tsap[0]) < len(s7Roles)
}

func appendRackAndSlot(dst, tsap []byte) []byte {
	dst = strconv.AppendInt(append(dst, "rack "...), int64(tsap[1]/32), 10)
	return strconv.AppendInt(append(dst, ", slot "...), int64(tsap[1]%32), 10)
}

func isText(tsap []byte) bool {
	for _, c := range tsap {
		if c < ' ' || c > '~' {
			return false
		}
	}
	return len(tsap) >= 2
}

func describeTSAP(out *proto.Out, field proto.Field, tsap []byte, carrier Carrier) {
	out.Octets(field, tsap)
	switch {
	case carrier == RFC983:
	case isS7TSAP(tsap):
		var text [32]byte
		out.Explain(field, appendRackAndSlot(append(append(text[:0], s7Roles[tsap[0]]...), ", "...), tsap), tsap)
	case isText(tsap):
		out.Explain(field, tsap, tsap)
	}
}

// tsapInWords writes a TSAP as engineering tools do: 01.02 (rack 0, slot 2).
func tsapInWords(tsap []byte) string {
	dotted := strings.ReplaceAll(fmt.Sprintf("% x", tsap), " ", ".")
	switch {
	case isS7TSAP(tsap):
		return fmt.Sprintf("%s (%s)", dotted, appendRackAndSlot(nil, tsap))
	case isText(tsap) && len(tsap) > 2:
		return strconv.Quote(string(tsap))
	}
	return dotted
}
