package tags

import (
	"archive/zip"
	"bytes"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

const plainList = "name,address,type\nStart,I0.3,BOOL\nZähler,MW14,INT\nLevel,DB7.DBD10,REAL\n"

// plainTags is what plainList, and every other form of it, gives.
var plainTags = []Tag{
	{Name: "Start", Address: Address{Area: Inputs, Bit: 3}, Type: Bool},
	{Name: "Zähler", Address: Address{Area: Flags, Bit: 14 * 8}, Type: Int, Size: 2},
	{Name: "Level", Address: Address{Area: DataBlock, DB: 7, Bit: 10 * 8}, Type: Real, Size: 4},
}

func encoded(t testing.TB, e encoding.Encoding, text string) string {
	t.Helper()
	content, err := e.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func workbook(t testing.TB, parts map[string]string) string {
	t.Helper()
	var content bytes.Buffer
	archive := zip.NewWriter(&content)
	for name, text := range parts {
		part, err := archive.Create(name)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := part.Write([]byte(text)); err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return content.String()
}

// tiaWorkbook has shared, inline and formatted strings, cells that are left out, and a sheet with no tags.
func tiaWorkbook(t testing.TB) string {
	t.Helper()
	inline := func(place, text string) string {
		return fmt.Sprintf(`<c r=%q t="inlineStr"><is><t>%s</t></is></c>`, place, text)
	}
	sheet := func(rows ...string) string {
		return "<worksheet><sheetData><row>" + strings.Join(rows, "</row><row>") + "</row></sheetData></worksheet>"
	}
	return workbook(t, map[string]string{
		"xl/sharedStrings.xml": "<sst><si><t>Name</t></si><si><r><t>Zäh</t></r><r><t>ler</t></r></si></sst>",
		"xl/worksheets/sheet1.xml": sheet(
			`<c r="A1" t="s"><v>0</v></c>`+inline("B1", "Path")+inline("C1", "Data Type")+inline("D1", "Logical Address"),
			inline("A2", "Start")+inline("C2", "Bool")+inline("D2", "%I0.3"),
			`<c r="A3" t="s"><v>1</v></c>`+inline("C3", "Int")+inline("D3", "%MW14"),
			inline("A4", "Level")+inline("C4", "Real")+inline("D4", "%DB7.DBD10")),
		"xl/worksheets/sheet2.xml": sheet(inline("A1", "Name")+inline("B1", "Value"), inline("A2", "Limit")+inline("B2", "5")),
	})
}

func symbolLines(format string) string {
	var text strings.Builder
	for _, symbol := range [][3]string{
		{"Start", "E       0.3", "BOOL"}, {"Main cycle", "OB      1", "OB      1"}, {"Zähler", "MW     14", "INT"}, {"Level", "DB7.DBD10", "REAL"},
	} {
		fmt.Fprintf(&text, format, symbol[0], symbol[1], symbol[2], "a comment, with a comma")
	}
	return text.String()
}

func forms(t testing.TB) map[string]string {
	t.Helper()
	opennessTag := "<SW.Tags.PlcTag><AttributeList><DataTypeName>%s</DataTypeName><LogicalAddress>%s</LogicalAddress>" +
		"<Name>%s</Name></AttributeList></SW.Tags.PlcTag>"
	return map[string]string{
		"plain":              plainList,
		"tabs":               strings.ReplaceAll(plainList, ",", "\t"),
		"spaces":             strings.ReplaceAll(plainList, ",", "   "),
		"old Mac":            strings.ReplaceAll(plainList, "\n", "\r"),
		"byte order mark":    "\ufeff" + plainList,
		"UTF-16":             encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), plainList),
		"UTF-16 with no BOM": encoded(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), plainList),
		"no headings":        strings.TrimPrefix(plainList, "name,address,type\n"),
		"joined twice":       plainList + "type,name,address\nREAL,Level,DB7.DBD10\n",
		"German Excel": encoded(t, charmap.Windows1252,
			"sep=;\r\nAnlage 3;;\r\n;;\r\nDatentyp;Symbol;Operand\r\nbool;Start;e 0,3\r\n\r\nint;Zähler;mw14\r\nReal;Level;db7.dbd 10\r\n"),
		"comments": "Tag Name,Address,Data Type,Note\n# inputs\nStart,I0.3,,\"two\nlines\"\nZähler,M14,Short,2\" pipe\nLevel,P#DB7.DBX10.0,Float,\n",

		"STEP 7 ASC": encoded(t, charmap.Windows1252, symbolLines("126,%-24s%-12s%-10s%-80s\r\n")),
		"STEP 7 SDF": encoded(t, charmap.Windows1252, symbolLines("\"%-24s\",\"%-12s\",\"%-10s\",\"%-80s\"\r\n")),
		"TIA SDF": `"Start","%I0.3","Bool","True","True","False","","","True"` + "\r\n" +
			`"Zähler","%MW14","Int","True","True","False","","","True"` + "\r\n" +
			`"Level","%DB7.DBD10","Real","True","True","False","Tank","","True"`,
		"TIA XML": `<?xml version='1.0' encoding='utf-8'?><Tagtable name='Tags'><Tag type='Bool' remark='' addr='%I0.3'>Start</Tag>` +
			`<Tag type='Int' addr='%MW14'>Zähler</Tag><Tag type='Real' addr='%DB7.DBD10'>Level</Tag><Constant value='5'>Limit</Constant></Tagtable>`,
		"TIA Openness": "<Document>" + fmt.Sprintf(opennessTag, "Bool", "%I0.3", "Start") +
			fmt.Sprintf(opennessTag, "Int", "%MW14", "Zähler") + fmt.Sprintf(opennessTag, "Real", "%DB7.DBD10", "Level") + "</Document>",
		"TIA workbook": tiaWorkbook(t),
	}
}

