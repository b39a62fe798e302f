package pack

import (
	"slices"
	"strings"
	"time"
)

// Bool packs a flag.
func (c *Codec) Bool(flag *bool) { *flag = c.Has(*flag) }

// Bools packs a flag for each side.
func (c *Codec) Bools(flags *[2]bool) {
	c.Bool(&flags[0])
	c.Bool(&flags[1])
}

// Uint packs an unsigned number.
func Uint[T ~uint8 | ~uint16 | ~uint32 | ~uint64](c *Codec, n *T) { *n = T(c.unsigned(uint64(*n))) }

// Int packs a signed number.
func Int[T ~int | ~int8 | ~int32 | ~int64](c *Codec, n *T) { *n = T(c.signed(int64(*n))) }

// Near packs a number that is mostly close to another, which is already known.
func Near[T ~uint32](c *Codec, n *T, known T) { *n = known + T(c.signed(int64(int32(*n-known)))) }

// Sequence packs a TCP sequence number of the stream that end 0 or 1 sends.
func (c *Codec) Sequence(end int, seq *uint32) {
	if c.Has(*seq != 0) {
		Near(c, seq, c.sequences[end])
		c.sequences[end] = *seq
	} else {
		*seq = 0
	}
}

// Frame packs the number of a frame.
func (c *Codec) Frame(frame *uint64) {
	if c.Has(*frame != 0) {
		c.frame += uint64(c.signed(int64(*frame - c.frame)))
		*frame = c.frame
	} else {
		*frame = 0
	}
}

// Time packs a point in time, in nanoseconds.
func (c *Codec) Time(at *int64) {
	if c.Has(*at != 0) {
		span := *at - c.time
		Span(c, &span)
		c.time += span
		*at = c.time
	} else {
		*at = 0
	}
}

// Span packs a span of time, in nanoseconds. Most captures count in microseconds.
func Span[T ~int64](c *Codec, span *T) {
	const microsecond = int64(time.Microsecond)
	if c.Has(int64(*span)%microsecond == 0) {
		*span = T(c.signed(int64(*span)/microsecond) * microsecond)
	} else {
		Int(c, span)
	}
}

// Length packs the length of something, and returns it as it was then.
func (c *Codec) Length(length int) int { return int(c.unsigned(uint64(length))) }

// String packs a text.
func (c *Codec) String(text *string) {
	length := c.Length(len(*text))
	if c.unpacking {
		*text = strings.Clone(c.unread[:length]) // else it would hold on to all the rest
		c.unread = c.unread[length:]
	} else {
		c.written = append(c.written, *text...)
	}
}

// Octets packs octets whose count is known. To unpack them, give it as many zeros.
func (c *Codec) Octets(octets []byte) {
	isSet := func(octet byte) bool { return octet != 0 }
	switch {
	case !c.Has(slices.ContainsFunc(octets, isSet)):
	case c.unpacking:
		c.unread = c.unread[copy(octets, c.unread):]
	default:
		c.written = append(c.written, octets...)
	}
}

// Slice packs the length of a slice, and returns the slice for its elements to be packed. An empty one comes back as nil.
func Slice[T any](c *Codec, slice *[]T) []T {
	length := c.Length(len(*slice))
	if c.unpacking && length > 0 {
		*slice = make([]T, length)
	}
	return *slice
}

// Optional packs whether a pointer is set. If so it returns true, for the fields behind it to be packed.
func Optional[T any](c *Codec, pointer **T) bool {
	isSet := c.Has(*pointer != nil)
	if isSet && c.unpacking {
		*pointer = new(T)
	}
	return isSet
}
