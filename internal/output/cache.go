package output

import (
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// keyCache holds the JSON key of each field, by its Index.
type keyCache []key

// key is kept in two halves, each of which is copied by one instruction.
type key struct {
	field       *record.Field
	first, last [halfKey]byte
	size        int
}

const (
	halfKey = 16
	maxKey  = 2 * halfKey
)

// append adds the quoted name and its colon, or nothing for the element of a List.
func (c *keyCache) append(dst []byte, f *record.Field) []byte {
	known := f.Index < len(*c) && (*c)[f.Index].field == f
	if !known || cap(dst)-len(dst) < maxKey {
		return c.learn(dst, f)
	}
	k := &(*c)[f.Index]
	room := dst[len(dst) : len(dst)+maxKey]
	*(*[halfKey]byte)(room) = k.first
	*(*[halfKey]byte)(room[halfKey:]) = k.last
	return dst[:len(dst)+k.size]
}

// learn is the slow path of append.
func (c *keyCache) learn(dst []byte, f *record.Field) []byte {
	start := len(dst)
	dst = slices.Grow(dst, maxKey)
	if f.Name != "" {
		dst = appendKey(dst, f.Name)
	}
	size := len(dst) - start
	if size > maxKey {
		return dst
	}
	for len(*c) <= f.Index {
		*c = append(*c, key{})
	}
	text := dst[start : start+maxKey]
	(*c)[f.Index] = key{field: f, first: [halfKey]byte(text), last: [halfKey]byte(text[halfKey:]), size: size}
	return dst
}

func appendKey(dst []byte, name string) []byte {
	dst = append(dst, '"')
	dst = append(dst, name...)
	return append(dst, '"', ':')
}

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
