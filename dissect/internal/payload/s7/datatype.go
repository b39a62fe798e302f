package s7

import (
	"bytes"
	"encoding/binary"
	"math"
	"time"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/tpktdump/tpktdump/internal/names/tags"
	"github.com/tpktdump/tpktdump/internal/process"
)

// The layouts of RFC 3339. A CPU's clock has no zone, so its reading is given as if it were UTC.
const (
	millisecondLayout = "2006-01-02T15:04:05.000Z"
	nanosecondLayout  = "2006-01-02T15:04:05.000000000Z"
)

// firstDate is day 0 of the type DATE.
var firstDate = time.Date(1990, time.January, 1, 0, 0, 0, 0, time.UTC)

// valueType returns the type in which a variable's value can be read, or Unknown.
func (v *variable) valueType() tags.Type {
	kind := v.elementType()
	if len(v.spec) == 0 {
		kind = typeOfTransport(v.transportSize, len(v.value))
	}
	switch {
	case kind == tags.Bool && len(v.value) == 1 && v.count <= 1:
		return kind
	case kind.Size() > 0 && len(v.value)%kind.Size() == 0:
		return kind
	default:
		return tags.Unknown
	}
}

// typeOfTransport returns the type of a value whose request is not known, where its header leaves no doubt.
func typeOfTransport(transportSize byte, length int) tags.Type {
	switch {
	case transportSize == transportBit:
		return tags.Bool
	case transportSize == transportInteger && length == tags.Int.Size():
		return tags.Int
	case transportSize == transportReal:
		return tags.Real
	default:
		return tags.Unknown
	}
}

// setValue reads one element, whose octets have the type's size. Those that are no valid value are shown in hex.
func setValue(v *process.Value, kind tags.Type, octets []byte) {
	v.Meaning = v.Meaning[:0]
	switch kind {
	case tags.Bool:
		v.SetBool(octets[0] != 0)
	case tags.Byte, tags.Word, tags.DWord, tags.LWord, tags.USInt, tags.UInt, tags.UDInt, tags.ULInt:
		v.SetUint(unsigned(octets))
	case tags.SInt, tags.Int, tags.DInt, tags.LInt:
		v.SetInt(signed(octets))
	case tags.Real:
		v.SetFloat(float64(math.Float32frombits(binary.BigEndian.Uint32(octets))), 32)
	case tags.LReal:
		v.SetFloat(math.Float64frombits(binary.BigEndian.Uint64(octets)), 64)
	default:
		if !setTextOrTime(v, kind, octets) {
			v.SetOctets(octets)
		}
	}
}

func unsigned(octets []byte) uint64 {
	var n uint64
	for _, octet := range octets {
		n = n<<8 | uint64(octet)
	}
	return n
}

func signed(octets []byte) int64 {
	unused := 64 - 8*len(octets)
	return int64(unsigned(octets)<<unused) >> unused
}

// textRoom holds the longest STRING without an allocation.
const textRoom = 1 << 10

func setTextOrTime(v *process.Value, kind tags.Type, octets []byte) bool {
	var room [textRoom]byte
	text := room[:0]
	switch kind {
	case tags.Char:
		text = appendCharacters(text, bytes.TrimRight(octets, "\x00"))
	case tags.WChar:
		text = appendWideCharacters(text, octets)
	case tags.String, tags.WString:
		content, ok := stringContent(kind, octets)
		switch {
		case !ok:
			return false
		case kind == tags.String:
			text = appendCharacters(text, content)
		default:
			text = appendWideCharacters(text, content)
		}
	case tags.Time, tags.LTime, tags.S5Time, tags.Timer, tags.Counter:
		return setCount(v, kind, octets)
	default:
		moment, layout, ok := parseMoment(kind, octets)
		if !ok {
			return false
		}
		text = moment.AppendFormat(text, layout)
	}
	v.SetText(text)
	return true
}

// stringHeader returns the most characters that a string can hold and how many
// it has, and the size of one. The header has room for two characters.
func stringHeader(kind tags.Type, octets []byte) (most, length, size int, ok bool) {
	size = 1
	if kind == tags.WString {
		size = 2
	}
	if len(octets) < 2*size {
		return 0, 0, size, false
	}
	return int(unsigned(octets[:size])), int(unsigned(octets[size : 2*size])), size, true
}

// stringContent returns the characters of a STRING or WSTRING, if they are all there.
func stringContent(kind tags.Type, octets []byte) (content []byte, ok bool) {
	most, length, size, ok := stringHeader(kind, octets)
	end := (2 + length) * size
	overfull := most != 0 && length > most // many programs leave the first number at 0
	if !ok || end > len(octets) || overfull {
		return nil, false
	}
	return octets[2*size : end], true
}

// appendCharacters writes a CPU's text as UTF-8. Unless it is that already, it is in the Western code page of Windows.
func appendCharacters(text, characters []byte) []byte {
	if utf8.Valid(characters) {
		return append(text, characters...)
	}
	for _, character := range characters {
		text = utf8.AppendRune(text, charmap.Windows1252.DecodeByte(character))
	}
	return text
}

