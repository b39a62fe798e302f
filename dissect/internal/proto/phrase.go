package proto

import "fmt"

// Plural picks the word that goes with a count.
func Plural(count int, one, many string) string {
	if count == 1 {
		return one
	}
	return many
}

// Room returns an empty buffer in which to word a value or a finding without
// allocating. It is valid until the next call.
func (o *Out) Room() []byte { return o.room[:0] }

// roomSize holds the longest name of IEC 61850, with a service and an error.
const roomSize = 256

type phrase []byte

func (p *phrase) String() string { return string(*p) }

// Phrase makes text an argument for Report that, unlike a slice, costs no
// allocation: a client may poll a missing address for months.
func (o *Out) Phrase(text []byte) fmt.Stringer {
	o.phrase = text
	return &o.phrase
}
