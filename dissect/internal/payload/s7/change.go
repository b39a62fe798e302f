package s7

import (
	"slices"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/internal/report/activity"
)

// noteWrite notes a write that the CPU has carried out. Only the report lists the addresses.
func (m *message) noteWrite(out *proto.Out) {
	if !out.Extras.Report {
		out.Changed(activity.Wrote, nil, m.request.Asked)
		return
	}
	for variables := m.variables(); variables.next(); {
		if !variables.failed() {
			out.Changed(activity.Wrote, m.appendObject(out.Room(), &variables.variable), m.request.Asked)
		}
	}
}

// noteChange notes what a request other than a write has changed. m is its answer, which has no error.
func (m *message) noteChange(out *proto.Out) {
	asked := m.request.Asked
	switch {
	case m.service == stop:
		out.Changed("stopped the CPU", nil, asked)
	case m.service == downloadEnded:
		m.noteDownload(out)
	case m.service == control:
		m.noteControl(out)
	case m.service.isUserData() && m.service.changesDevice():
		out.Changed(m.service.subfunction().change, nil, asked)
	}
}

const downloaded = "downloaded"

// noteDownload is given the answer to the job with which the CPU ends a download.
func (m *message) noteDownload(out *proto.Out) {
	params := m.asked.params
	if len(params) < fileNameOffset || be16(params[transferErrorOffset:]) != 0 {
		return
	}
	block := m.asked.blockIDs(m.service)
	if block == nil {
		block = m.asked.fileName()
	}
	out.Changed(downloaded, appendBlock(out.Room(), block), m.request.Asked)
}

func hasDownloaded(out *proto.Out) bool {
	return slices.ContainsFunc(out.Activity().Changes, func(change activity.Change) bool { return change.Action == downloaded })
}

func (m *message) noteControl(out *proto.Out) {
	name, _ := m.asked.program()
	invoked, known := programs[string(name)]
	switch {
	case !known:
		out.Changed("invoked", name, m.request.Asked)
	case !invoked.takesBlocks:
		out.Changed(invoked.change, nil, m.request.Asked)
	case string(name) != deleteProgram && hasDownloaded(out):
		return // activating its blocks is the last step of a download
	}
	for ids := m.asked.blockIDs(control); len(ids) >= blockIDSize; ids = ids[blockIDSize:] {
		out.Changed(invoked.change, appendBlock(out.Room(), ids[:blockIDSize]), m.request.Asked)
	}
}
