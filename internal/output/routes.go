package output

import (
	"github.com/tpktdump/tpktdump/dissect/record"
)

const routeBits = 9

// routeCache holds, for recent flows, the text that names a record's flow and ends.
type routeCache [1 << routeBits]route

type route struct {
	ends *record.Ends
	from record.Side
	text []byte
}

// of returns that text for a record, and has write make it if it is not there.
func (c *routeCache) of(r *record.Record, write func([]byte, *record.Record) []byte) []byte {
	// Flow numbers come in strides, which Fibonacci hashing spreads.
	const goldenRatio = 0x9e3779b97f4a7c15
	hash := r.Ends.Flow * goldenRatio >> (64 - routeBits)
	slot := &c[hash^uint64(r.From)]
	if slot.ends != r.Ends || slot.from != r.From {
		slot.ends = r.Ends
		slot.from = r.From
		slot.text = write(slot.text[:0], r)
	}
	return slot.text
}
