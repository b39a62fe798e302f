package data

import (
	"math"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/ber"
	"github.com/tpktdump/tpktdump/internal/names/mmstype"
	"github.com/tpktdump/tpktdump/internal/process"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

func element(octets []byte) ber.Element {
	var p ber.Parser
	return p.First(octets)
}

var legalValues = []struct {
	octets, kind, text string
	isNumber           bool
}{
	{"83 01 00", "boolean", "false", true},
	{"83 01 ff", "boolean", "true", true},
	{"84 03 03 4008", "bit-string", "0100000000001", false},
	{"84 01 00", "bit-string", "", false},
	{"85 01 fb", "integer", "-5", true},
	{"85 02 0080", "integer", "128", true},
	{"85 08 8000000000000000", "integer", "-9223372036854775808", true},
	{"85 09 ff0000000000000000", "integer", "-18446744073709551616", false},
	{"86 01 ff", "unsigned", "255", true}, // without its leading zero
	{"86 09 00ffffffffffffffff", "unsigned", "18446744073709551615", true},
	{"87 05 08 4247a8f6", "floating-point", "49.915", true},
	{"87 05 08 00000001", "floating-point", "1e-45", true},
	{"87 05 08 7fc00000", "floating-point", "NaN", false},
	{"87 09 0b bff8000000000000", "floating-point", "-1.5", true},
	{"88 00", "real", "0", true},
	{"88 03 80 fb 05", "real", "0.15625", true},
	{"88 03 e4 01 03", "real", "-96", true}, // 3 × 2 × 16
	{"88 05 02 2d312c35", "real", "-1.5", true},
	{"88 01 41", "real", "-Inf", false},
	{"89 02 0aff", "octet-string", "0aff", false},
	{"8a 03 426179", "visible-string", "Bay", false},
	{"8b 13 32303234303330313133303030302b30313030", "generalized-time", "2024-03-01T12:00:00Z", false},
	{"8b 0a 32303234303330313133", "generalized-time", "2024030113", false},
	{"8c 04 02932efa", "binary-time", "12:00:00.250", false},
	{"8c 06 00000001 0001", "binary-time", "1984-01-02T00:00:00.001Z", false},
	{"8d 02 04d2", "bcd", "1234", true},
	{"8e 02 05 a0", "boolean-array", "101", false},
	{"8f 05 28ca220203", "object-identifier", "1.0.9506.2.3", false},
	{"90 02 c3bc", "mms-string", "ü", false},
	{"91 08 65e1c340 1f7ced 0a", "utc-time", "2024-03-01T12:00:00.123000Z", false},
	{"91 08 65e1c340 ffffff 0a", "utc-time", "2024-03-01T12:00:00.999999Z", false},
}

func TestEveryType(t *testing.T) {
	tested := map[string]bool{}
	for _, test := range legalValues {
		var v process.Value
		legal := Set(&v, element(traffic.Hex(test.octets)))
		text, _ := v.Text()
		_, isNumber := v.Number()
		if !legal || v.DataType != test.kind || string(text) != test.text || isNumber != test.isNumber {
			t.Errorf("%+v: got %s %q, legal %v, a number %v", test, v.DataType, text, legal, isNumber)
		}
		tested[test.kind] = true
	}
	for kind := mmstype.Boolean; kind <= mmstype.UTCTime; kind++ {
		if !tested[kind.String()] {
			t.Errorf("%v is not tested", kind)
		}
	}
}

func TestAnIllegalValueIsShownInHex(t *testing.T) {
	for octets, want := range map[string]string{
		"83 02 0101":           "0101",
		"84 02 08 00":          "0800",
		"85 00":                "",
		"87 05 0b 00000000":    "0b00000000",
		"88 03 b0 00 01":       "b00001",
		"88 02 01 78":          "0178",
		"8c 04 05265c00":       "05265c00", // 24:00
		"91 07 65e1c340000000": "65e1c340000000",
		"92 01 07":             "07",
	} {
		var v process.Value
		legal := Set(&v, element(traffic.Hex(octets)))
		text, _ := v.Text()
		_, isNumber := v.Number()
		if legal || isNumber || string(text) != want {
			t.Errorf("%s: got %q, legal %v, a number %v", octets, text, legal, isNumber)
		}
	}
}

func TestFits(t *testing.T) {
	form := mmstype.Type{Kind: mmstype.Structure, Parts: []mmstype.Type{
		{Kind: mmstype.Integer},
		{Kind: mmstype.Array, Parts: []mmstype.Type{{Kind: mmstype.Boolean}}},
	}}
	one, on := traffic.MMSUnsigned(1), traffic.MMSBool(true)
	for name, test := range map[string]struct {
		value []byte
		fits  bool
	}{
		"the same":           {traffic.MMSStructure(one, traffic.MMSArray(on, on)), true},
		"a part too few":     {traffic.MMSStructure(one), false},
		"a part too many":    {traffic.MMSStructure(one, traffic.MMSArray(on), on), false},
		"a wrong element":    {traffic.MMSStructure(one, traffic.MMSArray(on, one)), false},
		"an array, in place": {traffic.MMSArray(one, traffic.MMSArray(on)), false},
	} {
		if Fits(&form, element(test.value)) != test.fits {
			t.Errorf("%s: want %v", name, test.fits)
		}
	}
}

func TestClockFault(t *testing.T) {
	at := time.Unix(1700000000, 0)
	for quality, want := range map[byte]string{
		0x8a: "",
		0x20: "clock not synchronised",
		0x40: "clock failure",
		0x60: "clock failure, clock not synchronised",
	} {
		values := traffic.MMSStructure(traffic.MMSStamp(at, 0), traffic.MMSArray(traffic.MMSStamp(at, quality)))
		got := FindClockFault(values).ClockFault()
		if got != want {
			t.Errorf("%#x: got %q, want %q", quality, got, want)
		}
	}
}

func FuzzSet(f *testing.F) {
	for _, test := range legalValues {
		f.Add(traffic.Hex(test.octets))
	}
	f.Fuzz(func(t *testing.T, octets []byte) {
		var v process.Value
		value := element(octets)
		legal := Set(&v, value)
		text, hasText := v.Text()
		number, isNumber := v.Number()
		if !hasText || !legal && len(text) != 2*len(value.Content) {
			t.Errorf("%x is lost: %q", octets, text)
		}
		if isNumber && math.IsNaN(number) != (string(text) == "NaN") {
			t.Errorf("%x is %v, but reads %q", octets, number, text)
		}
		quick, walked := FindClockFault(octets), findClockFault(octets, 0)
		if quick != nil && string(quick) != string(walked) {
			t.Errorf("%x has the faulty stamps %x and %x", octets, quick, walked)
		}
	})
}
