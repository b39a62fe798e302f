package output

import (
	"cmp"
	"time"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// TimeForm is a way to show when a record happened.
type TimeForm uint8

// The forms of time.
const (
	UsualTime    TimeForm = iota // the time of day in text, and RFC 3339 in columns
	NoTime                       // none in text, and RFC 3339 in columns
	TimeOfDay                    // 08:00:00.003000
	DateAndTime                  // 2024-03-01 08:00:00.003000
	EpochTime                    // seconds since 1970
	RelativeTime                 // seconds since the capture's first frame
	DeltaTime                    // seconds since the line before, so one Format must print all lines
)

// TimeStyle says how times are shown.
type TimeStyle struct {
	Form TimeForm
	Zone *time.Location // nil is UTC
}

// ZoneName names the zone in a heading.
func (s TimeStyle) ZoneName() string {
	if s.Zone == nil || s.Zone == time.UTC {
		return "UTC"
	}
	return "local"
}

// In returns a time, given in nanoseconds since 1970, in the style's zone.
func (s TimeStyle) In(nanoseconds int64) time.Time {
	return time.Unix(0, nanoseconds).In(cmp.Or(s.Zone, time.UTC))
}

// Clock formats times. It keeps the text of the last second, which most records share.
type Clock struct {
	Style TimeStyle

	second int64  // in nanoseconds
	text   []byte // that second in secondLayout
	offset []byte // its zone, as RFC 3339 writes it

	// previous is the last time that was shown as DeltaTime, if hasPrevious.
	previous    int64
	hasPrevious bool
}

const (
	secondLayout = "2006-01-02T15:04:05."
	dateLength   = len(time.DateOnly)
	hourOffset   = len("2006-01-02T")
)

// split returns the text of a time's second, and the nanoseconds after it.
func (c *Clock) split(nanoseconds int64) (second []byte, fraction uint32) {
	sameSecond := c.text != nil && uint64(nanoseconds-c.second) < uint64(time.Second)
	if !sameSecond {
		t := c.Style.In(nanoseconds)
		c.second = nanoseconds - int64(t.Nanosecond())
		c.text = t.AppendFormat(c.text[:0], secondLayout)
		c.offset = t.AppendFormat(c.offset[:0], "Z07:00")
	}
	return c.text, uint32(nanoseconds - c.second)
}

// appendRFC3339 adds date and time with nine decimals.
func (c *Clock) appendRFC3339(dst []byte, nanoseconds int64) []byte {
	second, fraction := c.split(nanoseconds)
	dst = append(dst, second...)
	dst = appendFraction(dst, fraction, nano)
	if len(c.offset) == 1 {
		return append(dst, 'Z')
	}
	return append(dst, c.offset...)
}

// AppendTimeOfDay adds the time to the microsecond.
func (c *Clock) AppendTimeOfDay(dst []byte, nanoseconds int64) []byte {
	second, fraction := c.split(nanoseconds)
	dst = append(dst, second[hourOffset:]...)
	return appendFraction(dst, fraction, micro)
}

// appendToSecond adds date and time, with a space between them and no fraction.
func (c *Clock) appendToSecond(dst []byte, nanoseconds int64) []byte {
	second, _ := c.split(nanoseconds)
	dst = append(dst, second[:dateLength]...)
	dst = append(dst, ' ')
	return append(dst, second[hourOffset:len(second)-len(".")]...)
}

func (c *Clock) appendDateAndTime(dst []byte, nanoseconds int64, decimals precision) []byte {
	_, fraction := c.split(nanoseconds)
	dst = c.appendToSecond(dst, nanoseconds)
	dst = append(dst, '.')
	return appendFraction(dst, fraction, decimals)
}

// appendStyled adds a time of record r in the style's form. Seconds are padded to width digits.
func (c *Clock) appendStyled(dst []byte, r *record.Record, nanoseconds int64, width int) []byte {
	switch c.Style.Form {
	case DateAndTime:
		return c.appendDateAndTime(dst, nanoseconds, micro)
	case EpochTime:
		return appendFixedSeconds(dst, nanoseconds, width, micro)
	case RelativeTime:
		return appendFixedSeconds(dst, nanoseconds-r.FirstTime, width, micro)
	case DeltaTime:
		return appendFixedSeconds(dst, c.sincePrevious(nanoseconds), width, micro)
	default:
		return c.AppendTimeOfDay(dst, nanoseconds)
	}
}

func (c *Clock) sincePrevious(nanoseconds int64) (delta int64) {
	if c.hasPrevious {
		delta = nanoseconds - c.previous
	}
	c.previous = nanoseconds
	c.hasPrevious = true
	return delta
}

// appendFixedSeconds adds seconds, padded to width digits before the point.
func appendFixedSeconds(dst []byte, nanoseconds int64, width int, decimals precision) []byte {
	size := uint64(nanoseconds)
	if nanoseconds < 0 {
		size = -size
		dst = append(dst, '-')
		width = 0
	}
	dst = appendRightAligned(dst, size/1e9, width)
	dst = append(dst, '.')
	return appendFraction(dst, uint32(size%1e9), decimals)
}
