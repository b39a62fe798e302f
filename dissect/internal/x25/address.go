package x25

// Digits is a run of semi-octets, as X.25 writes addresses.
type Digits struct {
	octets       []byte
	first, count uint16
}

// maxDigits is the most that a length octet can count.
const maxDigits = 255

// ReadDigits returns the first count semi-octets of octets, and false if there are fewer.
func ReadDigits(octets []byte, count byte) (Digits, bool) {
	if int(count) > 2*len(octets) {
		return Digits{}, false
	}
	return Digits{octets: octets, count: uint16(count)}, true
}

func (d Digits) digit(i uint16) byte {
	i += d.first
	return d.octets[i/2] >> (4 - i%2*4) & 0xf
}

// Skip returns the digits after the first n.
func (d Digits) Skip(n uint16) Digits {
	n = min(n, d.count)
	return Digits{d.octets, d.first + n, d.count - n}
}

// at returns the octets that hold the digits.
func (d Digits) at() []byte { return d.octets[d.first/2 : (d.first+d.count+1)/2] }

func (d Digits) appendTo(text []byte) []byte {
	for i := range d.count {
		text = append(text, "0123456789abcdef"[d.digit(i)])
	}
	return text
}

func (d Digits) String() string {
	var text [maxDigits]byte
	return string(d.appendTo(text[:0]))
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

// PrefixDigits counts the digits that give the type of an address and its numbering plan.
const PrefixDigits = 2

func (a address) number() Digits {
	if a.prefixed {
		return a.Skip(PrefixDigits)
	}
	return a.Digits
}

// parseAddresses reads the address block: the lengths, then the called and the
// calling digits, run together and padded once.
func (p *Packet) parseAddresses(rest *[]byte) bool {
	prefixed := p.octets[0]&qBit != 0
	size := 1
	if prefixed {
		size = 2
	}
	lengths, ok := p.take(rest, size, "it has no address lengths")
	if !ok {
		return false
	}
	called, calling := uint16(lengths[0]&0xf), uint16(lengths[0]>>4)
	if prefixed {
		called, calling = uint16(lengths[0]), uint16(lengths[1])
	}
	block, ok := p.take(rest, int(called+calling+1)/2, "its addresses run past its end")
	if ok {
		p.called = address{Digits{block, 0, called}, prefixed}
		p.calling = address{Digits{block, called, calling}, prefixed}
	}
	return ok
}

// DecimalAddresses reports whether both addresses hold only the digits 0 to 9.
func (p *Packet) DecimalAddresses() bool { return p.called.decimal() && p.calling.decimal() }
