package report

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/activity"
	"github.com/tpktdump/tpktdump/internal/report/cause"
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
	maxHolds    = 32
	maxAccepted = 8
	// maxMute is how many devices may be listed for flows that carried nothing, as those of a scan.
	maxMute = 256
)

// Device is one host.
type Device struct {
	activity.Identity
	Address string
	Role    Role
	// Payloads names what its flows carry, or their protocol where that is all that is known.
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
	// carriers are the protocols in which a payload was found.
	carriers          []string
	connectionsJoined bool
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
	// until is when its association ended.
	until int64
}

// Times returns the device's own response times, or if it served nobody, those that it met.
func (d *Device) Times() *activity.Times {
	if d.Answers() {
		return &d.served
	}
	return &d.met
}

// Answers reports whether Times are the device's own.
func (d *Device) Answers() bool { return d.served.Count > 0 }

// Filter returns a display filter that selects the device's flows.
func (d *Device) Filter() string { return hostFilter(d.Address) }

func hostFilter(address string) string { return "addr == " + address }

// Description joins what the device said of itself.
func (d *Device) Description() string {
	parts := slices.DeleteFunc([]string{d.Name, d.Vendor, d.Model, d.Revision}, func(part string) bool { return part == "" })
	return strings.Join(slices.Compact(parts), ", ")
}

type deviceTable struct {
	devices map[string]*Device
	// dropped counts the flows of which an end found no room.
	dropped uint64
	// mute counts the devices that were first listed for a flow that carried nothing.
	mute int
}

func (t *deviceTable) add(flow *Flow) {
	client := t.find(flow, record.Client)
	if client != nil {
		client.count(flow)
		client.addSide(flow, record.Client)
	}
	serverFits := t.addServer(flow, client)
	if client == nil || !serverFits {
		t.dropped++
	}
}

// addServer returns false if there is no room for it.
func (t *deviceTable) addServer(flow *Flow, client *Device) bool {
	mayNotExist := flow.outcome == record.Unanswered && !flow.carried && !flow.has(cause.OneWay)
	if mayNotExist {
		return true
	}
	server := t.find(flow, record.Server)
	if server == nil {
		return false
	}
	if server != client { // on loopback one host is both
		server.count(flow)
	}
	server.addSide(flow, record.Server)
	return true
}

func (t *deviceTable) find(flow *Flow, side record.Side) *Device {
	d := t.devices[string(flow.address(side))]
	if d != nil {
		return d
	}
	tooManyMute := !flow.carried && t.mute >= maxMute
	if len(t.devices) >= MaxDevices || tooManyMute {
		return nil
	}
	if !flow.carried {
		t.mute++
	}
	if t.devices == nil {
		t.devices = map[string]*Device{}
	}
	d = &Device{Address: string(flow.address(side)), Start: flow.start}
	t.devices[d.Address] = d
	return d
}

func (d *Device) count(flow *Flow) {
	d.Flows++
	d.Requests += flow.requests
	d.Errors += flow.errors
	d.Changes += flow.changes
	d.Health = max(d.Health, flow.health)
	d.Start = min(d.Start, flow.start)
	d.End = max(d.End, flow.end)
	if flow.payload != "" && !slices.Contains(d.carriers, flow.protocol) {
		d.carriers = append(d.carriers, flow.protocol)
		d.Payloads = slices.DeleteFunc(d.Payloads, func(name string) bool { return name == flow.protocol })
	}
	name := cmp.Or(flow.payload, flow.protocol)
	saysNothingNew := name == "" || flow.payload == "" && slices.Contains(d.carriers, name)
	if !saysNothingNew && !slices.Contains(d.Payloads, name) {
		d.Payloads = append(d.Payloads, name)
		slices.Sort(d.Payloads)
	}
}

func (d *Device) addSide(flow *Flow, side record.Side) {
	d.learnIdentity(&flow.activity.Identity[side])
	d.addSpan(spanOf(flow, side))

	if side == record.Client {
		d.Role |= Client
		d.met.Histogram.Merge(&flow.activity.Times.Histogram)
		return
	}
	d.Role |= Server
	d.served.Merge(&flow.activity.Times)
	d.learnAsServer(flow)
}

func (d *Device) learnIdentity(said *activity.Identity) {
	d.Vendor = cmp.Or(d.Vendor, said.Vendor)
	d.Model = cmp.Or(d.Model, said.Model)
	d.Revision = cmp.Or(d.Revision, said.Revision)
	d.Name = cmp.Or(d.Name, said.Name)
}

func (d *Device) learnAsServer(flow *Flow) {
	asked := target{port: flow.serverPort(), name: flow.activity.Target}
	if flow.activity.Accepted && len(d.accepted) < maxAccepted && !slices.Contains(d.accepted, asked) {
		d.accepted = append(d.accepted, asked)
	}
	until := int64(math.MaxInt64)
	if flow.ended {
		until = flow.end
	}
	for _, block := range flow.activity.Blocks {
		if len(d.holds) == maxHolds {
			d.holds = slices.Delete(d.holds, 0, 1)
		}
		d.holds = append(d.holds, hold{Block: block, client: string(flow.address(record.Client)), flow: flow.number(), until: until})
	}
}

// list returns the servers, the slowest first, and then the clients, the busiest first.
func (t *deviceTable) list(clock *frameClock) []*Device {
	const median = 50
	medians := map[*Device]int64{}
	for _, d := range t.devices {
		medians[d] = d.served.Percentile(median)
		for i := range d.Connections {
			span := &d.Connections[i]
			span.Since = clock.timeOf(span.faultFrame, span.Start, span.End)
		}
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
