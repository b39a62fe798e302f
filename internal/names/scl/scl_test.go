package scl

import (
	"bytes"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/tpktdump/tpktdump/internal/names/mmstype"
)

const typeTemplates = `<DataTypeTemplates>
<LNodeType id="Breaker" lnClass="XCBR"><DO name="Beh" type="Ens"/><DO name="Pos" type="Dpc"/><DO name="Lost" type="Missing"/></LNodeType>
<LNodeType id="Meter" lnClass="MMXU"><DO name="A" type="Wye"/><DO name="Loop" type="Loop"/></LNodeType>
<DOType id="Ens"><DA name="stVal" bType="Enum" type="Behaviour" fc="ST"/></DOType>
<DOType id="Dpc"><DA name="stVal" bType="Dbpos" fc="ST"/><DA name="d" bType="VisString255" fc="DC"/><DA name="q" bType="Quality" fc="ST"/>
 <DA name="setVal" bType="INT32" fc="SG"/><DA name="setVal" bType="INT32" fc="SE"/></DOType>
<DOType id="Wye"><SDO name="har" type="Cmv" count="4"/></DOType>
<DOType id="Cmv"><DA name="mag" bType="Struct" type="Analogue" fc="MX"/></DOType>
<DOType id="Loop"><SDO name="again" type="Loop"/></DOType>
<DAType id="Analogue"><BDA name="f" bType="FLOAT32"/></DAType>
<EnumType id="Behaviour"><EnumVal ord="1">on</EnumVal><EnumVal ord="3">Prüfung</EnumVal></EnumType>
</DataTypeTemplates>`

func iedXML(name string) string {
	return `<IED name="` + name + `"><Private><IED name="hidden"/></Private><AccessPoint name="S1"><Server>
<LDevice inst="CTRL"><LN0 lnClass="LLN0" inst="" lnType="None">
 <DataSet name="Events">
  <FCDA ldInst="CTRL" prefix="Q0" lnClass="XCBR" lnInst="1" doName="Pos" fc="ST"/>
  <FCDA ldInst="MEAS" lnClass="MMXU" lnInst="1" doName="A.har(2)" daName="mag.f" fc="MX" ix="2"/>
 </DataSet>
 <ReportControl name="urcb" rptID="Events" datSet="Events" confRev="7"/>
 <ReportControl name="brcb" buffered="true" datSet="Events" confRev="8"/>
</LN0><LN prefix="Q0" lnClass="XCBR" inst="1" lnType="Breaker"><DOI name="Pos"><DAI name="d"><Val>Feeder</Val></DAI></DOI></LN></LDevice>
<LDevice inst="MEAS"><LN lnClass="MMXU" inst="1" lnType="Meter"/></LDevice>
</Server></AccessPoint></IED>`
}

var station = `<SCL><Communication><SubNetwork>
<ConnectedAP iedName="BAY1"><Address><P type="IP">192.0.2.21</P></Address></ConnectedAP>
<ConnectedAP iedName="BAY2"><Address><P type="IP"> 192.0.2.22 </P></Address></ConnectedAP>
</SubNetwork></Communication>` + iedXML("BAY1") + iedXML("BAY2") + typeTemplates + `</SCL>`

func read(t *testing.T, text string) *Model {
	t.Helper()
	model := newModel()
	if err := model.read(strings.NewReader(text)); err != nil {
		t.Fatal(err)
	}
	return model
}

func spell(t *mmstype.Type) string {
	if t == nil {
		return "none"
	}
	var parts []string
	for _, part := range t.Parts {
		parts = append(parts, spell(&part))
	}
	if parts == nil {
		return t.Name + ":" + t.Kind.String()
	}
	return t.Name + "{" + strings.Join(parts, " ") + "}"
}

func TestTypes(t *testing.T) {
	model := read(t, station)
	for name, want := range map[string]string{
		"BAY1CTRL/Q0XCBR1$ST":            "ST{Beh{stVal:integer} Pos{stVal:bit-string q:bit-string}}",
		"BAY2CTRL/Q0XCBR1$DC$Pos$d":      "d:visible-string",
		"BAY1CTRL/Q0XCBR1$SE":            "SE{Pos{setVal:integer}}",
		"BAY1MEAS/MMXU1$MX":              "MX{A{har{{mag{f:floating-point}}}}}",
		"BAY1MEAS/MMXU1$MX$A$har[2]$mag": "mag{f:floating-point}",
		"BAY1MEAS/MMXU1$MX$A$har(2)$mag": "mag{f:floating-point}",
		"BAY1CTRL/Q0XCBR1":               "none",
		"BAY1CTRL/Q0XCBR1$MX":            "none",
		"BAY1CTRL/Q0XCBR1$ST[0]":         "none",
		"BAY3CTRL/Q0XCBR1$ST":            "none",
	} {
		got := spell(model.Type([]byte(name)))
		if got != want {
			t.Errorf("%s is %s, want %s", name, got, want)
		}
	}
}

func members(set DataSet) string {
	text := set.AppendName(nil)
	for position := range set.Len() {
		text = set.AppendMember(append(text, ' '), position)
	}
	return string(text)
}

func eventsOf(ied string) string {
	return strings.ReplaceAll("*CTRL/LLN0$Events *CTRL/Q0XCBR1$ST$Pos *MEAS/MMXU1$MX$A$har[2]$mag$f", "*", ied)
}

