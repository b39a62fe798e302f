package report

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/activity"
)

// Role is what a device is in its flows.
type Role uint8

// The roles. Both is the other two together.
const (
	Client Role = 1 << iota
	Server
	Both = Client | Server
)

var roleNames = []string{Client: "client", Server: "server", Both: "both"}

func (r Role) String() string { return roleNames[r] }

// Limits on what is kept of one device.
const (
	maxSpans    = 48
	maxHolds    = 32
	maxAccepted = 8
	// maxMute is how many devices may be listed for flows that carried nothing, as those of a scan.
	maxMute = 64
)

// Device is one host.
type Device struct {
	activity.Identity
	Address  string
	Role     Role
	Payloads []string
	// Health is that of its worst flow.
	Health record.Health

	Flows, Requests, Errors, Changes uint64
	// Start and End span its flows.
	Start, End int64
	// Connections is its timeline, in order. ConnectionsCut is set if some found no room in it.
	Connections    []Span
	ConnectionsCut bool

	// served holds the times that it took to answer, and met those that it waited as a client.
	served, met activity.Times
	accepted    []target
	holds       []hold
}

// Span is one flow of a device or, to save room, several with the same peer and health that followed each other.
type Span struct {
	Start, End int64
	Peer       string
	// Serves is set if the device is the server.
	Serves bool
	Health record.Health
	Cause  *record.Cause // nil if healthy
	Flow   uint64        // the first
	Count  uint64

	port uint16
	// held is set if it came up, and open if it did not end in the capture.
	held, open bool
}

func (s *Span) openAt(time int64) bool {
	return s.held && s.Count == 1 && s.Start <= time && (s.open || time <= s.End)
}

// target is what a connect request asks for.
type target struct {
	port uint16
	name string
}

// hold is a report control block that a client has taken.
type hold struct {
	activity.Block
	client string
	flow   uint64
}

// Times returns the device's own response times, or if it served nobody, those that it met.
func (d *Device) Times() *activity.Times {
	if d.Role&Server != 0 && d.served.Count > 0 {
		return &d.served
	}
	return &d.met
}

// Answers reports whether Times are the device's own.
func (d *Device) Answers() bool { return d.served.Count > 0 }

// Description joins what the device said of itself.
func (d *Device) Description() string {
	parts := slices.DeleteFunc([]string{d.Name, d.Vendor, d.Model, d.Revision}, func(part string) bool { return part == "" })
	return strings.Join(slices.Compact(parts), ", ")
}

type deviceTable struct {
	devices map[string]*Device
	// dropped counts the flows of which an end found no room.
	dropped uint64
}

func (t *deviceTable) add(flow *Flow) {
	client := t.find(flow, record.Client)
	if client != nil {
		client.add(flow, record.Client)
	}
	if flow.Outcome == record.Unanswered && !flow.carried() {
		return // there may be no such host
	}
	server := t.find(flow, record.Server)
	if server != nil {
		server.add(flow, record.Server)
	}
	if flow.carried() && (client == nil || server == nil) {
		t.dropped++
	}
}

func (t *deviceTable) find(flow *Flow, side record.Side) *Device {
	if d := t.devices[string(flow.address(side))]; d != nil {
		return d
	}
	if len(t.devices) >= MaxDevices || len(t.devices) >= maxMute && !flow.carried() {
		return nil
	}
	if t.devices == nil {
		t.devices = map[string]*Device{}
	}
	d := &Device{Address: string(flow.address(side)), Start: flow.Start}
	t.devices[d.Address] = d
	return d
}

func (d *Device) add(flow *Flow, side record.Side) {
	d.Flows++
	d.Requests += flow.Requests
	d.Errors += flow.Errors
	d.Changes += flow.Changes
	d.Health = max(d.Health, flow.Health)
	d.Start = min(d.Start, flow.Start)
	d.End = max(d.End, flow.End)
	if flow.Carries != "" && !slices.Contains(d.Payloads, flow.Carries) {
		d.Payloads = append(d.Payloads, flow.Carries)
		slices.Sort(d.Payloads)
	}
	d.learnIdentity(&flow.Activity.Identity[side])
	d.addSpan(spanOf(flow, side))

	if side == record.Client {
		d.Role |= Client
		d.met.Histogram.Merge(&flow.Activity.Times.Histogram)
		return
	}
	d.Role |= Server
	d.served.Merge(&flow.Activity.Times)
	d.learnAsServer(flow)
}

