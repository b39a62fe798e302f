package proto

import (
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// The methods here add values to the record. Each takes at, the octets that
// the value was read from, or nil if it was worked out. at must be cut from the
// current buffer with two-index slicing: its capacity gives its place.
//
// A field may be added only once to each Object.

// Enter makes octets, which were reassembled, the current buffer.
func (o *Out) Enter(buffer record.Buffer, octets []byte) {
	if o.Detailed {
		o.in, o.rec.Buffers[buffer] = buffer, octets
	}
}

// Keep is for flow records, which have no octets of their own: it copies
// octets into the current buffer, and returns the copy to cut values from.
func (o *Out) Keep(octets []byte) []byte {
	kept := &o.rec.Buffers[o.in]
	*kept = append(*kept, octets...)
	return (*kept)[len(*kept)-len(octets):]
}

func (o *Out) add(f *record.Field, num uint64, at []byte) {
	// Filling the value in place is twice as fast as appending a finished one.
	o.rec.Values = append(o.rec.Values, record.Value{})
	value := &o.rec.Values[len(o.rec.Values)-1]
	value.Field, value.Num, value.In = f, num, o.in
	if len(at) > 0 {
		start := cap(o.rec.Buffers[o.in]) - cap(at)
		value.Start, value.End = uint32(start), uint32(start+len(at))
	}
}

// Open starts a layer, an Object or a List, which holds all values until Close.
func (o *Out) Open(f Field, at []byte) {
	if o.Detailed {
		o.open = append(o.open, len(o.rec.Values))
		o.add(f.Field, 0, at)
	}
}

// Close ends what Open started last.
func (o *Out) Close() {
	if o.Detailed {
		index := o.open[len(o.open)-1]
		o.open = o.open[:len(o.open)-1]
		o.rec.Values[index].Num = uint64(len(o.rec.Values) - index - 1)
	}
}

// Number adds a Number, or the code of an Enum.
func (o *Out) Number(f Field, n int, at []byte) {
	if o.Detailed {
		o.add(f.Field, uint64(n), at)
	}
}

// Number64 adds a Number that may not fit the int of a 32-bit machine.
func (o *Out) Number64(f Field, n uint64, at []byte) {
	if o.Detailed {
		o.add(f.Field, n, at)
	}
}

// Flag adds a Flag.
func (o *Out) Flag(f Field, set bool, at []byte) {
	if o.Detailed {
		var n uint64
		if set {
			n = 1
		}
		o.add(f.Field, n, at)
	}
}

// Duration adds a Duration. Skewed clocks can make one negative; it then counts as zero.
func (o *Out) Duration(f Field, nanoseconds int64) {
	if o.Detailed {
		o.add(f.Field, uint64(max(nanoseconds, 0)), nil)
	}
}

// Octets adds octets of the current buffer as an octet string.
func (o *Out) Octets(f Field, at []byte) {
	if o.Detailed {
		o.add(f.Field, 0, at)
	}
}

// Text adds a Text. It copies text, and leaves escaping to the outputs.
func (o *Out) Text(f Field, text, at []byte) {
	if o.Detailed {
		copy(o.addText(f.Field, len(text), at), text)
	}
}

// String is Text for a string.
func (o *Out) String(f Field, text string, at []byte) {
	if o.Detailed {
		copy(o.addText(f.Field, len(text), at), text)
	}
}

// addText adds a Text value, and returns the room for its characters.
func (o *Out) addText(f *record.Field, length int, at []byte) []byte {
	strings := &o.rec.Buffers[record.Strings]
	start := len(*strings)
	o.add(f, uint64(start)<<32|uint64(length), at)
	*strings = slices.Grow(*strings, length)[:start+length]
	return (*strings)[start:]
}

// Coded adds a number and, from the field's names, its NAME_text.
func (o *Out) Coded(f Field, code int, at []byte) {
	if o.Detailed {
		o.CodedAs(f, code, f.NameOf(uint64(code)), at)
	}
}

// CodedAs adds a number with the given NAME_text; "" becomes "unknown".
func (o *Out) CodedAs(f Field, code int, name string, at []byte) {
	if o.Detailed {
		if name == "" {
			name = record.Unknown
		}
		o.add(f.Field, uint64(code), at)
		copy(o.addText(f.Explained, len(name), at), name)
	}
}

// Explain adds the NAME_text of the value of f that was just added.
func (o *Out) Explain(f Field, text, at []byte) {
	if o.Detailed {
		copy(o.addText(f.Explained, len(text), at), text)
	}
}

// Quiet keeps the value just added, with its NAME_text, out of the one-line
// summary. Right after Open it does so for all inside.
func (o *Out) Quiet() {
	if !o.Detailed {
		return
	}
	values := o.rec.Values
	last := len(values) - 1
	values[last].Quiet = true
	if last > 0 && values[last-1].Field.Explained == values[last].Field {
		values[last-1].Quiet = true
	}
}

// QuietText keeps only the NAME_text just added out of the one-line summary.
func (o *Out) QuietText() {
	if o.Detailed {
		o.rec.Values[len(o.rec.Values)-1].Quiet = true
	}
}
