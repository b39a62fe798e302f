package main

import (
	"io"
	"strings"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

func TestAReportedProblemSilencesTheHintAtAMirrorPort(t *testing.T) {
	var capture traffic.Capture
	for range 6 {
		capture.AskARP(1, "192.0.2.10", "192.0.2.20")
		capture.Wait(time.Second)
	}
	path := writeTemporary(t, capture.Pcap())
	for flag, wantsHint := range map[string]bool{"--flows": true, "--report": false} {
		var stderr strings.Builder
		run([]string{flag, path}, nil, io.Discard, &stderr)
		if strings.Contains(stderr.String(), "mirror port") != wantsHint {
			t.Errorf("%s says %q", flag, &stderr)
		}
	}
}