func wantTags(t *testing.T, content string, want ...Tag) {
	t.Helper()
	list, problems, err := Parse("tags.csv", []byte(content))
	if err != nil || len(problems) > 0 {
		t.Fatalf("%q: %v, %v", content, err, problems)
	}
	if !slices.Equal(list.tags, want) {
		t.Errorf("%q:\n got %v\nwant %v", content, list.tags, want)
	}
}

func TestListsAsPeopleSaveThem(t *testing.T) {
	for name, content := range forms(t) {
		t.Run(name, func(t *testing.T) { wantTags(t, content, plainTags...) })
	}
}

func TestNamesThatLookLikeAddresses(t *testing.T) {
	wantTags(t, "M1,MW20,INT\nT2,MW22,INT\n",
		Tag{Name: "M1", Address: Address{Area: Flags, Bit: 20 * 8}, Type: Int, Size: 2},
		Tag{Name: "T2", Address: Address{Area: Flags, Bit: 22 * 8}, Type: Int, Size: 2})
}

func TestAddressesAndTypes(t *testing.T) {
	for line, want := range map[string]Tag{
		"A4.7,":                     {Address: Address{Area: Outputs, Bit: 39}, Type: Bool},
		"PEW256,":                   {Address: Address{Area: PeripheralInputs, Bit: 2048}, Type: Word, Size: 2},
		"%QD8:P,DInt":               {Address: Address{Area: PeripheralOutputs, Bit: 64}, Type: DInt, Size: 4},
		"VW2,INT":                   {Address: Address{Area: DataBlock, DB: 1, Bit: 16}, Type: Int, Size: 2},
		"Z3,":                       {Address: Address{Area: Counters, Bit: 3 * BitsPerTimer}, Type: Counter, Size: 2},
		"T 9,TIMER":                 {Address: Address{Area: Timers, Bit: 9 * BitsPerTimer}, Type: Timer, Size: 2},
		"DB2.DBB0,String":           {Address: Address{Area: DataBlock, DB: 2}, Type: String, Size: 256},
		"DB2.DBB0,WString[3]":       {Address: Address{Area: DataBlock, DB: 2}, Type: WString, Size: 10},
		"MB0,Array[1..5] of Char":   {Address: Address{Area: Flags}, Type: Char, Size: 5},
		"DB2.DBX0.0,Time_Of_Day":    {Address: Address{Area: DataBlock, DB: 2}, Type: TimeOfDay, Size: 4},
		"DB65535.DBD2097151,LREAL ": {Address: Address{Area: DataBlock, DB: 65535, Bit: 2097151 * 8}, Type: LReal, Size: 8},
	} {
		want.Name = "x"
		wantTags(t, "name,address,type\nx,"+line, want)
	}
}

func TestAnArrayGivesATagForEachElement(t *testing.T) {
	wantTags(t, "name,address,type\nx,MB2,ARRAY[-1..0] OF STRING[3]",
		Tag{Name: "x[-1]", Address: Address{Area: Flags, Bit: 2 * 8}, Type: String, Size: 5},
		Tag{Name: "x[0]", Address: Address{Area: Flags, Bit: 8 * 8}, Type: String, Size: 5})
}

