package s7

import (
	"github.com/tpktdump/tpktdump/dissect/internal/payload/exchange"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
)

// describe adds the layer, in the order in which the one-line summary reads. room is a buffer for words.
func (m *message) describe(out *proto.Out, tsdu, room []byte) {
	out.Open(layer, tsdu)
	out.Coded(rosctrField, int(m.kind()), m.header[1:2])
	if m.kind() == userData && m.service != exchange.AnyService {
		out.Quiet()
	}
	out.Number(refField, m.ref(), m.header[4:6])
	switch {
	case m.service >= userService:
		m.describeUserData(out)
	case m.service != exchange.AnyService:
		m.describeJob(out)
	}
	m.describeBlocks(out, room)
	m.describeItems(out, room)
	m.describeMore(out)
	m.describeError(out)
	m.request.Describe(out)
	out.Close()
}

// place returns octets of the subject as a value's place: none if they are the request's.
func (m *message) place(octets []byte) []byte {
	if m.role == request {
		return octets
	}
	return nil
}

func (m *message) describeJob(out *proto.Out) {
	const setUpSize = 8
	function, _ := cut(m.params, 1)
	out.Coded(functionField, m.service, function)
	switch m.service {
	case setUp:
		if p := m.params; len(p) >= setUpSize {
			out.Number(jobsCallingField, be16(p[2:]), p[2:4])
			out.Number(jobsCalledField, be16(p[4:]), p[4:6])
			out.Number(pduSizeField, be16(p[6:]), p[6:8])
		}
	case read, write:
		if len(m.params) >= 2 {
			out.Number(itemCountField, int(m.params[1]), m.params[1:2])
			out.Quiet()
		}
	case control, stop:
		m.describeProgram(out)
	case requestDownload, downloadBlock, downloadEnded, startUpload:
		if name := fileName(m.subject); len(name) > 0 {
			out.Text(fileField, name, m.place(name))
			if blockIDs(m.service, m.subject) != nil {
				out.Quiet()
			}
		}
	}
}

func (m *message) describeProgram(out *proto.Out) {
	name, _ := program(m.subject)
	if len(name) == 0 {
		return
	}
	out.Text(programField, name, m.place(name))
	if meaning := programs[string(name)].meaning; m.service == stop {
		out.Quiet()
	} else if meaning != "" {
		out.String(proto.Field{Field: programField.Explained}, meaning, m.place(name))
	}
}

func (m *message) describeUserData(out *proto.Out) {
	var groupAt, codeAt []byte
	if m.kind() == userData {
		groupAt, codeAt = m.params[5:6], m.params[6:7]
		out.Number(roleField, int(m.role), groupAt)
	}
	group, code, name := groupOf(m.service), m.service&0xff, subfunctionOf(m.service).name
	out.Coded(groupField, group, groupAt)
	if name != "" {
		out.Quiet()
	}
	if group == modeGroup {
		out.Coded(modeField, code, codeAt)
	} else if out.CodedAs(subfunctionField, code, name, codeAt); name == "" {
		out.Quiet()
	}
	if m.kind() == userData {
		out.Number(sequenceField, int(m.params[7]), m.params[7:8])
	}
	if list := userPayload(m.subject); m.service == readSZL && len(list) >= 4 {
		out.Number(szlField, be16(list), m.place(list[:2]))
		out.Number(szlIndexField, be16(list[2:]), m.place(list[2:4]))
	}
}

func (m *message) describeBlocks(out *proto.Out, room []byte) {
	ids := blockIDs(m.service, m.subject)
	if len(ids) == 0 {
		return
	}
	out.Open(blocksField, m.place(ids))
	for len(ids) > 0 {
		var id []byte
		id, ids = cut(ids, blockIDSize)
		out.Text(blockField, appendBlock(room, id), m.place(id))
	}
	out.Close()
}

func (m *message) describeItems(out *proto.Out, room []byte) {
	opened := false
	w := m.items()
	if m.service >= userService && w.left > 0 {
		if out.Number(itemCountField, w.left, nil); m.role != push {
			out.Quiet()
		}
	}
	for w.next() && len(w.spec)+len(w.code) > 0 {
		if !opened {
			out.Open(itemsField, nil)
			opened = true
		}
		out.Open(itemField, m.place(w.spec))
		if m.role == push && w.code[0] == success {
			out.Quiet() // values without addresses say little
		}
		if len(w.spec) > 0 {
			w.describeAddress(out, room, m.place(w.spec))
		}
		w.describeResult(out, room)
		out.Close()
	}
	if opened {
		out.Close()
	}
}

// describeAddress gives an answer, for which at is nil, only what the summary shows.
func (it *item) describeAddress(out *proto.Out, room, at []byte) {
	if !it.located {
		out.Coded(syntaxField, int(it.syntax()), at)
		return
	}
	out.Text(addressField, it.appendAddress(room), at)
	if at != nil {
		out.Coded(areaField, int(it.area), at)
		if it.area == dataBlock || it.area == instanceData {
			out.Number(dbField, it.db, at)
		}
		if !it.numbered() {
			out.Number(byteField, it.position/8, at)
		}
	}
	if single := it.count == 1; at != nil || !single {
		if out.Coded(typeField, int(it.kind), at); single {
			out.Quiet()
		}
		if out.Number(countField, it.count, at); single {
			out.Quiet()
		}
	}
	if it.syntax() == dbAreas {
		if out.Number(areasField, int(it.spec[3]), at); it.spec[3] == 1 {
			out.Quiet()
		}
	}
}

func (w *walk) describeResult(out *proto.Out, room []byte) {
	if len(w.code) > 0 {
		if out.Coded(returnCodeField, int(w.code[0]), w.code); w.code[0] == success {
			out.Quiet()
		}
	}
	if len(w.value) == 0 {
		return
	}
	// The octets of data block areas are mixed with a return code for each.
	if len(w.spec) == 0 || w.syntax() != dbAreas {
		out.Text(valueField, w.appendValue(room, w.value), w.value)
	}
	out.Octets(dataField, w.value)
}

func (m *message) describeMore(out *proto.Out) {
	switch p := m.params; {
	case m.kind() == userData && len(p) >= userErrorParamsSize:
		out.Flag(moreField, p[9] != 0, p[9:10])
	case m.kind() == ackData && len(p) >= 2 && (m.service == downloadBlock || m.service == upload):
		out.Flag(moreField, p[1]&1 != 0, p[1:2])
	}
}

func (m *message) describeError(out *proto.Out) {
	code, at := m.errorCode(), m.params
	if len(m.header) == ackHeaderSize {
		at = m.header
		out.Coded(errorClassField, code>>8, at[10:11])
		out.Number(errorCodeField, code&0xff, at[11:12])
	}
	if code != 0 {
		out.CodedAs(errorField, code, errorName(code), at[10:12])
	}
}
