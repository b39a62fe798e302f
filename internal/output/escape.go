package output

import (
	"encoding/binary"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

func isPrintableASCII(c byte) bool { return c >= ' ' && c <= '~' }

// plainInJSON marks the octets that stand for themselves in a JSON string.
var plainInJSON = func() (table [256]bool) {
	for c := ' '; c <= '~'; c++ {
		table[c] = c != '"' && c != '\\'
	}
	return table
}()

// A word is eight octets that are tested at once.
const (
	wordSize = 8
	ones     = 0x0101010101010101
	topBits  = 0x8080808080808080
)

// isPlain reports whether no format needs to escape text.
func isPlain(text []byte) bool {
	if len(text) < wordSize {
		for _, c := range text {
			if !plainInJSON[c] {
				return false
			}
		}
		return true
	}
	// The last word overlaps the one before.
	objections := objectionsTo(binary.LittleEndian.Uint64(text[len(text)-wordSize:]))
	for len(text) > wordSize {
		objections |= objectionsTo(binary.LittleEndian.Uint64(text))
		text = text[wordSize:]
	}
	return objections&topBits == 0
}

// objectionsTo tests eight octets at once. Each term sets the top bit of an octet that is not plain.
func objectionsTo(word uint64) uint64 {
	aboveTilde := word | (word + ones)
	control := word - ' '*ones
	quote := (word ^ '"'*ones) - ones
	backslash := (word ^ '\\'*ones) - ones
	return aboveTilde | control | quote | backslash
}

// AppendEscaped adds text so that it cannot act on a terminal: control and
// invisible characters, and octets that are not UTF-8, become escapes.
func AppendEscaped(dst, text []byte) []byte {
	if isPlain(text) {
		return append(dst, text...)
	}
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		switch {
		case isPrintableASCII(text[0]):
			dst = append(dst, text[0])
		case shortEscape(r) != 0:
			dst = append(dst, '\\', shortEscape(r))
		case size == 1:
			dst = append(dst, '\\', 'x')
			dst = appendHexOctet(dst, text[0])
		default:
			dst = appendIfPrintable(dst, r)
		}
		text = text[size:]
	}
	return dst
}

// appendJSONString adds a quoted string. An octet that is not UTF-8 is read as Latin-1.
func appendJSONString(dst, text []byte) []byte {
	dst = append(dst, '"')
	if isPlain(text) {
		dst = append(dst, text...)
		return append(dst, '"')
	}
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		switch {
		case plainInJSON[text[0]]:
			dst = append(dst, text[0])
		case r == '"' || r == '\\':
			dst = append(dst, '\\', text[0])
		case shortEscape(r) != 0:
			dst = append(dst, '\\', shortEscape(r))
		case size == 1:
			dst = appendUnicodeEscape(dst, rune(text[0]))
		default:
			dst = appendIfPrintable(dst, r)
		}
		text = text[size:]
	}
	return append(dst, '"')
}

// shortEscape returns the letter that stands for a control character, or 0.
func shortEscape(r rune) byte {
	switch r {
	case '\n':
		return 'n'
	case '\r':
		return 'r'
	case '\t':
		return 't'
	}
	return 0
}

// appendIfPrintable adds a character, or its escape if it cannot be seen.
func appendIfPrintable(dst []byte, r rune) []byte {
	if unicode.IsPrint(r) {
		return utf8.AppendRune(dst, r)
	}
	return appendUnicodeEscape(dst, r)
}

func appendUnicodeEscape(dst []byte, r rune) []byte {
	const width = 4
	if utf16.RuneLen(r) == 2 {
		high, low := utf16.EncodeRune(r)
		dst = appendUnicodeEscape(dst, high)
		return appendUnicodeEscape(dst, low)
	}
	dst = append(dst, '\\', 'u')
	return appendHexNumber(dst, uint64(r), width)
}
