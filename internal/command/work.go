package command

import (
	"slices"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/pipeline"
	"github.com/tpktdump/tpktdump/internal/pipeline/extras"
	"github.com/tpktdump/tpktdump/internal/process"
)

// chooseWork spares the dissectors the records and fields that nothing will look at.
func (s *Settings) chooseWork() {
	options := &s.Pipeline.Dissect
	options.Live = s.isLive()
	options.SkipPDUs = !s.needsPDUs()
	options.Values = s.Rows == record.ProcessValue || s.Layout == Browser || s.filterUses(record.ProcessValue)
	options.Extras.Report = s.needsReport() || s.Layout == Browser
	options.Extras.PDUValues = s.valuesInPDUs()
	options.Extras.OnlyLines = s.readsOnlyLines()
}

// readsOnlyLines reports whether PDU records serve only the default text.
func (s *Settings) readsOnlyLines() bool {
	showsFields := s.Tree || s.HexDump
	hasOtherReader := s.Filter != nil || s.Write != "" || s.HTML != ""
	return s.printsLines() && !showsFields && !hasOtherReader
}

// secondPassConfig is for reading the input again, to learn only which frames belong to which flows.
func (s *Settings) secondPassConfig() pipeline.Config {
	config := s.Pipeline
	config.Watch = nil
	config.Dissect.SkipPDUs = true
	// Values stay on, since a write that waits keeps them, and so the same flows must be evicted.
	config.Dissect.Extras.OnValue = func(*process.Value, process.Place) {}
	return config
}

// selectsWholeFlows reports whether -Y picks flows, also by what they held.
func (s *Settings) selectsWholeFlows() bool { return s.Rows == record.Flow || s.needsReport() }

func (s *Settings) needsPDUs() bool {
	selectsFlowsByPDUs := s.selectsWholeFlows() && s.filterUses(record.PDU)
	// -w takes a flow by any of its records, and from a pipe only from that record on.
	return s.Rows == record.PDU || selectsFlowsByPDUs || s.Write != ""
}

// valuesInPDUs says how many process values and names a PDU record must list.
func (s *Settings) valuesInPDUs() extras.Detail {
	isInColumn := func(column output.Column) bool { return namesValueList(column.Name) }
	asksByName := namesValueList(s.FilterText) || slices.ContainsFunc(s.Columns, isInColumn)
	showsAll := s.Tree || s.Layout == Browser || (s.Layout == JSON && s.HexDump)
	showsLines := s.Rows == record.PDU && (s.Layout == Text || s.Layout == Ladder)
	switch {
	case asksByName || showsAll:
		return extras.AllValues
	case showsLines:
		return extras.FirstValues
	default:
		return extras.NoValues
	}
}

func namesValueList(text string) bool {
	isNamed := func(list string) bool { return strings.Contains(text, list) }
	return slices.ContainsFunc([]string{"mms.values", "mms.listed", "s7.items.value"}, isNamed)
}