func TestDataSetOfAReport(t *testing.T) {
	model := read(t, station)
	for _, c := range []struct{ id, server, ied string }{
		{"Events", "192.0.2.21", "BAY1"},
		{"Events", "192.0.2.22", "BAY2"},
		{"Events03", "192.0.2.22", "BAY2"},
		{"BAY2CTRL/LLN0$BR$brcb01", "192.0.2.99", "BAY2"},
		{"Events", "192.0.2.99", ""}, // it could be either
		{"EventsAB", "192.0.2.21", ""},
	} {
		set, ok := model.Reported([]byte(c.id), netip.MustParseAddr(c.server))
		if ok != (c.ied != "") {
			t.Errorf("%+v: found %v", c, ok)
		}
		if ok && members(set) != eventsOf(c.ied) {
			t.Errorf("%+v: found %s", c, members(set))
		}
		if ok && !slices.Equal(set.Revisions(), []uint32{7, 8}) {
			t.Errorf("%+v: revisions %v", c, set.Revisions())
		}
	}
}

func TestTemplateTakesTheNameInTheTraffic(t *testing.T) {
	model := read(t, "<SCL>"+iedXML("TEMPLATE")+typeTemplates+"</SCL>")
	set, ok := model.DataSet([]byte("E1Q2CTRL/LLN0$Events"))
	if !ok || members(set) != eventsOf("E1Q2") {
		t.Errorf("found %v", ok)
	}
	if model.Type([]byte("E1Q2MEAS/MMXU1$MX")) == nil || model.HasDevice([]byte("E1Q2PROT")) {
		t.Error("the logical devices are not told apart")
	}
}

func TestLogicalDeviceWithItsOwnName(t *testing.T) {
	model := read(t, strings.Replace(station, `inst="MEAS"`, `inst="MEAS" ldName="Meters"`, 1))
	set, _ := model.DataSet([]byte("BAY1CTRL/LLN0$Events"))
	got := string(set.AppendMember(nil, 1))
	if !strings.HasPrefix(got, "Meters/") || model.Type([]byte(got)) == nil {
		t.Errorf("the member is %s", got)
	}
}

func TestEncodings(t *testing.T) {
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(`<?xml version="1.0" encoding="UTF-16"?>` + station)
	for name, text := range map[string]string{
		"UTF-8 with a mark": "\ufeff" + station,
		"UTF-16":            utf16,
		"Latin-1":           `<?xml version="1.0" encoding="ISO-8859-1"?>` + strings.ReplaceAll(station, "ü", "\xfc"),
	} {
		got := read(t, text).Type([]byte("BAY1CTRL/Q0XCBR1$ST$Beh$stVal")).Words[3]
		if got != "Prüfung" {
			t.Errorf("%s: got %q", name, got)
		}
	}
}

func TestErrorsNameFileLineAndCause(t *testing.T) {
	path := filepath.Join(t.TempDir(), "bay.scd")
	for text, want := range map[string]string{
		"name,address":                            "line 1: there is no XML",
		"\n<html/>":                               `line 2: the file starts with the element "html"`,
		"<SCL>\n<IED name=a>":                     "line 2: not well-formed XML",
		"<SCL>\n\n<IED>":                          `line 3: the file is cut short inside "IED"`,
		"<SCL><IED></SCL>":                        `line 1: the end of "SCL" comes where "IED" is open`,
		"<SCL><Substation/></SCL>":                "it describes no IED",
		"<SCL>" + strings.Repeat("<a>", 300):      "line 1: elements nest more than 256 deep",
		strings.Replace(station, `"7"`, `"x"`, 1): `line 10: the confRev of the report control block "urcb" is "x"`,
	} {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		_, err := Load(path)
		if err == nil || !strings.HasPrefix(err.Error(), path+": "+want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(station)
	f.Fuzz(func(t *testing.T, text string) {
		model := newModel()
		if model.read(strings.NewReader(text)) != nil {
			return
		}
		for _, device := range model.devices {
			for _, set := range device.dataSets {
				for position := range set.members {
					name := DataSet{set: set}.AppendMember(nil, position)
					part := model.Type(name)
					if part != nil && part.Kind == mmstype.Array && len(part.Parts) != 1 {
						t.Errorf("the array %s has %d element types", name, len(part.Parts))
					}
				}
			}
		}
	})
}

// BenchmarkRead reads 100 MB of IEDs that are little but data sets, which is what takes most time and memory.
func BenchmarkRead(b *testing.B) {
	var members strings.Builder
	for i := range 400 {
		fmt.Fprintf(&members, `<FCDA ldInst="CTRL" lnClass="GGIO" lnInst="%d" doName="Ind%d" daName="stVal" fc="ST"/>`, i/16, i%16)
	}
	members.WriteString("</DataSet>")
	file := bytes.NewBufferString("<SCL>")
	for number := 0; file.Len() < 100e6; number++ {
		file.WriteString(strings.Replace(iedXML(fmt.Sprint("BAY", number)), "</DataSet>", members.String(), 1))
	}
	file.WriteString(typeTemplates + "</SCL>")
	b.SetBytes(int64(file.Len()))
	var model *Model
	for b.Loop() {
		model = newModel()
		if err := model.read(bytes.NewReader(file.Bytes())); err != nil {
			b.Fatal(err)
		}
	}

	var memory runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&memory)
	b.ReportMetric(float64(memory.HeapAlloc-uint64(file.Cap()))/1e6, "MB-kept")
	runtime.KeepAlive(model)
	runtime.KeepAlive(file)
}
