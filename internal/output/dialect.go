package output

import "strings"

// Occurrence says which of a field's values a cell holds.
type Occurrence uint8

// The choices, as tshark's -E occurrence has them.
const (
	AllOccurrences Occurrence = iota
	FirstOccurrence
	LastOccurrence
)

// Dialect is a way to write rows of cells.
type Dialect struct {
	Header bool
	// ByteOrderMark starts the output with the mark by which Excel knows UTF-8.
	ByteOrderMark bool
	Separator     byte
	// Aggregator joins the values in one cell.
	Aggregator byte
	Occurrence Occurrence
	// Quote encloses every cell if QuoteAll, and else those that hold one of QuoteAt.
	Quote    byte
	QuoteAll bool
	QuoteAt  string
	// SpreadsheetTimes writes times with a space and to the millisecond, which spreadsheets take for times.
	SpreadsheetTimes bool
	DecimalComma     bool
}

// The usual dialects.
var (
	Tabs = Dialect{Separator: '\t', Aggregator: ',', Quote: '"'}
	// CSV also quotes semicolons, at which a spreadsheet splits in many countries.
	CSV = Dialect{Header: true, Separator: ',', Aggregator: ',', Quote: '"', QuoteAt: `",;`}
)

// Spreadsheet returns the CSV that opens with a double click. Where the
// separator is a semicolon, numbers have a decimal comma.
func Spreadsheet(semicolons bool) Dialect {
	dialect := CSV
	dialect.ByteOrderMark = true
	dialect.SpreadsheetTimes = true
	dialect.Aggregator = ' ' // "1,200" would be read as one number
	if semicolons {
		dialect.Separator = ';'
		dialect.QuoteAt = `";`
		dialect.DecimalComma = true
	}
	return dialect
}

// appendQuoted adds a cell between quotes, and doubles those inside it.
func appendQuoted(dst, cell []byte, quote byte) []byte {
	dst = append(dst, quote)
	for _, c := range cell {
		if c == quote {
			dst = append(dst, quote)
		}
		dst = append(dst, c)
	}
	return append(dst, quote)
}

// startsFormula reports whether a spreadsheet would take text for a formula, were it not a number.
func startsFormula(text []byte) bool {
	for _, c := range text {
		if c != ' ' && c != '"' { // spreadsheets drop these first
			return c == '=' || c == '+' || c == '-' || c == '@'
		}
	}
	return false
}

// isNumeral reports whether text is a decimal number, such as -5 or 1.5e-07.
func isNumeral(text []byte) bool {
	text, _ = cutOneOf(text, "-")
	text, ok := cutDigits(text)
	if rest, hasPoint := cutOneOf(text, "."); ok && hasPoint {
		text, ok = cutDigits(rest)
	}
	if rest, hasExponent := cutOneOf(text, "e"); ok && hasExponent {
		rest, _ = cutOneOf(rest, "+-")
		text, ok = cutDigits(rest)
	}
	return ok && len(text) == 0
}

func cutOneOf(text []byte, characters string) (rest []byte, found bool) {
	if len(text) > 0 && strings.IndexByte(characters, text[0]) >= 0 {
		return text[1:], true
	}
	return text, false
}

func cutDigits(text []byte) (rest []byte, found bool) {
	digits := 0
	for digits < len(text) && text[digits] >= '0' && text[digits] <= '9' {
		digits++
	}
	return text[digits:], digits > 0
}
