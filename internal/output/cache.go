package output

import (
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// keyCache holds the JSON key of each field, ready to be copied in two moves.
type keyCache []key

type key struct {
	field       *record.Field
	first, last [16]byte
	size        int
}

const maxKey = 32

// append adds the quoted name and its colon, or nothing for the element of a List.
func (c *keyCache) append(dst []byte, f *record.Field) []byte {
	if f.Index >= len(*c) || (*c)[f.Index].field != f || cap(dst)-len(dst) < maxKey {
		return c.learn(dst, f)
	}
	k, room := &(*c)[f.Index], dst[len(dst):len(dst)+maxKey]
	*(*[16]byte)(room) = k.first
	*(*[16]byte)(room[16:]) = k.last
	return dst[:len(dst)+k.size]
}

func (c *keyCache) learn(dst []byte, f *record.Field) []byte {
	start := len(dst)
	if dst = slices.Grow(dst, maxKey); f.Name != "" {
		dst = appendKey(dst, f.Name)
	}
	if size := len(dst) - start; size <= maxKey {
		*c = append(*c, make([]key, max(f.Index+1-len(*c), 0))...)
		text := dst[start : start+maxKey]
		(*c)[f.Index] = key{field: f, first: [16]byte(text), last: [16]byte(text[16:]), size: size}
	}
	return dst
}

func appendKey(dst []byte, name string) []byte {
	return append(append(append(dst, '"'), name...), '"', ':')
}

// routeCache holds, for recent flows, the text that names a record's flow and ends.
type routeCache [2048]route

type route struct {
	ends *record.Ends
	from record.Side
	text []byte
}

// of returns that text for a record, and has write make it if it is not there.
func (c *routeCache) of(r *record.Record, write func([]byte, *record.Record) []byte) []byte {
	const spread = 0x9e3779b97f4a7c15 // flow numbers come in strides
	slot := &c[(r.Ends.Flow*spread>>53)^uint64(r.From)]
	if slot.ends != r.Ends || slot.from != r.From {
		slot.ends, slot.from, slot.text = r.Ends, r.From, write(slot.text[:0], r)
	}
	return slot.text
}
