package hextext

import (
	"regexp"
	"strings"
)

// blot stands for each character of something that is known not to be hex.
const blot = "~"

var (
	// stamp matches what logs and prose write in hex digits: dates, times and addresses.
	stamp = regexp.MustCompile(`(?i)` + strings.Join([]string{
		`(?:[0-9a-f]{2}[:-]){5}[0-9a-f]{2}`,
		`(?:\d{1,4}[-/.]\d\d?[-/.]\d{2,4}[T_ ]+)?\d\d?:\d\d:\d\d(?:[.,]\d+|:\d{3})?(?:Z|[-+]\d\d:?\d\d| [-+]\d{4})?`,
		`(?:(?:19|20)\d\d[-/.]\d\d[-/.]\d\d|\d\d?[-/.]\d\d?[-/.](?:19|20)\d\d)(?:,? \d\d?:\d\d)?`,
		`(?:[1-9]\d{0,2})(?:\.(?:0|[1-9]\d{0,2})){3}(?:[:.]\d+)?`,
		`\d+\.\d{3,9}`,
	}, "|"))
	// count matches a decimal number that says what it counts.
	count = regexp.MustCompile(`(?i)\b(?:(?:len|length|size|count|port|pid|seq|id) ?[=:]? ?|(?:frame|packet|no\.) )[1-9]\d{0,9}\b|` +
		`#\d{1,9}\b|\b[1-9]\d{0,9} ?(?:bytes?|octets?)\b`)
	// notation matches what languages put before an octet: Java's cast, and STEP 7's and Basic's 0x.
	notation = regexp.MustCompile(`(?i)\(byte\)|\b(?:[bw]#)?16#|&h`)
)

// mask hides the parts of a line that only look like hex. All else keeps its position.
func (p *parser) mask(line string) string {
	line = p.maskComments(line)
	if only(line, hexSet+" \t,x") {
		return line
	}
	line = notation.ReplaceAllStringFunc(line, func(match string) string {
		if match[0] == '(' {
			return strings.Repeat(" ", len(match))
		}
		return strings.Repeat(" ", len(match)-2) + "0x"
	})
	masked := []byte(line)
	for _, at := range stamp.FindAllStringIndex(line, -1) {
		if p.isStamp(line[:at[0]], line[at[0]:at[1]], line[at[1]:]) {
			copy(masked[at[0]:], strings.Repeat(blot, at[1]-at[0]))
		}
	}
	return count.ReplaceAllStringFunc(string(masked), func(match string) string { return strings.Repeat(blot, len(match)) })
}

// isStamp tells a time or an address from a stretch of hex that has the same form.
func (p *parser) isStamp(before, match, after string) bool {
	if separator := strings.Trim(match[:3], hexSet); separator != "" {
		joinedBefore := strings.HasSuffix(before, separator) && endsInHex(strings.TrimSuffix(before, separator))
		joinedAfter := strings.HasPrefix(after, separator) && len(after) > 1 && only(after[1:2], hexSet)
		lastOfHex := separator == p.separator && strings.TrimSpace(after) == "" && only(match, hexSet+separator)
		header := separator != "." && len(match) > len("00:00:00") && only(match, hexSet+separator) && startsPDU(strings.ReplaceAll(match, separator, ""))
		if joinedBefore || joinedAfter || lastOfHex || header {
			return false
		}
	}
	alone := strings.TrimSpace(before+after) == "" && only(match, hexSet+":-") && !only(match, decimalSet+":-")
	return !alone && !endsInHex(before) && (after == "" || !only(after[:1], hexSet))
}

func endsInHex(text string) bool { return text != "" && only(text[len(text)-1:], hexSet) }

// startsPDU reports whether hex digits begin as a TPKT or an XOT header does.
func startsPDU(digits string) bool {
	return strings.HasPrefix(digits, "0300") || strings.HasPrefix(digits, "0000") && !strings.HasPrefix(digits, "00000000")
}

// maskComments blanks what is between /* and */, which may be lines apart.
func (p *parser) maskComments(line string) string {
	masked := []byte(line)
	for at := 0; at < len(line); {
		if !p.inComment {
			open := strings.Index(line[at:], "/*")
			if open < 0 {
				break
			}
			at += open
		}
		length := strings.Index(line[at:], "*/") + len("*/")
		closed := length >= len("*/")
		if !closed && !p.inComment && !p.commentCloses() {
			break // a path or a pattern, such as logs/*
		}
		if p.inComment = !closed; !closed {
			length = len(line) - at
		}
		copy(masked[at:], strings.Repeat(" ", length))
		at += length
	}
	return string(masked)
}

func (p *parser) commentCloses() bool {
	const maxCommentLines = 50
	for _, line := range p.lines[p.at+1 : min(len(p.lines), p.at+1+maxCommentLines)] {
		if strings.Contains(line, "*/") {
			return true
		}
	}
	return false
}
