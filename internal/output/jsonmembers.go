package output

import (
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/digits"
)

// jsonForm is the way in which JSON writes the values of a field.
type jsonForm uint8

const (
	asScalar jsonForm = iota // the general way
	leftOut
	asNumber
	asText
	asObject
	asList
	// asCode is for a Flag, an Enum, or a Number with a NAME_text. They take few values.
	asCode
)

// maxKeptCode is the highest code whose text is kept.
const maxKeptCode = 255

// member holds what JSON writes for a field again and again.
type member struct {
	field *record.Field
	form  jsonForm
	// key is the quoted name and its colon, or nothing for the element of a List.
	key   snippet
	codes []*codeText
}

// codeText is a whole member with its comma, and the NAME_text after it if there is one.
type codeText struct {
	text    snippet
	meaning string
}

// memberOf returns the member of a field. Fields that records never mix may share its place.
func (j *JSON) memberOf(f *record.Field) *member {
	for len(j.members) <= f.Index {
		j.members = append(j.members, nil)
	}
	m := &member{field: f, form: j.formOf(f)}
	if f.Name != "" {
		m.key.set(appendKey(nil, f.Name))
	}
	j.members[f.Index] = m
	return m
}

func (j *JSON) formOf(f *record.Field) jsonForm {
	switch {
	case f.Bulk && !j.Bulk:
		return leftOut
	case f.Type == record.Flag, f.Type == record.Enum, f.Type == record.Number && f.Explained != nil:
		return asCode
	case f.Type == record.Number:
		return asNumber
	case f.Type == record.Text:
		return asText
	case f.Type == record.Object:
		return asObject
	case f.Type == record.List:
		return asList
	}
	return asScalar
}

// appendNewCode writes values[0] and its NAME_text, keeps what it wrote, and returns how many values that took.
func (j *JSON) appendNewCode(dst []byte, r *record.Record, m *member, values []record.Value) (text []byte, taken int) {
	start := len(dst)
	code := values[0].Num
	dst = m.key.appendTo(dst)
	dst = j.appendScalar(dst, m.field, record.Scalar{Num: code})
	dst = append(dst, ',')

	meaning := explanation(values)
	lacksMeaning := m.field.Explained != nil && meaning == nil
	isKept := code < uint64(len(m.codes)) && m.codes[code] != nil
	if code > maxKeptCode || lacksMeaning || isKept {
		return dst, 1
	}
	kept := new(codeText)
	taken = 1
	if meaning != nil {
		kept.meaning = string(r.Bytes(meaning))
		dst = appendKey(dst, meaning.Field.Name)
		dst = appendJSONString(dst, r.Bytes(meaning))
		dst = append(dst, ',')
		taken++
	}
	kept.text.set(dst[start:])
	for uint64(len(m.codes)) <= code {
		m.codes = append(m.codes, nil)
	}
	m.codes[code] = kept
	return dst, taken
}

func (j *JSON) appendValues(dst []byte, r *record.Record, values []record.Value) []byte {
	for i := 0; i < len(values); i++ {
		v := &values[i]
		var m *member
		if index := uint(v.Field.Index); index < uint(len(j.members)) {
			m = j.members[index]
		}
		if m == nil || m.field != v.Field {
			m = j.memberOf(v.Field)
		}

		switch m.form {
		case leftOut:
			continue
		case asCode:
			if v.Num < uint64(len(m.codes)) && m.codes[v.Num] != nil {
				kept := m.codes[v.Num]
				if m.field.Explained == nil {
					dst = kept.text.appendTo(dst)
					continue
				}
				if i+1 < len(values) && values[i+1].Field == m.field.Explained && string(r.Bytes(&values[i+1])) == kept.meaning {
					dst = kept.text.appendTo(dst)
					i++
					continue
				}
			}
			var taken int
			dst, taken = j.appendNewCode(dst, r, m, values[i:])
			i += taken - 1
			continue
		}
		dst = m.key.appendTo(dst)
		switch m.form {
		case asNumber:
			dst = digits.Append(dst, v.Num)
		case asText:
			dst = appendJSONString(dst, r.Bytes(v))
		case asObject:
			inner, _ := inside(values[i:])
			dst = append(dst, '{')
			dst = j.appendValues(dst, r, inner)
			dst = closeWith(dst, '}')
			i += len(inner)
		case asList:
			inner, _ := inside(values[i:])
			dst = append(dst, '[')
			dst = j.appendValues(dst, r, inner)
			dst = closeWith(dst, ']')
			i += len(inner)
		default:
			dst = j.appendScalar(dst, v.Field, r.Scalar(v))
		}
		dst = append(dst, ',')
	}
	return dst
}
