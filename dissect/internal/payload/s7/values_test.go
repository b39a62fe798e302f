package s7_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/payloadtest"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/internal/names/tags"
	"github.com/tpktdump/tpktdump/internal/pipeline/extras"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

func withValues(t *testing.T) *payloadtest.Flow {
	f := connected(t)
	f.Out.WantValues = true
	return f
}

func parseTags(t testing.TB, lines string) *tags.List {
	t.Helper()
	list, problems, err := tags.Parse("tags.csv", []byte("name,address,type\n"+lines))
	if err != nil || len(problems) > 0 {
		t.Fatal(err, problems)
	}
	return list
}

func inDB1(offset int, kind byte, count int) []byte {
	return traffic.S7Item(traffic.S7DataBlock, 1, offset, 0, kind, count)
}

func read(f *payloadtest.Flow, item []byte, octets string) {
	f.Client(traffic.S7Read(1, item))
	f.Server(traffic.S7ReadAnswer(1, traffic.S7Value(traffic.Hex(octets)...)))
}

func TestTheTypesOfAnItem(t *testing.T) {
	for _, c := range []struct {
		kind         byte
		octets, want string
	}{
		{1, "01", "name=DB1.DBX0.0;data_type=BOOL;value=true;number=1;"},
		{2, "fe", "name=DB1.DBB0;data_type=BYTE;value=254;number=254;"},
		{3, "e4", "name=DB1.DBB0;data_type=CHAR;value=ä;"},
		{4, "fffb", "name=DB1.DBW0;data_type=WORD;value=65531;number=65531;"},
		{5, "fffb", "name=DB1.DBW0;data_type=INT;value=-5;number=-5;"},
		{6, "fffe7960", "name=DB1.DBD0;data_type=DWORD;value=4294867296;number=4294867296;"},
		{7, "fffe7960", "name=DB1.DBD0;data_type=DINT;value=-100000;number=-100000;"},
		{8, "c247a8f6", "name=DB1.DBD0;data_type=REAL;value=-49.915;number=-49.915;"},
		{8, "7fc00000", "name=DB1.DBD0;data_type=REAL;value=NaN;"},
		{9, "016d", "name=DB1.DBW0;data_type=DATE;value=1991-01-01;"},
		{10, "0036ee81", "name=DB1.DBD0;data_type=TOD;value=01:00:00.001;"},
		{11, "fffffc18", "name=DB1.DBD0;data_type=TIME;value=-1000;number=-1000;value_text=-1000 ms;"},
		{12, "2127", "name=DB1.DBW0;data_type=S5TIME;value=127000;number=127000;value_text=127000 ms;"},
		{12, "00af", "name=DB1.DBW0;data_type=S5TIME;value=00af;"},
		{15, "2402291359581235", "name=DB1.DBX0.0;data_type=DATE_AND_TIME;value=2024-02-29T13:59:58.123Z;"},
		{15, "2302291359581235", "name=DB1.DBX0.0;data_type=DATE_AND_TIME;value=2302291359581235;"},
		{28, "0999", "name=DB1.DBW0;data_type=COUNTER;value=999;number=999;"},
		{29, "1050", "name=DB1.DBW0;data_type=TIMER;value=5000;number=5000;value_text=5000 ms;"},
		{7, "fffb", "name=DB1.DBD0;data_type=DINT;value=fffb;"},
	} {
		f := withValues(t)
		read(f, inDB1(0, c.kind, 1), c.octets)
		f.WantValues("operation=read;" + c.want)
	}
}

