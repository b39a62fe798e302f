// Package traffic builds captures, for the samples in pcaps and for tests.
package traffic

import (
	"bytes"
	"encoding/hex"
	"strings"
	"time"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"
	"github.com/google/gopacket/pcapgo"

	"github.com/tpktdump/tpktdump/reassembly"
)

// Capture is a list of Ethernet frames, a millisecond apart unless Wait says otherwise.
type Capture struct {
	Frames []reassembly.Frame
	waited time.Duration
}

var epoch = time.Date(2024, time.March, 1, 8, 0, 0, 0, time.UTC)

// Wait lets time pass before the next frame.
func (c *Capture) Wait(d time.Duration) { c.waited += d }

// Add appends an Ethernet frame.
func (c *Capture) Add(data []byte) {
	c.Frames = append(c.Frames, reassembly.Frame{
		Number: uint64(len(c.Frames) + 1),
		Time:   epoch.Add(c.waited).UnixNano(),
		Link:   reassembly.LinkType(layers.LinkTypeEthernet),
		Data:   data,
		Length: len(data),
	})
	c.waited += time.Millisecond
}

// Snap keeps only the first octets of the last frame, as a short snapshot length does.
func (c *Capture) Snap(octets int) {
	last := &c.Frames[len(c.Frames)-1]
	last.Data = last.Data[:min(octets, len(last.Data))]
}

// Pcap returns the capture as a pcap file.
func (c *Capture) Pcap() []byte {
	var file bytes.Buffer
	writer := pcapgo.NewWriter(&file)
	must(writer.WriteFileHeader(262144, layers.LinkTypeEthernet))
	for _, frame := range c.Frames {
		info := gopacket.CaptureInfo{Timestamp: time.Unix(0, frame.Time), CaptureLength: len(frame.Data), Length: frame.Length}
		must(writer.WritePacket(info, frame.Data))
	}
	return file.Bytes()
}

// Hex returns the octets that text spells; spaces are ignored.
func Hex(text string) []byte {
	octets, err := hex.DecodeString(strings.Join(strings.Fields(text), ""))
	must(err)
	return octets
}

func serialize(stack ...gopacket.SerializableLayer) []byte {
	buffer := gopacket.NewSerializeBuffer()
	must(gopacket.SerializeLayers(buffer, gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}, stack...))
	return buffer.Bytes()
}

// must stops at a mistake in the calling test or sample; nothing here reads outside input.
func must(err error) {
	if err != nil {
		panic(err)
	}
}