func (d *Device) learnIdentity(said *activity.Identity) {
	d.Vendor = cmp.Or(d.Vendor, said.Vendor)
	d.Model = cmp.Or(d.Model, said.Model)
	d.Revision = cmp.Or(d.Revision, said.Revision)
	d.Name = cmp.Or(d.Name, said.Name)
}

func (d *Device) learnAsServer(flow *Flow) {
	asked := target{port: flow.serverPort(), name: flow.Activity.Target}
	if flow.Activity.Accepted && len(d.accepted) < maxAccepted && !slices.Contains(d.accepted, asked) {
		d.accepted = append(d.accepted, asked)
	}
	for _, block := range flow.Activity.Blocks {
		if len(d.holds) == maxHolds {
			d.holds = slices.Delete(d.holds, 0, 1)
		}
		d.holds = append(d.holds, hold{Block: block, client: string(flow.address(record.Client)), flow: flow.Ends.Flow})
	}
}

func spanOf(flow *Flow, side record.Side) Span {
	span := Span{
		Start:  flow.Start,
		End:    flow.End,
		Peer:   string(flow.address(side.Peer())),
		Serves: side == record.Server,
		Health: flow.Health,
		Flow:   flow.Ends.Flow,
		Count:  1,
		port:   flow.serverPort(),
		held:   flow.Outcome != record.Refused && flow.Outcome != record.Unanswered,
		open:   !flow.Ended,
	}
	if len(flow.Diagnoses) > 0 {
		span.Cause = flow.Diagnoses[0].Cause
	}
	return span
}

func (d *Device) addSpan(span Span) {
	if d.ConnectionsCut && span.Health == record.Healthy {
		return
	}
	place, _ := slices.BinarySearchFunc(d.Connections, span.Flow, func(s Span, flow uint64) int { return cmp.Compare(s.Flow, flow) })
	d.Connections = slices.Insert(d.Connections, place, span)
	if len(d.Connections) <= maxSpans || !d.ConnectionsCut && d.joinClosestSpans() {
		return
	}
	// A fault is worth more room than a healthy connection.
	d.ConnectionsCut = true
	if healthy := slices.IndexFunc(d.Connections, func(s Span) bool { return s.Health == record.Healthy }); healthy >= 0 {
		place = healthy
	}
	d.Connections = slices.Delete(d.Connections, place, place+1)
}

// joinClosestSpans makes one of the two like spans that have the least time between them.
func (d *Device) joinClosestSpans() bool {
	const lookAhead = 4
	spans := d.Connections
	first, second := -1, -1
	least := int64(math.MaxInt64)
	for i := range spans {
		for j := i + 1; j < min(i+1+lookAhead, len(spans)); j++ {
			alike := spans[i].Cause == spans[j].Cause && spans[i].Serves == spans[j].Serves && spans[i].Peer == spans[j].Peer
			pause := spans[j].Start - spans[i].End
			if alike && pause >= 0 && pause < least {
				first, second = i, j
				least = pause
			}
		}
	}
	if first < 0 {
		return false
	}
	spans[first].End = spans[second].End
	spans[first].Count += spans[second].Count
	d.Connections = slices.Delete(spans, second, second+1)
	return true
}

// list returns the servers, the slowest first, and then the clients, the busiest first.
func (t *deviceTable) list() []*Device {
	const median = 50
	medians := map[*Device]int64{}
	for _, d := range t.devices {
		medians[d] = d.served.Percentile(median)
	}
	return slices.SortedFunc(maps.Values(t.devices), func(a, b *Device) int {
		return cmp.Or(
			cmp.Compare(b.Role&Server, a.Role&Server),
			cmp.Compare(medians[b], medians[a]),
			cmp.Compare(b.Requests, a.Requests),
			cmp.Compare(a.Start, b.Start),
			cmp.Compare(a.Address, b.Address),
		)
	})
}