func TestTheTypesOfATag(t *testing.T) {
	for _, c := range []struct{ kind, octets, want string }{
		{"SINT", "80", "-128"},
		{"USINT", "80", "128"},
		{"UINT", "ffff", "65535"},
		{"DINT", "80000000", "-2147483648"},
		{"UDINT", "80000000", "2147483648"},
		{"LINT", "8000000000000001", "-9223372036854775807"},
		{"ULINT", "ffffffffffffffff", "18446744073709551615"},
		{"LWORD", "0000000100000000", "4294967296"},
		{"LREAL", "bfb999999999999a", "-0.1"},
		{"WCHAR", "20ac", "€"},
		{"STRING[4]", "0402 4f4b 5858", "OK"},
		{"STRING[200]", "c802 4f4b", "OK"},
		{"STRING[2]", "0209 4f4b", "02094f4b"},
		{"WSTRING[2]", "00020002 d834dd1e", "𝄞"},
		{"CHAR[3]", "4f4b00", "OK"},
		{"LTIME", "ffffffffffffffff", "-1"},
		{"LTOD", "000000003b9aca01", "00:00:01.000000001"},
		{"LDT", "000000003b9aca01", "1970-01-01T00:00:01.000000001Z"},
		{"DT", "9912312359599996", "1999-12-31T23:59:59.999Z"},
		{"DTL", "07e8021d050d3b3a00000007", "2024-02-29T13:59:58.000000007Z"},
	} {
		f := withValues(t)
		f.Out.Extras.Tags = parseTags(t, "x,DB1.DBB0,"+c.kind)
		read(f, inDB1(0, traffic.S7Byte, len(traffic.Hex(c.octets))), c.octets)
		if len(f.Values) != 1 || !strings.Contains(f.Values[0], ";tag=x;value="+c.want+";") {
			t.Errorf("%s %s: got %q, want %s", c.kind, c.octets, f.Values, c.want)
		}
	}
}

func TestThePDUShowsTheSameNumberInEveryOutput(t *testing.T) {
	for _, detail := range []extras.Detail{extras.AllValues, extras.FirstValues, extras.NoValues} {
		f := connected(t)
		f.Out.Extras.PDUValues = detail
		read(f, inDB1(0, traffic.S7DInt, 1), "fffe7960")
		f.WantFields("s7.items.value=-100000", "s7.items.number=-100000")
		f.WantValues()
	}
}

func TestRunsOfElements(t *testing.T) {
	f := withValues(t)
	read(f, inDB1(4, traffic.S7Int, 2), "0001 ffff")
	f.WantValues("operation=read;name=DB1.DBW4;data_type=INT;value=1;number=1;", "operation=read;name=DB1.DBW6;data_type=INT;value=-1;number=-1;")

	long := strings.Repeat("ab", 900)
	read(f, inDB1(0, traffic.S7Byte, 900), long)
	f.WantValues("operation=read;name=DB1.DBX0.0;data_type=BYTE;value=" + long + ";")
	f.WantFields("s7.items.value=16#" + long)
}

func TestAFailedItemShiftsNoValue(t *testing.T) {
	f := withValues(t)
	f.Client(traffic.S7Read(1, inDB1(0, traffic.S7Byte, 1), bit, word))
	f.Server(traffic.S7ReadAnswer(1, traffic.S7Value(7), traffic.S7Failure(0x0a), traffic.S7Value(0, 9)))
	f.WantValues(
		"operation=read;name=DB1.DBB0;data_type=BYTE;value=7;number=7;",
		"operation=read;name=DB5.DBX10.3;data_type=BOOL;error=object does not exist;",
		"operation=read;name=MW20;data_type=WORD;value=9;number=9;")
}

func TestAnAnswerWithoutItsRequestHasNoName(t *testing.T) {
	f := withValues(t)
	f.Server(traffic.S7ReadAnswer(1, traffic.Hex("ff070004 3fc00000"), traffic.S7Value(1, 2)))
	f.WantValues("operation=read;data_type=REAL;value=1.5;number=1.5;", "operation=read;value=0102;")
}

func TestAWriteWaitsForItsAnswer(t *testing.T) {
	const written = "operation=write;name=MW20;data_type=WORD;value=7;number=7;"
	f := withValues(t)
	f.Client(traffic.S7Write(1, word, 0, 7))
	f.WantValues()
	f.Server(traffic.S7WriteAnswer(1, 0xff))
	f.WantValues(written)

	f.Client(traffic.S7Write(2, word, 0, 7))
	f.Server(traffic.S7WriteAnswer(2, 0x03))
	f.WantValues(written + "error=access denied;")

	f.Client(traffic.S7Write(3, word, 0, 7))
	f.Finish(false)
	f.WantValues(written)
}

func TestEachAreaOfAWinCCItemHasItsRow(t *testing.T) {
	f := withValues(t)
	f.Client(traffic.S7Read(1, areas))
	f.Server(traffic.S7ReadAnswer(1, traffic.Hex("ff090004 0a ff0506")))
	f.WantValues(
		"operation=read;name=DB74.DBX108.0;data_type=BYTE;error=object does not exist;",
		"operation=read;name=DB81.DBX60.0;data_type=BYTE;value=0506;")
	f.WantFindings("note s7.item_error: request failed: read DB74.DBX108.0")
}

