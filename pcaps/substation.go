package main

import (
	"time"

	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

var substationSamples = []sample{{"substation", substation}}

// substation is the bay that substation.cid describes. The station's computer
// enables its reports, protection trips the breaker, and closing it is refused.
func substation(c *traffic.Capture) {
	const breaker, trip = "10", "01" // the members of the data set
	const moving, open = "00", "01"
	const operate, accessDenied, interlocked = "BAY1/CSWI1$CO$Pos$Oper", 3, 10
	// wait returns the time of an event that comes so long after the last frame.
	wait := func(pause time.Duration) time.Time {
		c.Wait(pause)
		return time.Unix(0, c.Frames[len(c.Frames)-1].Time).Add(pause)
	}

	bay := c.DialMMS("192.0.2.10:49170", "192.0.2.30:102")
	bay.Write("BAY1/LLN0$BR$brcb01$RptEna", traffic.MMSBool(true), traffic.MMSWritten())
	report := func(sequence int, at time.Time, member string, status []byte) {
		const dataChange = "010000"
		bay.Tell(traffic.Report{
			ID:       "Events",
			Sequence: traffic.MMSUnsigned(sequence),
			DataSet:  traffic.MMSText("BAY1/LLN0$Events"),
			Revision: traffic.MMSUnsigned(1),
			Included: member,
			Values:   [][]byte{traffic.MMSStructure(status, traffic.MMSBits(traffic.GoodQuality), traffic.MMSStamp(at, 0))},
			Reasons:  [][]byte{traffic.MMSBits(dataChange)},
		}.PDU())
		bay.Client.Ack()
	}

	report(0, wait(12*time.Second), trip, traffic.MMSBool(true))
	report(1, wait(20*time.Millisecond), breaker, traffic.MMSBits(moving))
	report(2, wait(35*time.Millisecond), breaker, traffic.MMSBits(open))

	command := traffic.Command(traffic.MMSBool(true), wait(25*time.Second))
	bay.Write(operate, command, traffic.MMSFailure(accessDenied), traffic.ControlError(operate, interlocked, nil))
	bay.Conclude()
}
