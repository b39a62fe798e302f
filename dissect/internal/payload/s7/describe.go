package s7

import (
	"encoding/hex"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
)

// describe adds the layer, in the order in which the one-line summary reads.
func (m *message) describe(out *proto.Out, tsdu []byte, list statusList) {
	out.Open(layer, tsdu)
	out.Coded(rosctrField, int(m.kind()), m.header[kindOffset:][:1])
	if m.kind() == userData && m.service != unknownService {
		out.Quiet()
	}
	if out.WantsAllFields() {
		out.Number(refField, m.ref(), m.header[refOffset:][:2])
	}
	switch {
	case m.service == read || m.service == write:
		m.describeJob(out)
		m.describeVariables(out)
	case m.service.isUserData():
		m.describeUserData(out)
		m.describeBlocks(out)
		m.describeVariables(out)
		m.describeStatus(out, list)
	case m.service != unknownService:
		m.describeJob(out)
		m.describeBlocks(out)
	}
	m.describeMore(out)
	m.describeError(out)
	m.request.Describe(out)
	out.Close()
}

// place returns octets of m.asked as a value's place: none if they are a copy.
func (m *message) place(octets []byte) []byte {
	if m.role == request {
		return octets
	}
	return nil
}

func describeWord(out *proto.Out, f proto.Field, octets []byte) {
	out.Number(f, be16(octets), octets[:2])
}

func (m *message) describeJob(out *proto.Out) {
	function, _ := cut(m.params, 1)
	out.Coded(functionField, int(m.service), function)
	switch m.service {
	case setup:
		if len(m.params) >= setupParamsSize {
			describeWord(out, jobsCallingField, m.params[jobsCallingOffset:])
			describeWord(out, jobsCalledField, m.params[jobsCalledOffset:])
			describeWord(out, pduSizeField, m.params[pduSizeOffset:])
		}
	case read, write:
		if len(m.params) >= firstSpecOffset && out.WantsAllFields() {
			out.Number(itemCountField, int(m.params[itemCountOffset]), m.params[itemCountOffset:][:1])
			out.Quiet()
		}
	case control, stop:
		m.describeProgram(out)
	case requestDownload, downloadBlock, downloadEnded, startUpload:
		m.describeFile(out)
	}
}

func (m *message) describeProgram(out *proto.Out) {
	name, _ := m.asked.program()
	if len(name) == 0 {
		return
	}
	out.Text(programField, name, m.place(name))
	meaning := programs[string(name)].meaning
	switch {
	case m.service == stop:
		out.Quiet()
	case meaning != "":
		out.String(proto.Field{Field: programField.Explained}, meaning, m.place(name))
	}
}

func (m *message) describeFile(out *proto.Out) {
	name := m.asked.fileName()
	if len(name) == 0 {
		return
	}
	out.Text(fileField, name, m.place(name))
	if m.asked.blockIDs(m.service) != nil {
		out.Quiet()
	}
}

func (m *message) describeUserData(out *proto.Out) {
	// A bare ack gets the group and subfunction of its request.
	hasParams := m.kind() == userData && len(m.params) >= shortParamsSize
	var groupAt, codeAt []byte
	if hasParams {
		groupAt = m.params[groupOffset:][:1]
		codeAt = m.params[subfunctionOffset:][:1]
		out.Number(roleField, int(m.role), groupAt)
	}
	name := m.service.subfunction().name
	out.Coded(groupField, m.service.group(), groupAt)
	if name != "" {
		out.Quiet()
	}
	if m.service.group() == modeGroup {
		out.Coded(modeField, m.service.subfunctionCode(), codeAt)
	} else {
		out.CodedAs(subfunctionField, m.service.subfunctionCode(), name, codeAt)
		if name == "" {
			out.Quiet()
		}
	}
	if hasParams {
		out.Number(sequenceField, int(m.params[sequenceOffset]), m.params[sequenceOffset:][:1])
	}
	if list, ok := m.askedStatusList(); ok {
		out.Number(szlField, be16(list), m.place(list[:listIndexOffset]))
		out.Number(szlIndexField, be16(list[listIndexOffset:]), m.place(list[listIndexOffset:]))
	}
}

func (m *message) describeBlocks(out *proto.Out) {
	ids := m.asked.blockIDs(m.service)
	if len(ids) == 0 {
		return
	}
	out.Open(blocksField, m.place(ids))
	for len(ids) > 0 {
		var id []byte
		id, ids = cut(ids, blockIDSize)
		out.Text(blockField, appendBlock(out.Room(), id), m.place(id))
	}
	out.Close()
}

// describeStatus adds what a status list or a diagnostic message holds. A list
// may have been joined from parts, so its values get no place.
func (m *message) describeStatus(out *proto.Out, list statusList) {
	if m.service == diagnosticMessage && m.role == push && len(m.userContent()) == eventSize {
		out.Open(eventsField, nil)
		describeEvent(out, m.userContent())
		out.Close()
	}
	if len(list) == 0 {
		return
	}
	describeIdentity(out, list.identity())
	opened := false
	for entry := range list.entries(diagnosticBufferList, eventSize) {
		if !opened {
			out.Open(eventsField, nil)
			opened = true
		}
		describeEvent(out, entry)
	}
	if opened {
		out.Close()
	}
}

func describeIdentity(out *proto.Out, id identity) {
	describeText(out, orderNumberField, id.orderNumber)
	firmware := id.appendFirmware(out.Room())
	if len(firmware) > 0 {
		out.Text(firmwareField, firmware, nil)
	}
	describeText(out, stationField, id.station)
	describeText(out, moduleField, id.module)
	describeText(out, plantField, id.plant)
	describeText(out, serialField, id.serialNumber)
	describeText(out, moduleTypeField, id.moduleType)
}

func describeText(out *proto.Out, f proto.Field, text []byte) {
	if len(text) > 0 {
		out.Text(f, appendCharacters(out.Room(), text), nil)
	}
}

func describeEvent(out *proto.Out, entry []byte) {
	out.Open(eventField, nil)
	id := be16(entry)
	out.CodedAs(eventIDField, id, eventName(id), nil)
	hasOB := id>>eventClassShift <= lastClassWithOB && entry[eventOBOffset] != noOB
	if hasOB {
		out.Number(eventOBField, int(entry[eventOBOffset]), nil)
	}
	if moment, ok := parseDateAndTime(entry[eventTimeOffset:]); ok {
		out.Text(eventTimeField, moment.AppendFormat(out.Room(), millisecondLayout), nil)
	}
	out.Text(eventDataField, hex.AppendEncode(out.Room(), entry[eventDetailsOffset:eventTimeOffset]), nil)
	out.Close()
}

func (m *message) describeMore(out *proto.Out) {
	carriesBlock := m.kind() == ackData && (m.service == downloadBlock || m.service == upload)
	switch {
	case m.hasLongUserParams():
		out.Flag(moreField, m.moreFollows(), m.params[moreOffset:][:1])
	case carriesBlock && len(m.params) > transferStatusOffset:
		status := m.params[transferStatusOffset:][:1]
		out.Flag(moreField, status[0]&moreBlockData != 0, status)
	}
}

func (m *message) describeError(out *proto.Out) {
	octets := m.errorOctets()
	if len(m.header) == ackHeaderSize && out.WantsAllFields() {
		out.Coded(errorClassField, int(octets[0]), octets[:1])
		out.Number(errorCodeField, int(octets[1]), octets[1:])
	}
	code := m.errorCode()
	if code != 0 {
		out.CodedAs(errorField, code, errorName(code), octets)
	}
}
