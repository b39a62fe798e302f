package mask

import (
	"bytes"
	"net/netip"
	"regexp"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/pipeline/extras"
	"github.com/tpktdump/tpktdump/reassembly"
)

// Addresses also lie inside what a segment carries. What replaces them has their length.

// maskInPDU replaces the addresses that a PDU is known to hold, in the frames that wait.
func (s *Source) maskInPDU(r *record.Record) {
	if r.Kind != record.PDU {
		return
	}
	for i := range r.Values {
		value := &r.Values[i]
		namesOwner := value.Field.Path == "mms.values.name" && bytes.HasSuffix(r.Bytes(value), []byte("$Owner"))
		if namesOwner {
			owner := &r.Values[i-1] // the group that starts with this name
			s.replaceValue(r, owner, s.builder.maskOwner(octetsOf(r, owner)))
		} else {
			s.replaceValue(r, value, s.builder.maskField(value.Field.Path, octetsOf(r, value), r.Ends))
		}
	}
}

func octetsOf(r *record.Record, value *record.Value) []byte {
	return r.Buffers[value.In][value.Start:value.End]
}

// replaceValue does nothing if masked is nil.
func (s *Source) replaceValue(r *record.Record, value *record.Value, masked []byte) {
	octets := octetsOf(r, value)
	if masked == nil || bytes.Equal(masked, octets) {
		return
	}
	s.secrets.replace(extras.Secret{Octets: octets, PDU: r.Buffers[value.In], Ends: r.Ends, From: r.From}, masked, s.held)
	copy(octets, masked) // the next value is found by a PDU that is the same as in the frames
}

// maskField returns what replaces the octets of a field, or nil if it holds no address.
func (a *addresses) maskField(path string, octets []byte, ends *record.Ends) []byte {
	switch path {
	case "rfc983.calling.address", "rfc983.called.address", "rfc983.calling.expedited_address", "rfc983.called.expedited_address":
		ip, ok := netip.AddrFromSlice(octets)
		if !ok {
			return nil
		}
		return a.ip(ip).AsSlice()
	case "yellowbook.called", "yellowbook.calling", "yellowbook.recall", "yellowbook.initiator", "yellowbook.address":
		return netAndHost.ReplaceAllFunc(octets, func(found []byte) []byte { return overwriteDigits(found, '0') })
	case "tpkt.data": // H.225 and H.245 name the two ends; in other data, a match could be chance
		for _, end := range ends.Side {
			octets = bytes.ReplaceAll(octets, end.IP.AsSlice(), a.ip(end.IP).AsSlice())
		}
		return a.replaceKnownMACs(octets)
	default:
		return nil
	}
}

// maskOwner serves the Owner of an IEC 61850 report control block: an IP address, which some devices pad with zeros.
func (a *addresses) maskOwner(octets []byte) []byte {
	const ipv4Size = 4
	size := len(octets)
	if len(bytes.TrimRight(octets, "\x00")) <= ipv4Size {
		size = min(size, ipv4Size)
	}
	ip, ok := netip.AddrFromSlice(octets[:size])
	if !ok {
		return nil
	}
	masked := slices.Clone(octets)
	replacement := a.ip(ip.Unmap()).AsSlice()
	copy(masked[size-len(replacement):], replacement)
	return masked
}

// netAndHost matches the IP address in a Yellow Book address (IEN 153 §4.4).
var netAndHost = regexp.MustCompile(`/[0-7]+\+[0-7]+\+`)

// replaceKnownMACs serves the call identifiers of H.225, which end in their maker's MAC address.
func (a *addresses) replaceKnownMACs(octets []byte) []byte {
	for at := 0; at+macSize <= len(octets); at++ {
		mac := [macSize]byte(octets[at:])
		if a.macs.knows(mac) {
			copy(octets[at:], a.mac(mac))
		}
	}
	return octets
}

// maskInText overwrites the IPv4 addresses that a segment spells out: those of known hosts,
// as in the server name of TLS, and any in the handshake of a proxy.
func (a *addresses) maskInText(p *reassembly.Packet) {
	const shortest = len("1.1.1.1")
	isForProxy := bytes.HasPrefix(p.Payload, []byte("CONNECT ")) || bytes.HasPrefix(p.Payload, []byte("PROXY "))
	for word, rest := cutDottedNumbers(p.Payload); word != nil; word, rest = cutDottedNumbers(rest) {
		if len(word) < shortest {
			continue
		}
		ip, err := netip.ParseAddr(string(word))
		isHost := isForProxy || a.ips.knows(ip)
		if err == nil && isHost {
			copy(word, overwriteDigits(word, 'x'))
		}
	}
}

// cutDottedNumbers returns the first run of digits and dots that has a dot, or nil, and what follows it.
func cutDottedNumbers(text []byte) (word, rest []byte) {
	start := bytes.IndexByte(text, '.')
	if start < 0 {
		return nil, nil
	}
	end := start
	for start > 0 && isDigit(text[start-1]) {
		start--
	}
	for end < len(text) && (isDigit(text[end]) || text[end] == '.') {
		end++
	}
	word = text[start:end]
	if len(word) > 1 {
		word = bytes.TrimSuffix(word, []byte("."))
	}
	return word, text[end:]
}

// maskInSOCKS replaces the address in a SOCKS 5 request or reply that fills its segment (RFC 1928 §4, §6).
func (a *addresses) maskInSOCKS(p *reassembly.Packet) {
	const (
		// Version, command or reply, a reserved octet, and the type of an IPv4 address.
		connect   = "\x05\x01\x00\x01"
		succeeded = "\x05\x00\x00\x01"

		addressAt = 4
		portAt    = 8
		size      = 10
	)
	if len(p.Payload) != size {
		return
	}
	head := string(p.Payload[:addressAt])
	if head == connect || head == succeeded {
		address := p.Payload[addressAt:portAt]
		copy(address, a.ip(netip.AddrFrom4([4]byte(address))).AsSlice())
	}
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func overwriteDigits(text []byte, with byte) []byte {
	text = slices.Clone(text)
	for i, c := range text {
		if isDigit(c) {
			text[i] = with
		}
	}
	return text
}
