package hextext

import (
	"strings"
)

// blot stands for each character of something that is known not to be hex.
const blot = "~"

// What logs and prose write in hex digits.
const (
	macPattern      = `(?:[0-9a-f]{2}[:-]){5}[0-9a-f]{2}`
	timePattern     = `(?:\d{1,4}[-/.]\d\d?[-/.]\d{2,4}[T_ ]+)?\d\d?:\d\d:\d\d(?:[.,]\d+|:\d{3})?(?:Z|[-+]\d\d:?\d\d| [-+]\d{4})?`
	datePattern     = `(?:(?:19|20)\d\d[-/.]\d\d[-/.]\d\d|\d\d?[-/.]\d\d?[-/.](?:19|20)\d\d)(?:,? \d\d?:\d\d)?`
	ipv4Pattern     = `(?:[1-9]\d{0,2})(?:\.(?:0|[1-9]\d{0,2})){3}(?:[:.]\d+)?`
	fractionPattern = `\d+\.\d{3,9}`
)

var (
	// stamp matches a date, a time or an address.
	stamp = pattern(`(?i)` + strings.Join([]string{macPattern, timePattern, datePattern, ipv4Pattern, fractionPattern}, "|"))
	// count matches a decimal number that says what it counts.
	count = pattern(`(?i)\b(?:(?:len|length|size|count|port|pid|seq|id) ?[=:]? ?|(?:frame|packet|no\.) |(?:lc[in]|ch|chan|channel|vc|p[rs]) ?=)[1-9]\d{0,9}\b|` +
		`#\d{1,9}\b|\b[1-9]\d{0,9} ?(?:bytes?|octets?)\b|\bx\.25\b`)
	// notation matches what languages put before an octet: Java's cast, and STEP 7's and Basic's 0x.
	notation = pattern(`(?i)\(byte\)|\b(?:[bw]#)?16#|&h`)
)

// mask hides the parts of a line that only look like hex. All else keeps its position.
func (p *parser) mask(line string) string {
	line = p.maskComments(line)
	if only(line, hexSet+" \t,x") {
		return line
	}
	// What is longer than a part is one word, in which there is nothing to hide.
	const searched = 2 * maxPart
	if len(line) > searched {
		return p.maskNumbers(line[:maxPart]) + line[maxPart:]
	}
	return p.maskNumbers(line)
}

func (p *parser) maskNumbers(line string) string {
	line = notation().ReplaceAllStringFunc(line, plainNotation)
	masked := []byte(line)
	for _, match := range stamp().FindAllStringIndex(line, -1) {
		start, end := match[0], match[1]
		if p.isStamp(line[:start], line[start:end], line[end:]) {
			copy(masked[start:], blotted(line[start:end]))
		}
	}
	return count().ReplaceAllStringFunc(string(masked), blotted)
}

func blotted(text string) string { return strings.Repeat(blot, len(text)) }

// plainNotation blanks a cast, and turns any other notation into 0x.
func plainNotation(match string) string {
	if strings.HasPrefix(match, "(") {
		return strings.Repeat(" ", len(match))
	}
	return strings.Repeat(" ", len(match)-len("0x")) + "0x"
}

// isStamp tells a time or an address from a stretch of hex that has the same form.
func (p *parser) isStamp(before, match, after string) bool {
	separator := strings.Trim(match[:len("00:")], hexSet)
	if separator != "" && p.isSeparatedHex(before, match, after, separator) {
		return false
	}
	isAlone := strings.TrimSpace(before) == "" && strings.TrimSpace(after) == ""
	hasHexLetters := only(match, hexSet+":-") && !only(match, decimalSet+":-")
	if isAlone && hasHexLetters {
		return false
	}
	return !endsInHex(before) && !startsInHex(after)
}

// isSeparatedHex reports whether match belongs to hex that has this separator between its octets.
func (p *parser) isSeparatedHex(before, match, after, separator string) bool {
	earlier, isJoinedBefore := strings.CutSuffix(before, separator)
	later, isJoinedAfter := strings.CutPrefix(after, separator)
	followsHex := isJoinedBefore && endsInHex(earlier)
	precedesHex := isJoinedAfter && startsInHex(later)
	if followsHex || precedesHex {
		return true
	}
	if !only(match, hexSet+separator) {
		return false
	}
	endsWrappedHex := separator == p.separator && strings.TrimSpace(after) == ""
	isHeader := separator != "." && len(match) > len("00:00:00") && startsPDU(strings.ReplaceAll(match, separator, ""))
	return endsWrappedHex || isHeader
}

func startsInHex(text string) bool { return text != "" && only(text[:1], hexSet) }
func endsInHex(text string) bool   { return text != "" && only(text[len(text)-1:], hexSet) }

// maskComments blanks what is between /* and */, which may be lines apart.
func (p *parser) maskComments(line string) string {
	if !p.inComment && !strings.Contains(line, "/*") {
		return line
	}
	masked := []byte(line)
	for at := 0; at < len(line); {
		if !p.inComment {
			opening := strings.Index(line[at:], "/*")
			if opening < 0 {
				break
			}
			at += opening
		}
		comment, _, isClosed := strings.Cut(line[at:], "*/")
		length := len(comment)
		if isClosed {
			length += len("*/")
		} else if !p.inComment && !p.commentCloses() {
			break // a path or a pattern, such as logs/*
		}
		p.inComment = !isClosed
		copy(masked[at:], strings.Repeat(" ", length))
		at += length
	}
	return string(masked)
}

// commentCloses reports whether one of the next lines ends a comment.
func (p *parser) commentCloses() bool {
	const maxCommentLines = 50
	l, more := p.line.next()
	for more && l.number <= p.line.number+maxCommentLines {
		if strings.Contains(l.text, "*/") {
			return true
		}
		l, more = l.next()
	}
	return false
}
