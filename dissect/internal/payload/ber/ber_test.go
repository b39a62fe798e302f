package ber

import (
	"bytes"
	"slices"
	"testing"

	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

var sound = []struct {
	octets, content string
	tag             Tag
}{
	{"02 01 07", "07", Integer},
	{"a4 00", "", Context + 4},
	{"61 81 02 0500", "0500", Application + 1},
	{"30 84 00000002 0500", "0500", Sequence},
	{"bf48 02 0500", "0500", Context + 72},
	{"9f8100 01 ff", "ff", Context + 128},
	{"30 80 3080 04020000 0000 0000", "3080 04020000 0000", Sequence},
}

func TestSoundElements(t *testing.T) {
	for _, c := range sound {
		var p Parser
		e, rest := p.Next(traffic.Hex(c.octets + "ee"))
		if e.Tag != c.tag || !bytes.Equal(e.Content, traffic.Hex(c.content)) || len(rest) != 1 || p.Damaged {
			t.Errorf("%s: got %x, rest %x, damaged %v", c.octets, e, rest, p.Damaged)
		}
	}
}

func TestDamagedElements(t *testing.T) {
	nested := func(depth int) []byte {
		return slices.Concat(bytes.Repeat([]byte{0x30, 0x80}, depth), make([]byte, 2*depth))
	}
	damaged := [][]byte{
		traffic.Hex("04 80 0000"), traffic.Hex("04 85 0000000001 00"), traffic.Hex("04 84 ffffffff 00"),
		traffic.Hex("1f ffffffff01 00"), nested(MaxDepth + 1),
	}
	for _, c := range sound {
		whole := traffic.Hex(c.octets)
		for length := 1; length < len(whole); length++ {
			damaged = append(damaged, whole[:length])
		}
	}
	for _, octets := range damaged {
		var p Parser
		if _, rest := p.Next(octets); !p.Damaged || len(rest) > 0 {
			t.Errorf("%x passes", octets)
		}
	}
	var p Parser
	p.First(nested(MaxDepth))
	if p.Damaged {
		t.Error("the deepest lawful nesting fails")
	}
}

func TestUint(t *testing.T) {
	for content, want := range map[string]bool{"": false, "ff": true, "00ffffffff": true, "01ffffffff": false, "0000ffffffff": false} {
		if _, ok := Uint(traffic.Hex(content)); ok != want {
			t.Errorf("%s: want %v", content, want)
		}
	}
}

func TestAppendOID(t *testing.T) {
	for content, want := range map[string]string{"28ca220203": "1.0.9506.2.3", "883703": "2.999.3"} {
		if got := string(AppendOID(nil, traffic.Hex(content))); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// checkSkip compares Skip with as many calls of Next.
func checkSkip(t *testing.T, octets []byte) {
	var stepper Parser
	want := octets
	enough := true
	for count := range 5 {
		var p Parser
		rest, ok := p.Skip(octets, count)
		if len(rest) != len(want) || ok != enough || p.Damaged != stepper.Damaged {
			t.Errorf("past %d of %x: %x, %v, %+v", count, octets, rest, ok, p)
		}
		enough = enough && len(want) > 0
		_, want = stepper.Next(want)
	}
}

func TestSkip(t *testing.T) {
	for _, octets := range []string{"", "83", "8301ff 8400 850101", "8301ff 848101ff 8503", "a280 8301ff 0000 8300", "8301ff 9f"} {
		checkSkip(t, traffic.Hex(octets))
	}
}

func TestCountingBits(t *testing.T) {
	for octets, want := range map[string]int{"": 0, "00": 0, "00ff": 8, "07ff": 1, "03 81 ff": 7, "08ff": 0} {
		got := Bits(traffic.Hex(octets)).Count()
		if got != want {
			t.Errorf("%s has %d bits set, want %d", octets, got, want)
		}
	}
}

func FuzzNext(f *testing.F) {
	for _, c := range sound {
		f.Add(traffic.Hex(c.octets))
	}
	f.Fuzz(func(t *testing.T, octets []byte) {
		var p Parser
		if e, rest := p.Next(octets); len(octets) > 0 && len(e.Content)+len(rest) > len(octets)-min(2, len(octets)) {
			t.Errorf("%x gives content %x and rest %x", octets, e.Content, rest)
		}
		checkSkip(t, octets)
	})
}
