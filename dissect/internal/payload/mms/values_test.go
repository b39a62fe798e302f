package mms_test

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dissecttest"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/pipeline/extras"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

func TestEachLeafHasARow(t *testing.T) {
	d := converse(t, dissect.Options{}, func(a *traffic.Association) {
		a.Read("LD/X", structure(traffic.MMSInteger(-5), traffic.MMSArray(traffic.MMSFloat(49.915), structure(on))))
		a.Read("LD/Short", ber(0x87, []byte{8, 1}))
	})
	d.want(spell(d.values, "operation", "name", "data_type", "value", "number", "value_text"), []string{
		"read | LD/X[0] | integer | -5 | -5",
		"read | LD/X[1][0] | floating-point | 49.915 | 49.915",
		"read | LD/X[1][1][0] | boolean | true | 1",
		"read | LD/Short | floating-point | 0801 | not a legal value of its type",
	})
	d.wantFindings()
}

func TestARefusedReadHasARowWithNoValue(t *testing.T) {
	converse(t, dissect.Options{}, func(a *traffic.Association) {
		a.Ask(traffic.MMSRead(1, "LD/A", "LD/B", "LD/C"))
		a.Tell(traffic.MMSReadResponse(1, on, traffic.MMSFailure(10), on))
		a.Ask(traffic.MMSRead(2, "LD/D", "LD/E"))
		a.Tell(traffic.MMSError(2, 7, 3))
		a.Tell(traffic.MMSReadResponse(3, on)) // its request was not captured
	}).wantRows("LD/A | true", "LD/B | object-non-existent", "LD/C | true",
		"LD/D | object-access-denied", "LD/E | object-access-denied", "true")
}

func TestAWriteHasTheFrameOfItsRequest(t *testing.T) {
	d := converse(t, dissect.Options{}, func(a *traffic.Association) {
		a.Write("LD/A", on, traffic.MMSWritten())
		a.Write("LD/B", on, traffic.MMSFailure(3))
		a.Ask(traffic.MMSWrite(a.NextID(), "LD/NeverAnswered", on))
	})
	d.want(spell(d.values, "frame", "operation", "name", "error"), []string{
		"8 | write | LD/A", "10 | write | LD/B | object-access-denied", "12 | write | LD/NeverAnswered",
	})
}

func TestACommandIsNamedWithoutHelp(t *testing.T) {
	const operate, interlocked = "LD/CSWI1$CO$Pos$Oper", 10
	d := converse(t, dissect.Options{}, func(a *traffic.Association) {
		a.Write(operate, traffic.Command(on, noon), traffic.MMSFailure(3), traffic.ControlError(operate, interlocked, nil))
	})
	const refusal = " | object-access-denied: blocked-by-interlocking"
	d.wantRows(
		"LastApplError$CntrlObj | "+operate,
		"LastApplError$Error | 0 | no-error",
		"LastApplError$Origin$orCat | 2 | station-control",
		"LastApplError$Origin$orIdent | 01",
		"LastApplError$ctlNum | 1",
		"LastApplError$AddCause | 10 | blocked-by-interlocking",
		operate+"$ctlVal | true"+refusal,
		operate+"$origin$orCat | 2 | station-control"+refusal,
		operate+"$origin$orIdent | 01"+refusal,
		operate+"$ctlNum | 1"+refusal,
		operate+"$T | "+noonText+refusal,
		operate+"$Test | false"+refusal,
		operate+"$Check | 01 | interlock-check"+refusal)
	d.values[len(d.values)-1].Want(t, "operation=control")
}

func TestTransferSetOfTASE2(t *testing.T) {
	converse(t, dissect.Options{}, func(a *traffic.Association) {
		members := traffic.MMSVariables("ICC/Transfer_Set_Name", "ICC/DSConditions_Detected", "ICC/Breaker", "ICC/Power")
		a.Call(ber(0xab, traffic.MMSName("ICC/Set"), members), ber(0x8b))
		a.Tell(traffic.MMSInformation(traffic.MMSListName("ICC/Set"),
			structure(traffic.MMSInteger(1), traffic.MMSText("ICC"), traffic.MMSText("TS1")),
			bits("00100"), bits("10000000"), structure(traffic.MMSFloat(1.5), bits("00100100"))))
	}).wantRows(
		"ICC/Transfer_Set_Name$Scope | 1",
		"ICC/Transfer_Set_Name$DomainName | ICC",
		"ICC/Transfer_Set_Name$Name | TS1",
		"ICC/DSConditions_Detected | 00100 | object-change",
		"ICC/Breaker | 10000000 | on/closed, valid, telemetered",
		"ICC/Power[0] | 1.5",
		"ICC/Power[1] | 00100100 | suspect, calculated")
}

