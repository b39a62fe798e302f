package store

import (
	"hash/maphash"
	"strings"
	"time"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// Shape is the same for the PDUs that repeat a poll: requests that differ only
// in their sequence numbers, and answers that differ also in the values read.
type Shape uint32

// Two shapes are no hashes.
const (
	// Unlike is the shape of a record that is like no other.
	Unlike Shape = iota
	// EmptyDT is the shape of a COTP DT with no user data.
	EmptyDT
	firstHash
)

// slowAnswer is the response time from which an answer is unlike the quick ones.
const slowAnswer = 250 * time.Millisecond

// role is what a field means for the shape of a PDU.
type role uint8

const (
	content      role = iota // counts in a request, and not in an answer
	code                     // always counts
	counter                  // never counts
	layer                    // starts a layer
	userData                 // counts only if no layer decodes it
	responseTime             // marks an answer
)

// counters names the fields of a layer that change from one poll to the next.
var counters = map[string]bool{
	"pdu_ref": true, "invoke_id": true, "sequence": true, "request_frame": true,
	"number": true, "subsequence": true, "credit": true, "ps": true, "pr": true, "ns": true, "nr": true, "data_unit": true,
	"length": true, "data_length": true, "tsdu_length": true, "message_length": true,
}

func roleOf(f *record.Field) role {
	depth := strings.Count(f.Path, ".")
	switch {
	case depth == 0 && f.Type == record.Object:
		return layer
	case depth == 1 && counters[f.Name]:
		return counter
	case depth == 1 && f.Name == "data":
		return userData
	case f.Name == "response_time":
		return responseTime
	case f.Names != nil || f.Explained != nil:
		return code
	default:
		return content
	}
}

// shaper works out shapes.
type shaper struct {
	// fields holds the number of the field of each of the PDU's values.
	fields []uint16
	roles  []role // by the field's number
}

var hashSeed = maphash.MakeSeed()

// mix is a step of FNV-1a, over whole words.
func mix(hash, word uint64) uint64 {
	const prime = 1099511628211
	return (hash ^ word) * prime
}

func (s *shaper) shapeOf(r *record.Record, numbered []*record.Field) Shape {
	for _, f := range numbered[len(s.roles):] {
		s.roles = append(s.roles, roleOf(f))
	}
	if r.Partial {
		return Unlike
	}
	if isEmptyDT(r) {
		return EmptyDT
	}
	outline := uint64(r.From) + 1 // of the fields that are there, and their codes
	var contents uint64
	var undecoded []byte
	isAnswer := false
	for i := range r.Values {
		value := &r.Values[i]
		outline = mix(outline, uint64(s.fields[i]))
		switch s.roles[s.fields[i]] {
		case content:
			contents = mix(contents, contentHash(r, value))
		case code:
			outline = mix(outline, value.Num)
		case layer:
			undecoded = nil
		case userData:
			undecoded = r.Bytes(value)
		case responseTime:
			isAnswer = true
			outline = mix(outline, min(value.Num/uint64(slowAnswer), 1))
		case counter:
		}
	}
	hash := outline
	if !isAnswer {
		hash = mix(mix(hash, contents), maphash.Bytes(hashSeed, undecoded))
	}
	return max(Shape(hash^hash>>32), firstHash)
}

func contentHash(r *record.Record, value *record.Value) uint64 {
	switch value.Field.Type {
	case record.Text, record.Octets, record.Address:
		return maphash.Bytes(hashSeed, r.Bytes(value))
	default:
		return value.Num
	}
}

// isEmptyDT reports whether a PDU is a TPKT that holds only the header of a class 0 DT (RFC 905 §13.7).
func isEmptyDT(r *record.Record) bool {
	const tpktAndDT = "\x03\x00\x00\x07\x02\xf0"
	wire := r.Buffers[record.Wire]
	hasNoData := len(wire) == len(tpktAndDT)+1 && len(r.Buffers[record.TSDU]) == 0
	return hasNoData && string(wire[:len(tpktAndDT)]) == tpktAndDT
}
