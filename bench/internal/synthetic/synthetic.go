// Package synthetic makes up captures of any length, the same on every run.
package synthetic

import (
	"bufio"
	"fmt"
	"io"
	"net/netip"
	"strings"
	"time"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"
	"github.com/google/gopacket/pcapgo"

	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

const (
	clientPort = 40000
	tpktPort   = 102
	xotPort    = 1998

	frameInterval = 100 * time.Microsecond
	snapLength    = 256 << 10
)

// source gives Ethernet frames without end.
type source func() []byte

var kinds = []struct {
	name string
	open func() source
}{
	{"plant", plant},
	{"office", office},
	{"reports", reports},
	{"xot", xot},
	{"scan", scan},
	{"holes", holes},
	{"endless", endless},
	{"open", leftOpen},
	{"pending", pending},
	{"mux", mux},
}

// Kinds returns the names that Write takes.
func Kinds() []string {
	var names []string
	for _, kind := range kinds {
		names = append(names, kind.name)
	}
	return names
}

// Write streams the first frames of a kind of traffic as a pcap file.
func Write(w io.Writer, name string, frames int) error {
	for _, kind := range kinds {
		if kind.name == name {
			return writePcap(w, kind.open(), frames)
		}
	}
	return fmt.Errorf("no kind of capture is called %q; there are %s", name, strings.Join(Kinds(), ", "))
}

func writePcap(w io.Writer, next source, frames int) error {
	buffered := bufio.NewWriterSize(w, 1<<20)
	file := pcapgo.NewWriter(buffered)
	if err := file.WriteFileHeader(snapLength, layers.LinkTypeEthernet); err != nil {
		return err
	}
	now := time.Unix(1_700_000_000, 0)
	for range frames {
		frame := next()
		info := gopacket.CaptureInfo{Timestamp: now, CaptureLength: len(frame), Length: len(frame)}
		if err := file.WritePacket(info, frame); err != nil {
			return err
		}
		now = now.Add(frameInterval)
	}
	return buffered.Flush()
}

// play gives the frames of a capture, and calls more whenever they run out.
func play(c *traffic.Capture, more func(turn int)) source {
	var turn, given int
	return func() []byte {
		if given == len(c.Frames) {
			c.Frames = c.Frames[:0]
			given = 0
			more(turn)
			turn++
		}
		frame := c.Frames[given]
		given++
		return frame.Data
	}
}

// inTurn takes a frame from each of count sources, round and round.
func inTurn(count int, open func(n int) source) source {
	sources := make([]source, count)
	for n := range sources {
		sources[n] = open(n)
	}
	at := 0
	return func() []byte {
		frame := sources[at]()
		at = (at + 1) % count
		return frame
	}
}

// endpoint is a port of the n-th host in 10.0.0.0/8.
func endpoint(n int, port uint16) string {
	address := netip.AddrFrom4([4]byte{10, byte(n >> 16), byte(n >> 8), byte(n)})
	return netip.AddrPortFrom(address, port).String()
}

// client is the n-th client of the one server, which is host 1.
func client(n int) string { return endpoint(n+2, clientPort) }

func server(port uint16) string { return endpoint(1, port) }
