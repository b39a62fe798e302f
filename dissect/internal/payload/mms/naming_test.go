package mms_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dissecttest"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/names/scl"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/pipeline/extras"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

const events = "LD/LLN0$Events"

// askForMembers adds a getNamedVariableListAttributes.
func askForMembers(a *traffic.Association, dataSet string, members ...string) {
	list := traffic.MMSVariables(members...)
	list[0] = 0xa1
	a.Call(ber(0xac, traffic.MMSName(dataSet)), ber(0xac, ber(0x80, []byte{0}), list))
}

// askForPosition adds a getVariableAccessAttributes for a variable with one component, Pos.
func askForPosition(a *traffic.Association, name string) {
	component := func(name string, form []byte) []byte { return ber(0x30, text(0x80, name), ber(0xa1, form)) }
	bitString := traffic.BERInt(0x84, 13)
	position := ber(0xa2, ber(0xa1, component("stVal", bitString), component("q", bitString), component("t", ber(0x91))))
	description := ber(0xa2, ber(0xa1, component("Pos", position)))
	a.Call(ber(0xa6, ber(0xa0, traffic.MMSName(name))), ber(0xa6, ber(0x80, []byte{0}), ber(0xa2, description)))
}

func eventsReport(revision int) traffic.Report {
	report := plainReport()
	report.DataSet = traffic.MMSText(events)
	report.Revision = traffic.MMSUnsigned(revision)
	return report
}

func TestMembersAreNamedFromTheFlow(t *testing.T) {
	report := eventsReport(1).PDU()
	for _, test := range []struct {
		name, want string
		before     func(*traffic.Association)
	}{
		{"nothing is known", events + "[1]", func(*traffic.Association) {}},
		{"a directory", "LD/B", func(a *traffic.Association) { askForMembers(a, events, "LD/A", "LD/B") }},
		{"a directory of another length", events + "[1]", func(a *traffic.Association) { askForMembers(a, events, "LD/A", "LD/B", "LD/C") }},
		{"a definition", "LD/B", func(a *traffic.Association) {
			a.Call(ber(0xab, traffic.MMSName(events), traffic.MMSVariables("LD/A", "LD/B")), ber(0x8b))
		}},
		{"a definition that was refused", events + "[1]", func(a *traffic.Association) {
			a.Ask(traffic.MMSRequest(1, ber(0xab, traffic.MMSName(events), traffic.MMSVariables("LD/A", "LD/B"))))
			a.Tell(traffic.MMSError(1, 2, 5))
		}},
		{"a data set that was deleted", events + "[1]", func(a *traffic.Association) {
			askForMembers(a, events, "LD/A", "LD/B")
			a.Call(ber(0xad, ber(0xa1, traffic.MMSName(events))), ber(0xad, traffic.BERInt(0x80, 1), traffic.BERInt(0x81, 1)))
		}},
		{"the references of an earlier report", "LD/B", func(a *traffic.Association) {
			earlier := eventsReport(1)
			earlier.References = [][]byte{traffic.MMSText("LD/B")}
			a.Tell(earlier.PDU())
		}},
		{"names of another revision", events + "[1]", func(a *traffic.Association) {
			askForMembers(a, events, "LD/A", "LD/B")
			a.Tell(eventsReport(2).PDU())
		}},
	} {
		t.Run(test.name, func(t *testing.T) {
			d := converse(t, dissect.Options{}, func(a *traffic.Association) {
				test.before(a)
				a.Tell(report)
			})
			d.values[len(d.values)-1].Want(t, "name="+test.want)
		})
	}
}

func TestTheControlBlockTellsTheDataSet(t *testing.T) {
	number := traffic.MMSUnsigned
	block := structure(traffic.MMSText("Events"), traffic.MMSBool(false), traffic.MMSBool(false), traffic.MMSText(events), number(1),
		bits("0000000000"), number(0), number(0), bits("010001"), number(0), traffic.MMSBool(false))
	d := converse(t, dissect.Options{}, func(a *traffic.Association) {
		askForMembers(a, events, "LD/A", "LD/B")
		a.Read("LD/LLN0$RP$urcb01", block)
		a.Tell(plainReport().PDU())
	})
	d.values[8].Want(t, "name=LD/LLN0$RP$urcb01$TrgOps", "value_text=data-change, general-interrogation")
	d.values[len(d.values)-1].Want(t, "name=LD/B")
}

func TestComponentsAreNamedOnlyByATypeThatFits(t *testing.T) {
	converse(t, dissect.Options{}, func(a *traffic.Association) {
		askForPosition(a, "LD/XCBR1$ST")
		a.Read("LD/XCBR1$ST$Pos", closed)
		a.Read("LD/XCBR1$ST$Pos", structure(on, good))
	}).wantNames("LD/XCBR1$ST$Pos$stVal", "LD/XCBR1$ST$Pos$q", "LD/XCBR1$ST$Pos$t", "LD/XCBR1$ST$Pos[0]", "LD/XCBR1$ST$Pos[1]")
}

func TestNamesServeOnlyTheSamePairsNextConnection(t *testing.T) {
	var capture traffic.Capture
	first := capture.DialMMS(station, relay)
	askForMembers(first, events, "LD/A", "LD/B")
	first.Conclude()
	for _, ends := range [][2]string{
		{"192.0.2.10:49153", relay},
		{"192.0.2.10:49154", "192.0.2.20:10102"},
		{"192.0.2.10:49155", "192.0.2.21:102"},
		{"192.0.2.11:49156", relay},
	} {
		capture.DialMMS(ends[0], ends[1]).Tell(eventsReport(1).PDU())
	}
	decode(t, &capture, dissect.Options{}).wantNames("LD/B", events+"[1]", events+"[1]", events+"[1]")
}