func TestTagsTakeThePlaceOfTheirItem(t *testing.T) {
	f := withValues(t)
	f.Out.Extras.Tags = parseTags(t, "Before,DB1.DBW0,INT\nRunning,DB1.DBX2.1,BOOL\nSpeed,DB1.DBW4,INT\nCut,DB1.DBD6,REAL\nElsewhere,DB2.DBW4,INT")
	read(f, inDB1(2, traffic.S7Byte, 6), "0200 fffb 0000")
	f.WantValues(
		"operation=read;name=DB1.DBX2.1;data_type=BOOL;tag=Running;value=true;number=1;",
		"operation=read;name=DB1.DBW4;data_type=INT;tag=Speed;value=-5;number=-5;")
	read(f, inDB1(20, traffic.S7Byte, 2), "0102")
	f.WantValues("operation=read;name=DB1.DBX20.0;data_type=BYTE;value=0102;")
}

// The CPU gives a subscription the job number 1 in traffic.S7UserAnswer.
func subscribe(f *payloadtest.Flow) {
	f.Client(traffic.S7UserRequest(1, 2, 1, slices.Concat(traffic.Hex("0001 0101"), inDB1(2, traffic.S7Int, 1))))
	f.Server(traffic.S7UserAnswer(1, 2, 1, 0, cyclicData(0, 1)))
}

func cyclicData(octets ...byte) []byte {
	return slices.Concat([]byte{0, 1}, traffic.S7Value(octets...))
}

func TestCyclicDataHasItsSubscriptionsAddresses(t *testing.T) {
	f := withValues(t)
	subscribe(f)
	f.WantValues("operation=read;name=DB1.DBW2;data_type=INT;value=1;number=1;")
	payloadtest.Equal(t, f.Server(traffic.S7Push(2, 1, 1, cyclicData(0xff, 0xfe))), "S7 push cyclic read DB1.DBW2 = -2")
	f.WantValues("operation=report;name=DB1.DBW2;data_type=INT;value=-2;number=-2;")

	// Neither another job's data nor data of another size gets them.
	f.Server(traffic.S7Push(2, 1, 2, cyclicData(0, 3)))
	f.Server(traffic.S7Push(2, 1, 1, cyclicData(0, 0, 0, 4)))
	f.WantValues("operation=report;value=0003;", "operation=report;value=00000004;")

	f.Client(traffic.S7UserRequest(2, 2, 4, []byte{1, 1}))
	f.Server(traffic.S7UserAnswer(2, 2, 4, 0, nil))
	f.Server(traffic.S7Push(2, 1, 1, cyclicData(0, 5)))
	f.WantValues("operation=report;value=0005;")
}

func TestDecodingGoesOnWithNoRoomForASubscription(t *testing.T) {
	f := withValues(t)
	*f.Out.Flow.Memory = proto.NewBudget(100)
	subscribe(f)
	f.WantFindings("note limit.subscriptions")
	f.Values = nil
	f.Server(traffic.S7Push(2, 1, 1, cyclicData(0, 5)))
	f.WantValues("operation=report;value=0005;")
}

func FuzzTaggedValues(f *testing.F) {
	var lines strings.Builder
	for kind := tags.Bool; kind <= tags.Timer; kind++ {
		fmt.Fprintf(&lines, "x,DB1.DBX%d.0,%v\n", kind%4, kind)
	}
	list := parseTags(f, lines.String()+"t,T1,\nb,DB1.DBX0.7,")
	decode := func(f *payloadtest.Flow, tsdu []byte) {
		f.Out.Extras.Tags = list
		f.Out.Extras.Report = true
		payloadtest.TSDU(f, tsdu)
	}
	payloadtest.Fuzz(f, decode, slices.Concat([][]byte{
		traffic.S7UserRequest(1, 2, 1, slices.Concat(traffic.Hex("0001 0101"), inDB1(2, traffic.S7Int, 1))),
		traffic.S7UserAnswer(1, 2, 1, 0, cyclicData(0, 1)),
		traffic.S7Read(1, inDB1(0, traffic.S7Byte, 16)), traffic.S7ReadAnswer(1, traffic.S7Value(make([]byte, 16)...)),
		traffic.S7Write(1, inDB1(0, traffic.S7Int, 1), 0, 1), traffic.S7Push(2, 1, 1, cyclicData(0, 1)),
	}, moduleIdentity, diagnosticBuffer)...)
}
