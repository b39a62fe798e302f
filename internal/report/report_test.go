package report_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report"
	"github.com/tpktdump/tpktdump/internal/report/activity"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

func TestHeadline(t *testing.T) {
	for want, flows := range map[string][]flow{
		"Nothing to report: no flow in 0 frames.":                             nil,
		"Healthy: no problem in 1 flow over 9 s.":                             {{to: 9, late: true}},
		"Healthy as far as the capture shows: no problem in 1 flow over 9 s.": {{to: 9, activity: activity.Flow{OneWay: true}}},
		"1 problem in 2 flows over 9 s: 1 degraded and 1 ok.":                 {{to: 9}, {from: 1, to: 2, cause: cause.Loss}},
		"1 problem in 10 flows over 10 s, though no flow failed.":             series(flow{to: 1}, 10, 1),
	} {
		if got := reportOn(t, flows).Headline(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestTimesHaveTheirDayWhereItIsInDoubt(t *testing.T) {
	r := reportOn(t, []flow{{to: 7200}})
	if got := r.Period(time.UTC) + ", " + r.Clock(r.End, time.UTC); got != "2024-03-01 08:00:00 to 10:00:00 UTC, 10:00:00" {
		t.Error(got)
	}
	alaska := time.FixedZone("AKST", -9*3600)
	if got := r.Period(alaska) + ", " + r.Clock(r.End, alaska); got != "2024-02-29 23:00:00 to 2024-03-01 01:00:00 AKST, 2024-03-01 01:00:00" {
		t.Error(got)
	}
}

func describeDevices(r *report.Report) []string {
	var lines []string
	for _, d := range r.Devices {
		median := time.Duration(d.Times().Percentile(50))
		lines = append(lines, fmt.Sprint(d.Address, " ", d.Role, " ", d.Payloads, d.Flows, d.Requests, d.Errors, median, " ", d.Description()))
	}
	return lines
}

func TestDevices(t *testing.T) {
	named := activity.Flow{Identity: [2]activity.Identity{record.Server: {Vendor: "Maker", Name: "Bay 1"}}}
	got := describeDevices(reportOn(t, []flow{
		{from: 1, to: 9, protocol: "cotp"},
		{from: 2, to: 9, requests: 10, errors: 1, answers: []float64{3}, wait: 2 * time.Millisecond},
		{from: 3, to: 9, protocol: "cotp"},
		{from: 4, to: 9, protocol: "xot"},
		{from: 5, to: 9, client: plc, server: relay, payload: "mms", requests: 3, answers: []float64{6}, wait: time.Second, activity: named},
		{from: 6, to: 9, client: scada, server: scada, requests: 7},
		{from: 7, to: 9, server: "192.0.2.99", cause: cause.NoAnswer, outcome: record.Unanswered, mute: true},
	}))
	want := []string{
		relay + " server [mms] 1 3 0 1s Bay 1, Maker",
		plc + " both [mms s7 xot] 5 13 1 2ms ",
		scada + " both [s7] 1 7 0 0s ",
		hmi + " client [s7 xot] 5 10 1 2ms ",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func TestTimelineKeepsItsFaults(t *testing.T) {
	fault := flow{from: 500.5, to: 500.9, at: 500.7, cause: cause.PeerHung}
	for name, flows := range map[string][]flow{
		"one client":   series(flow{to: 0.1}, 1000, 1),
		"many clients": fromClients(series(flow{to: 0.1}, 1000, 1)),
	} {
		server := reportOn(t, append(flows, fault)).Devices[0]
		var counted uint64
		var since int64
		for _, span := range server.Connections {
			counted += span.Count
			if span.Cause == cause.PeerHung {
				since = span.Since
			}
		}
		if since != timeAt(500.7) || len(server.Connections) > 48 {
			t.Errorf("%s: %d spans, and the fault is at %d", name, len(server.Connections), since)
		}
		if server.ConnectionsCut != (name == "many clients") || server.ConnectionsCut == (counted == 1001) {
			t.Errorf("%s: the spans count %d flows, and cut is %v", name, counted, server.ConnectionsCut)
		}
	}
}

// changing is a flow that makes one change to each of the objects.
func changing(at float64, action string, objects ...string) flow {
	f := flow{from: at, to: at + 20}
	for _, object := range objects {
		f.activity.AddChange(action, []byte(object), frameAt(at), timeAt(at))
	}
	return f
}

func phrases(changes []*report.Change) []string {
	var texts []string
	for _, change := range changes {
		texts = append(texts, fmt.Sprint(change.Frame, " ", change.Phrase(3)))
	}
	return texts
}

func TestChangesAreJoinedByEndsAndAction(t *testing.T) {
	other := changing(4, "downloaded", "OB1")
	other.client = scada
	r := reportOn(t, []flow{changing(1, "downloaded", "OB1"), changing(2, "stopped the CPU", ""), changing(3, "downloaded", "OB1", "DB2"), other})
	want := []string{"1001 downloaded OB1, DB2 (3 times)", "2001 stopped the CPU", "4001 downloaded OB1"}
	if got := phrases(r.Changes); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestRoutineChangesHideNoStop(t *testing.T) {
	var flows []flow
	for i := range 2 * report.MaxChanges {
		flows = append(flows, changing(float64(i), activity.Wrote, "MB0"))
	}
	for i := range 10 {
		flows = append(flows, changing(float64(5000+i), "enabled the reports of", "urcb01"))
	}
	r := reportOn(t, atServers(append(flows, changing(6000, "stopped the CPU", ""))))
	want := []string{"5000001 enabled the reports of urcb01", "6000001 stopped the CPU"}
	if got := phrases(r.ChiefChanges(2)); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	wantGap(t, r, "The report's limit on changes left out 1536 more changes.")
}

func gapTexts(r *report.Report) []string {
	var texts []string
	for _, gap := range r.Gaps {
		texts = append(texts, gap.Text)
	}
	return texts
}

func wantGap(t *testing.T, r *report.Report, text string) {
	t.Helper()
	if !slices.Contains(gapTexts(r), text) {
		t.Errorf("%q is not among %q", text, gapTexts(r))
	}
}

func TestGaps(t *testing.T) {
	for want, f := range map[string]flow{
		"Frames are missing from 1 flow.":                         {findings: []string{"tcp.gap"}},
		"Frames were cut short in 1 flow: capture whole frames.":  {findings: []string{"capture.snaplen"}},
		"The capture's clock jumped 1 time.":                      {findings: []string{"capture.clock"}},
		"A limit was reached in 1 flow, so not all was checked.":  {findings: []string{"limit.one", "limit.other"}},
		"Only one direction of 1 flow was captured: mirror both.": {activity: activity.Flow{OneWay: true}},
		"1 flow began before the capture.":                        {late: true},
		"":                                                        {findings: []string{"tcp.gap"}, cause: cause.MTU},
	} {
		if got := strings.Join(gapTexts(reportOn(t, []flow{f})), "\n"); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	r := new(report.Collector).Finish(nil, record.Totals{Dropped: 5, Unreadable: 2})
	wantGap(t, r, "The kernel dropped 5 frames while capturing.")
	wantGap(t, r, "Unknown link type, so not read: 2 frames.")
}

func TestLimitOnProblems(t *testing.T) {
	r := reportOn(t, atServers(series(flow{to: 20, cause: cause.PeerHung}, report.MaxProblems+3, 1)))
	if !strings.HasPrefix(r.Headline(), "At least 2048 problems") {
		t.Error(r.Headline())
	}
	wantGap(t, r, "The report's limit on problems left out 3 more faults.")
}

func TestFloodOfAttemptsHidesNothing(t *testing.T) {
	flood := fromClients(atServers(series(refused(hmi, 0), 3*report.MaxProblems, 0.001)))
	r := reportOn(t, append(flood, serverFault(cause.PeerHung, 100)))
	hung := r.Problems[len(r.Problems)-1]
	if hung.Cause != cause.PeerHung || hung.Device == nil {
		t.Errorf("the last problem is %s, at %v", hung.Cause.ID, hung.Device)
	}
	wantGap(t, r, "The report's limit on problems left out 5120 more faults.")
	wantGap(t, r, "The report's limit on devices left out an end of 6016 flows.")
}

func TestLimitOnDevices(t *testing.T) {
	r := reportOn(t, atServers(series(flow{to: 20}, report.MaxDevices+9, 1)))
	if len(r.Devices) != report.MaxDevices {
		t.Errorf("%d devices", len(r.Devices))
	}
	wantGap(t, r, "The report's limit on devices left out an end of 10 flows.")
}

func TestLimitOnClients(t *testing.T) {
	p := reportOn(t, fromClients(series(refused(hmi, 0), 17, 1))).Problems[0]
	if len(p.Clients) != 16 || p.Where() != "many clients > 192.0.2.20:102" {
		t.Errorf("%d clients: %s", len(p.Clients), p.Where())
	}
}

func TestLimitOnLoops(t *testing.T) {
	const pairs = 4100
	var flows []flow
	for i := range pairs {
		flows = append(flows, series(flow{client: host(2, i), from: float64(i) / 100, to: float64(i)/100 + 0.001}, 2, 0.005)...)
	}
	wantGap(t, reportOn(t, flows), "The report's limit on host pairs left 8 short connections unchecked for loops.")

	// Pairs that have stopped give their room to a later loop.
	r := reportOn(t, append(flows, series(flow{from: 1000, to: 1000.1}, 300, 1)...))
	if len(r.Problems) != 1 || r.Problems[0].Cause != cause.PeerReconnects {
		t.Errorf("%d problems", len(r.Problems))
	}
}

func TestLimitOnARP(t *testing.T) {
	var arps []arp
	for i := range 16384 + 2 {
		arps = append(arps, arp{at: float64(i), sender: host(1, i)})
	}
	wantGap(t, reportOn(t, nil, arps...), "The report's limit on addresses left out 2 ARP packets.")
}
