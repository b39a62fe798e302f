// Package fletcher computes the checksum of ISO 8073 and CLNP.
package fletcher

const modulus = 255

// run is the most octets whose sums fit 32 bits, so that the slow modulo is
// needed only that often (RFC 1008 §7.2).
const run = 5802

func sums(octets []byte) (c0, c1 uint32) {
	for len(octets) > 0 {
		n := min(len(octets), run)
		for _, octet := range octets[:n] {
			c0 += uint32(octet)
			c1 += c0
		}
		c0 %= modulus
		c1 %= modulus
		octets = octets[n:]
	}
	return c0, c1
}

// Valid reports whether octets, their two checksum octets included, sum to zero (RFC 905 §6.17).
func Valid(octets []byte) bool {
	c0, c1 := sums(octets)
	return c0 == 0 && c1 == 0
}

// Fill sets the two checksum octets at that offset, so that octets are valid (RFC 905 annex B).
func Fill(octets []byte, at int) {
	octets[at] = 0
	octets[at+1] = 0
	c0, c1 := sums(octets)

	following := uint32(len(octets)-at-1) % modulus
	first := (following*c0 + modulus - c1) % modulus
	second := (2*modulus - c0 - first) % modulus
	octets[at] = byte(first)
	octets[at+1] = byte(second)
}

// Results names the codes of Result, which are Wireshark's.
var Results = []string{"bad", "good"}

// Result returns the code for a checksum field.
func Result(valid bool) int {
	if valid {
		return 1
	}
	return 0
}
