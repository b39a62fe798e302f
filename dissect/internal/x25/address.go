package x25

import "strings"

// Digits is a run of semi-octets, as X.25 writes addresses.
type Digits struct {
	octets       []byte
	first, count uint16
}

const (
	// maxDigits is the most that a length octet can count.
	maxDigits = 255
	// PrefixDigits counts the digits that give the type of an address and its numbering plan.
	PrefixDigits = 2
)

func highNibble(octet byte) byte { return octet >> 4 }
func lowNibble(octet byte) byte  { return octet & 0x0f }

// ReadDigits returns the first count semi-octets of octets, and false if there are fewer.
func ReadDigits(octets []byte, count byte) (Digits, bool) {
	if int(count) > 2*len(octets) {
		return Digits{}, false
	}
	return Digits{octets: octets, count: uint16(count)}, true
}

func allDigits(octets []byte) Digits {
	return Digits{octets: octets, count: uint16(2 * len(octets))}
}

func (d Digits) digit(i uint16) byte {
	position := d.first + i
	octet := d.octets[position/2]
	if position%2 == 0 {
		return highNibble(octet)
	}
	return lowNibble(octet)
}

// Skip returns the digits after the first n.
func (d Digits) Skip(n uint16) Digits {
	n = min(n, d.count)
	return Digits{octets: d.octets, first: d.first + n, count: d.count - n}
}

// End returns the offset after the last digit, in the octets that they were read from.
func (d Digits) End() int { return int(d.first+d.count+1) / 2 }

// span returns the octets that hold the digits.
func (d Digits) span() []byte { return d.octets[d.first/2 : d.End()] }

func (d Digits) appendTo(text []byte) []byte {
	const characters = "0123456789abcdef"
	for i := range d.count {
		text = append(text, characters[d.digit(i)])
	}
	return text
}

func (d Digits) decimal() bool {
	for i := range d.count {
		if d.digit(i) > 9 {
			return false
		}
	}
	return true
}

// address is a DTE address, with its prefix if the A bit is set.
type address struct {
	Digits
	prefixed bool
}

func (a address) number() Digits {
	if a.prefixed {
		return a.Skip(PrefixDigits)
	}
	return a.Digits
}

func (p *Packet) prefixedAddresses() bool { return p.octets[formatAt]&aBit != 0 }

// parseAddresses reads the address block: the lengths, then the called and the
// calling digits, run together and padded once.
func (p *Packet) parseAddresses(body *cursor) bool {
	prefixed := p.prefixedAddresses()
	called, calling, ok := parseAddressLengths(body, prefixed)
	if !ok {
		return false
	}
	block, ok := body.take(int(called+calling+1)/2, "its addresses run past its end")
	if !ok {
		return false
	}
	p.called = address{Digits{octets: block, count: called}, prefixed}
	p.calling = address{Digits{octets: block, first: called, count: calling}, prefixed}
	return true
}

func parseAddressLengths(body *cursor, prefixed bool) (called, calling uint16, ok bool) {
	const fault = "it has no address lengths"
	if prefixed {
		lengths, ok := body.take(2, fault)
		if !ok {
			return 0, 0, false
		}
		return uint16(lengths[0]), uint16(lengths[1]), true
	}
	lengths, ok := body.take(1, fault)
	if !ok {
		return 0, 0, false
	}
	return uint16(lowNibble(lengths[0])), uint16(highNibble(lengths[0])), true
}

// DecimalAddresses reports whether both addresses hold only the digits 0 to 9.
func (p *Packet) DecimalAddresses() bool { return p.called.decimal() && p.calling.decimal() }

// Addresses holds the digits of a call's two addresses, in one string to keep a circuit small.
type Addresses string

const addressSeparator = " "

// Addresses returns a copy of the packet's addresses.
func (p *Packet) Addresses() Addresses {
	var room [2*maxDigits + len(addressSeparator)]byte
	text := p.called.number().appendTo(room[:0])
	text = append(text, addressSeparator...)
	text = p.calling.number().appendTo(text)
	return Addresses(text)
}

// Called returns the digits of the called address.
func (a Addresses) Called() string {
	called, _, _ := strings.Cut(string(a), addressSeparator)
	return called
}

// Calling returns the digits of the calling address.
func (a Addresses) Calling() string {
	_, calling, _ := strings.Cut(string(a), addressSeparator)
	return calling
}
