// Package reassembly turns captured frames into ordered octets. A Decoder
// steps through link layers, tunnels and IP fragments; a Table follows TCP
// connections. It knows no protocol above TCP.
package reassembly

import (
	"strconv"

	"github.com/tpktdump/tpktdump/reassembly/internal/link"
)

// LinkType is a link-layer header type, numbered as in pcap and pcapng files.
type LinkType uint16

// String names a common link type, whether it is read or not, and gives the
// number of any other.
func (l LinkType) String() string {
	name := link.Type(l).Name()
	if name == "" {
		return strconv.Itoa(int(l))
	}
	return name
}

// Frame is one captured frame.
type Frame struct {
	Number uint64 // counts from 1
	Time   int64  // nanoseconds since 1970, UTC
	Link   LinkType
	// Tap numbers the file or interface that the frame came from, where there are several.
	Tap    uint16
	Data   []byte // the octets that were captured
	Length int    // the octets that were on the wire; more than len(Data) after a short snapshot
	// ClockStep is the sum of the steps that the capture's clock has made so far, if
	// the caller keeps track of them. Time-ClockStep is then a steady clock.
	ClockStep int64
}
