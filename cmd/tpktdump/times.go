package main

import (
	"fmt"
	"strings"
	"time"
	_ "time/tzdata" // Windows has no zone names of its own

	"github.com/tpktdump/tpktdump/internal/command"
	"github.com/tpktdump/tpktdump/internal/output"
)

var timeForms = map[string]output.TimeForm{
	"":         output.UsualTime,
	"none":     output.NoTime,
	"clock":    output.TimeOfDay,
	"date":     output.DateAndTime,
	"epoch":    output.EpochTime,
	"relative": output.RelativeTime,
	"delta":    output.DeltaTime,
}

func (f *flags) setTimes(s *command.Settings) error {
	form, ok := timeForms[f.timeForm]
	if !ok {
		return fmt.Errorf("--time takes one of %s, not %q", strings.Join(choices["time"], ", "), f.timeForm)
	}
	zone, ok := parseZone(f.zone)
	if !ok {
		return fmt.Errorf("--tz takes local, a name such as Europe/Berlin, or an offset such as +05:30, not %q", f.zone)
	}
	s.Times = output.TimeStyle{Form: form, Zone: zone}
	return nil
}

func parseZone(name string) (*time.Location, bool) {
	switch strings.ToLower(name) {
	case "", "utc":
		return time.UTC, true
	case "local":
		return time.Local, true
	}
	for _, layout := range []string{"-07:00", "-0700", "-07"} {
		if parsed, err := time.Parse(layout, name); err == nil {
			_, offset := parsed.Zone()
			return time.FixedZone(name, offset), true
		}
	}
	zone, err := time.LoadLocation(name)
	return zone, err == nil
}
