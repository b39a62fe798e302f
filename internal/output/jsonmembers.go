package output

import "github.com/tpktdump/tpktdump/dissect/record"

// jsonForm is the way in which appendUsual writes the values of a field.
type jsonForm uint8

const (
	unusual jsonForm = iota // it leaves them to the general way
	leftOut
	asNumber
	asText
	asWord // a Flag or an Enum
	asContainer
)

// A block is as many octets as one instruction copies. A constant number of them needs no call.
const (
	blockSize   = 16
	snippetSize = 2 * blockSize
)

type block = [blockSize]byte

// snippet is a short text that is copied in whole blocks.
type snippet struct {
	first, last block
	size        uint8
}

func newSnippet(text []byte) (s snippet, fits bool) {
	rest := text[copy(s.first[:], text):]
	copy(s.last[:], rest)
	s.size = uint8(len(text))
	return s, len(text) <= snippetSize
}

// copyTo also overwrites what follows the text in room.
func (s *snippet) copyTo(room []byte) {
	*(*block)(room) = s.first
	*(*block)(room[blockSize:]) = s.last
}

// member holds what JSON writes for a field again and again.
type member struct {
	field *record.Field
	form  jsonForm
	// key is the quoted name and its colon, and then a container's opening bracket.
	key     snippet
	closing byte
	// words holds each value of a Flag or an Enum, with its comma.
	words []snippet
}

// learn makes the member of a field.
func (j *JSON) learn(f *record.Field) {
	for len(j.members) <= f.Index {
		j.members = append(j.members, &member{})
	}
	m := j.members[f.Index]
	if m.field == f {
		return
	}
	*m = member{field: f, form: j.formOf(f)}
	key := appendKeyOf(nil, f)
	if isContainer(f) {
		var opening byte
		opening, m.closing = brackets(f)
		key = append(key, opening)
	}
	var fits bool
	m.key, fits = newSnippet(key)
	if m.form == asWord {
		m.words = j.wordsOf(f)
	}
	if !fits && m.form != leftOut {
		m.form = unusual
	}
}

func (j *JSON) formOf(f *record.Field) jsonForm {
	switch {
	case f.Bulk && !j.Bulk:
		return leftOut
	case f.Type == record.Flag || f.Type == record.Enum:
		return asWord
	case f.Type == record.Number:
		return asNumber
	case f.Type == record.Text:
		return asText
	case isContainer(f):
		return asContainer
	}
	return unusual
}

// wordsOf stops at a word that does not fit a snippet.
func (j *JSON) wordsOf(f *record.Field) (words []snippet) {
	const flagValues = 2
	for code := range max(len(f.Names), flagValues) {
		text := j.appendScalar(nil, f, record.Scalar{Num: uint64(code)})
		word, fits := newSnippet(append(text, ','))
		if !fits {
			break
		}
		words = append(words, word)
	}
	return words
}
