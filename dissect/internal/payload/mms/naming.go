package mms

import (
	"bytes"
	"fmt"
	"net/netip"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/ber"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/data"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/iec61850"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/learned"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/pdu"
	"github.com/tpktdump/tpktdump/internal/names/mmstype"
	"github.com/tpktdump/tpktdump/internal/names/scl"
	"github.com/tpktdump/tpktdump/internal/process"
)

// memberNames names the members of a data set: from the traffic, or else from an SCL file, or else by position.
type memberNames struct {
	// name is the data set's or, if that is not known, the report's.
	name         []byte
	learned      *learned.DataSet
	configured   scl.DataSet
	isConfigured bool
}

func (n *memberNames) appendName(text []byte, position int) []byte {
	switch {
	case n.learned != nil && n.learned.Knows(position):
		return n.learned.AppendMember(text, position)
	case n.isConfigured && position < n.configured.Len():
		return n.configured.AppendMember(text, position)
	}
	return appendPosition(append(text, n.name...), position)
}

// membersOfList names the values of a data set that is read, written or reported whole.
func (w *walker) membersOfList(name []byte, results pdu.Results) memberNames {
	var p ber.Parser
	values := results.List
	count := results.Count
	names := memberNames{name: name, learned: w.device.DataSet(name)}
	if names.learned != nil && !w.countFits(count, names.learned.Len()) {
		names.learned = nil
	}
	// A data set that does not exist has one result, which is its failure.
	isMissing := count == 1 && p.First(values).Tag == pdu.FailureTag
	if w.model == nil || isMissing {
		return names
	}

	set, ok := w.configuredDataSet(name)
	if !ok {
		return names
	}
	if !w.countFits(count, set.Len()) {
		w.distrustCount(name, set, count)
		return names
	}
	for position, value := range p.Each(values) {
		if !w.memberFits(name, set, position, value) {
			return names
		}
	}
	names.configured = set
	names.isConfigured = true
	return names
}

func (w *walker) countFits(count, members int) bool {
	return count == members || w.cutShort && count < members
}

// membersOfReport names the entries of a report, and learns from its references.
func (w *walker) membersOfReport(report *iec61850.Report, entries iec61850.Entries) memberNames {
	name := report.DataSet
	revision, hasRevision := ber.Uint(report.Revision)
	if len(name) == 0 {
		sender := w.device.Sender(report.ID, flowNumber(w.out))
		if sender != nil {
			name = append(w.out.Room(), sender.DataSet()...)
		}
		if sender != nil && !hasRevision {
			revision = sender.Revision
			hasRevision = sender.HasRevision
		}
	}

	names := memberNames{name: name}
	if len(name) == 0 {
		names.name = report.ID
	}
	// These marks stand for a data set of the association, and one of the whole device.
	name = bytes.TrimLeft(name, "@/")
	if len(name) > 0 {
		names.learned = w.learnedDataSet(name, report, entries)
	}
	if names.learned != nil && hasRevision && !names.learned.HoldsFor(report.ID, revision) {
		w.device.ForgetDataSet(name)
		names.learned = nil
	}
	if w.model == nil {
		return names
	}

	if len(name) == 0 {
		name = w.configuredName(report.ID)
	}
	set, ok := w.configuredDataSet(name)
	if ok && hasRevision && len(set.Revisions()) > 0 && !slices.Contains(set.Revisions(), revision) {
		w.distrust(name, fmt.Sprintf("has confRev %d in the file, but %d in the traffic", set.Revisions()[0], revision))
		return names
	}
	names.configured = set
	names.isConfigured = ok && w.reportFits(name, set, report, entries)
	return names
}

// learnedDataSet returns what the traffic has told of a report's data set, this report included.
func (w *walker) learnedDataSet(name []byte, report *iec61850.Report, entries iec61850.Entries) *learned.DataSet {
	count := report.Included.Len()
	set := w.device.DataSet(name)
	if set != nil && set.Len() != count {
		set = nil
	}
	if !report.HasReferences() {
		return set
	}

	if set == nil {
		w.device = learned.Open(w.out.Flow, w.server)
		set = w.device.DefineDataSet(name, count, count)
	}
	var entry iec61850.Entry
	for set != nil && entries.Next(&entry) {
		set.SetMember(entry.Position, entry.Reference)
	}
	return set
}

