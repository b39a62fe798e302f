package pack

import (
	"math"
	"reflect"
	"testing"
)

type sample struct {
	flags    [2]bool
	count    uint64
	offset   int64
	frames   [2]uint64
	times    [2]int64
	sequence [2]uint32
	name     string
	mac      [6]byte
	list     []uint16
	optional *int
	kept     *[64]byte
	common   *string
}

func (s *sample) pack(c *Codec) {
	c.Bools(&s.flags)
	Uint(c, &s.count)
	Int(c, &s.offset)
	for i := range 2 {
		c.Frame(&s.frames[i])
		c.Time(&s.times[i])
		c.Sequence(0, &s.sequence[i])
	}
	c.String(&s.name)
	c.Octets(s.mac[:])
	for i := range Slice(c, &s.list) {
		Uint(c, &s.list[i])
	}
	if Optional(c, &s.optional) {
		Int(c, s.optional)
	}
	Keep(c, &s.kept)
	Common(c, &s.common)
}

func packed(t *testing.T, c *Codec, s *sample) Packed {
	t.Helper()
	c.StartPacking()
	s.pack(c)
	result, ok := c.Finish()
	if !ok {
		t.Fatal("refused")
	}
	return result
}

func TestWhatIsPackedComesBack(t *testing.T) {
	var c Codec
	for _, want := range []sample{
		{},
		{flags: [2]bool{false, true}, name: "PLC", mac: [6]byte{5: 1}, list: []uint16{0, 102}, optional: new(0)},
		{count: math.MaxUint64, offset: math.MinInt64, frames: [2]uint64{math.MaxUint64, 1}, times: [2]int64{math.MinInt64, math.MaxInt64}},
		{offset: -1, times: [2]int64{1_000_000, 999_000}, sequence: [2]uint32{math.MaxUint32, 1 << 31}},
		{kept: new([64]byte), common: new("shared")},
	} {
		result := packed(t, &c, &want)
		for range 2 {
			var got sample
			c.StartUnpacking(result)
			got.pack(&c)
			if !reflect.DeepEqual(got, want) || got.kept != want.kept || got.common != want.common {
				t.Errorf("got %+v, want %+v", got, want)
			}
		}
	}
}

func TestZerosTakeABitAndKeptPointersTheirSize(t *testing.T) {
	var c Codec
	packed(t, &c, &sample{})
	if c.Size() > 3 {
		t.Errorf("zeros take %d octets", c.Size())
	}
	packed(t, &c, &sample{kept: new([64]byte)})
	if c.Size() < 64 {
		t.Errorf("64 kept octets count as %d", c.Size())
	}
}

func TestARefusalLastsForOnePacking(t *testing.T) {
	var c Codec
	c.StartPacking()
	c.Refuse()
	if _, ok := c.Finish(); ok {
		t.Error("packed in spite of a refusal")
	}
	packed(t, &c, &sample{})
}