func points(count int) (names []string, values [][]byte) {
	for i := range count {
		names = append(names, fmt.Sprint("ICC/Point", i))
		values = append(values, on)
	}
	return names, values
}

func TestALineNamesTheFirstPointsOfALongList(t *testing.T) {
	names, values := points(100)
	var capture traffic.Capture
	a := capture.DialMMS(station, relay)
	askForMembers(a, "ICC/Set", names...)
	a.Tell(traffic.MMSInformation(traffic.MMSListName("ICC/Set"), values...))

	var line string
	dissecttest.Feed(&capture, dissect.Options{Extras: extras.Options{PDUValues: extras.FirstValues}}, func(r *record.Record) {
		if r.Kind == record.PDU {
			line = string(output.AppendBrief(nil, r))
		}
	})
	if !strings.HasSuffix(line, "[ICC/Point0: true, ICC/Point1: true, ICC/Point2: true] (and more)") {
		t.Error(line)
	}
}

func TestNamesBeyondTheBudgetBecomePositions(t *testing.T) {
	const sets, members = 40, 200
	names, values := points(members)
	d := converse(t, dissect.Options{Memory: 1 << 20, SkipPDUs: true}, func(a *traffic.Association) {
		for set := range sets {
			askForMembers(a, fmt.Sprint("ICC/Set", set), names...)
		}
		a.Tell(traffic.MMSInformation(traffic.MMSListName("ICC/Set0"), values...))
		a.Tell(traffic.MMSInformation(traffic.MMSListName("ICC/Set39"), values...))
	})
	d.values[members-1].Want(t, "name=ICC/Point199")
	d.values[2*members-1].Want(t, "name=ICC/Set39[199]")
	d.wantFindings("note | limit.mms_names | there is no room for more of the names that these two hosts have exchanged")
}

const stationFile = `<SCL><IED name="L"><AccessPoint><Server><LDevice inst="D"><LN0 lnClass="LLN0">
<DataSet name="Events">
 <FCDA lnClass="XCBR" lnInst="1" doName="Pos" fc="ST"/>
 <FCDA lnClass="XCBR" lnInst="1" doName="Loc" daName="stVal" fc="ST"/>
 <FCDA lnClass="MMXU" lnInst="1" doName="Hz" daName="mag.f" fc="MX"/>
</DataSet>
<ReportControl name="urcb" rptID="Events" datSet="Events" confRev="3"/>
</LN0><LN lnClass="XCBR" inst="1" lnType="Breaker"/></LDevice></Server></AccessPoint></IED>
<DataTypeTemplates><LNodeType id="Breaker"><DO name="Pos" type="Dpc"/></LNodeType>
<DOType id="Dpc"><DA name="stVal" bType="Dbpos" fc="ST"/><DA name="q" bType="Quality" fc="ST"/><DA name="t" bType="Timestamp" fc="ST"/></DOType>
</DataTypeTemplates></SCL>`

func readSCL(t testing.TB) *scl.Model {
	t.Helper()
	path := filepath.Join(t.TempDir(), "station.scd")
	if err := os.WriteFile(path, []byte(stationFile), 0o600); err != nil {
		t.Fatal(err)
	}
	model, err := scl.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	return model
}

func TestSCLFile(t *testing.T) {
	const mismatch = "warning | mms.scl_mismatch | the SCL file does not fit, and its names are not used: the data set " + events
	for _, test := range []struct {
		name     string
		change   func(*traffic.Report)
		first    string
		findings []string
	}{
		{"it fits", func(*traffic.Report) {}, "LD/XCBR1$ST$Pos$stVal", nil},
		{"only the id tells the data set", func(r *traffic.Report) { r.DataSet = nil }, "LD/XCBR1$ST$Pos$stVal", nil},
		{
			"another revision", func(r *traffic.Report) { r.Revision = traffic.MMSUnsigned(4) },
			events + "[0][0]", []string{mismatch + " has confRev 3 in the file, but 4 in the traffic"},
		},
		{
			"another count", func(r *traffic.Report) { r.Included = "1000" },
			events + "[0][0]", []string{mismatch + " has 3 members in the file, but 4 in the traffic"},
		},
		{
			"another type", func(r *traffic.Report) { r.Values = [][]byte{structure(on, good, traffic.MMSStamp(noon, 0))} },
			events + "[0][0]", []string{mismatch + " has a member LD/XCBR1$ST$Pos of another type in the file than in the traffic"},
		},
		{
			"another device", func(r *traffic.Report) { r.DataSet = traffic.MMSText("Other/LLN0$Events") },
			"Other/LLN0$Events[0][0]", []string{"note | mms.scl_unknown_device | the SCL file does not describe the logical device Other"},
		},
	} {
		t.Run(test.name, func(t *testing.T) {
			report := eventsReport(3)
			report.Included = "100"
			report.Values = [][]byte{closed}
			test.change(&report)
			d := converse(t, dissect.Options{Extras: extras.Options{SCL: readSCL(t)}}, func(a *traffic.Association) {
				a.Tell(report.PDU())
				a.Tell(report.PDU())
			})
			d.values[0].Want(t, "name="+test.first)
			d.values[3].Want(t, "name="+test.first)
			d.wantFindings(test.findings...)
		})
	}
}
