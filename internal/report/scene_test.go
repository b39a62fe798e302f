package report_test

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report"
	"github.com/tpktdump/tpktdump/internal/report/activity"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

const (
	hmi   = "192.0.2.10"
	scada = "192.0.2.11"
	plc   = "192.0.2.20"
	relay = "192.0.2.21"
)

// flow describes a flow record. Times are seconds into the capture. What is left
// out is that of a healthy S7 connection from hmi to plc, which the client closes.
type flow struct {
	client, server    string
	port              uint16
	protocol, payload string
	from, to          float64

	// Its fault shows at the time at, or else at its end.
	cause   *record.Cause
	health  record.Health
	suspect record.Suspect
	at      float64

	outcome record.Outcome
	// open: the capture ends first. late: it begins after the handshake. mute: there is no PDU.
	open, late, mute bool
	closedBy         record.Side
	// answers are the times of answers, each of which took wait.
	answers          []float64
	wait             time.Duration
	requests, errors uint64
	findings         []string
	activity         activity.Flow
}

// attempt is a connection that never comes up.
func attempt(client string, at float64, c *record.Cause, outcome record.Outcome) flow {
	return flow{client: client, from: at, to: at + 0.5, cause: c, outcome: outcome, mute: true, closedBy: record.Server}
}

// The scenes have a frame each millisecond, so that a time gives a frame's number.
func frameAt(seconds float64) uint64 { return uint64(seconds*1000+0.5) + 1 }

func timeAt(seconds float64) int64 {
	return time.Date(2024, time.March, 1, 8, 0, 0, 0, time.UTC).UnixNano() + int64(frameAt(seconds)-1)*int64(time.Millisecond)
}

func (f flow) faultTime() float64 { return cmp.Or(f.at, f.to) }

func (f flow) record() *record.Record {
	ends := &record.Ends{Flow: frameAt(f.from), TCP: true}
	for side, address := range []string{cmp.Or(f.client, hmi), cmp.Or(f.server, plc)} {
		ends.Side[side] = record.Endpoint{Address: []byte(address), IP: netip.MustParseAddr(address)}
	}
	ends.Side[record.Server].Port = cmp.Or(f.port, 102)

	told := &record.Report{
		Duration: timeAt(f.to) - timeAt(f.from),
		Outcome:  f.outcome,
		Ended:    !f.open,
		ClosedBy: f.closedBy,
		Activity: &f.activity,
	}
	if !f.mute {
		told.PDUs = [2]uint64{1, 1}
		told.Protocol = cmp.Or(f.protocol, "cotp")
		told.Payload = f.payload
		if f.protocol == "" {
			told.Payload = cmp.Or(f.payload, "s7")
		}
	}
	if !f.late {
		told.Controls = append(told.Controls, record.Control{Name: "SYN", Frame: ends.Flow})
	}
	if !f.open {
		told.Controls = append(told.Controls, record.Control{Name: "FIN", From: f.closedBy, Frame: frameAt(f.to)})
	}
	for _, at := range f.answers {
		f.activity.Times.Add(timeAt(at), int64(f.wait))
	}
	for _, id := range f.findings {
		told.Findings = append(told.Findings, record.Tally{Rule: &record.Rule{ID: id}, Count: 1})
	}
	if f.cause != nil {
		told.Health = max(f.health, f.cause.Mildest)
		told.Diagnoses = []record.Diagnosis{{
			Cause:   f.cause,
			Health:  told.Health,
			Suspect: f.suspect,
			Text:    fmt.Sprintf("Flow %d.", ends.Flow),
			Advice:  f.cause.Advice,
			Frames:  []uint64{ends.Flow, frameAt(f.faultTime())},
		}}
	}
	values := []record.Value{count("requests", f.requests), count("errors", f.errors)}
	return &record.Record{Kind: record.Flow, Ends: ends, Time: timeAt(f.from), Report: told, Values: values}
}

func count(path string, n uint64) record.Value {
	value := record.Value{Field: &record.Field{Path: path}}
	value.Num = n
	return value
}

// arp is a request from the station whose MAC address ends in that number. Without a target it is an announcement.
type arp struct {
	at             float64
	station        uint16
	sender, target string
	vlan           uint16
}

func (a arp) packet(t *testing.T) *reassembly.Packet {
	t.Helper()
	var c traffic.Capture
	c.AskARP(a.station, a.sender, cmp.Or(a.target, a.sender))
	frame := &c.Frames[0]
	frame.Number = frameAt(a.at)
	frame.Time = timeAt(a.at)
	decoder := reassembly.Decoder{Extended: true}
	var p reassembly.Packet
	decoder.Decode(frame, &p)
	if p.Carrier != reassembly.ARP {
		t.Fatalf("the ARP packet was read as %v", p.Carrier)
	}
	p.VLAN = a.vlan
	return &p
}

// reportOn hands the flows over in the order of their ends, as the dissector does.
func reportOn(t *testing.T, flows []flow, arps ...arp) *report.Report {
	t.Helper()
	var seen []*reassembly.Packet
	for _, f := range flows {
		seen = append(seen, &reassembly.Packet{Frame: frameAt(f.faultTime()), Time: timeAt(f.faultTime())})
	}
	for _, a := range arps {
		seen = append(seen, a.packet(t))
	}
	slices.SortStableFunc(seen, func(a, b *reassembly.Packet) int { return cmp.Compare(a.Frame, b.Frame) })
	var packets report.Packets
	for _, p := range seen {
		packets.Add(p)
	}

	var collector report.Collector
	for _, f := range slices.SortedStableFunc(slices.Values(flows), func(a, b flow) int { return cmp.Compare(a.to, b.to) }) {
		collector.Add(report.FlowOf(f.record()))
	}
	return collector.Finish(&packets, record.Totals{Flows: uint64(len(flows)), Frames: uint64(len(seen))})
}

// scene is some flows and the problems that they make.
type scene struct {
	name  string
	flows []flow
	arps  []arp
	// want lists each problem's cause and flows: "peer.stopped 3".
	want []string
	// says and omits are looked for in the texts and the advice.
	says, omits string
}

func play(t *testing.T, scenes []scene) {
	t.Helper()
	for _, s := range scenes {
		t.Run(s.name, func(t *testing.T) {
			var got []string
			var words string
			for _, p := range reportOn(t, s.flows, s.arps...).Problems {
				got = append(got, fmt.Sprint(p.Cause.ID, " ", p.Flows))
				words += p.Text + " " + p.Advice + "\n"
			}
			if !slices.Equal(got, s.want) {
				t.Errorf("problems %q, want %q", got, s.want)
			}
			if !strings.Contains(words, s.says) {
				t.Errorf("%q is not in:\n%s", s.says, words)
			}
			if s.omits != "" && strings.Contains(words, s.omits) {
				t.Errorf("%q is in:\n%s", s.omits, words)
			}
		})
	}
}

// series returns so many flows like the first, each a period after the one before.
func series(first flow, count int, period float64) []flow {
	flows := make([]flow, count)
	for i := range flows {
		flows[i] = first
		flows[i].from += float64(i) * period
		flows[i].to += float64(i) * period
	}
	return flows
}

func host(network byte, number int) string {
	return netip.AddrFrom4([4]byte{10, network, byte(number >> 8), byte(number)}).String()
}

// atServers gives each flow a server of its own, and fromClients a client.
func atServers(flows []flow) []flow {
	for i := range flows {
		flows[i].server = host(1, i)
	}
	return flows
}

func fromClients(flows []flow) []flow {
	for i := range flows {
		flows[i].client = host(2, i)
	}
	return flows
}
