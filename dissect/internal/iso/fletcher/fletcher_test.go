package fletcher

import (
	"bytes"
	"math/rand/v2"
	"testing"
)

// slowSums is the algorithm of RFC 905 annex B.
func slowSums(octets []byte) (c0, c1 uint32) {
	for _, octet := range octets {
		c0 = (c0 + uint32(octet)) % 255
		c1 = (c1 + c0) % 255
	}
	return c0, c1
}

func TestSumsMatchTheSlowAlgorithm(t *testing.T) {
	random := make([]byte, 1<<17)
	_, _ = rand.NewChaCha8([32]byte{}).Read(random)
	// The highest sums come from a run of 0xff that starts with both sums at 254.
	worst := bytes.Repeat([]byte{0xff}, len(random))
	worst[run-1] = 254
	for _, octets := range [][]byte{random, worst} {
		for _, length := range []int{0, 1, 255, run - 1, run, run + 1, 2 * run, 2*run + 1, len(octets)} {
			c0, c1 := sums(octets[:length])
			want0, want1 := slowSums(octets[:length])
			if c0 != want0 || c1 != want1 {
				t.Errorf("%d octets sum to %d and %d, want %d and %d", length, c0, c1, want0, want1)
			}
		}
	}
}

func TestValidNeedsBothSums(t *testing.T) {
	if !Valid([]byte{1, 253, 1}) || Valid([]byte{253, 1, 1}) || Valid([]byte{1, 253}) {
		t.Error("only the first has two sums of zero")
	}
}

func TestFillMakesAnyOctetsValid(t *testing.T) {
	random := rand.NewChaCha8([32]byte{})
	for length := 2; length < 600; length++ {
		octets := make([]byte, length)
		_, _ = random.Read(octets)
		at := int(random.Uint64() % uint64(length-1))
		Fill(octets, at)
		if !Valid(octets) {
			t.Fatalf("%d octets with the checksum at %d are not valid", length, at)
		}
	}
}
