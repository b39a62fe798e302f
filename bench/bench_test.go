//go:build linux

package main

import (
	"bytes"
	"strings"
	"testing"

	"github.com/google/gopacket/pcapgo"
)

func TestCapturesAreWholeAndRepeatable(t *testing.T) {
	const frames = 3000
	for kind := range strings.SplitSeq(allKinds, ",") {
		var first, second bytes.Buffer
		for _, file := range []*bytes.Buffer{&first, &second} {
			if err := writeCapture(file, kind, frames); err != nil {
				t.Fatal(err)
			}
		}
		if !bytes.Equal(first.Bytes(), second.Bytes()) {
			t.Errorf("%s differs from run to run", kind)
		}
		reader, err := pcapgo.NewReader(&first)
		count := -1
		for ; err == nil; count++ {
			_, _, err = reader.ReadPacketData()
		}
		if count != frames {
			t.Errorf("%s ends after %d frames: %v", kind, count, err)
		}
	}
}

func TestComparisonMarksBoundsAndMissingPeers(t *testing.T) {
	got := comparisonRows("plant", []result{
		{tool: tool{name: "tpktdump"}, seconds: 0.5, megabytes: 20},
		{tool: tool{name: capinfos, peer: true}, seconds: 0.25, megabytes: 30},
		{tool: tool{name: tshark, peer: true}, seconds: 60, megabytes: 900, timedOut: true},
	})
	want := "| plant | `tpktdump` | 0.500 | 20 | > 120.0 |  | 2.0 |\n" +
		"| plant | `capinfos -c` | 0.250 | 30 |  |  |  |\n" +
		"| plant | `tshark -T fields` | > 60.000 | 900 |  |  |  |\n"
	if got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}
