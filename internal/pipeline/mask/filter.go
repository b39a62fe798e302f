package mask

import (
	"net"
	"net/netip"
	"regexp"
	"strings"
)

// filterWord matches a string in quotes, or a word that may be an address or a subnet.
var filterWord = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|[\w.:/-]+`)

// RealAddressIn returns the first address in a display filter that no masked frame can have, or "".
func RealAddressIn(filter string) string {
	namesMACs := strings.Contains(filter, "eth.") // else six octets may be any data
	for _, word := range filterWord.FindAllString(filter, -1) {
		first, _, _ := strings.Cut(word, "..") // of a range
		isMAC := namesMACs && isRealMAC(first)
		if isMAC || isRealIP(first) {
			return first
		}
	}
	return ""
}

func isRealIP(word string) bool {
	if subnet, err := netip.ParsePrefix(word); err == nil {
		return !subnet.Overlaps(rangeIPv4) && !subnet.Overlaps(rangeIPv6) && !namesNoHost(subnet.Addr())
	}
	if _, err := net.ParseMAC(word); err == nil { // eight octets of data also read as IPv6
		return false
	}
	ip, err := netip.ParseAddr(word)
	return err == nil && !rangeIPv4.Contains(ip) && !rangeIPv6.Contains(ip) && !namesNoHost(ip)
}

func isRealMAC(word string) bool {
	mac, err := net.ParseMAC(word)
	if err != nil || len(mac) != macSize {
		return false
	}
	if namesNoStation([macSize]byte(mac)) {
		return false
	}
	mac[0] &^= groupBit
	return !strings.HasPrefix(string(mac), macPrefix)
}
