package html

import (
	"fmt"
	"testing"
	"time"
)

func TestTicksAreRoundInTheZone(t *testing.T) {
	india := time.FixedZone("IST", 5*3600+1800)
	start := time.Date(2024, time.March, 1, 8, 10, 0, 0, india).UnixNano()
	for length, want := range map[time.Duration]string{
		0:                      "[:00.000 :00.001]",
		700 * time.Millisecond: "[:00.000 :00.200 :00.400 :00.600]",
		50 * time.Second:       "[08:10:00 08:10:15 08:10:30 08:10:45]",
		3 * time.Hour:          "[09:00 10:00 11:00]",
		30 * time.Hour:         "[Fri 12:00 Sat 00:00 Sat 12:00]",
		3 * day:                "[2024-03-02 2024-03-03 2024-03-04]",
	} {
		var labels []string
		for _, tick := range newTimeAxis(start, start+int64(length), india).Ticks {
			labels = append(labels, tick.Label)
		}
		if got := fmt.Sprint(labels); got != want {
			t.Errorf("%v: got %s, want %s", length, got, want)
		}
	}
}
