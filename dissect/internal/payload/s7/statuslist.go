package s7

import (
	"bytes"
	"iter"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
)

// A system status list (SZL). A request has only its id and index.
const (
	listIndexOffset = 2
	listRequestSize = 4
	entrySizeOffset = 4
	listHeaderSize  = 8
)

// The lists that are decoded, by the low octet of their id. The high one selects a part.
const (
	moduleIdentityList    = 0x11
	componentIdentityList = 0x1c
	diagnosticBufferList  = 0xa0
)

// An entry of the two identity lists starts with an index that says what it holds.
const (
	entryIndexSize = 2

	moduleEntry       = 1
	firmwareEntry     = 7
	orderNumberEnd    = 22
	versionOffset     = 24 // a letter and three numbers
	moduleEntrySize   = 28
	stationNameEntry  = 1
	moduleNameEntry   = 2
	plantEntry        = 3
	serialNumberEntry = 5
	moduleTypeEntry   = 7
)

// statusList is the content of an answer, with all its parts joined. It may be empty.
type statusList []byte

// entries yields the entries, if the list is of that kind and they have at least that size.
func (l statusList) entries(kind byte, minSize int) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		if len(l) < listHeaderSize || l[1] != kind {
			return
		}
		size := be16(l[entrySizeOffset:])
		if size < minSize {
			return
		}
		for rest := l[listHeaderSize:]; len(rest) >= size; rest = rest[size:] {
			if !yield(rest[:size]) {
				return
			}
		}
	}
}

// identity is what the identity lists say of a module. Each member may be empty.
type identity struct {
	orderNumber, version                             []byte
	station, module, plant, serialNumber, moduleType []byte
}

func (l statusList) identity() identity {
	var id identity
	for entry := range l.entries(moduleIdentityList, moduleEntrySize) {
		switch be16(entry) {
		case moduleEntry:
			id.orderNumber = trimText(entry[entryIndexSize:orderNumberEnd])
		case firmwareEntry:
			id.version = entry[versionOffset:moduleEntrySize]
		}
	}
	for entry := range l.entries(componentIdentityList, entryIndexSize) {
		text := trimText(entry[entryIndexSize:])
		switch entry[1] { // a redundant CPU has its rack in the index's high octet
		case stationNameEntry:
			id.station = text
		case moduleNameEntry:
			id.module = text
		case plantEntry:
			id.plant = text
		case serialNumberEntry:
			id.serialNumber = text
		case moduleTypeEntry:
			id.moduleType = text
		}
	}
	return id
}

// trimText cuts off the spaces or zeros that fill a text up to its fixed size.
func trimText(text []byte) []byte {
	text, _, _ = bytes.Cut(text, []byte{0})
	return bytes.TrimSpace(text)
}

// appendFirmware writes the version as V3.2.6, if there is one.
func (id *identity) appendFirmware(text []byte) []byte {
	if len(id.version) == 0 || id.version[0] != 'V' {
		return text
	}
	text = append(text, 'V')
	for i, number := range id.version[1:] {
		if i > 0 {
			text = append(text, '.')
		}
		text = appendInt(text, int(number))
	}
	return text
}

// noteIdentity passes what the sender says of itself on to the report.
func noteIdentity(out *proto.Out, id identity) {
	if len(id.orderNumber)+len(id.version)+len(id.station)+len(id.moduleType) == 0 {
		return
	}
	device := &out.Activity().Identity[out.From]
	if bytes.HasPrefix(id.orderNumber, []byte("6")) {
		device.Vendor = "Siemens" // other makers' order numbers start otherwise
	}
	if len(id.orderNumber) > 0 {
		device.Model = string(id.orderNumber)
	} else if device.Model == "" {
		device.Model = string(id.moduleType)
	}
	firmware := id.appendFirmware(nil)
	if len(firmware) > 0 {
		device.Revision = string(firmware)
	}
	if len(id.station) > 0 {
		device.Name = string(appendCharacters(nil, id.station))
	}
}

// askedStatusList returns the id and index that a request for a list names. One for a further part has none.
func (m *message) askedStatusList() (idAndIndex []byte, ok bool) {
	content := m.asked.userContent()
	if m.service != readStatusList || len(content) < listRequestSize {
		return nil, false
	}
	return content[:listRequestSize], true
}

// statusListParts joins a list that takes several answers, each asked for in turn.
type statusListParts struct {
	parts proto.Message
	// partRef is the number that all parts of the list share, or 0 if none is under way.
	partRef byte
}

func (p *statusListParts) reset(budget *proto.Budget) {
	p.parts.Reset(budget)
	p.partRef = 0
}

// joinStatusList returns the list that an answer holds or completes, if any.
func (s *session) joinStatusList(out *proto.Out, m *message) statusList {
	if m.service != readStatusList || m.kind() != userData {
		return nil
	}
	list := statusList(m.userContent())
	if m.isPart() {
		list = s.state().statusList.add(out, m)
	}
	if out.Extras.Report {
		noteIdentity(out, list.identity())
	}
	return list
}

func (p *statusListParts) add(out *proto.Out, m *message) statusList {
	partRef := m.params[partRefOffset]
	if _, first := m.askedStatusList(); first {
		p.reset(out.Flow.Memory)
		p.partRef = partRef
	}
	if p.partRef != partRef || out.Partial {
		p.reset(out.Flow.Memory)
		return nil
	}
	whole, _ := p.parts.Add(out, m.userContent(), !m.moreFollows())
	if m.moreFollows() {
		return nil
	}
	p.partRef = 0
	if !statusList(whole).complete() {
		return nil // the capture lacks a part
	}
	return whole
}

// complete reports whether the list has just the entries that its header announces.
func (l statusList) complete() bool {
	const entryCountOffset = 6
	return len(l) >= listHeaderSize && len(l) == listHeaderSize+be16(l[entrySizeOffset:])*be16(l[entryCountOffset:])
}
