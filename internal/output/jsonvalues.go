package output

import (
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/digits"
)

const (
	// longestUsualText keeps a whole member below 256 octets.
	longestUsualText = 200
	// usualRoom holds a snippet at any place that a byte can name, which spares all checks of bounds.
	usualRoom = 256 + snippetSize
)

// container is an Object or a List that has been opened.
type container struct {
	end     int // the index after its last value
	closing byte
}

// appendValues adds the members that a record's Values give.
func (j *JSON) appendValues(dst []byte, r *record.Record) []byte {
	values := r.Values
	texts := r.Buffers[record.Strings]
	if !isPlain(texts) {
		texts = nil
	}
	j.open = j.open[:0]
	for next := 0; next < len(values) || len(j.open) > 0; {
		dst = slices.Grow(dst, usualRoom)
		dst, next = j.appendUsual(dst, values, next, texts[:cap(texts)])
		dst, next = j.appendNext(dst, r, next)
	}
	return dst
}

// appendNext takes one step in the general way: it closes a container, or adds the value at next.
func (j *JSON) appendNext(dst []byte, r *record.Record, next int) ([]byte, int) {
	if innermost := len(j.open) - 1; innermost >= 0 && j.open[innermost].end == next {
		dst = closeWith(dst, j.open[innermost].closing)
		j.open = j.open[:innermost]
		return append(dst, ','), next
	}
	if next == len(r.Values) {
		return dst, next
	}

	v := &r.Values[next]
	f := v.Field
	j.learn(f)
	next++
	if f.Bulk && !j.Bulk {
		return dst, next
	}
	dst = appendKeyOf(dst, f)
	if isContainer(f) {
		opening, closing := brackets(f)
		j.open = append(j.open, container{end: next + int(v.Num), closing: closing})
		return append(dst, opening), next
	}
	dst = j.appendScalar(dst, f, r.Scalar(v))
	return append(dst, ','), next
}

// appendUsual is the fast path of appendNext. It goes on until a step needs the general way, or dst
// more room. It is one long function because any call would take its variables out of the registers.
// texts is the record's Strings with their spare room, or nil if any of them needs escapes.
func (j *JSON) appendUsual(dst []byte, values []record.Value, next int, texts []byte) ([]byte, int) {
	at := len(dst)
	dst = dst[:cap(dst)]
	for at <= len(dst)-usualRoom {
		innermost := len(j.open) - 1
		if innermost >= 0 && j.open[innermost].end == next {
			if dst[at-1] == ',' {
				at--
			}
			dst[at] = j.open[innermost].closing
			dst[at+1] = ','
			at += len("},")
			j.open = j.open[:innermost]
			continue
		}
		if next >= len(values) {
			break
		}
		v := &values[next]
		index := v.Field.Index
		if index >= len(j.members) || j.members[index].field != v.Field {
			break
		}

		m := j.members[index]
		room := (*[usualRoom]byte)(dst[at : at+usualRoom])
		m.key.copyTo(room[:])
		size := m.key.size
		switch {
		case m.form == asNumber && v.Num < digits.ShortLimit:
			size += digits.PutShort((*[digits.ShortRoom]byte)(room[size:]), v.Num)
			room[size] = ','
			size++
		case m.form == asWord && v.Num < uint64(len(m.words)):
			word := &m.words[v.Num]
			word.copyTo(room[size:])
			size += word.size
		case m.form == asText:
			start, length := v.Num>>32, uint64(uint32(v.Num)) // as Record.Bytes reads them
			if length > longestUsualText || start+length+blockSize > uint64(len(texts)) {
				return dst[:at], next
			}
			room[size] = '"'
			size++
			for done := uint64(0); done < length; done += blockSize {
				*(*block)(room[size+uint8(done):]) = block(texts[start+done : start+done+blockSize])
			}
			size += uint8(length)
			room[size] = '"'
			room[size+1] = ','
			size += uint8(len(`",`))
		case m.form == asContainer && len(j.open) < cap(j.open):
			j.open = j.open[:len(j.open)+1]
			j.open[len(j.open)-1] = container{end: next + 1 + int(v.Num), closing: m.closing}
		case m.form == leftOut:
			size = 0
		default:
			return dst[:at], next
		}
		at += int(size)
		next++
	}
	return dst[:at], next
}
