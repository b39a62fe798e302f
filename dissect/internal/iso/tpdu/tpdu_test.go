package tpdu

import (
	"bytes"
	"slices"
	"testing"

	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

func TestSplitQuote(t *testing.T) {
	for text, public := range map[string]int{
		"06 e0":                              2,
		"0a e0 0000 0001 00 c2020102":        11,
		"0a e0 0000 0001 00 c2020102 61":     11,
		"0e e0 0000 0001 00 c2020102 c50261": 13,
		"02 f0 80 6162":                      3,
	} {
		got, _ := SplitQuote(traffic.Hex(text))
		if len(got) != public {
			t.Errorf("%d octets of %s are public, want %d", len(got), text, public)
		}
	}
}

func TestDistanceAcrossTheWrap(t *testing.T) {
	for _, numbers := range []Numbering{NormalNumbering, ExtendedNumbering} {
		last := numbers.Previous(0)
		if numbers.Distance(1, last) != 2 || numbers.Distance(last, 1) != -2 || numbers.Add(last, 1) != 0 {
			t.Errorf("1 does not lie two after %d", last)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(traffic.ER(1, 3, traffic.Param(InvalidTPDUCode, traffic.CR(1, 0, 0, traffic.Param(ProtectionCode, 1, 2))...)), false)
	f.Add(slices.Concat(traffic.ExtendedAK(1, 2, 3), traffic.DT0([]byte("x"))), true)
	f.Fuzz(func(t *testing.T, octets []byte, rfc983 bool) {
		var parsed TPDU
		rest := parsed.Parse(octets, rfc983)
		if len(parsed.Octets)+len(rest) != len(octets) || len(rest) > 0 && len(parsed.Octets) == 0 {
			t.Fatalf("%x is cut into %x and %x", octets, parsed.Octets, rest)
		}
		for secret := range parsed.Secrets {
			if !bytes.Contains(parsed.Variable, secret) {
				t.Fatalf("the secret %x is not in the variable part of %x", secret, octets)
			}
		}
		public, secret := SplitQuote(octets)
		if len(public)+len(secret) != len(octets) {
			t.Fatalf("the quote %x is cut into %x and %x", octets, public, secret)
		}
	})
}
