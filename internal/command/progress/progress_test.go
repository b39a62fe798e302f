package progress

import (
	"bytes"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestOnlyALongReadShowsABar(t *testing.T) {
	const bar = "\r\x1b[K[###############               ]  50%  7 frames"
	for lasts, want := range map[time.Duration]string{delay / 2: "", delay + interval*3/2: strings.Repeat(bar, 2) + "\r\x1b[K"} {
		synctest.Test(t, func(t *testing.T) {
			var terminal bytes.Buffer
			stop := Show(&terminal, func() Reading { return Reading{Done: 1, Total: 2, Frames: 7} })
			time.Sleep(lasts) // on the test's own clock
			stop()
			if terminal.String() != want {
				t.Errorf("after %v: got %q, want %q", lasts, terminal.String(), want)
			}
		})
	}
}
