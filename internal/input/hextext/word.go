package hextext

import (
	"encoding/hex"
	"strings"
	"unicode"
)

// word is a run of letters and digits in a line.
type word struct {
	text       string
	start, end int
	gap        string // what lies between it and the word before
	digits     string // its hex digits; empty if it is not hex
	marked     bool   // as hex, by 0x or a final h
}

func splitWords(line string) []word {
	var words []word
	for end := 0; ; {
		gapLength := strings.IndexFunc(line[end:], inWord)
		if gapLength < 0 {
			return words
		}
		start := end + gapLength
		w := word{start: start, end: len(line), gap: line[end:start]}
		length := strings.IndexFunc(line[start:], func(r rune) bool { return !inWord(r) })
		if length >= 0 {
			w.end = start + length
		}
		w.text = line[start:w.end]
		w.digits, w.marked = hexDigits(w.text)
		words = append(words, w)
		end = w.end
	}
}

func inWord(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) || r == '_' }

func hexDigits(text string) (digits string, marked bool) {
	hasSuffix := len(text) > 2 && strings.ContainsAny(text[len(text)-1:], "hH") && text != "each" && text != "Each"
	digits = text
	if strings.HasPrefix(text, "0x") || strings.HasPrefix(text, "0X") {
		digits = text[len("0x"):]
	} else if hasSuffix {
		digits = text[:len(text)-len("h")]
	}
	if !only(digits, hexSet) {
		return "", false
	}
	return digits, digits != text
}

const (
	decimalSet = "0123456789"
	hexSet     = decimalSet + "abcdefABCDEF"
)

// only reports whether text is made of the characters in set, and is not empty.
func only(text, set string) bool { return text != "" && strings.Trim(text, set) == "" }

func isDigit(character byte) bool { return '0' <= character && character <= '9' }

func hasDigit(text string) bool { return strings.ContainsAny(text, decimalSet) }

// octets decodes a hex word. As in C, 0x3 is an octet.
func (w word) octets() ([]byte, error) {
	digits := w.digits
	if w.marked && len(digits) == 1 {
		digits = "0" + digits
	}
	octets, err := hex.DecodeString(digits)
	if err != nil {
		return nil, oddDigits(w.text)
	}
	return octets, nil
}

// isNumber reports whether the word reads well as a decimal number.
func (w word) isNumber() bool { return only(w.text, decimalSet) && w.text[0] != '0' }

// isMistyped reports whether the word looks like hex with a typo or a blank in it.
func (w word) isMistyped() bool {
	text := w.text
	switch {
	case w.digits != "", strings.EqualFold(text, "S7"), strings.EqualFold(text, "X25"):
		return false
	case strings.HasPrefix(text, "0x"), strings.EqualFold(text, "xx"), len(text) == 2 && hasDigit(text):
		return true
	case strings.HasPrefix(text, "Ox"), strings.HasPrefix(text, "x"):
		return only(strings.TrimLeft(text, "Ox"), hexSet)
	case only(text, hexSet+"OoIl"): // letters that pass for 0 and 1
		return hasDigit(text) || len(text) == 2 && strings.Contains(text, "O")
	}
	const long = 8
	hexCount := 0
	for _, r := range text {
		if strings.ContainsRune(hexSet, r) {
			hexCount++
		}
	}
	isMostlyHex := 4*hexCount >= 3*len(text)
	return len(text) >= long && hasDigit(text) && isMostlyHex
}

// mayBeTypoBeside reports whether the word could be a mistyped neighbour of a group of hex digits.
func (w word) mayBeTypoBeside(group word) bool {
	hasSameWidth := len(w.text) > 2 && len(w.text) == len(group.text)
	isSpoiltGroup := w.digits == "" && hasSameWidth && hasDigit(w.text)
	return w.isMistyped() || isSpoiltGroup
}

// spacing returns the width of a gap; a tab counts as two spaces.
func spacing(gap string) int { return strings.Count(gap, " ") + 2*strings.Count(gap, "\t") }
