// Command pcaps writes the sample captures into the current folder: go generate ./pcaps.
package main

import (
	"log"
	"os"
	"slices"

	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

//go:generate go run .

// sample is one capture, written to its name with .pcap added.
type sample struct {
	name  string
	build func(*traffic.Capture)
}

func allSamples() []sample {
	return slices.Concat(transportSamples, x25Samples, payloadSamples, substationSamples, faultSamples)
}

func (s sample) file() (path string, content []byte) {
	var capture traffic.Capture
	s.build(&capture)
	return s.name + ".pcap", capture.Pcap()
}

func main() {
	for _, s := range allSamples() {
		path, content := s.file()
		if err := os.WriteFile(path, content, 0o644); err != nil {
			log.Fatal(err)
		}
	}
}
