package hextext

import (
	"bytes"
	"encoding/binary"
	"strings"
	"unicode/utf16"
)

// Decode returns raw as UTF-8 without a byte-order mark, and whether it was UTF-16.
func Decode(raw []byte) (text string, wasUTF16 bool) {
	order := utf16Order(raw)
	if order == nil {
		return strings.TrimPrefix(string(raw), byteOrderMark), false
	}
	units := make([]uint16, len(raw)/2)
	for i := range units {
		units[i] = order.Uint16(raw[2*i:])
	}
	return strings.TrimPrefix(string(utf16.Decode(units)), byteOrderMark), true
}

const byteOrderMark = "\ufeff"

// utf16Order tells UTF-16 by its mark, or else by a zero beside each ASCII character.
func utf16Order(raw []byte) binary.ByteOrder {
	switch {
	case bytes.HasPrefix(raw, []byte{0xff, 0xfe}):
		return binary.LittleEndian
	case bytes.HasPrefix(raw, []byte{0xfe, 0xff}):
		return binary.BigEndian
	}
	var zeros [2]int // at even and at odd offsets
	for i, octet := range raw {
		if octet == 0 {
			zeros[i%2]++
		}
	}
	most := len(raw) / 4 // half of the characters
	switch {
	case zeros[1] > most && zeros[0] == 0:
		return binary.LittleEndian
	case zeros[0] > most && zeros[1] == 0:
		return binary.BigEndian
	}
	return nil
}

// fromLatin1 serves for any legacy code page: hex is ASCII in all of them, and
// the prose around it only has to remain letters.
func fromLatin1(text string) string {
	var converted strings.Builder
	converted.Grow(2 * len(text))
	for i := range len(text) {
		converted.WriteRune(rune(text[i]))
	}
	return converted.String()
}
