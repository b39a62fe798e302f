package pad

import (
	"bytes"
	"unicode/utf8"
)

// maxPrompt is how much of the end of a side's text is kept.
const maxPrompt = 64

// recentText is the end of what one side has sent since the other last did.
type recentText struct {
	text   [maxPrompt]byte
	length uint8
}

func (r *recentText) add(text []byte) {
	if len(text) >= maxPrompt {
		r.length = uint8(copy(r.text[:], text[len(text)-maxPrompt:]))
		return
	}
	kept := min(int(r.length), maxPrompt-len(text))
	copy(r.text[:], r.text[int(r.length)-kept:r.length])
	r.length = uint8(kept + copy(r.text[kept:], text))
}

// prompt says what a text asks for.
type prompt struct {
	// secret is set if it names a password or the like.
	secret bool
	// punctuated is set if it ends as prompts do, and not as any unfinished line may.
	punctuated bool
}

// prompt judges the last line that has words. Lines after it may hold a bare
// prompt, or the characters with which a printing terminal hides what is typed.
func (r *recentText) prompt() prompt {
	var room [maxPrompt]byte
	text := appendPlain(room[:0], r.text[:r.length])
	line, isLast := lastLineWithWords(text)
	if len(line) == 0 {
		return prompt{}
	}
	last := line[len(line)-1]
	waits := isLast || endsQuestion(last) || hasWord(line, "enter") || hasWord(line, "type")
	return prompt{
		secret:     waits && namesSecret(line),
		punctuated: endsQuestion(last) || last == '>',
	}
}

// appendPlain appends text in lower case, without escape sequences, control
// characters other than ends of lines, and trailing spaces.
func appendPlain(dst, text []byte) []byte {
	// Top bits outside UTF-8 are parity, or accents that the word list does without.
	keepTopBit := utf8.Valid(withoutCutCharacter(text))
	inEscape := false
	for _, c := range text {
		if !keepTopBit {
			c &^= parityBit
		}
		switch {
		case c == escape:
			inEscape = true
		case inEscape:
			inEscape = !isLetter(c) && c != '\r' && c != '\n'
		case 'A' <= c && c <= 'Z':
			dst = append(dst, c+'a'-'A')
		case printable(c), c == '\r', c == '\n':
			dst = append(dst, c)
		}
	}
	return bytes.TrimRight(dst, " ")
}

// withoutCutCharacter drops what is left of a UTF-8 character at the start of text.
func withoutCutCharacter(text []byte) []byte {
	for i := 0; i < utf8.UTFMax-1 && len(text) > 0 && !utf8.RuneStart(text[0]); i++ {
		text = text[1:]
	}
	return text
}

func lastLineWithWords(text []byte) (line []byte, isLast bool) {
	isLast = true
	for len(text) > 0 {
		start := bytes.LastIndexAny(text, lineEnds) + 1
		line = bytes.TrimRight(text[start:], " ")
		if hasWords(line) {
			return line, isLast
		}
		text = text[:max(start-1, 0)]
		isLast = false
	}
	return nil, false
}

// hasWords reports whether a line has two different letters.
func hasWords(line []byte) bool {
	var first byte
	for _, c := range line {
		switch {
		case !isLetter(c) && c < utf8.RuneSelf:
		case first == 0:
			first = c
		case c != first:
			return true
		}
	}
	return false
}

// secretStems mark a prompt for a secret wherever they stand, also in a compound.
// Those with an accent come again as they read in seven bits, or from after it.
var secretStems = []string{
	"passw", "pass word", "passphrase", "pass phrase", "passcode", "secret", "access code", // English, German
	"kennwort", "geheim", "zugangscode", "losung", // German
	"de passe", "code confiden", "code d'acc", // French
	"contrase", "clave", // Spanish
	"senha", "palavra-passe", "palavra passe", "palavra-chave", // Portuguese
	"parola", "parool", "segret", // Italian, Romanian, Turkish, Estonian
	"wachtwoord", "paswoord", // Dutch
	"senord", "passord", "adgangskode", "kodeord", "salasana", // Swedish, Norwegian, Danish, Finnish
	"haslo", "hasło", "has3o", "heslo", "geslo", "jelsz", "lozinka", // Polish, Czech, Slovene, Hungarian, Croatian
	"sifre", "şifre", "Şifre", "kata sandi", // Turkish, Indonesian
	"арол", "ПАРОЛ", "ωδικ", "ΚΩΔΙΚ", // Russian, Bulgarian, Greek
	"密码", "密碼", "口令", "パスワード", "暗証", "암호", "비밀번호", "المرور", "סיסמ",
}

// secretWords are too short to count inside another word.
var secretWords = []string{"pin", "pw", "pwd", "pass", "mdp", "otp", "nui"}

// stemsByFirstOctet lets a line be searched for all the stems in one pass.
var stemsByFirstOctet = func() (index [256][]string) {
	for _, stem := range secretStems {
		index[stem[0]] = append(index[stem[0]], stem)
	}
	return index
}()

func namesSecret(line []byte) bool {
	for i, c := range line {
		for _, stem := range stemsByFirstOctet[c] {
			if hasPrefix(line[i:], stem) {
				return true
			}
		}
	}
	for _, word := range secretWords {
		if hasWord(line, word) {
			return true
		}
	}
	return false
}

func hasPrefix(text []byte, prefix string) bool {
	return len(text) >= len(prefix) && string(text[:len(prefix)]) == prefix
}

func hasWord(line []byte, word string) bool {
	for start, c := range line {
		if c != word[0] || !hasPrefix(line[start:], word) {
			continue
		}
		end := start + len(word)
		startsWord := start == 0 || !isLetter(line[start-1])
		endsWord := end == len(line) || !isLetter(line[end])
		if startsWord && endsWord {
			return true
		}
	}
	return false
}
