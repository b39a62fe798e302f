// Package scl reads the names of data from IEC 61850 configuration files (IEC 61850-6).
package scl

import (
	"bytes"
	"net/netip"
	"slices"

	"github.com/tpktdump/tpktdump/internal/names/mmstype"
)

// templateName is the name of the IED in an ICD file, which the engineering tool replaces.
const templateName = "TEMPLATE"

// Model is what ICD, CID and SCD files say of their devices. It does not change once loaded.
type Model struct {
	devices map[string]*logicalDevice // by MMS domain
	// templates are the logical devices of IEDs that have no name yet.
	templates []*logicalDevice
	// reports holds the data sets by the id of the reports that send them.
	reports map[string][]*dataSet
}

type ied struct {
	name      string
	addresses []netip.Addr
}

type logicalDevice struct {
	ied      *ied
	instance string
	domain   string
	// nodes holds the type of each logical node: a structure of its functional constraints.
	nodes    map[string]*mmstype.Type
	dataSets map[string]*dataSet // by MMS item, as in "LLN0$Events"
}

type dataSet struct {
	device  *logicalDevice
	item    string
	members []member
	// revisions holds the confRev of each report control block that sends it.
	revisions []uint32
}

type member struct {
	device *logicalDevice
	item   string
}

// device returns the logical device of an MMS domain. If that is a template, it
// also returns the name that the IED has in the traffic.
func (m *Model) device(domain []byte) (device *logicalDevice, iedName []byte) {
	device = m.devices[string(domain)]
	if device != nil {
		return device, nil
	}
	for _, template := range m.templates {
		nameLength := len(domain) - len(template.instance)
		matches := nameLength > 0 && string(domain[nameLength:]) == template.instance
		longest := device == nil || len(template.instance) > len(device.instance)
		if matches && longest {
			device = template
			iedName = domain[:nameLength]
		}
	}
	return device, iedName
}

// HasDevice reports whether the files describe the logical device of an MMS domain.
func (m *Model) HasDevice(domain []byte) bool {
	device, _ := m.device(domain)
	return device != nil
}

// Type returns the type of a variable such as "BAY1CTRL/XCBR1$ST$Pos", or nil.
// A whole logical node has none, since a device is free to order its functional constraints.
func (m *Model) Type(name []byte) *mmstype.Type {
	domain, item, _ := bytes.Cut(name, []byte("/"))
	device, _ := m.device(domain)
	nodeLength := bytes.IndexByte(item, '$')
	if device == nil || nodeLength < 0 {
		return nil
	}
	return device.nodes[string(item[:nodeLength])].Find(item[nodeLength:])
}

// DataSet is a data set of one IED.
type DataSet struct {
	set     *dataSet
	iedName []byte // in place of a template's
}

// DataSet returns the data set of a name such as "BAY1CTRL/LLN0$Events". The result refers to name.
func (m *Model) DataSet(name []byte) (DataSet, bool) {
	domain, item, _ := bytes.Cut(name, []byte("/"))
	device, iedName := m.device(domain)
	if device == nil {
		return DataSet{}, false
	}
	set := device.dataSets[string(item)]
	return DataSet{set: set, iedName: iedName}, set != nil
}

// Reported returns the data set of the reports that have an id and come from a
// server, unless the files leave several possible.
func (m *Model) Reported(id []byte, server netip.Addr) (DataSet, bool) {
	sets := m.reports[string(id)]
	if sets == nil {
		return m.reportedByInstance(id, server)
	}
	return chooseDataSet(sets, server)
}

// reportedByInstance allows for the two digits that number the instances of a block.
func (m *Model) reportedByInstance(id []byte, server netip.Addr) (DataSet, bool) {
	const indexLength = 2
	if len(id)-len(bytes.TrimRight(id, "0123456789")) < indexLength {
		return DataSet{}, false
	}
	return chooseDataSet(m.reports[string(id[:len(id)-indexLength])], server)
}

func chooseDataSet(sets []*dataSet, server netip.Addr) (DataSet, bool) {
	isAtServer := func(set *dataSet) bool { return slices.Contains(set.device.ied.addresses, server) }
	serverIsKnown := slices.ContainsFunc(sets, isAtServer)

	var chosen *dataSet
	for _, set := range sets {
		if serverIsKnown && !isAtServer(set) {
			continue
		}
		if chosen != nil && chosen != set {
			return DataSet{}, false
		}
		chosen = set
	}
	return DataSet{set: chosen}, chosen != nil
}

// Len returns the number of members.
func (d DataSet) Len() int { return len(d.set.members) }

// Revisions returns the confRev of each report control block that sends the data set.
func (d DataSet) Revisions() []uint32 { return d.set.revisions }

// AppendName appends the data set's MMS name.
func (d DataSet) AppendName(text []byte) []byte { return d.appendItem(text, d.set.device, d.set.item) }

// AppendMember appends the MMS name of the member at a position.
func (d DataSet) AppendMember(text []byte, position int) []byte {
	member := d.set.members[position]
	return d.appendItem(text, member.device, member.item)
}

func (d DataSet) appendItem(text []byte, device *logicalDevice, item string) []byte {
	if d.iedName == nil {
		text = append(text, device.domain...)
	} else {
		text = append(text, d.iedName...)
		text = append(text, device.instance...)
	}
	text = append(text, '/')
	return append(text, item...)
}
