package s7

// The return codes of an item that are no failure.
const (
	// reserved stands in a write, which has no outcome yet.
	reserved = 0x00
	// unchanged stands in place of a value in data that is sent on change.
	unchanged = 0xfe
	success   = 0xff
)

// The header of a value.
const (
	returnCodeSize      = 1
	transportSizeOffset = 1
	valueLengthOffset   = 2
	valueHeaderSize     = 4
)

// The transport sizes of a value. The length of the first three is in bits, and that of others in octets.
const (
	transportBit     = 3
	transportOctets  = 4
	transportInteger = 5
	transportReal    = 7
)

// result is one item's entry in the data of a PDU.
type result struct {
	code          []byte // empty where the item has none
	transportSize byte
	value         []byte
}

func (r *result) failed() bool {
	return len(r.code) > 0 && r.code[0] != success && r.code[0] != unchanged
}

// valueLength returns how many octets follow the header of a value.
func valueLength(header []byte) int {
	if header[0] != success && header[0] != reserved {
		return 0 // a failed item may state a length, but has no octets
	}
	length := be16(header[valueLengthOffset:])
	switch header[transportSizeOffset] {
	case transportBit, transportOctets, transportInteger:
		return (length + 7) / 8
	default:
		return length
	}
}

// valueList is the values in the data of a PDU. One of odd length is followed
// by a fill octet, unless it is the last or the sender has left those out.
type valueList struct {
	octets   []byte
	unfilled bool
}

// next reads one value. If it is not all there, the result has at most its code.
func (l *valueList) next() result {
	var r result
	octets := l.octets
	l.octets = nil
	r.code, _ = cut(octets, returnCodeSize)
	if len(octets) < valueHeaderSize {
		return r
	}
	length := valueLength(octets)
	end := valueHeaderSize + length
	if end > len(octets) {
		return r
	}
	r.transportSize = octets[transportSizeOffset]
	r.value = octets[valueHeaderSize:end]
	if !l.unfilled {
		end += length % 2
	}
	_, l.octets = cut(octets, end)
	return r
}

// summary is what a quick pass over a list of values shows.
type summary struct {
	// whole is set if all the values are there, and exact if nothing follows them.
	whole, exact bool
	// regular is set if all have the code that was expected.
	regular bool
}

func (l valueList) summarize(count int, expectedCode byte) summary {
	regular := true
	offset := 0
	for range count {
		if offset+valueHeaderSize > len(l.octets) {
			return summary{}
		}
		header := l.octets[offset:]
		length := valueLength(header)
		offset += valueHeaderSize + length
		if offset > len(l.octets) {
			return summary{}
		}
		if header[0] != expectedCode && header[0] != success {
			regular = false
		}
		if !l.unfilled {
			offset += length % 2
		}
	}
	return summary{whole: true, exact: offset >= len(l.octets), regular: regular}
}

// parseValues finds out how a list of values is laid out. Its fill octets count
// as missing only if it makes no sense with them, and perfect sense without.
func parseValues(data []byte, count int, expectedCode byte) (valueList, summary) {
	filled := valueList{octets: data}
	withFill := filled.summarize(count, expectedCode)
	if withFill.regular {
		return filled, withFill
	}
	unfilled := valueList{octets: data, unfilled: true}
	withoutFill := unfilled.summarize(count, expectedCode)
	if withoutFill.regular && withoutFill.exact {
		return unfilled, withoutFill
	}
	return filled, withFill
}

// areaResults is the value of an item that lists data block areas: for each
// area a return code and, if that is success, its octets.
type areaResults []byte

// next reads the result of an area of that size. ok is false if it is not all there.
func (a *areaResults) next(size int) (r result, ok bool) {
	code, rest := cut(*a, returnCodeSize)
	if len(code) == 0 {
		return r, false
	}
	r.code = code
	if code[0] == success {
		r.value, rest = cut(rest, size)
	}
	*a = rest
	return r, code[0] != success || len(r.value) == size
}

// fit reports whether the results are exactly those of these areas.
func (a areaResults) fit(areas []byte) bool {
	for ; len(areas) > 0; areas = areas[areaSpecSize:] {
		if _, ok := a.next(parseArea(areas).count); !ok {
			return false
		}
	}
	return len(a) == 0
}
