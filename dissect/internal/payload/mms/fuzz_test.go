package mms_test

import (
	"testing"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dissecttest"
	"github.com/tpktdump/tpktdump/internal/pipeline/extras"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

// FuzzSubstation mutates a request, its answer and a report, among which names are learned and used.
func FuzzSubstation(f *testing.F) {
	const operate, block = "LD/CSWI1$CO$Pos$Oper", "LD/LLN0$RP$urcb01"
	command := traffic.Command(on, noon)
	report := fullReport().PDU()
	define := ber(0xab, traffic.MMSName(events), traffic.MMSVariables("LD/XCBR1$ST$Pos", "LD/B"))
	readSet := ber(0xa4, ber(0xa1, traffic.MMSListName(events)))
	f.Add(traffic.MMSRequest(1, define), traffic.MMSResponse(1, ber(0x8b)), eventsReport(3).PDU())
	f.Add(traffic.MMSRequest(1, readSet), traffic.MMSReadResponse(1, closed, traffic.MMSFailure(3), on), report)
	f.Add(traffic.MMSRead(1, block+"$Owner", block+"$DatSet"), traffic.MMSReadResponse(1, traffic.MMSOctets(192, 0, 2, 1), traffic.MMSText(events)), report)
	f.Add(traffic.MMSWrite(1, block+"$RptEna", on), traffic.MMSWriteResponse(1, traffic.MMSFailure(2)), plainReport().PDU())
	f.Add(traffic.MMSWrite(1, operate, command), traffic.MMSWriteResponse(1, traffic.MMSWritten()), traffic.ControlError(operate, 16, command))

	options := dissect.Options{Values: true, Extras: extras.Options{SCL: readSCL(f), Report: true}}
	f.Fuzz(func(t *testing.T, request, answer, unasked []byte) {
		var capture traffic.Capture
		a := capture.DialMMS(station, relay)
		askForPosition(a, "LD/XCBR1$ST")
		for range 2 {
			a.Ask(request)
			a.Tell(answer)
			a.Tell(unasked)
		}
		dissecttest.Check(t, &capture, options)
	})
}
