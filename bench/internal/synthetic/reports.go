package synthetic

import (
	"fmt"
	"slices"

	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

// The BER tags of MMS data.
const (
	tagStructure     = 0xa2
	tagBitString     = 0x84
	tagUnsigned      = 0x86
	tagVisibleString = 0x8a
)

// measurement is a float with its quality and time.
var measurement = traffic.BER(tagStructure, traffic.Hex("8705 0842480000  8403 030000  9108 655400000000000a"))

// reports has 64 IEDs that send IEC 61850 reports.
func reports() source {
	return inTurn(64, func(n int) source {
		c := new(traffic.Capture)
		conn := c.DialCOTP(endpoint(1, clientPort), endpoint(n+2, tpktPort), 0, 1)
		openMMS(conn)
		return play(c, func(turn int) {
			sendTSDU(conn.Server, traffic.OSIData(report(n, turn)))
			conn.Client.Segment(reassembly.ACK, nil)
		})
	})
}

// report holds the first one to four members of a data set of eight.
func report(bay, sequence int) []byte {
	const (
		tagUnconfirmed       = 0xa3
		tagInformationReport = 0xa0
		tagListName          = 0xa1
		tagResults           = 0xa0
	)
	members := 1 + sequence%4
	sequenceReasonAndDataSet := traffic.BER(tagBitString, traffic.Hex("06 5800"))
	inclusion := traffic.BER(tagBitString, []byte{0, 0xff << (8 - members)})
	dataChange := traffic.BER(tagBitString, traffic.Hex("02 40"))
	results := traffic.BER(tagResults,
		traffic.BER(tagVisibleString, fmt.Appendf(nil, "BAY%d/LLN0$RP$Measurements01", bay)),
		sequenceReasonAndDataSet,
		traffic.BERInt(tagUnsigned, sequence%256),
		traffic.BER(tagVisibleString, fmt.Appendf(nil, "BAY%d/LLN0$Measurements", bay)),
		inclusion,
		slices.Repeat(measurement, members),
		slices.Repeat(dataChange, members),
	)
	name := traffic.BER(tagListName, traffic.MMSName("RPT"))
	return traffic.BER(tagUnconfirmed, traffic.BER(tagInformationReport, name, results))
}
