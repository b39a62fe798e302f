package filter

import "github.com/tpktdump/tpktdump/dissect/record"

// kindSet is a set of kinds of record.
type kindSet uint16

// Records of these kinds stand for parts of a flow while a filter tests them. They never leave this package.
const (
	// tcpTrouble is a kind of trouble that the flow has counted, such as retransmissions.
	tcpTrouble record.Kind = 14
	// tcpSegment is a SYN, a FIN or a RST.
	tcpSegment record.Kind = 15
)

const (
	pdus     kindSet = 1 << record.PDU
	findings kindSet = 1 << record.Finding
	flows    kindSet = 1 << record.Flow
	values   kindSet = 1 << record.ProcessValue
	troubles kindSet = 1 << tcpTrouble
	segments kindSet = 1 << tcpSegment

	// inOneFrame are the kinds that have a frame, a time and a sender.
	inOneFrame = pdus | findings | values | segments
	// withEnds are the kinds that have addresses and ports.
	withEnds  = inOneFrame | flows | troubles
	everyKind = ^kindSet(0)
)

func kindsOf(kind record.Kind) kindSet { return 1 << kind }

func (s kindSet) has(kind record.Kind) bool { return s&kindsOf(kind) != 0 }

func (s kindSet) overlaps(other kindSet) bool { return s&other != 0 }

// needed returns the kind of record that must be made to test a field that these kinds have.
func (s kindSet) needed() kindSet {
	switch {
	case s.has(record.PDU) && s.has(record.Flow):
		return 0
	case s == segments || s == troubles || s.has(record.Flow):
		return flows
	case s.has(record.PDU):
		return pdus
	default:
		return s &^ segments
	}
}
