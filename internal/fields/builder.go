package fields

import (
	"math"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// Builder adds values to a record. Each method takes at, the octets that the
// value was read from, or nil if it was worked out. at must be cut from the
// current buffer with two-index slicing: its capacity gives its place.
//
// A field may be added only once to each Object.
type Builder struct {
	// Detailed is false if nobody reads the fields: the methods that add them
	// then do nothing, and work that only serves them can be skipped.
	Detailed bool
	Record   record.Record

	in   record.Buffer
	open []int // indexes of the values not yet closed
}

// Start empties the record, whose octets are wire.
func (b *Builder) Start(wire []byte) {
	b.Record.Values = b.Record.Values[:0]
	b.open = b.open[:0]
	b.in = record.Wire

	buffers := &b.Record.Buffers
	buffers[record.Wire] = wire
	buffers[record.Message] = nil
	buffers[record.TSDU] = nil
	buffers[record.Strings] = buffers[record.Strings][:0]
}

// Mark is a place in the record being written.
type Mark struct {
	values int
	in     record.Buffer
}

// Mark returns the place after the layers written so far.
func (b *Builder) Mark() Mark { return Mark{len(b.Record.Values), b.in} }

// Rewind drops all that was added after mark.
func (b *Builder) Rewind(mark Mark) {
	b.Record.Values = b.Record.Values[:mark.values]
	b.in = mark.in
	b.Record.Buffers[record.TSDU] = nil
}

// Enter makes octets, which were reassembled, the current buffer.
func (b *Builder) Enter(buffer record.Buffer, octets []byte) {
	if b.Detailed {
		b.in = buffer
		b.Record.Buffers[buffer] = octets
	}
}

// Keep is for flow records, which have no octets of their own: it copies
// octets into the current buffer, and returns the copy to cut values from.
func (b *Builder) Keep(octets []byte) []byte {
	kept := &b.Record.Buffers[b.in]
	*kept = append(*kept, octets...)
	return (*kept)[len(*kept)-len(octets):]
}

func (b *Builder) add(f *record.Field, num uint64, at []byte) {
	// Filling the value in place is twice as fast as appending a finished one.
	b.Record.Values = append(b.Record.Values, record.Value{})
	value := &b.Record.Values[len(b.Record.Values)-1]
	value.Field = f
	value.Num = num
	value.In = b.in
	if len(at) > 0 {
		start := cap(b.Record.Buffers[b.in]) - cap(at)
		value.Start = uint32(start)
		value.End = uint32(start + len(at))
	}
}

// Open starts a layer, an Object or a List, which holds all values until Close.
func (b *Builder) Open(f Field, at []byte) {
	if b.Detailed {
		b.open = append(b.open, len(b.Record.Values))
		b.add(f.Field, 0, at)
	}
}

// Close ends what Open started last.
func (b *Builder) Close() {
	if b.Detailed {
		index := b.open[len(b.open)-1]
		b.open = b.open[:len(b.open)-1]
		b.Record.Values[index].Num = uint64(len(b.Record.Values) - index - 1)
	}
}

// Number adds a Number, or the code of an Enum.
func (b *Builder) Number(f Field, n int, at []byte) {
	if b.Detailed {
		b.add(f.Field, uint64(n), at)
	}
}

// Number64 adds a Number that may not fit the int of a 32-bit machine.
func (b *Builder) Number64(f Field, n uint64, at []byte) {
	if b.Detailed {
		b.add(f.Field, n, at)
	}
}

// Signed adds a Signed.
func (b *Builder) Signed(f Field, n int64, at []byte) {
	if b.Detailed {
		b.add(f.Field, uint64(n), at)
	}
}

// Real adds a Real, unless it is infinite or no number, which JSON cannot hold.
func (b *Builder) Real(f Field, x float64, at []byte) {
	if b.Detailed && !math.IsNaN(x) && !math.IsInf(x, 0) {
		b.add(f.Field, math.Float64bits(x), at)
	}
}

// Instant adds a Time, in nanoseconds since 1970.
func (b *Builder) Instant(f Field, nanoseconds int64, at []byte) {
	if b.Detailed {
		b.add(f.Field, uint64(nanoseconds), at)
	}
}

// Flag adds a Flag.
func (b *Builder) Flag(f Field, set bool, at []byte) {
	if b.Detailed {
		var n uint64
		if set {
			n = 1
		}
		b.add(f.Field, n, at)
	}
}

// Duration adds a Duration. Skewed clocks can make one negative; it then counts as zero.
func (b *Builder) Duration(f Field, nanoseconds int64) {
	if b.Detailed {
		b.add(f.Field, uint64(max(nanoseconds, 0)), nil)
	}
}

// Octets adds octets of the current buffer as an octet string.
func (b *Builder) Octets(f Field, at []byte) {
	if b.Detailed {
		b.add(f.Field, 0, at)
	}
}

// Text adds a Text or an Address. It copies text, and leaves escaping to the outputs.
func (b *Builder) Text(f Field, text, at []byte) {
	if b.Detailed {
		b.addText(f.Field, text, at)
	}
}

// String is Text for a string.
func (b *Builder) String(f Field, text string, at []byte) {
	if b.Detailed {
		b.addString(f.Field, text, at)
	}
}

func (b *Builder) addText(f *record.Field, text, at []byte) {
	b.add(f, b.placeOfText(len(text)), at)
	strings := &b.Record.Buffers[record.Strings]
	*strings = append(*strings, text...)
}

func (b *Builder) addString(f *record.Field, text string, at []byte) {
	b.add(f, b.placeOfText(len(text)), at)
	strings := &b.Record.Buffers[record.Strings]
	*strings = append(*strings, text...)
}

// placeOfText packs the start and the length of the next text, as Record.Bytes reads them.
func (b *Builder) placeOfText(length int) uint64 {
	start := len(b.Record.Buffers[record.Strings])
	return uint64(start)<<32 | uint64(length)
}

// Coded adds a number and, from the field's names, its NAME_text.
func (b *Builder) Coded(f Field, code int, at []byte) {
	if b.Detailed {
		b.CodedAs(f, code, f.NameOf(uint64(code)), at)
	}
}

// CodedAs adds a number with the given NAME_text; "" becomes "unknown".
func (b *Builder) CodedAs(f Field, code int, name string, at []byte) {
	if b.Detailed {
		if name == "" {
			name = record.Unknown
		}
		b.add(f.Field, uint64(code), at)
		b.addString(f.Explained, name, at)
	}
}

// Explain adds the NAME_text of the value of f that was just added.
func (b *Builder) Explain(f Field, text, at []byte) {
	if b.Detailed {
		b.addText(f.Explained, text, at)
	}
}

// Quiet keeps the value just added, with its NAME_text, out of the one-line
// summary. Right after Open it does so for all inside.
func (b *Builder) Quiet() {
	if !b.Detailed {
		return
	}
	values := b.Record.Values
	last := len(values) - 1
	values[last].Quiet = true
	if last > 0 && values[last-1].Field.Explained == values[last].Field {
		values[last-1].Quiet = true
	}
}

// QuietText keeps only the NAME_text just added out of the one-line summary.
func (b *Builder) QuietText() {
	if b.Detailed {
		b.Record.Values[len(b.Record.Values)-1].Quiet = true
	}
}
