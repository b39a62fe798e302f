package output

import (
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/digits"
)

// derivation adds the text of a column that is no field of ours, or nothing if the record has none.
type derivation func(dst []byte, r *record.Record) []byte

// wiresharkColumns are the other things that people ask tshark's -e for.
var wiresharkColumns = map[string]derivation{
	"frame.time_epoch":    secondsSince(func(*record.Record) (int64, bool) { return 0, true }),
	"frame.time_relative": secondsSince(func(r *record.Record) (int64, bool) { return r.FirstTime, true }),
	"frame.time_delta":    secondsSince(func(r *record.Record) (int64, bool) { return r.PreviousTime, r.PreviousTime != 0 }),
	"eth.src":             func(dst []byte, r *record.Record) []byte { return appendMAC(dst, r.Ends, r.From) },
	"eth.dst":             func(dst []byte, r *record.Record) []byte { return appendMAC(dst, r.Ends, r.From.Peer()) },
	"vlan.id":             appendVLAN,
	"_ws.col.protocol":    appendTopLayer,
	"_ws.col.info":        appendInfo,
}

// WiresharkColumn returns the column for one of tshark's names that no field has, such as frame.time_relative.
func WiresharkColumn(name string) (column Column, ok bool) {
	derive, ok := wiresharkColumns[strings.ToLower(name)]
	return Column{Name: name, derive: derive}, ok
}

func secondsSince(origin func(*record.Record) (nanoseconds int64, known bool)) derivation {
	return func(dst []byte, r *record.Record) []byte {
		start, known := origin(r)
		if r.Ends == nil || !known {
			return dst
		}
		return appendFixedSeconds(dst, r.Time-start, 0, nano)
	}
}

func appendMAC(dst []byte, ends *record.Ends, side record.Side) []byte {
	if ends == nil || ends.Side[side].MAC == [6]byte{} {
		return dst
	}
	for i, octet := range ends.Side[side].MAC {
		if i > 0 {
			dst = append(dst, ':')
		}
		dst = appendHexOctet(dst, octet)
	}
	return dst
}

func appendVLAN(dst []byte, r *record.Record) []byte {
	if r.Ends == nil || r.Ends.VLAN == 0 {
		return dst
	}
	return digits.Append(dst, uint64(r.Ends.VLAN))
}

// appendTopLayer adds the innermost layer of a PDU, or the protocols of a flow.
func appendTopLayer(dst []byte, r *record.Record) []byte {
	if r.Kind == record.Flow {
		return AppendProtocol(dst, r.Report)
	}
	top := ""
	for values := r.Values; r.Kind == record.PDU && len(values) > 0; {
		f := values[0].Field
		if f.Type != record.Object {
			values = values[1:]
			continue
		}
		top = f.Name
		_, values = inside(values)
	}
	return append(dst, top...)
}

func appendInfo(dst []byte, r *record.Record) []byte {
	switch r.Kind {
	case record.Finding:
		return append(dst, r.Text...)
	case record.Flow:
		return append(dst, r.Report.Verdict...)
	default:
		return AppendBrief(dst, r)
	}
}
