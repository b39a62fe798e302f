package yellowbook

import (
	"encoding/binary"
	"net/netip"
)

// Limits of the three numbers in a TCP component. In 1980 an internet address
// was a network of 8 bits and a host of 24.
const (
	netLimit  = 1 << 8
	hostLimit = 1 << 24
	portLimit = 1 << 16
)

// findTCPAddress returns the first component of a Yellow Book address that has
// the form /NET+HOST+PORT/, in octal (IEN 153 §4.4).
func findTCPAddress(address []byte) (netip.AddrPort, bool) {
	for i, c := range address {
		if c != '/' {
			continue
		}
		net, rest := cutOctal(address[i+1:], '+', netLimit)
		host, rest := cutOctal(rest, '+', hostLimit)
		port, rest := cutOctal(rest, '/', portLimit)
		if rest != nil {
			var ip [4]byte
			binary.BigEndian.PutUint32(ip[:], uint32(net)*hostLimit+uint32(host))
			return netip.AddrPortFrom(netip.AddrFrom4(ip), uint16(port)), true
		}
	}
	return netip.AddrPort{}, false
}

// cutOctal reads a number below limit, and the octet that ends it. rest is nil if they are not there.
func cutOctal(text []byte, end byte, limit int) (n int, rest []byte) {
	for i, c := range text {
		if c == end && i > 0 {
			return n, text[i+1:]
		}
		n = n*8 + int(c-'0')
		if c < '0' || c > '7' || n >= limit {
			break
		}
	}
	return 0, nil
}
