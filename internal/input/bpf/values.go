package bpf

import (
	"encoding/binary"
	"math"
	"net"
	"net/netip"
	"regexp"
	"strconv"
	"strings"
)

var (
	ipProtocols = map[string]uint32{
		"icmp": 1, "igmp": 2, "tcp": protocolTCP, "udp": protocolUDP, "iso-tp4": 29, "gre": 47, "esp": 50, "ah": 51,
		"icmp6": 58, "ospf": 89, "pim": 103, "vrrp": 112, "sctp": protocolSCTP,
	}
	etherProtocols = map[string]uint32{"ip": etherIPv4, "ip6": etherIPv6, "arp": etherARP, "rarp": etherRARP, "iso": sapOSI, "stp": sapSTP}
	isoProtocols   = map[string]uint32{"clnp": 0x81, "esis": 0x82, "isis": 0x83}

	macPattern = regexp.MustCompile(`^[[:xdigit:]]{1,2}([:.-][[:xdigit:]]{1,2}){5}$`)
)

func startsWithDigit(text string) bool { return text != "" && '0' <= text[0] && text[0] <= '9' }

// mayBeValue tells a bare value from a keyword of tcpdump's that is not supported.
func (q *qualifiers) mayBeValue(text string) bool {
	isMAC := q.protocol == "ether" && parseMAC(text) != nil
	return isMAC || startsWithDigit(text) || strings.ContainsAny(text, `:\`)
}

// number reads decimal, octal after 0 and hex after 0x.
func number(text string, most uint32) (uint32, bool) {
	n, err := strconv.ParseUint(text, 0, 32)
	return uint32(n), err == nil && n <= uint64(most) && !strings.Contains(text, "_")
}

func (p *parser) value(q qualifiers) (expression, error) {
	t := p.next()
	switch {
	case q.kind == "proto":
		return p.protocol(q, t)
	case q.kind == "port" || q.kind == "portrange":
		return p.ports(q, t)
	case q.protocol == "ether":
		mac := parseMAC(t.text)
		if mac == nil {
			return nil, p.errorAt(t, "%v is not a MAC address", t)
		}
		return macAddress{mac, q.direction}, nil
	default:
		return p.hosts(q, t)
	}
}

func (p *parser) protocol(q qualifiers, t token) (expression, error) {
	switch q.protocol {
	case "ether":
		n, err := p.protocolNumber(t, etherProtocols, math.MaxUint16)
		return linkProtocol(n), err
	case "iso":
		n, err := p.protocolNumber(t, isoProtocols, math.MaxUint8)
		return isoProtocol(n), err
	}
	n, err := p.protocolNumber(t, ipProtocols, math.MaxUint8)
	return ipProtocol{number: n, ipv4: q.protocol != "ip6", ipv6: q.protocol != "ip"}, err
}

func (p *parser) protocolNumber(t token, names map[string]uint32, most uint32) (uint32, error) {
	if n, ok := names[strings.TrimPrefix(t.text, `\`)]; ok {
		return n, nil
	}
	if n, ok := number(t.text, most); ok {
		return n, nil
	}
	return 0, p.errorAt(t, "%v is neither a known protocol nor a number from 0 to %d", t, most)
}

func (p *parser) ports(q qualifiers, t token) (expression, error) {
	isRange := q.kind == "portrange"
	numbers, ok := parsePorts(t.text, isRange)
	switch {
	case !ok && isRange:
		return nil, p.errorAt(t, "%v is not a range of ports, such as 100-200", t)
	case !ok:
		return nil, p.errorAt(t, "%v is not a port from 0 to 65535; names are not looked up", t)
	case q.protocol == "":
		return ports{numbers, q.direction, []uint32{protocolTCP, protocolUDP, protocolSCTP}}, nil
	}
	return ports{numbers, q.direction, []uint32{ipProtocols[q.protocol]}}, nil
}

func parsePorts(text string, mayBeRange bool) (span, bool) {
	first, second, isRange := strings.Cut(text, "-")
	if !isRange || !mayBeRange {
		port, ok := number(text, math.MaxUint16)
		return span{port, port}, ok
	}
	// Unlike a single port, the ends of a range are always decimal.
	a, firstErr := strconv.ParseUint(first, 10, 16)
	b, secondErr := strconv.ParseUint(second, 10, 16)
	return span{uint32(min(a, b)), uint32(max(a, b))}, firstErr == nil && secondErr == nil
}

func (p *parser) hosts(q qualifiers, t token) (expression, error) {
	address, bits := parseAddress(t.text, q.kind == "net")
	switch {
	case address == nil && macPattern.MatchString(t.text):
		return nil, p.errorAt(t, `%v is a MAC address, which needs "ether host"`, t)
	case address == nil:
		return nil, p.errorAt(t, "%v is not an IP address; names are not looked up", t)
	case q.protocol != "" && (q.protocol == "ip6") != (len(address) == net.IPv6len):
		return nil, p.errorAt(t, "%v is not an address for %q", t, q.protocol)
	}
	mask := net.CIDRMask(bits, 8*len(address))
	sign := p.peek()
	if sign.text == "/" || sign.text == "mask" {
		if q.kind != "net" {
			return nil, p.errorAt(sign, `a mask needs "net", not "host"`)
		}
		var err error
		if mask, err = p.mask(len(address)); err != nil {
			return nil, err
		}
	}
	for i := range address {
		if address[i]&^mask[i] != 0 {
			return nil, p.errorAt(t, "%v has bits set outside its mask", t)
		}
	}
	return hosts{address, mask, q.direction, q.protocol}, nil
}

func (p *parser) mask(size int) (net.IPMask, error) {
	if p.next().text == "mask" {
		t := p.next()
		mask, _ := parseAddress(t.text, true)
		if len(mask) != size {
			return nil, p.errorAt(t, "%v is not a mask for this address", t)
		}
		return mask, nil
	}
	t := p.next()
	bits, ok := number(t.text, uint32(8*size))
	if !ok {
		return nil, p.errorAt(t, "%v is not a prefix length from 0 to %d", t, 8*size)
	}
	return net.CIDRMask(int(bits), 8*size), nil
}

// parseAddress returns an address and how many of its bits were given: "10.1"
// stands for 10.1.0.0/16, and the network "10" for 10.0.0.0/8.
func parseAddress(text string, network bool) (address []byte, bits int) {
	if strings.Contains(text, ":") {
		ip, _ := netip.ParseAddr(text)
		return ip.AsSlice(), ip.BitLen()
	}
	if n, ok := number(text, math.MaxUint32); ok {
		bits = 32
		for network && n != 0 && n>>24 == 0 {
			n <<= 8
			bits -= 8
		}
		return binary.BigEndian.AppendUint32(nil, n), bits
	}
	given := parseOctets(strings.Split(text, "."), 10)
	if given == nil || len(given) > net.IPv4len {
		return nil, 0
	}
	return append(given, make([]byte, net.IPv4len-len(given))...), 8 * len(given)
}

func parseMAC(text string) []byte {
	if macPattern.MatchString(text) {
		return parseOctets(strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(":.-", r) }), 16)
	}
	if mac, err := net.ParseMAC(text); err == nil && len(mac) == macSize {
		return mac
	}
	return nil
}

func parseOctets(parts []string, base int) []byte {
	var octets []byte
	for _, part := range parts {
		n, err := strconv.ParseUint(part, base, 8)
		if err != nil {
			return nil
		}
		octets = append(octets, byte(n))
	}
	return octets
}
