package record

import "net/netip"

// Buffer names one of a record's runs of octets.
type Buffer uint8

// The buffers. All but Wire may be empty.
const (
	Wire    Buffer = iota // the PDU as it was sent, from its TPKT, XOT or network header on
	Message               // the X.25 message or CLNP data unit that this PDU completes
	TSDU                  // the TSDU that this PDU completes
	Strings               // the characters of Text values
	BufferCount
)

// Value is one decoded field.
type Value struct {
	Field *Field
	// Num is the value of a type that is kept in it. For an Object or a
	// List it counts the values inside, at any depth. Read others with Record.Bytes.
	Num uint64
	// Start and End are the octets of buffer In that the value came from; they
	// are equal if it was worked out rather than read.
	Start, End uint32
	In         Buffer
	// Quiet leaves the value, and all inside it, out of the one-line summary.
	Quiet bool
}

// Bytes returns the content of a Text, Address or Octets value.
func (r *Record) Bytes(v *Value) []byte {
	if v.Field.Type == Text || v.Field.Type == Address {
		start, length := v.Num>>32, uint32(v.Num)
		return r.Buffers[Strings][start:][:length]
	}
	return r.Buffers[v.In][v.Start:v.End]
}

// Scalar is the content of a value; Type says which members hold it.
type Scalar struct {
	Num   uint64
	Bytes []byte
	IP    netip.Addr
}

// Scalar returns the content of one of the record's Values.
func (r *Record) Scalar(v *Value) Scalar {
	switch v.Field.Type {
	case Text, Octets:
		return Scalar{Bytes: r.Bytes(v)}
	case Address:
		ip, _ := netip.ParseAddr(string(r.Bytes(v))) // an NSAP or a MAC address has none
		return Scalar{Bytes: r.Bytes(v), IP: ip}
	default:
		return Scalar{Num: v.Num}
	}
}

// AppendScalars appends every value that a field has in the record: none if
// it is absent, several if it lies in a List.
func (r *Record) AppendScalars(dst []Scalar, f *Field) []Scalar {
	switch {
	case f.Type == Counts:
		if r.Kind == Flow {
			for _, tally := range r.Report.Findings {
				dst = append(dst, Scalar{Num: tally.Count, Bytes: []byte(tally.Rule.ID)})
			}
		}
	case f.get != nil:
		if scalar, ok := f.get(r); ok {
			dst = append(dst, scalar)
		}
	default:
		for i := range r.Values {
			if r.Values[i].Field == f {
				dst = append(dst, r.Scalar(&r.Values[i]))
			}
		}
	}
	return dst
}
