// Package hextext finds the octets in text that people paste: plain hex, arrays,
// string literals and dumps, among log prefixes and prose. A line that could
// be read in two ways is an error, never a guess.
package hextext

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// MaxSize is the most octets of text, and the most that it may stand for.
const MaxSize = 16 << 20

var errTooLarge = fmt.Errorf("more than %d MiB, which is the limit for hex; make a capture of it with text2pcap", MaxSize>>20)

// parser goes through the lines of one text.
type parser struct {
	lines []string
	at    int // index of the current line

	octets []byte
	// pieceStart is where the octets of the current dump or paragraph begin.
	pieceStart int

	escaped   bool            // the text has \x escapes
	inComment bool            // inside /* and */
	labels    map[string]bool // the shapes of the prefixes that hex has followed
	place     int             // how many words came before the last hex
	separator string          // between the last octets of the previous line of hex
}

// Parse returns the octets that raw spells, in UTF-8 or UTF-16. With an error
// it also returns the octets before the line at fault.
func Parse(raw []byte) ([]byte, error) {
	if len(raw) > MaxSize {
		return nil, errTooLarge
	}
	text, _ := Decode(raw)
	p := parser{lines: splitLines(text), escaped: hexEscape.MatchString(text), labels: map[string]bool{}}
	err := p.readLines()
	p.endPiece()
	switch {
	case err != nil:
		return p.octets, fmt.Errorf("line %d: %w", p.at+1, err)
	case strings.TrimSpace(text) == "":
		return nil, errors.New("is empty")
	case len(p.octets) == 0:
		return nil, errors.New("no hex octets found, or only packets with no TCP payload; expected text such as 03 00 00 07 02 f0 80")
	}
	return p.octets, nil
}

func (p *parser) readLines() error {
	for afterDump := -1; p.at < len(p.lines); p.at++ {
		if first, ok := p.startOfDump(); ok {
			derived := p.at > 0 && p.at == afterDump+1 && derivedHeading.MatchString(p.lines[afterDump])
			if err := p.readDump(first, derived); err != nil {
				return err
			}
			afterDump = p.at + 1
			continue
		}
		octets, err := p.readLine(p.lines[p.at])
		if err != nil {
			return err
		}
		if len(octets) > 0 && p.at == afterDump {
			return errors.New("hex follows a dump, but has no offset like the lines before")
		}
		if len(octets) == 0 {
			p.endPiece()
		}
		p.octets = append(p.octets, octets...)
	}
	return nil
}

// readLine reads a line that is not part of a dump. Prose gives no octets.
func (p *parser) readLine(line string) ([]byte, error) {
	switch {
	case p.isRuler(line):
		return nil, nil
	case isRepeatMark(line) && len(p.octets) > 0:
		return nil, errors.New("* stands for repeated lines, but no offsets say how many; dump again with -v")
	case p.escaped && !p.inComment && hasLiteral(line):
		return readLiterals(line)
	}
	return p.readPlain(line)
}

// endPiece closes a dump or a paragraph. If it is a whole packet, only its TCP payload stays.
func (p *parser) endPiece() {
	if payload, ok := tcpPayload(p.octets[p.pieceStart:]); ok {
		p.octets = append(p.octets[:p.pieceStart], payload...)
	}
	p.pieceStart = len(p.octets)
}

var (
	// derivedHeading is what tshark -x prints between a frame and what it reassembled.
	derivedHeading = regexp.MustCompile(`^(?:Reassembled|Unaligned|Bitstring) .*\(\d+ bytes?\):`)
	colourCode     = regexp.MustCompile("\x1b\\[[0-9;]*[A-Za-z]")
	// typography undoes what editors and web pages do to text.
	typography = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\u2028", "\n", "&nbsp;", " ",
		"…", "...", "–", "-", "‑", "-", "‘", "'", "’", "'", "“", `"`, "”", `"`, "0×", "0x")
)

func splitLines(text string) []string {
	if !utf8.ValidString(text) {
		text = fromLatin1(text)
	}
	text = typography.Replace(colourCode.ReplaceAllString(text, ""))
	return strings.Split(strings.Map(func(r rune) rune {
		switch {
		case unicode.Is(unicode.Zs, r):
			return ' '
		case unicode.Is(unicode.Cf, r): // has no width
			return -1
		case r >= '！' && r <= '～': // full-width forms
			return r - '！' + '!'
		}
		return r
	}, text), "\n")
}

// excerpt quotes text for a message.
func excerpt(text string) string {
	const most = 24
	if runes := []rune(strings.TrimSpace(text)); len(runes) > most {
		return fmt.Sprintf("%q", string(runes[:most])+"...")
	}
	return fmt.Sprintf("%q", strings.TrimSpace(text))
}

func doubtful(text string) error {
	return fmt.Errorf("cannot tell whether %s belongs to the hex; mend it or remove it", excerpt(text))
}

func oddDigits(text string) error {
	return fmt.Errorf("%s has an odd number of hex digits", excerpt(text))
}
