package iec61850

import (
	"strings"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/ber"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/pdu"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

var (
	on, off = traffic.MMSBool(true), traffic.MMSBool(false)
	instant = time.Unix(1700000000, 0)
)

func element(octets []byte) ber.Element {
	var p ber.Parser
	return p.First(octets)
}

// valuesOf returns the values of an information report.
func valuesOf(t testing.TB, octets []byte) []byte {
	var p ber.Parser
	var report pdu.PDU
	if !report.Parse(&p, octets) {
		t.Fatalf("%x is no PDU", octets)
	}
	return report.Results(&p)
}

func TestParseControl(t *testing.T) {
	for _, test := range []struct {
		name, object string
		step         Step
	}{
		{"LD/CSWI1$CO$Pos$Oper", "LD/CSWI1$CO$Pos", Operate},
		{"LD/CSWI1$CO$Pos$Oper$ctlVal", "LD/CSWI1$CO$Pos", Operate},
		{"LD/CSWI1$CO$Pos$SBO", "LD/CSWI1$CO$Pos", Select},
		{"LD/CSWI1$CO$Pos$phsA$SBOw", "LD/CSWI1$CO$Pos$phsA", Select},
		{"LD/CSWI1$CO$Pos$Cancel", "LD/CSWI1$CO$Pos", Cancel},
		{"LD/ATCC1$SP$Volts$Oper", "LD/ATCC1$SP$Volts", Operate},
		{"LD/CSWI1$CO$Pos", "LD/CSWI1$CO$Pos", NoStep},
		{"LD/CSWI1$ST$Pos$Oper", "LD/CSWI1$ST$Pos$Oper", NoStep},
		{"Oper", "Oper", NoStep},
	} {
		step, object := ParseControl([]byte(test.name))
		if step != test.step || string(object) != test.object {
			t.Errorf("%+v: got step %d of %s", test, step, object)
		}
	}
}

func TestAction(t *testing.T) {
	for _, test := range []struct {
		object string
		value  []byte
		want   string
	}{
		{"CSWI1$CO$Pos", traffic.Command(on, instant), "switched on (closed)"},
		{"CSWI1$CO$Pos", traffic.Command(off, instant), "switched off (opened)"},
		{"CSWI1$CO$Pos", traffic.MMSStructure(on, traffic.MMSUnsigned(1), on), "sent a test command to"},
		{"CSWI1$CO$Pos", nil, "operated"},
		{"GGIO1$CO$SPCSO1", traffic.Command(on, instant), "operated"},
	} {
		got := Action([]byte(test.object), element(test.value))
		if got != test.want {
			t.Errorf("%s with %x: got %q, want %q", test.object, test.value, got, test.want)
		}
	}
}

func TestLastApplError(t *testing.T) {
	reason, ok := ParseLastApplError(element(valuesOf(t, traffic.ControlError("LD/X$CO$Pos$Oper", LockedByOtherClient, nil))))
	if !ok || string(reason.Variable) != "LD/X$CO$Pos$Oper" || AddCauseNames[reason.AddCause] != "locked-by-other-client" {
		t.Errorf("got %+v, %v", reason, ok)
	}
	if _, ok := ParseLastApplError(element(traffic.Command(on, instant))); ok {
		t.Error("a command passes for an error")
	}
}

func TestMeanings(t *testing.T) {
	bits, good := traffic.MMSBits, traffic.MMSBits(traffic.GoodQuality)
	for _, test := range []struct {
		name    string
		context Context
		value   []byte
		want    string
	}{
		{"Pos$q", Context{}, good, "good"},
		{"Pos[1]", Context{}, bits("1100000100010"), "questionable, old-data, test"},
		{"Pos$q", Context{}, bits("0100001000000"), "invalid, failure"},
		{"Pos$stVal", Context{}, bits("01"), "off/open"},
		{"Pos[0]", Context{Following: good}, bits("11"), "bad state"},
		{"Pos[0]", Context{Following: on}, bits("11"), ""},
		{"TapChg$Oper$ctlVal", Context{Words: map[int64]string{2: "higher"}}, bits("10"), "higher"},
		{"Oper$Check", Context{}, bits("11"), "synchrocheck, interlock-check"},
		{"origin$orCat", Context{}, traffic.MMSInteger(3), "remote-control"},
		{"origin$orCat", Context{}, traffic.MMSInteger(-1), ""},
		{"LLN0$ST$Beh$stVal", Context{}, traffic.MMSInteger(5), "off"},
		{"GGIO1$ST$IntIn1$stVal", Context{}, traffic.MMSInteger(5), ""},
		{"Pos$ctlModel", Context{}, traffic.MMSInteger(4), "sbo-with-enhanced-security"},
		{"Pos$t", Context{}, traffic.MMSStamp(instant, 0x40), "clock failure"},
		{"Breaker", Context{TASE2: true, Alone: true}, bits("00110010"), "between, not valid, telemetered, abnormal"},
		{"Breaker", Context{Alone: true}, bits("00110010"), ""},
	} {
		test.context.Name = []byte(test.name)
		got := string(AppendMeaning(nil, element(test.value), &test.context))
		if got != test.want {
			t.Errorf("%s is %x: got %q, want %q", test.name, test.value, got, test.want)
		}
	}
}

func TestFixedTypes(t *testing.T) {
	text := traffic.MMSText("x")
	number := traffic.MMSUnsigned(1)
	flags := traffic.MMSBits("0")
	origin := traffic.MMSStructure(number, traffic.MMSOctets())
	stamp := traffic.MMSStamp(instant, 0)
	buffered := [][]byte{text, on, text, number, flags, number, number, flags, number, on, on, traffic.MMSOctets(), traffic.MMSEntryTime(instant)}
	const bufferedNames = "RptID RptEna DatSet ConfRev OptFlds BufTm SqNum TrgOps IntgPd GI PurgeBuf EntryID TimeofEntry"
	for _, test := range []struct {
		name  string
		parts [][]byte
		want  string
	}{
		{"LD/A$CO$Pos$Oper", [][]byte{on, stamp, origin, number, stamp, off, flags}, "ctlVal operTm origin ctlNum T Test Check"},
		{"LD/A$CO$Pos$Cancel", [][]byte{on, origin, number, stamp, off}, "ctlVal origin ctlNum T Test"},
		{"LD/A$CO$Pos$Oper", [][]byte{on, origin}, ""},
		{"LD/LLN0$BR$brcb01", buffered, bufferedNames},
		{"LD/LLN0$BR$brcb01", append(buffered[:13:13], traffic.MMSOctets()), bufferedNames + " Owner"},
		{"LD/LLN0$RP$urcb01", buffered, ""},
		{"LD/LLN0$SP$SGCB", [][]byte{number, number, number, on, stamp}, "NumOfSG ActSG EditSG CnfEdit LActTm"},
		{"TASE2_Version", [][]byte{number, number}, "MajorVersionNumber MinorVersionNumber"},
	} {
		var names []string
		form := FixedType([]byte(test.name), element(traffic.MMSStructure(test.parts...)))
		for i := 0; form != nil && i < len(form.Parts); i++ {
			names = append(names, form.Parts[i].Name)
		}
		if strings.Join(names, " ") != test.want {
			t.Errorf("%s: got %v, want %s", test.name, names, test.want)
		}
	}
}

func TestAnOptionWhoseFieldIsMissing(t *testing.T) {
	// An unbuffered block that sets the options for BufOvfl and EntryID.
	values := traffic.MMSStructure(traffic.MMSText("id"), traffic.MMSBits("0000001110"), traffic.MMSUnsigned(9), traffic.MMSBits("01"), on)
	var report Report
	if !report.Parse(element(values).Content) || report.Overflow != nil || ber.Code(report.Revision) != 9 {
		t.Fatalf("got %+v", report)
	}
	var entry Entry
	entries, ok := report.Entries(false)
	if !ok || !entries.Next(&entry) || entry.Position != 1 || entries.Next(&entry) {
		t.Errorf("got %+v, %v", entry, ok)
	}
}

func FuzzReport(f *testing.F) {
	f.Add(valuesOf(f, traffic.Report{
		ID: "id", Sequence: traffic.MMSUnsigned(1), Time: traffic.MMSEntryTime(instant), Segment: traffic.MMSUnsigned(0), MoreSegments: on,
		Included: "0101", References: [][]byte{traffic.MMSText("LD/A$CO$Pos$Oper"), traffic.MMSText("LD/B$ST$Pos$q")},
		Values:  [][]byte{traffic.Command(on, instant), traffic.MMSBits(traffic.GoodQuality)},
		Reasons: [][]byte{traffic.MMSBits("01"), traffic.MMSBits("001")},
	}.PDU()), false)
	f.Fuzz(func(t *testing.T, values []byte, cutShort bool) {
		var report Report
		if !report.Parse(values) {
			return
		}
		entries, _ := report.Entries(cutShort)
		previous := -1
		for entry := (Entry{}); entries.Next(&entry); previous = entry.Position {
			if entry.Position <= previous || !report.Included.Has(entry.Position) {
				t.Fatalf("member %d follows %d in %x", entry.Position, previous, report.Included)
			}
			ParseControl(entry.Reference)
			FixedType(entry.Reference, entry.Value)
			AppendMeaning(nil, entry.Value, &Context{Name: entry.Reference})
		}
	})
}
