package s7plus

import "strconv"

// returnValue says how a request or an item went. Its low 16 bits are a signed
// code, which is negative for an error.
type returnValue uint64

// extensionFlag says that an object with details follows.
const extensionFlag = 1 << 62

// The error codes, without their minus sign, that have a public name.
const (
	NoSuchObject = 12
	WrongCRC     = 17
	NoSuchLID    = 255
)

var errorNames = map[int]string{
	NoSuchObject: "object not found",
	WrongCRC:     "wrong checksum of the symbol",
	134:          "several engineering stations not supported",
	NoSuchLID:    "no such variable",
}

// errorCode returns the code without its minus sign, or 0 if it is no error.
func (v returnValue) errorCode() int { return max(-int(int16(v)), 0) }

// name returns "" for an error that has none.
func (v returnValue) name() string { return errorNames[v.errorCode()] }

// appendReason writes an error's name, if it has one, and its code.
func (v returnValue) appendReason(text []byte) []byte {
	if v.name() != "" {
		text = append(text, v.name()...)
		text = append(text, ", "...)
	}
	text = append(text, "error -"...)
	return strconv.AppendInt(text, int64(v.errorCode()), 10)
}
