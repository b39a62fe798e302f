package data

import (
	"bytes"
	"encoding/binary"
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/ber"
	"github.com/tpktdump/tpktdump/internal/digits"
	"github.com/tpktdump/tpktdump/internal/names/mmstype"
)

// UTCTime is the content of a time stamp: seconds since 1970, a fraction of 24
// bits, and the quality of the clock (IEC 61850-8-1 §8.1.3.7).
type UTCTime []byte

const (
	utcTimeSize     = 8
	utcFractionAt   = 4
	utcQualityAt    = 7
	utcFractionBits = 24

	clockFailureBit         = 0x40
	clockNotSynchronisedBit = 0x20
	clockFaultBits          = clockFailureBit | clockNotSynchronisedBit
)

// Valid reports whether it has the right size.
func (t UTCTime) Valid() bool { return len(t) == utcTimeSize }

func (t UTCTime) seconds() int64 { return int64(binary.BigEndian.Uint32(t)) }

// Append appends the time in RFC 3339, if it is valid. It is rounded to
// microseconds, since the binary fraction turns 0.123 into 0.122999966.
func (t UTCTime) Append(text []byte) []byte {
	const million, half = 1_000_000, 1 << (utcFractionBits - 1)
	if !t.Valid() {
		return text
	}
	fraction := uint64(binary.BigEndian.Uint32(t[utcFractionAt:]) >> 8)
	microseconds := uint32(min((fraction*million+half)>>utcFractionBits, million-1))
	text = appendToSecond(text, t.seconds())
	text = digits.AppendTriple(text, microseconds/1000)
	text = digits.AppendTriple(text, microseconds%1000)
	return append(text, 'Z')
}

// ClockFault returns what the device says is wrong with its clock, or "".
func (t UTCTime) ClockFault() string {
	if !t.Valid() {
		return ""
	}
	switch t[utcQualityAt] & clockFaultBits {
	case clockFailureBit:
		return "clock failure"
	case clockNotSynchronisedBit:
		return "clock not synchronised"
	case clockFaultBits:
		return "clock failure, clock not synchronised"
	}
	return ""
}

// appendToSecond appends a time in RFC 3339, up to the point after its seconds.
func appendToSecond(text []byte, seconds int64) []byte {
	instant := time.Unix(seconds, 0).UTC()
	year, month, day := instant.Date()
	hour, minute, second := instant.Clock()
	text = digits.AppendPair(text, uint64(year/100))
	text = digits.AppendPair(text, uint64(year%100))
	text = digits.AppendPair(append(text, '-'), uint64(month))
	text = digits.AppendPair(append(text, '-'), uint64(day))
	text = digits.AppendPair(append(text, 'T'), uint64(hour))
	text = digits.AppendPair(append(text, ':'), uint64(minute))
	text = digits.AppendPair(append(text, ':'), uint64(second))
	return append(text, '.')
}

// FindClockFault returns the first time stamp in a list of values that tells of
// a fault of the clock, or nil. A stamp that was never set tells nothing.
func FindClockFault(values []byte) UTCTime {
	if !mayHoldClockFault(values) {
		return nil
	}
	return findClockFault(values, 0)
}

// mayHoldClockFault searches the octets with no regard to structure, which is many times faster than a walk.
func mayHoldClockFault(octets []byte) bool {
	const identifier = 0x80 | byte(mmstype.UTCTime)
	for {
		at := bytes.IndexByte(octets, identifier)
		if at < 0 || len(octets)-at < 2+utcTimeSize {
			return false
		}
		length := octets[at+1]
		stamp := UTCTime(octets[at+2:][:utcTimeSize])
		if length == utcTimeSize && stamp.isSetByFaultyClock() {
			return true
		}
		octets = octets[at+1:]
	}
}

func (t UTCTime) isSetByFaultyClock() bool { return t.ClockFault() != "" && t.seconds() != 0 }

func findClockFault(values []byte, depth int) UTCTime {
	var p ber.Parser
	for _, value := range p.Each(values) {
		if KindOf(value) == mmstype.UTCTime && UTCTime(value.Content).isSetByFaultyClock() {
			return value.Content
		}
		if !HasParts(value) || depth == MaxDepth {
			continue
		}
		stamp := findClockFault(value.Content, depth+1)
		if stamp != nil {
			return stamp
		}
	}
	return nil
}

// A TimeOfDay is milliseconds since midnight, and may go on with days since 1984.
const (
	timeOfDaySize      = 4
	timeWithDateSize   = 6
	millisecondsPerDay = 24 * 60 * 60 * 1000
	startOf1984        = 441763200 // in seconds since 1970
)

// ParseBinaryTime reads a TimeOfDay that has a date.
func ParseBinaryTime(content []byte) (time.Time, bool) {
	if len(content) != timeWithDateSize {
		return time.Time{}, false
	}
	milliseconds := int64(binary.BigEndian.Uint32(content))
	days := int64(binary.BigEndian.Uint16(content[timeOfDaySize:]))
	return time.UnixMilli(startOf1984*1000 + days*millisecondsPerDay + milliseconds), milliseconds < millisecondsPerDay
}

// appendBinaryTime appends a TimeOfDay, with its date if it has one.
func appendBinaryTime(text, content []byte) ([]byte, bool) {
	if len(content) == timeOfDaySize {
		milliseconds := int64(binary.BigEndian.Uint32(content))
		return time.UnixMilli(milliseconds).UTC().AppendFormat(text, "15:04:05.000"), milliseconds < millisecondsPerDay
	}
	instant, ok := ParseBinaryTime(content)
	if !ok {
		return text, false
	}
	text = appendToSecond(text, instant.Unix())
	text = digits.AppendTriple(text, uint32(instant.Nanosecond()/int(time.Millisecond)))
	return append(text, 'Z'), true
}

// appendGeneralizedTime leaves a time as it was sent unless it has seconds and a zone.
func appendGeneralizedTime(text, content []byte) []byte {
	instant, err := time.Parse("20060102150405Z0700", string(content))
	if err != nil {
		return append(text, content...)
	}
	return instant.UTC().AppendFormat(text, time.RFC3339Nano)
}
