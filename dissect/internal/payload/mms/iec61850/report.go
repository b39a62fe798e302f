package iec61850

import (
	"github.com/tpktdump/tpktdump/dissect/internal/payload/ber"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/data"
	"github.com/tpktdump/tpktdump/internal/names/mmstype"
)

// ReportListName is the name of the list in every information report that is an IEC 61850 report.
const ReportListName = "RPT"

// The bits of OptFlds.
const (
	hasSequence = 1 + iota
	hasTime
	hasReasons
	hasDataSet
	hasReferences
	hasOverflow
	hasEntryID
	hasRevision
	hasSegmentation
)

// OptionNames names the bits of OptFlds.
var OptionNames = []string{
	hasSequence:     "sequence-number",
	hasTime:         "report-time-stamp",
	hasReasons:      "reason-for-inclusion",
	hasDataSet:      "data-set-name",
	hasReferences:   "data-reference",
	hasOverflow:     "buffer-overflow",
	hasEntryID:      "entry-id",
	hasRevision:     "conf-revision",
	hasSegmentation: "segmentation",
}

// ReasonNames names the bits of TrgOps, and of the reason for an entry.
var ReasonNames = []string{1: "data-change", "quality-change", "data-update", "integrity", "general-interrogation", "application-trigger"}

// Report is the header of a report (IEC 61850-8-1 §17.2). Each member is the
// content of its element, or nil if the report leaves that out.
type Report struct {
	ID           []byte
	Options      ber.Bits
	Sequence     []byte
	Time         []byte
	DataSet      []byte
	Overflow     []byte
	EntryID      []byte
	Revision     []byte
	Segment      []byte
	MoreSegments []byte
	// Included has a bit for each member of the data set.
	Included ber.Bits
	// body holds the references, the values and the reasons.
	body []byte
}

// headerCursor reads the members of a report's header in turn.
type headerCursor struct {
	ber.Parser
	rest    []byte
	options ber.Bits
}

// take returns the content of the next element, or nil if that is of another kind.
func (c *headerCursor) take(kind mmstype.Kind) []byte {
	element, rest := c.Next(c.rest)
	if c.Damaged || !kind.Admits(data.KindOf(element)) {
		return nil
	}
	c.rest = rest
	return element.Content
}

// takeOption allows for a missing member, since unbuffered blocks often set the options that only buffered ones serve.
func (c *headerCursor) takeOption(option int, kind mmstype.Kind) []byte {
	if !c.options.Has(option) {
		return nil
	}
	return c.take(kind)
}

// Parse reports whether the values of an information report start with a report's header.
func (r *Report) Parse(values []byte) bool {
	c := headerCursor{rest: values}
	r.ID = c.take(mmstype.VisibleString)
	r.Options = c.take(mmstype.BitString)
	c.options = r.Options
	r.Sequence = c.takeOption(hasSequence, mmstype.Unsigned)
	r.Time = c.takeOption(hasTime, mmstype.BinaryTime)
	r.DataSet = c.takeOption(hasDataSet, mmstype.VisibleString)
	r.Overflow = c.takeOption(hasOverflow, mmstype.Boolean)
	r.EntryID = c.takeOption(hasEntryID, mmstype.OctetString)
	r.Revision = c.takeOption(hasRevision, mmstype.Unsigned)
	r.Segment = c.takeOption(hasSegmentation, mmstype.Unsigned)
	r.MoreSegments = c.takeOption(hasSegmentation, mmstype.Boolean)
	r.Included = c.take(mmstype.BitString)
	r.body = c.rest
	return r.ID != nil && r.Options.Valid() && r.Included.Valid()
}

// HasReferences reports whether the report names its entries.
func (r *Report) HasReferences() bool { return r.Options.Has(hasReferences) }

// Entry is one member of the data set, as a report includes it.
type Entry struct {
	Position  int
	Reference []byte // may be nil
	Value     ber.Element
	Reason    ber.Bits // may be nil
	// Cut is set if the value runs past the end of the report.
	Cut bool
}

// Entries is a cursor over the entries of a report.
type Entries struct {
	included                    ber.Bits
	position                    int
	references, values, reasons []byte
}

// Entries returns the entries, and whether their number is what the header says.
// If the report is cut short it may have fewer.
func (r *Report) Entries(cutShort bool) (Entries, bool) {
	count := r.Included.Count()
	entries := Entries{included: r.Included}
	rest := r.body
	complete := true
	takeList := func() []byte {
		var p ber.Parser
		list := rest
		var enough bool
		rest, enough = p.Skip(list, count)
		complete = complete && enough
		return list[:len(list)-len(rest)]
	}

	if r.HasReferences() {
		entries.references = takeList()
	}
	entries.values = takeList()
	if r.Options.Has(hasReasons) {
		entries.reasons = takeList()
	}
	return entries, len(rest) == 0 && (complete || cutShort)
}

// Next fills in the next entry, and reports whether there is one.
func (e *Entries) Next(entry *Entry) bool {
	if len(e.values) == 0 {
		return false
	}
	for !e.included.Has(e.position) {
		e.position++
	}
	entry.Position = e.position
	e.position++

	var p ber.Parser
	entry.Value, e.values = p.Next(e.values)
	entry.Cut = p.Damaged
	entry.Reference = takeContent(&e.references, mmstype.VisibleString)
	entry.Reason = takeContent(&e.reasons, mmstype.BitString)
	return true
}

func takeContent(list *[]byte, kind mmstype.Kind) []byte {
	if len(*list) == 0 {
		return nil
	}
	var p ber.Parser
	element, rest := p.Next(*list)
	*list = rest
	if p.Damaged || !kind.Admits(data.KindOf(element)) {
		return nil
	}
	return element.Content
}
