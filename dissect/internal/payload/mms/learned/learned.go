// Package learned keeps what MMS devices have told of themselves: the members of
// data sets, the types of variables and the state of report control blocks.
// It lasts as long as the pair of hosts, and so serves their next connection.
package learned

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/names/mmstype"
)

// MaxName is the longest name that is kept or shown. IEC 61850 allows 129 characters.
const MaxName = 512

// maxDevices is how many servers two hosts may have, on different ports.
const maxDevices = 64

// About what each thing takes, in octets, beside its characters.
const (
	deviceCost = 512
	entryCost  = 96 // of a map
	shapeCost  = 48
	partCost   = 56
	blockCost  = 192
)

const isoPort = 102

// memory is what is known of the devices of one pair of hosts.
type memory struct {
	budget  *proto.Budget
	size    int
	devices []*Device
	shapes  shapes
	isTASE2 bool
	wasFull bool
}

// Size implements proto.Learned.
func (m *memory) Size() int { return m.size }

func (m *memory) take(octets int) bool {
	if !m.budget.Names.Take(octets) {
		m.wasFull = true
		return false
	}
	m.size += octets
	return true
}

func (m *memory) free(octets int) {
	m.budget.Names.Return(octets)
	m.size -= octets
}

// Device is one MMS server. A nil Device knows nothing, and learns nothing.
type Device struct {
	memory  *memory
	address string
	port    uint16

	types    map[string]*mmstype.Type
	dataSets map[string]*DataSet
	blocks   []*Block
	// marks holds the names about which something has been said once.
	marks map[string]struct{}
}

// identify returns what tells the device at one end of a flow from the pair's others.
// The usual port is left out, because in TASE.2 a device serves whichever end connects.
func identify(flow *proto.Flow, side record.Side) (address []byte, port uint16) {
	if flow.Ends == nil {
		return nil, 0
	}
	end := &flow.Ends.Side[side]
	if side == record.Client || end.Port == isoPort {
		return end.Address, 0
	}
	return end.Address, end.Port
}

func memoryOf(flow *proto.Flow) *memory {
	if flow.Pair == nil {
		return nil
	}
	return proto.LearnedBy[memory](flow.Pair)
}

// Find returns the device at one end of a flow, if anything is known of it.
func Find(flow *proto.Flow, side record.Side) *Device {
	known := memoryOf(flow)
	if known == nil {
		return nil
	}
	address, port := identify(flow, side)
	for _, device := range known.devices {
		if device.port == port && device.address == string(address) {
			return device
		}
	}
	return nil
}

// Open is Find for a caller that has something to add. It returns nil only if there is no room.
func Open(flow *proto.Flow, side record.Side) *Device {
	device := Find(flow, side)
	if device != nil {
		return device
	}
	if flow.Pair == nil {
		flow.Pair = new(proto.Pair) // pasted hex has no hosts
	}
	known := memoryOf(flow)
	known.budget = flow.Memory
	if len(known.devices) == maxDevices || !known.take(deviceCost) {
		return nil
	}
	address, port := identify(flow, side)
	device = &Device{memory: known, address: string(address), port: port}
	known.devices = append(known.devices, device)
	return device
}

// RanOutOfRoom reports whether anything about a flow's hosts could not be kept.
func RanOutOfRoom(flow *proto.Flow) bool {
	known := memoryOf(flow)
	return known != nil && known.wasFull
}

// IsTASE2 reports whether a flow's hosts are known to speak TASE.2.
func IsTASE2(flow *proto.Flow) bool {
	known := memoryOf(flow)
	return known != nil && known.isTASE2
}

// SetTASE2 notes that the device and its peer speak TASE.2.
func (d *Device) SetTASE2() {
	if d != nil {
		d.memory.isTASE2 = true
	}
}

// Marked reports whether Mark was called with a name.
func (d *Device) Marked(name []byte) bool {
	if d == nil {
		return false
	}
	_, ok := d.marks[string(name)]
	return ok
}

// Mark remembers a name, if there is room.
func (d *Device) Mark(name []byte) {
	if d == nil || d.Marked(name) || !d.memory.take(entryCost+len(name)) {
		return
	}
	if d.marks == nil {
		d.marks = map[string]struct{}{}
	}
	d.marks[string(name)] = struct{}{}
}

// setText changes a string that is charged to the memory. It is empty if there is no room.
func (m *memory) setText(text *string, to []byte) {
	if *text == string(to) {
		return
	}
	m.free(len(*text))
	*text = ""
	if len(to) <= MaxName && m.take(len(to)) {
		*text = string(to)
	}
}
