package output

import (
	"encoding/binary"
	"slices"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

const hexDigits = "0123456789abcdef"

// plainInJSON marks the octets that stand for themselves in a JSON string.
var plainInJSON = func() (table [256]bool) {
	for c := ' '; c <= '~'; c++ {
		table[c] = c != '"' && c != '\\'
	}
	return table
}()

// isPlain reports whether no format needs to escape text. It tests eight octets at a time.
func isPlain(text []byte) bool {
	const ones, tops = 0x0101010101010101, 0x8080808080808080
	if len(text) < 8 {
		return !slices.ContainsFunc(text, func(c byte) bool { return !plainInJSON[c] })
	}
	for next := 0; next < len(text); next += 8 {
		word := binary.LittleEndian.Uint64(text[min(next, len(text)-8):])
		// Each term sets an octet's top bit if it is: not ASCII, DEL, a control, a quote, a backslash.
		if (word|(word+ones)|(word-' '*ones)|(word^'"'*ones-ones)|(word^'\\'*ones-ones))&tops != 0 {
			return false
		}
	}
	return true
}

// AppendEscaped adds text so that it cannot act on a terminal: control and
// invisible characters, and octets that are not UTF-8, become escapes.
func AppendEscaped(dst, text []byte) []byte {
	if isPlain(text) {
		return append(dst, text...)
	}
	for {
		plain := 0
		for plain < len(text) && text[plain]-' ' <= '~'-' ' {
			plain++
		}
		dst, text = append(dst, text[:plain]...), text[plain:]
		if len(text) == 0 {
			return dst
		}
		r, size := utf8.DecodeRune(text)
		switch {
		case shortEscape(r) != 0:
			dst = append(dst, '\\', shortEscape(r))
		case size == 1:
			dst = append(dst, '\\', 'x', hexDigits[text[0]>>4], hexDigits[text[0]&15])
		case unicode.IsPrint(r):
			dst = append(dst, text[:size]...)
		default:
			dst = appendUnicodeEscape(dst, r)
		}
		text = text[size:]
	}
}

// appendJSONString adds a quoted string. An octet that is not UTF-8 is read as Latin-1.
func appendJSONString(dst, text []byte) []byte {
	dst = append(dst, '"')
	if isPlain(text) {
		return append(append(dst, text...), '"')
	}
	for {
		plain := 0
		for plain < len(text) && plainInJSON[text[plain]] {
			plain++
		}
		dst, text = append(dst, text[:plain]...), text[plain:]
		if len(text) == 0 {
			return append(dst, '"')
		}
		r, size := utf8.DecodeRune(text)
		switch {
		case r == '"' || r == '\\':
			dst = append(dst, '\\', text[0])
		case shortEscape(r) != 0:
			dst = append(dst, '\\', shortEscape(r))
		case size == 1:
			dst = appendUnicodeEscape(dst, rune(text[0]))
		case unicode.IsPrint(r):
			dst = append(dst, text[:size]...)
		default:
			dst = appendUnicodeEscape(dst, r)
		}
		text = text[size:]
	}
}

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

func appendUnicodeEscape(dst []byte, r rune) []byte {
	if r > 0xffff {
		high, low := utf16.EncodeRune(r)
		return appendUnicodeEscape(appendUnicodeEscape(dst, high), low)
	}
	return append(dst, '\\', 'u', hexDigits[r>>12&15], hexDigits[r>>8&15], hexDigits[r>>4&15], hexDigits[r&15])
}
