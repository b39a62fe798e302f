package scl

import (
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/tpktdump/tpktdump/internal/names/mmstype"
)

const maxSharedItems = 1 << 16

// document gathers one file, whose parts refer to each other in any order.
type document struct {
	ieds      map[string]*ied
	devices   []*logicalDevice
	nodes     []logicalNode
	controls  []reportControl
	templates templates

	// The elements that were started last.
	ied        *ied
	iedDevices map[string]*logicalDevice // by instance
	device     *logicalDevice
	node       string
	dataSet    *dataSet

	// items lets IEDs of one kind share the names of their members, and item is room to write one.
	items map[string]string
	item  []byte

	// takeText is set inside an element whose text is wanted.
	takeText func(string)
}

type logicalNode struct {
	device *logicalDevice
	name   string
	typeID string
}

type reportControl struct {
	device      *logicalDevice
	id          string
	dataSet     string
	revision    uint32
	hasRevision bool
}

func newDocument() *document {
	return &document{ieds: map[string]*ied{}, items: map[string]string{}, templates: newTemplates()}
}

func (d *document) start(parent string, e element) error {
	name := e.Name.Local
	inNode := d.node != "" && (parent == "LN" || parent == "LN0")
	switch {
	case parent == "SubNetwork" && name == "ConnectedAP":
		d.ied = d.iedNamed(e.attribute("iedName"))
		d.iedDevices = nil
	case parent == "Address" && name == "P":
		d.startAddress(e)
	case parent == "SCL" && name == "IED":
		d.ied = d.iedNamed(e.attribute("name"))
		d.iedDevices = map[string]*logicalDevice{}
	case parent == "Server" && name == "LDevice" && d.iedDevices != nil:
		d.startDevice(e)
	case name == "LN" || name == "LN0":
		d.startNode(parent, e)
	case inNode && name == "DataSet":
		d.startDataSet(e)
	case inNode && name == "ReportControl":
		return d.addReportControl(e)
	case parent == "DataSet" && name == "FCDA" && d.dataSet != nil && d.iedDevices != nil:
		d.addMember(e)
	default:
		d.takeText = d.templates.start(parent, e)
	}
	return nil
}

func (d *document) text(characters []byte) {
	if d.takeText != nil {
		d.takeText(strings.TrimSpace(string(characters)))
		d.takeText = nil
	}
}

func (d *document) end() { d.takeText = nil }

func (d *document) iedNamed(name string) *ied {
	if d.ieds[name] == nil {
		d.ieds[name] = &ied{name: name}
	}
	return d.ieds[name]
}

func (d *document) startAddress(e element) {
	owner := d.ied
	kind := e.attribute("type")
	isIP := kind == "IP" || kind == "IPv6"
	if owner == nil || !isIP {
		return
	}
	d.takeText = func(text string) {
		// An address only tells apart IEDs with like reports, so a placeholder is no error.
		if address, err := netip.ParseAddr(text); err == nil {
			owner.addresses = append(owner.addresses, address)
		}
	}
}

// deviceOf returns a logical device of the current IED, which a data set may name before it is described.
func (d *document) deviceOf(instance string) *logicalDevice {
	if d.iedDevices[instance] == nil {
		d.iedDevices[instance] = &logicalDevice{ied: d.ied, instance: instance, domain: d.ied.name + instance}
	}
	return d.iedDevices[instance]
}

func (d *document) startDevice(e element) {
	d.device = d.deviceOf(e.attribute("inst"))
	d.device.nodes = map[string]*mmstype.Type{}
	d.device.dataSets = map[string]*dataSet{}
	d.devices = append(d.devices, d.device)

	ownName := e.attribute("ldName")
	if ownName != "" {
		d.device.domain = ownName
	}
}

func (d *document) startNode(parent string, e element) {
	d.node = ""
	d.dataSet = nil
	if parent != "LDevice" || d.device == nil {
		return // a client's node, which holds no data
	}
	d.node = e.attribute("prefix") + e.attribute("lnClass") + e.attribute("inst")
	d.nodes = append(d.nodes, logicalNode{device: d.device, name: d.node, typeID: e.attribute("lnType")})
}

func (d *document) startDataSet(e element) {
	d.dataSet = &dataSet{device: d.device, item: d.node + "$" + e.attribute("name")}
	d.device.dataSets[d.dataSet.item] = d.dataSet
}

// appendPath appends "phsA.har(2)" as "$phsA$har[2]".
func appendPath(item []byte, path string) []byte {
	if path == "" {
		return item
	}
	item = append(item, '$')
	for _, character := range []byte(path) {
		switch character {
		case '.':
			character = '$'
		case '(':
			character = '['
		case ')':
			character = ']'
		}
		item = append(item, character)
	}
	return item
}

// memberItem maps an FCDA to its MMS item (IEC 61850-8-1 §7.3).
func (d *document) memberItem(e element) string {
	item := d.item[:0]
	item = append(item, e.attribute("prefix")...)
	item = append(item, e.attribute("lnClass")...)
	item = append(item, e.attribute("lnInst")...)
	item = appendPath(item, e.attribute("fc"))
	item = appendPath(item, e.attribute("doName"))
	item = appendPath(item, e.attribute("daName"))
	index := e.attribute("ix")
	if index != "" && !slices.Contains(item, '[') {
		item = append(item, "["+index+"]"...)
	}
	d.item = item

	shared, ok := d.items[string(item)]
	if !ok {
		shared = string(item)
		if len(d.items) < maxSharedItems {
			d.items[shared] = shared
		}
	}
	return shared
}

func (d *document) addMember(e element) {
	device := d.device
	instance := e.attribute("ldInst")
	if instance != "" {
		device = d.deviceOf(instance)
	}
	d.dataSet.members = append(d.dataSet.members, member{device: device, item: d.memberItem(e)})
}

func (d *document) addReportControl(e element) error {
	name := e.attribute("name")
	control := reportControl{device: d.device, id: e.attribute("rptID"), dataSet: d.node + "$" + e.attribute("datSet")}
	if control.id == "" {
		// Its reports then carry the block's own name.
		constraint := "$RP$"
		if isTrue(e.attribute("buffered")) {
			constraint = "$BR$"
		}
		control.id = d.device.domain + "/" + d.node + constraint + name
	}

	text := strings.TrimSpace(e.attribute("confRev"))
	if text != "" {
		revision, err := strconv.ParseUint(text, 10, 32)
		if err != nil {
			return fmt.Errorf("the confRev of the report control block %q is %q, which is no revision number", name, text)
		}
		control.revision = uint32(revision)
		control.hasRevision = true
	}
	d.controls = append(d.controls, control)
	return nil
}

func isTrue(text string) bool { return text == "true" || text == "1" }

// addTo follows the references, now that the whole file is read.
func (d *document) addTo(model *Model) {
	for _, node := range d.nodes {
		node.device.nodes[node.name] = d.templates.nodeType(node.typeID)
	}
	for _, device := range d.devices {
		model.devices[device.domain] = device
		if device.domain == templateName+device.instance {
			model.templates = append(model.templates, device)
		}
	}
	for _, control := range d.controls {
		set := control.device.dataSets[control.dataSet]
		if set == nil {
			continue // the client chooses one
		}
		model.reports[control.id] = append(model.reports[control.id], set)
		if control.hasRevision {
			set.revisions = append(set.revisions, control.revision)
		}
	}
}
