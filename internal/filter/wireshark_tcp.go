package filter

import "github.com/tpktdump/tpktdump/dissect/record"

// TCP's control bits (RFC 9293 §3.1).
const (
	finBit = 0x01
	synBit = 0x02
	rstBit = 0x04
	ackBit = 0x10
)

// controlBits gives the flags of the segments that a flow record lists. It does
// not say whether a reset acknowledged anything, so that has both values.
var controlBits = map[string][]uint64{
	"SYN":     {synBit},
	"SYN-ACK": {synBit | ackBit},
	"FIN":     {finBit | ackBit},
	"RST":     {rstBit, rstBit | ackBit},
}

// someSegment reports whether one of a flow's SYN, FIN and RST segments passes a test.
func someSegment(flow *record.Record, test condition) bool {
	segment := &record.Record{Kind: tcpSegment, Ends: flow.Ends, FirstTime: flow.FirstTime}
	for _, control := range flow.Report.Controls {
		segment.From = control.From
		segment.Time = control.Time
		segment.Frame = control.Frame
		segment.Text = append(segment.Text[:0], control.Name...)
		if test(segment) {
			return true
		}
	}
	return false
}

func readControlBits(r *record.Record, at int) (record.Scalar, int) {
	if r.Kind != tcpSegment {
		return record.Scalar{}, 0
	}
	bits := controlBits[string(r.Text)]
	if at == len(bits) {
		return record.Scalar{}, 0
	}
	return record.Scalar{Num: bits[at]}, at + 1
}

func (n *Names) addTCPFlags() {
	flags := source{typ: record.Number, kinds: segments, read: readControlBits}
	n.define("tcp.flags", []source{flags})
	for name, bit := range map[string]uint64{"fin": finBit, "syn": synBit, "reset": rstBit, "ack": ackBit} {
		flag := flags.derive(record.Flag, func(v record.Scalar) (record.Scalar, bool) {
			return record.Scalar{Num: min(v.Num&bit, 1)}, true
		})
		n.define("tcp.flags."+name, []source{flag})
	}
}
