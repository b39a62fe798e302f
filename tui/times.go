package tui

import (
	"time"

	"github.com/tpktdump/tpktdump/internal/output"
)

const (
	timeOfDayLayout = "15:04:05.000000"
	zonedLayout     = time.DateTime + " MST"
)

// times writes times, given in nanoseconds since 1970, in the user's zone.
type times struct{ output.TimeStyle }

func newTimes(zone *time.Location) times { return times{output.TimeStyle{Zone: zone}} }

// title names the zone in the title of a column, whose cells then need not.
func (t times) title(name string) string { return name + " (" + t.ZoneName() + ")" }

func (t times) timeOfDay(nanoseconds int64) string { return t.In(nanoseconds).Format(timeOfDayLayout) }

func (t times) dateTime(nanoseconds int64) string { return t.In(nanoseconds).Format(time.DateTime) }

func (t times) zoned(nanoseconds int64) string { return t.In(nanoseconds).Format(zonedLayout) }

func (t times) period(start, end int64) string { return t.dateTime(start) + " to " + t.zoned(end) }