func TestABadLineIsToldAndTheOthersAreKept(t *testing.T) {
	for line, cause := range map[string]string{
		"x,,INT":                      "has no address",
		",MW2,INT":                    "has no name",
		"x,40001,INT":                 "is no address",
		"x,M0.8,BOOL":                 "above 7",
		"x,DB70000.DBW0,INT":          "above 65535",
		"x,MW2.1,INT":                 "both a size and a bit",
		"x,T1.0,":                     "timer or counter",
		"x,M2,":                       "needs a type",
		"x,MW2,REAL":                  "does not fit",
		"x,M0.1,INT":                  "does not fit",
		"x,MW2,Motor":                 "no elementary type",
		"x,MB2,STRING[255]":           "too long",
		"x,MB2,ARRAY[2..1] OF INT":    "elements",
		"x,MB2,ARRAY[0..1] OF INT[2]": "count",
	} {
		list, problems, err := Parse("tags.csv", []byte(plainList+line))
		if err != nil || !slices.Equal(list.tags, plainTags) || len(problems) != 1 {
			t.Fatalf("%s: %v, %v", line, err, problems)
		}
		text := problems[0].Error()
		if !strings.HasPrefix(text, "tags.csv, line 5 ") || !strings.Contains(text, cause) {
			t.Errorf("%s: %s", line, text)
		}
	}
}

func TestAFileWithNoTagsIsRefused(t *testing.T) {
	for content, cause := range map[string]string{
		"\r\n":                       "is empty",
		"name,address,type\n":        "no tags found",
		"name,type\nx,INT\n":         "needs the columns",
		"name,address\nx,nowhere\n":  "none of its lines",
		"\xd0\xcf\x11\xe0\xa1\xb1":   "old format",
		"TABLE\r\n0,1\r\n\"EXCEL\"":  "DIF",
		"PK\x03\x04 cut short":       "zip",
		"<Tagtable><Tag addr='%M0.0": "XML syntax error on line 1",
	} {
		_, _, err := Parse("tags.csv", []byte(content))
		if err == nil || !strings.HasPrefix(err.Error(), "tags.csv: ") || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: %v", content, err)
		}
	}
	missing := filepath.Join(t.TempDir(), "missing.csv")
	_, _, err := Load(missing)
	if err == nil || !strings.Contains(err.Error(), missing) {
		t.Errorf("a missing file: %v", err)
	}
}

func TestLimits(t *testing.T) {
	_, problems, _ := Parse("tags.csv", []byte(plainList+strings.Repeat("x,nowhere,INT\n", maxProblems+5)))
	if len(problems) != maxProblems+1 || !strings.Contains(problems[maxProblems].Error(), "5 more lines") {
		t.Errorf("many bad lines: %v", problems)
	}

	arrays := "name,address,type\n"
	for db := 1; db <= 4; db++ {
		arrays += fmt.Sprintf("x,DB%d.DBB0,BYTE[%d]\n", db, maxElements)
	}
	list, problems, err := Parse("tags.csv", []byte(arrays))
	if err != nil || len(list.tags) != 3*maxElements || len(problems) != 1 {
		t.Errorf("too many tags: %v, %v", err, problems)
	}

	huge := workbook(t, map[string]string{"xl/worksheets/sheet1.xml": "<worksheet>" + strings.Repeat(" ", maxFileSize)})
	_, _, err = Parse("tags.xlsx", []byte(huge))
	if err == nil || !strings.Contains(err.Error(), "larger than 32 MB") {
		t.Errorf("a workbook that unpacks to too much: %v", err)
	}
}

func TestStarting(t *testing.T) {
	list := &List{tags: plainTags}
	for _, c := range []struct {
		from Address
		bits int
		want []Tag
	}{
		{Address{Area: Flags, Bit: 14 * 8}, 1, plainTags[1:2]},
		{Address{Area: Flags}, 14 * 8, nil},
		{Address{Area: Flags, Bit: 14*8 + 1}, 1000, nil},
		{Address{Area: DataBlock, DB: 7}, 1000, plainTags[2:]},
		{Address{Area: DataBlock, DB: 6}, 1000, nil},
	} {
		got := list.Starting(c.from, c.bits)
		if !slices.Equal(got, c.want) {
			t.Errorf("%d bits from %v: %v", c.bits, c.from, got)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, content := range forms(f) {
		f.Add([]byte(content))
	}
	f.Add([]byte("x,MB2,ARRAY[-1..0] OF STRING[3]\ny,T1,"))
	f.Fuzz(func(t *testing.T, content []byte) {
		list, _, err := Parse("tags.csv", content)
		if err != nil {
			return
		}
		for _, tag := range list.tags {
			isBit := tag.Type == Bool
			fits := isBit || tag.Bit%8 == 0 && tag.Size >= max(tag.Type.Size(), 1)
			if tag.Name == "" || tag.Type == Unknown || !fits || len(list.Starting(tag.Address, 1)) == 0 {
				t.Fatalf("bad tag %+v", tag)
			}
		}
	})
}