func TestThePDUListsTheSameValuesAsTheRows(t *testing.T) {
	talk := func(a *traffic.Association) { a.Tell(fullReport().PDU()) }
	d := converse(t, dissect.Options{}, talk)
	var listed []json.RawMessage
	if err := json.Unmarshal([]byte(d.lastPDU().Get("mms.values")), &listed); err != nil {
		t.Fatal(err)
	}
	var inPDU []dissecttest.Record
	for _, value := range listed {
		inPDU = append(inPDU, dissecttest.Record(value))
	}
	fields := []string{"name", "data_type", "value", "value_text", "number", "reason"}
	d.want(spell(inPDU, fields...), spell(d.values, fields...))

	line := converse(t, dissect.Options{Extras: extras.Options{PDUValues: extras.FirstValues}}, talk).lastPDU()
	line.Want(t, "mms.values_incomplete=true")
	if got := strings.Count(line.Get("mms.values"), `"name"`); got != 3 {
		t.Errorf("a line has %d values", got)
	}
	converse(t, dissect.Options{Extras: extras.Options{PDUValues: extras.NoValues}}, talk).lastPDU().Want(t, "mms.values=")
}

func TestTooDeepANestingIsLeftOut(t *testing.T) {
	const limit = "note | limit.mms_values | some values or names are left out: " +
		"at most 65536 values of a PDU are shown, nested 24 deep, with names of 512 characters"
	nested := func(depth int) []byte {
		value := on
		for range depth {
			value = structure(value)
		}
		return value
	}
	read := func(name string, value []byte) *decoded {
		return converse(t, dissect.Options{}, func(a *traffic.Association) {
			a.Ask(traffic.MMSRead(1, name, "Next"))
			a.Tell(traffic.MMSReadResponse(1, value, on))
		})
	}

	d := read("X", nested(24))
	d.wantNames("X"+strings.Repeat("[0]", 24), "Next")
	d.wantFindings()

	d = read("X", nested(25))
	d.wantNames("Next")
	d.wantFindings(limit)

	d = read(strings.Repeat("X", 513), on)
	d.wantRows("true", "Next | true")
	d.wantFindings(limit)
}

func TestTooManyValuesAreLeftOut(t *testing.T) {
	const limit = 1 << 16
	long := func(tag byte, parts ...[]byte) []byte { // of indefinite length
		return slices.Concat([]byte{tag, 0x80}, slices.Concat(parts...), []byte{0, 0})
	}
	for count, wantFindings := range map[int]int{limit: 0, limit + 1: 1} {
		var capture traffic.Capture
		report := long(0xa3, long(0xa0, traffic.MMSVariables("X"), long(0xa0, long(0xa1, slices.Repeat(on, count)))))
		tsdu := append(traffic.Hex("0100 0100"), long(0x61, long(0x30, traffic.BERInt(2, 3), long(0xa0, report)))...)
		capture.DialMMS(station, relay).Server.SendTSDU(tsdu)

		rows, findings := 0, 0
		dissecttest.Feed(&capture, dissect.Options{Values: true, SkipPDUs: true}, func(r *record.Record) {
			switch {
			case r.Kind == record.ProcessValue:
				rows++
			case r.Kind == record.Finding && r.Rule.ID == "limit.mms_values":
				findings++
			}
		})
		if rows != limit || findings != wantFindings {
			t.Errorf("%d values give %d rows and %d findings", count, rows, findings)
		}
	}
}

// reportsCapture holds reports with all their fields, of which every one is named from the first.
func reportsCapture(count int) *traffic.Capture {
	var capture traffic.Capture
	a := capture.DialMMS(station, relay)
	report := fullReport()
	for i := range count {
		report.Sequence = traffic.MMSUnsigned(i)
		a.Tell(report.PDU())
		a.Read("LD/MMXU1$MX$Hz", structure(structure(traffic.MMSFloat(49.915)), good, traffic.MMSStamp(noon, 0)))
		a.Write("LD/CSWI1$CO$Pos$Oper", traffic.Command(on, noon), traffic.MMSWritten())
	}
	return &capture
}

func TestValuesAllocateNothingPerPDU(t *testing.T) {
	const moreRounds = 500
	short, long := reportsCapture(100), reportsCapture(100+moreRounds)
	growth := func(options dissect.Options) float64 {
		allocations := func(capture *traffic.Capture) float64 {
			return testing.AllocsPerRun(2, func() { dissecttest.Feed(capture, options, func(*record.Record) {}) })
		}
		return allocations(long) - allocations(short)
	}
	ofFeeding := growth(dissect.Options{DecodeAs: map[uint16]string{102: "none"}})
	for _, options := range []dissect.Options{{Values: true}, {SkipPDUs: true}, {Extras: extras.Options{SCL: readSCL(t)}}} {
		extra := growth(options) - ofFeeding
		if extra > moreRounds/10 {
			t.Errorf("%v more allocations for %d more rounds, with %+v", extra, moreRounds, options)
		}
	}
}

func BenchmarkValues(b *testing.B) {
	capture := reportsCapture(1000)
	for name, options := range map[string]dissect.Options{"wanted": {SkipPDUs: true, Values: true}, "unwanted": {SkipPDUs: true}} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				dissecttest.Feed(capture, options, func(*record.Record) {})
			}
		})
	}
}
