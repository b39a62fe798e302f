package output

import (
	"strings"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report"
	"github.com/tpktdump/tpktdump/internal/report/activity"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

func TestReportText(t *testing.T) {
	start := time.Date(2024, time.March, 1, 8, 0, 0, 0, time.UTC).UnixNano()
	cpu := &report.Device{
		Identity: activity.Identity{Name: "Press\x1b[2J", Model: "CPU 315"},
		Address:  "192.0.2.20", Role: report.Server, Payloads: []string{"mms", "s7", "s7plus"},
		Flows: 123456, Requests: 123456789012, Errors: 7,
	}
	r := &report.Report{
		Start: start, End: start + int64(time.Hour), Totals: record.Totals{Frames: 900}, Flows: [3]uint64{record.Failed: 2},
		Problems: []*report.Problem{{
			Diagnosis: record.Diagnosis{
				Cause: cause.PeerTimeout, Health: record.Failed, Suspect: record.SuspectClient, Frames: []uint64{12, 14},
				Text:   "The client gave up on a request after 501 ms, and the answer came after 800 ms.",
				Advice: "Wait.",
			},
			Server: cpu.Address, Port: 102, Device: cpu, Clients: []string{"192.0.2.10"}, Flows: 2, Since: start + int64(time.Minute),
		}},
		Devices: []*report.Device{cpu, {Address: "2001:db8:1111:2222::1", Role: report.Client, Flows: 2}},
		Changes: []*report.Change{{
			Action: activity.Action{Name: "downloaded", Objects: strings.Fields("OB1 DB100 DB200 DB300 DB400"), Count: 5, Frame: 7, Time: start},
			Server: cpu.Address, Client: "192.0.2.10",
		}},
		Gaps: []report.Gap{{Text: "Only one direction of 2 flows was captured: mirror both.", Filter: "pdus_c2s == 0 || pdus_s2c == 0"}},
	}
	const want = `1 problem in 2 flows over 60 min: 2 failed.
2024-03-01 09:00:00 to 10:00:00 CET, 900 frames.

1. FAILED: The client gives up too soon (peer.timeout)
   192.0.2.10 > 192.0.2.20:102 (Press\x1b[2J), 2 flows, since 09:01:00
   The client gave up on a request after 501 ms, and the answer came after
   800 ms.
   Try: Wait.
   Suspect: the client. Frames: 12, 14.

DEVICE          ROLE   SPEAKS      FLOWS REQUESTS ERRORS  MEDIAN     95%   WORST
192.0.2.20      server mms,s7,s7..  123k  123456M      7       -       -       -
  Press\x1b[2J, CPU 315
2001:db8:1111:2222::1
                client                 2        0      0       -       -       -

CHANGES
09:00:00 On 192.0.2.20, 192.0.2.10 downloaded OB1, DB100 and 3 more; frame 7.

WHAT THE CAPTURE LACKS
Only one direction of 2 flows was captured: mirror both.
  See --flows -Y 'pdus_c2s == 0 || pdus_s2c == 0'
`
	if got := string(AppendReport(nil, r, ReportOptions{Zone: time.FixedZone("CET", 3600)})); got != want {
		t.Errorf("got:\n%s\nwant:\n%s", got, want)
	}
}
