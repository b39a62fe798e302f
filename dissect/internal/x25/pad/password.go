package pad

import (
	"bytes"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// maxPrompt is how much of the end of each side's current line is kept.
const maxPrompt = 64

// parityBit is ignored, since terminals often send seven bits with parity.
const parityBit = 0x80

var promptWords = [][]byte{[]byte("password"), []byte("passphrase"), []byte("passcode"), []byte("secret")}

// passwords finds the lines that are typed in answer to a password prompt.
type passwords struct {
	lines  [2]line
	typing [2]bool
}

// hide returns text without the part of a password that it starts with.
func (p *passwords) hide(out *proto.Out, text []byte) []byte {
	if p.typing[out.From] {
		for len(text) > 0 && !endsLine(text[0]) {
			text = text[1:]
		}
		p.typing[out.From] = len(text) == 0
	}
	line := &p.lines[out.From]
	line.add(text)
	if len(text) > 0 && line.asksForPassword() {
		line.length = 0
		p.typing[typist(out)] = true
	}
	return text
}

// typist returns the side that answers the sender. Pasted hex has only one.
func typist(out *proto.Out) record.Side {
	if out.Flow.Ends == nil {
		return out.From
	}
	return out.From.Peer()
}

func endsLine(c byte) bool { return c&^parityBit == '\r' || c&^parityBit == '\n' }

// line is the end of a line of text, in lower case.
type line struct {
	text   [maxPrompt]byte
	length int
}

func (l *line) add(text []byte) {
	for _, c := range text[max(len(text)-maxPrompt, 0):] {
		if endsLine(c) {
			l.length = 0
			continue
		}
		if c &^= parityBit; 'A' <= c && c <= 'Z' {
			c += 'a' - 'A'
		}
		if l.length == maxPrompt {
			l.length = copy(l.text[:], l.text[1:])
		}
		l.text[l.length] = c
		l.length++
	}
}

func (l *line) asksForPassword() bool {
	text := bytes.TrimRight(l.text[:l.length], " \x00")
	if len(text) == 0 || bytes.IndexByte([]byte(":>?="), text[len(text)-1]) < 0 {
		return false
	}
	for _, word := range promptWords {
		if bytes.Contains(text, word) {
			return true
		}
	}
	return false
}
