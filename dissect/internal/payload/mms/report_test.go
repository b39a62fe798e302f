package mms_test

import (
	"slices"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

// fullReport has every optional field, and the first and last of three members.
func fullReport() traffic.Report {
	return traffic.Report{
		ID:           "Events",
		Sequence:     traffic.MMSUnsigned(7),
		Time:         traffic.MMSEntryTime(noon),
		DataSet:      traffic.MMSText("LD/LLN0$Events"),
		Overflow:     traffic.MMSBool(false),
		EntryID:      traffic.MMSOctets(0, 0, 0, 0, 0, 0, 1, 2),
		Revision:     traffic.MMSUnsigned(3),
		Segment:      traffic.MMSUnsigned(0),
		MoreSegments: traffic.MMSBool(true),
		Included:     "101",
		References:   [][]byte{traffic.MMSText("LD/XCBR1$ST$Pos"), traffic.MMSText("LD/MMXU1$MX$Hz$mag$f")},
		Values:       [][]byte{closed, traffic.MMSFloat(50)},
		Reasons:      [][]byte{bits("011000"), bits("000001")},
	}
}

// plainReport has no optional field, and the second of two members.
func plainReport() traffic.Report {
	return traffic.Report{ID: "Events", Included: "01", Values: [][]byte{on}}
}

func TestReportWithAllOptionalFields(t *testing.T) {
	d := converse(t, dissect.Options{}, func(a *traffic.Association) { a.Tell(fullReport().PDU()) })
	d.lastPDU().Want(t, "mms.report.id=Events", "mms.report.sequence=7", "mms.report.time=2024-03-01T12:00:00.250000000Z",
		"mms.report.data_set=LD/LLN0$Events", "mms.report.overflow=false", "mms.report.entry_id=0000000000000102",
		"mms.report.revision=3", "mms.report.segment=0", "mms.report.more_segments=true", "mms.report.members=3", "mms.report.included=2")
	d.wantRows(
		"LD/XCBR1$ST$Pos[0] | 10 | on/closed | data-change, quality-change",
		"LD/XCBR1$ST$Pos[1] | 0000000000000 | good | data-change, quality-change",
		"LD/XCBR1$ST$Pos[2] | "+noonText+" | data-change, quality-change",
		"LD/MMXU1$MX$Hz$mag$f | 50 | general-interrogation")
	d.values[0].Want(t, "operation=report", "report=Events")
	d.wantFindings()
}

func TestEveryChoiceOfOptionalFieldsGivesTheSameValues(t *testing.T) {
	const options = 9
	for choice := range 1 << options {
		report := fullReport()
		leaveOut := [options]func(){
			func() { report.Sequence = nil },
			func() { report.Time = nil },
			func() { report.DataSet = nil },
			func() { report.Overflow = nil },
			func() { report.EntryID = nil },
			func() { report.Revision = nil },
			func() { report.Segment, report.MoreSegments = nil, nil },
			func() { report.References = nil },
			func() { report.Reasons = nil },
		}
		for bit, leave := range leaveOut {
			if choice>>bit&1 == 1 {
				leave()
			}
		}
		d := converse(t, dissect.Options{}, func(a *traffic.Association) { a.Tell(report.PDU()) })
		d.want(spell(d.values, "value"), []string{"10", traffic.GoodQuality, noonText, "50"})
	}
}

func TestSegmentsShareANumber(t *testing.T) {
	d := converse(t, dissect.Options{}, func(a *traffic.Association) {
		report := plainReport()
		for _, sequence := range []int{5, 6} {
			report.Sequence = traffic.MMSUnsigned(sequence)
			for segment, included := range []string{"10", "01"} {
				report.Segment = traffic.MMSUnsigned(segment)
				report.MoreSegments = traffic.MMSBool(segment == 0)
				report.Included = included
				a.Tell(report.PDU())
			}
		}
	})
	d.wantNames("Events[0]", "Events[1]", "Events[0]", "Events[1]")
	d.wantFindings()
}

func TestAReportThatBeliesItsHeaderLosesNoValue(t *testing.T) {
	report := plainReport()
	report.Included = "11"
	converse(t, dissect.Options{}, func(a *traffic.Association) { a.Tell(report.PDU()) }).
		wantRows("RPT[0] | Events", "RPT[1] | 0000000000", "RPT[2] | 11", "RPT[3] | true")
}

func numbered(sequence int) []byte {
	report := plainReport()
	report.Sequence = traffic.MMSUnsigned(sequence)
	return report.PDU()
}

func TestGapsInSequenceNumbers(t *testing.T) {
	const gap = "warning | mms.report_gap | the report Events has number "
	for _, test := range []struct {
		name     string
		numbers  []int
		findings []string
	}{
		{"in a row", []int{7, 8, 9}, nil},
		{"one is missing", []int{7, 9, 10}, []string{gap + "9 after 7: 1 is missing"}},
		{"8 bits wrap", []int{254, 255, 0, 1}, nil},
		{"16 bits wrap, to 1", []int{65535, 1, 2}, nil},
		{"some are missing at the wrap", []int{254, 2}, []string{gap + "2 after 254: 3 are missing"}},
		{"a new start", []int{90, 0, 1}, nil},
		{"two blocks have one id", []int{90, 40, 91, 41}, nil},
	} {
		t.Run(test.name, func(t *testing.T) {
			converse(t, dissect.Options{}, func(a *traffic.Association) {
				for _, sequence := range test.numbers {
					a.Tell(numbered(sequence))
				}
			}).wantFindings(test.findings...)
		})
	}
}

func TestAGapWithAnotherCauseIsNoFinding(t *testing.T) {
	for name, between := range map[string]func(*traffic.Association){
		"the capture lost a report": func(a *traffic.Association) {
			a.Server.Lose(traffic.TPKT(traffic.DT0(data(numbered(8)))))
			a.Client.Ack()
		},
		"the client resumed from an entry": func(a *traffic.Association) {
			a.Write("LD/LLN0$BR$brcb01$EntryID", traffic.MMSOctets(1), traffic.MMSWritten())
		},
	} {
		d := converse(t, dissect.Options{}, func(a *traffic.Association) {
			a.Tell(numbered(7))
			between(a)
			a.Tell(numbered(9))
		})
		d.lastPDU().Want(t, "mms.report.sequence=9")
		if slices.Contains(spell(d.findings, "id"), "mms.report_gap") {
			t.Errorf("%s: %v", name, d.findings)
		}
	}
}

func TestOverflowIsANoteOnlyInTheFirstReport(t *testing.T) {
	const says = " | mms.report_overflow | the report Events says that its buffer overflowed, so earlier events may be lost"
	converse(t, dissect.Options{}, func(a *traffic.Association) {
		report := plainReport()
		for _, overflow := range []bool{true, false, true} {
			report.Overflow = traffic.MMSBool(overflow)
			a.Tell(report.PDU())
		}
	}).wantFindings("note"+says, "warning"+says)
}

func TestAClockThatIsNotSynchronisedIsNotedOnce(t *testing.T) {
	const notSynchronised = 0x20
	d := converse(t, dissect.Options{}, func(a *traffic.Association) {
		a.Read("LD/NeverSet", traffic.MMSStamp(time.Unix(0, 0), notSynchronised))
		a.Read("LD/LooksLikeOne", traffic.MMSOctets(traffic.MMSStamp(noon, notSynchronised)...))
		report := plainReport()
		report.Values = [][]byte{structure(traffic.MMSStamp(noon, notSynchronised))}
		a.Tell(report.PDU())
		a.Tell(report.PDU())
	})
	d.wantFindings("note | mms.clock_unsynchronised | the device marks its time stamp " + noonText + ": clock not synchronised")
	d.findings[0].Want(t, "frame=12")
}
