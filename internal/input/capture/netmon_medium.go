package capture

import (
	"fmt"

	"github.com/tpktdump/tpktdump/reassembly"
)

// What a Network Monitor record may hold.
const (
	netmonWiFi = 6
	// A pcap link type may stand in the low bits of netmonPcap.
	netmonPcap     = 0xe000
	netmonPcapMask = 0xf000

	netmonEvent         = 0xffe0
	netmonNetworkInfoEx = 0xfffb
	netmonPayloadHeader = 0xfffc
	netmonNetworkInfo   = 0xfffd
	netmonDNSCache      = 0xfffe
	netmonFilter        = 0xffff
)

var netmonLinks = map[uint16]reassembly.LinkType{
	0:           linkEthernet, // some drivers leave the medium out
	1:           linkEthernet,
	2:           linkTokenRing,
	3:           linkFDDI,
	netmonWiFi:  linkWiFi,
	7:           linkRawIP, // a tunnel
	8:           linkRawIP, // mobile broadband
	9:           linkRawIP,
	netmonEvent: linkETW,
}

// linkOf translates a record's medium. A record that is no frame is counted as Wireshark does.
func (r *netmonReader) linkOf(medium uint16) (link reassembly.LinkType, isFrame bool) {
	if link, ok := netmonLinks[medium]; ok {
		return link, true
	}
	if medium&netmonPcapMask == netmonPcap {
		return reassembly.LinkType(medium &^ netmonPcapMask), true
	}
	switch medium {
	case netmonNetworkInfo, netmonDNSCache:
	case netmonNetworkInfoEx, netmonPayloadHeader, netmonFilter:
		r.lastNumber++
	default:
		r.lastNumber++
		if !r.reportedMedium {
			r.reportedMedium = true
			r.input.notify(fmt.Sprintf("frames of Network Monitor's medium %d are not read; the first is frame %d", medium, r.lastNumber))
		}
	}
	return 0, false
}

// radioHeaderSize measures what Network Monitor puts before an 802.11 frame.
func radioHeaderSize(data []byte) int {
	const sizeAt, sizeEnd = 1, 3 // after a version
	if len(data) < sizeEnd {
		return len(data)
	}
	return min(int(littleEndian.uint16(data[sizeAt:])), len(data))
}