// configuredName returns the name of the data set that the SCL file gives to a report, or nil.
func (w *walker) configuredName(reportID []byte) []byte {
	var server netip.Addr
	if w.out.Flow.Ends != nil {
		server = w.out.Flow.Ends.Side[w.server].IP
	}
	set, ok := w.model.Reported(reportID, server)
	if !ok {
		return nil
	}
	return set.AppendName(w.out.Room())
}

// configuredDataSet returns a data set of the SCL file, unless that has been found not to fit.
func (w *walker) configuredDataSet(name []byte) (scl.DataSet, bool) {
	set, ok := w.model.DataSet(name)
	if !ok {
		w.checkDevice(name)
		return set, false
	}
	if w.device.Marked(name) {
		w.model = nil
		return set, false
	}
	return set, true
}

func (w *walker) reportFits(name []byte, set scl.DataSet, report *iec61850.Report, entries iec61850.Entries) bool {
	if report.Included.Len() != set.Len() {
		w.distrustCount(name, set, report.Included.Len())
		return false
	}
	var entry iec61850.Entry
	for entries.Next(&entry) {
		if !w.memberFits(name, set, entry.Position, entry.Value) {
			return false
		}
	}
	return true
}

// memberFits checks a value against the type that the SCL file gives to a member, and says so if it does not fit.
func (w *walker) memberFits(name []byte, set scl.DataSet, position int, value ber.Element) bool {
	if w.cutShort || value.Tag == pdu.FailureTag {
		return true
	}
	w.row.Name = set.AppendMember(w.row.Name[:0], position)
	form := w.model.Type(w.row.Name)
	if form == nil || data.Fits(form, value) {
		return true
	}
	w.distrust(name, fmt.Sprintf("has a member %s of another type in the file than in the traffic", w.row.Name))
	return false
}

func (w *walker) distrustCount(name []byte, set scl.DataSet, count int) {
	w.distrust(name, fmt.Sprintf("has %d members in the file, but %d in the traffic", set.Len(), count))
}

// distrust stops using the SCL file for this PDU, and for the data set of that name for good.
func (w *walker) distrust(name []byte, difference string) {
	w.model = nil
	w.mark(name)
	w.out.Report(sclMismatch, "the SCL file does not fit, and its names are not used: the data set %s %s", w.out.Phrase(name), difference)
}

func (w *walker) mark(name []byte) {
	w.device = learned.Open(w.out.Flow, w.server)
	w.device.Mark(name)
}

// typeOf returns a type that the value of a variable fits, or nil.
func (w *walker) typeOf(name []byte, value ber.Element) *mmstype.Type {
	if w.model != nil {
		// It comes first because it also has the words for enumerations.
		form := w.configuredType(name, value)
		if form != nil {
			return form
		}
	}
	if !data.HasParts(value) {
		return nil
	}
	form := w.device.Type(name)
	if form != nil && data.Fits(form, value) {
		return form
	}
	return iec61850.FixedType(name, value)
}

func (w *walker) configuredType(name []byte, value ber.Element) *mmstype.Type {
	form := w.model.Type(name)
	switch {
	case form == nil:
		w.checkDevice(name)
	case data.Fits(form, value):
		return form
	case !w.device.Marked(name) && w.operation != process.Write:
		// What a client writes may be of the wrong type by its own fault.
		w.mark(name)
		w.out.Report(sclMismatch, "the SCL file does not fit, and its names are not used: %s has another type in the file than in the traffic",
			string(name))
	}
	return nil
}

// checkDevice says once if the SCL files lack the logical device of an IEC 61850 name.
func (w *walker) checkDevice(name []byte) {
	domain, item, _ := bytes.Cut(name, []byte("/"))
	if !isOfIEC61850(item) || w.device.Marked(domain) || w.model.HasDevice(domain) {
		return
	}
	w.mark(domain)
	w.out.Report(sclUnknownDevice, "the SCL file does not describe the logical device %s", string(domain))
}
