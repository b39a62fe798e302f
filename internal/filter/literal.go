package filter

import (
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// parseNumber reads decimal, 0x hex, 0 octal, 0b binary, or a character in single quotes.
func parseNumber(value token) (uint64, error) {
	if value.kind == charToken {
		return uint64(value.text[0]), nil
	}
	n, err := strconv.ParseUint(value.text, 0, 64)
	switch {
	case errors.Is(err, strconv.ErrRange):
		return 0, fmt.Errorf("%s does not fit in 64 bits", value.text)
	case err != nil:
		return 0, fmt.Errorf("%q is not a whole number of 0 or more, such as 102 or 0x66", value.text)
	}
	return n, nil
}

// parseSigned reads a whole number, which may be negative.
func parseSigned(value token) (uint64, error) {
	n, err := strconv.ParseInt(value.text, 0, 64)
	if err != nil {
		return 0, fmt.Errorf("%q is not a whole number of at most 64 bits, such as -5 or 0x66", value.text)
	}
	return uint64(n), nil
}

// parseReal reads a finite number as the bits of a float64. Leading zeros do not make it octal.
func parseReal(value token) (uint64, error) {
	n, err := strconv.ParseFloat(value.text, 64)
	if err != nil {
		var whole int64
		whole, err = strconv.ParseInt(value.text, 0, 64)
		n = float64(whole)
	}
	if err != nil || math.IsNaN(n) || math.IsInf(n, 0) {
		return 0, fmt.Errorf("%q is not a number, such as -5, 20.5 or 0x66", value.text)
	}
	return math.Float64bits(n), nil
}

func parseFlag(value token) (uint64, error) {
	switch strings.ToLower(value.text) {
	case "true":
		return 1, nil
	case "false":
		return 0, nil
	}
	n, err := parseNumber(value)
	if err != nil {
		return 0, fmt.Errorf("%q is not true, false, 1 or 0", value.text)
	}
	return min(n, 1), nil
}

// parseOctets reads hex digits, or takes quoted text as it is.
func parseOctets(value token) ([]byte, error) {
	if value.kind != wordToken {
		return []byte(value.text), nil
	}
	groups := hexGroups(value.text)
	for i, group := range groups {
		if len(group) == 1 {
			groups[i] = "0" + group
		}
	}
	octets, ok := joinHex(groups)
	if !ok {
		return nil, fmt.Errorf(`%q is not an octet string, such as 01:02, 0x0102 or "text"`, value.text)
	}
	return octets, nil
}

var hexSeparator = regexp.MustCompile(`[:.-]`)

func hexGroups(text string) []string {
	return hexSeparator.Split(strings.TrimPrefix(strings.ToLower(text), "0x"), -1)
}

// joinHex decodes groups that each have a whole number of octets, and at least one.
func joinHex(groups []string) ([]byte, bool) {
	var octets []byte
	for _, group := range groups {
		more, err := hex.DecodeString(group)
		if err != nil || group == "" {
			return nil, false
		}
		octets = append(octets, more...)
	}
	return octets, true
}

// parseDuration reads seconds, or a number with a unit, as nanoseconds.
func parseDuration(text string) (uint64, error) {
	written := text
	if seconds, err := strconv.ParseFloat(text, 64); err == nil {
		// Plain decimals stay as written, since a float cannot hold a date to the nanosecond.
		if strings.ContainsAny(text, "eE") {
			text = strconv.FormatFloat(seconds, 'f', 9, 64)
		}
		text += "s"
	}
	duration, err := time.ParseDuration(text)
	if err != nil || duration < 0 {
		return 0, fmt.Errorf("%q is not a duration, such as 0.05 (seconds) or 50ms", written)
	}
	return uint64(duration), nil
}

// timeLayouts also take a fraction after the seconds.
var timeLayouts = []string{
	"2006-01-02T15:04:05", "2006-01-02 15:04:05", "2006-01-02T15:04", "2006-01-02 15:04", "2006-01-02",
	"Jan _2, 2006 15:04:05",
}

var zoneLayouts = []string{"", "Z07:00", "Z0700", "Z07", " Z07:00", " Z0700", " UTC"}

// parseTime reads a time as nanoseconds since 1970. Without a zone it is in UTC, as records are.
func parseTime(text string) (uint64, error) {
	for _, layout := range timeLayouts {
		for _, zone := range zoneLayouts {
			t, err := time.Parse(layout+zone, text)
			if err != nil {
				continue
			}
			if t.Unix() < 0 || t.After(time.Unix(0, math.MaxInt64)) {
				return 0, fmt.Errorf("%q is not between 1970 and 2262", text)
			}
			return uint64(t.UnixNano()), nil
		}
	}
	return 0, fmt.Errorf(`%q is not a time, such as "2023-11-14 22:13:20.5" or "2023-11-14T23:13:20+01:00"`, text)
}

// ipv4Like is what must not pass for an NSAP when it is a mistyped IPv4 address.
var ipv4Like = regexp.MustCompile(`^\d{1,3}(\.\d{1,3})*$`)

// parseAddress reads an IP address, a subnet or, if family is 0, also a MAC address or an NSAP.
func parseAddress(text string, family int) (interval, error) {
	subnet, isSubnet := parseSubnet(text)
	fitsFamily := family == 0 || family == subnet.Addr().BitLen()
	if isSubnet && fitsFamily {
		return interval{record.Scalar{IP: subnet.Addr()}, record.Scalar{IP: lastOf(subnet)}}, nil
	}
	switch family {
	case ipv4:
		return interval{}, fmt.Errorf("%q is not an IPv4 address or subnet, such as 192.0.2.0/24", text)
	case ipv6:
		return interval{}, fmt.Errorf("%q is not an IPv6 address or subnet, such as 2001:db8::/32", text)
	}
	octets, ok := joinHex(hexGroups(text))
	if !ok || ipv4Like.MatchString(text) {
		return interval{}, fmt.Errorf("%q is not an IP address, a subnet, a MAC address or an NSAP in hex", text)
	}
	return exactly(record.Scalar{Bytes: hex.AppendEncode(nil, octets)}), nil
}

// parseSubnet takes a lone address as a subnet of one.
func parseSubnet(text string) (netip.Prefix, bool) {
	if address, err := netip.ParseAddr(text); err == nil {
		return netip.PrefixFrom(address, address.BitLen()), true
	}
	subnet, err := netip.ParsePrefix(text)
	return subnet.Masked(), err == nil
}

func lastOf(subnet netip.Prefix) netip.Addr {
	octets := subnet.Addr().AsSlice()
	for bit := subnet.Bits(); bit < 8*len(octets); bit++ {
		octets[bit/8] |= 0x80 >> (bit % 8)
	}
	last, _ := netip.AddrFromSlice(octets)
	return last
}
