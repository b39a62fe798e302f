package tags

import (
	"bytes"
	"encoding/csv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// decodeText turns a file into UTF-8 with plain line ends. With no sign of UTF-16 or UTF-32,
// each line that is no UTF-8 is in the Western code page of Windows, as STEP 7 and Excel write it.
func decodeText(content []byte) (string, error) {
	wide := wideEncodingOf(content)
	if wide != nil {
		var err error
		content, err = wide.NewDecoder().Bytes(content)
		if err != nil {
			return "", err
		}
	}
	var text strings.Builder
	for line := range bytes.Lines(content) {
		if utf8.Valid(line) {
			text.Write(line)
			continue
		}
		for _, octet := range line {
			text.WriteRune(charmap.Windows1252.DecodeByte(octet))
		}
	}
	const byteOrderMark, endOfFile = "\ufeff", "\x1a"
	return strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", byteOrderMark, "", endOfFile, "").Replace(text.String()), nil
}

func wideEncodingOf(content []byte) encoding.Encoding {
	starts := func(prefix string) bool { return bytes.HasPrefix(content, []byte(prefix)) }
	switch {
	case len(content) < 2:
		return nil
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe") || content[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xfe\xff") || content[0] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	default:
		return nil
	}
}

// readText reads a table with whichever separator gives the most addresses.
func readText(text string) []entry {
	var best func(string) []string
	bestScore := -1
	lines := strings.Split(text, "\n")
	sample := lines[:min(len(lines), sampleRows)]
	splitters := []func(string) []string{splitAt(';'), splitAt('\t'), splitAt(','), splitAt('|'), splitSymbolLine, strings.Fields}
	for _, split := range splitters {
		score := countAddresses(entriesOf(splitLines(sample, split)))
		if score > bestScore {
			bestScore = score
			best = split
		}
	}
	return entriesOf(splitLines(lines, best))
}

// countAddresses also counts a table's lines at all, so that one with headings and no good address is still told by line.
func countAddresses(entries []entry) int {
	count := min(len(entries), 1)
	for _, e := range entries {
		if looksLikeAddress(e.address) {
			count++
		}
	}
	return count
}

// splitLines takes a quoted cell that spans lines, such as a comment, as part of its first line.
func splitLines(lines []string, split func(string) []string) []row {
	const maxSpanned = 20
	var rows []row
	for i := 0; i < len(lines); i++ {
		first := i
		quotes := strings.Count(lines[i], `"`)
		for next := i + 1; quotes%2 == 1 && opensCell(lines[first]) && next < min(len(lines), first+maxSpanned); next++ {
			quotes += strings.Count(lines[next], `"`)
			if quotes%2 == 0 {
				i = next
			}
		}
		rows = append(rows, row{line: first + 1, cells: split(strings.Join(lines[first:i+1], " "))})
	}
	return rows
}

// opensCell reports whether a line has a quote at the start of a cell, and not only one that stands for inches.
func opensCell(line string) bool {
	for _, start := range []string{`,"`, `;"`, "\t\"", `|"`} {
		if strings.Contains(line, start) {
			return true
		}
	}
	return strings.HasPrefix(line, `"`)
}

func splitAt(separator rune) func(string) []string {
	return func(line string) []string {
		if !strings.Contains(line, `"`) {
			return strings.Split(line, string(separator))
		}
		reader := csv.NewReader(strings.NewReader(line))
		reader.Comma = separator
		reader.LazyQuotes = true
		reader.TrimLeadingSpace = separator != '\t'
		cells, err := reader.Read()
		if err != nil {
			return []string{line}
		}
		return cells
	}
}

// splitSymbolLine splits a line of STEP 7's ASC export, which has the record's length and then cells of fixed widths.
func splitSymbolLine(line string) []string {
	const nameWidth, addressWidth, typeWidth = 24, 12, 10
	rest, ok := strings.CutPrefix(line, "126,")
	if !ok {
		return []string{line}
	}
	characters := []rune(rest)
	var cells []string
	for _, width := range []int{nameWidth, addressWidth, typeWidth} {
		width = min(width, len(characters))
		cells = append(cells, string(characters[:width]))
		characters = characters[width:]
	}
	return cells
}
