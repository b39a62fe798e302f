package mms

import (
	"bytes"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/ber"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/data"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/iec61850"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/pdu"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/internal/names/mmstype"
	"github.com/tpktdump/tpktdump/internal/report/activity"
)

// maxFactText is how much of a name or a text from the wire is kept for a verdict or the report.
const maxFactText = 160

func cutText(text []byte) []byte { return text[:min(len(text), maxFactText)] }

// keepText sets a string, and allocates nothing if it is the same.
func keepText(kept *string, text []byte) {
	text = cutText(text)
	if len(text) > 0 && *kept != string(text) {
		*kept = string(text)
	}
}

// noteChange notes what a positive response has changed, if anything.
func (m *Message) noteChange() {
	action := pdu.Change(m.service())
	if action == "" || m.request == nil || m.DeletedNothing() {
		return
	}
	object := pdu.FirstObject(m.service(), m.request.Subject)
	m.Out.Changed(action, cutText(object.AppendName(m.Out.Room())), m.asked())
}

// noteWrite notes a plain write. Only the report names its variable.
func noteWrite(m *Message, name []byte) {
	if !m.Out.Extras.Report {
		name = nil
	}
	m.Out.Changed(activity.Wrote, cutText(name), m.asked())
}

// noteIdentity notes the response to identify.
func noteIdentity(m *Message) {
	if !m.Out.Extras.Report || m.Damaged {
		return
	}
	said := m.Identity()
	identity := &m.Out.Activity().Identity[m.Out.From]
	keepText(&identity.Vendor, said.Vendor)
	keepText(&identity.Model, said.Model)
	keepText(&identity.Revision, said.Revision)
}

// noteNamePlate takes from the read of a name plate what the device has not yet said of itself.
func noteNamePlate(out *proto.Out, name []byte, value ber.Element) {
	item := iec61850.ParseItem(name)
	ofDevice := string(item.Object) == "PhyNam" || bytes.Contains(name, []byte("/LLN0$DC$NamPlt"))
	if !ofDevice {
		return
	}
	attribute := string(item.Attribute)
	if attribute == "" && data.HasParts(value) {
		// Both plates start with the vendor.
		var p ber.Parser
		attribute = "vendor"
		value = p.First(value.Content)
	}
	if !mmstype.VisibleString.Admits(data.KindOf(value)) {
		return
	}

	identity := &out.Activity().Identity[out.From]
	switch {
	case attribute == "vendor" && identity.Vendor == "":
		keepText(&identity.Vendor, value.Content)
	case attribute == "model" && identity.Model == "":
		keepText(&identity.Model, value.Content)
	case attribute == "swRev" && identity.Revision == "":
		keepText(&identity.Revision, value.Content)
	}
}