func appendWideCharacters(text, octets []byte) []byte {
	for ; len(octets) >= 2; octets = octets[2:] {
		character := rune(be16(octets))
		if utf16.IsSurrogate(character) && len(octets) >= 4 {
			octets = octets[2:]
			character = utf16.DecodeRune(character, rune(be16(octets)))
		}
		text = utf8.AppendRune(text, character)
	}
	return text
}

func isPrintable(characters []byte) bool {
	for _, character := range characters {
		if character < ' ' {
			return false
		}
	}
	return true
}

// S5TIME, a timer and a counter have three BCD digits. The first two have a time base above those.
const (
	bcdDigitsMask = 0x0fff
	timeBaseShift = 12
	timeBaseMask  = 3
)

var timeBaseMilliseconds = [timeBaseMask + 1]int64{10, 100, 1000, 10_000}

// setCount reads a counter, or a span of time as a number with its unit.
func setCount(v *process.Value, kind tags.Type, octets []byte) bool {
	unit := "ms"
	switch kind {
	case tags.LTime:
		unit = "ns"
		v.SetInt(signed(octets))
	case tags.Time:
		v.SetInt(signed(octets))
	default:
		word := be16(octets)
		count, ok := fromBCD(word & bcdDigitsMask)
		if !ok {
			return false
		}
		if kind == tags.Counter {
			v.SetInt(int64(count))
			return true
		}
		v.SetInt(int64(count) * timeBaseMilliseconds[word>>timeBaseShift&timeBaseMask])
	}
	number, _ := v.Text()
	v.Meaning = append(v.Meaning, number...)
	v.Meaning = append(v.Meaning, ' ')
	v.Meaning = append(v.Meaning, unit...)
	return true
}

func fromBCD(digits int) (n int, ok bool) {
	for weight := 1; digits > 0; weight *= 10 {
		digit := digits & 0xf
		if digit > 9 {
			return 0, false
		}
		n += digit * weight
		digits >>= 4
	}
	return n, true
}

// parseMoment reads a date, a time of day or both, and gives the layout to write it in.
func parseMoment(kind tags.Type, octets []byte) (moment time.Time, layout string, ok bool) {
	const day = 24 * time.Hour
	switch kind {
	case tags.Date:
		return firstDate.AddDate(0, 0, be16(octets)), time.DateOnly, true
	case tags.TimeOfDay:
		sinceMidnight := time.Duration(unsigned(octets)) * time.Millisecond
		return firstDate.Add(sinceMidnight), "15:04:05.000", sinceMidnight < day
	case tags.LTimeOfDay:
		return firstDate.Add(time.Duration(signed(octets))), "15:04:05.000000000", unsigned(octets) < uint64(day)
	case tags.LDT:
		return time.Unix(0, signed(octets)).UTC(), nanosecondLayout, true
	case tags.DateAndTime:
		moment, ok = parseDateAndTime(octets)
		return moment, millisecondLayout, ok
	case tags.DTL:
		moment, ok = parseDTL(octets)
		return moment, nanosecondLayout, ok
	default:
		return moment, "", false
	}
}

// calendar is a date and a time as the CPU keeps them.
type calendar struct{ year, month, day, hour, minute, second, nanosecond int }

// moment fails if there is no such date or time.
func (c calendar) moment() (time.Time, bool) {
	moment := time.Date(c.year, time.Month(c.month), c.day, c.hour, c.minute, c.second, c.nanosecond, time.UTC)
	read := calendar{
		year: moment.Year(), month: int(moment.Month()), day: moment.Day(),
		hour: moment.Hour(), minute: moment.Minute(), second: moment.Second(), nanosecond: moment.Nanosecond(),
	}
	return moment, read == c
}

// parseDateAndTime reads six pairs of BCD digits, three digits of milliseconds, and a weekday.
func parseDateAndTime(octets []byte) (time.Time, bool) {
	const millisecondOffset, firstYear = 6, 1990
	var c calendar
	for i, part := range [...]*int{&c.year, &c.month, &c.day, &c.hour, &c.minute, &c.second} {
		n, ok := fromBCD(int(octets[i]))
		if !ok {
			return time.Time{}, false
		}
		*part = n
	}
	c.year += 1900
	if c.year < firstYear {
		c.year += 100
	}
	milliseconds, ok := fromBCD(be16(octets[millisecondOffset:]) >> 4)
	if !ok {
		return time.Time{}, false
	}
	c.nanosecond = milliseconds * int(time.Millisecond)
	return c.moment()
}

// parseDTL reads the binary date and time of an S7-1200 or S7-1500. Its fifth octet is the weekday.
func parseDTL(octets []byte) (time.Time, bool) {
	return calendar{
		year:       be16(octets),
		month:      int(octets[2]),
		day:        int(octets[3]),
		hour:       int(octets[5]),
		minute:     int(octets[6]),
		second:     int(octets[7]),
		nanosecond: int(signed(octets[8:12])),
	}.moment()
}
