package filter

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// matches has, by topic, expressions with the records that they select.
var matches = map[string][]struct{ expr, selects string }{
	"presence": {
		{" ", "cr dt flow gap hex lan v6"},
		{"cotp", "cr dt lan"},
		{"cotp.eot", "dt lan"},
		{"s7.items", "dt"},
		{"partial", "lan"},
		{"tcp", "cr dt flow gap v6"},
		{"ip", "cr dt flow gap"},
		{"ipv6", "v6"},
		{"finding", "gap"},
		{"findings", "flow"},
		{"cotp.data[5]", "dt"},
		{"cotp.data[6]", ""},
	},
	"numbers": {
		{"cotp.src_ref == 10", "cr"},
		{"cotp.srcref eq 0xa and cotp.srcref==012 and cotp.srcref==0b1010", "cr"},
		{`cotp.srcref == '\n' && cotp.srcref == '\x0a' && cotp.srcref == '\12'`, "cr"},
		{"cotp.src_ref != 10", "lan"},
		{"cotp.src_ref < 10", "lan"},
		{"cotp.src_ref le 10", "cr lan"},
		{"cotp.src_ref > 7", "cr"},
		{"cotp.src_ref >= 7", "cr lan"},
		{"7 < cotp.src_ref", "cr"},
		{"7 >= cotp.src_ref", "lan"},
		{"7 != cotp.src_ref", "cr"},
		{"cotp.tpdu-number == 3", "dt"},
		{"cotp.src_ref & 1", "lan"},
		{"cotp.src_ref & 0x0e == 10", "cr"},
		{"cotp.eot == 1 and cotp.eot == True and cotp.eot == 2", "dt"},
		{"cotp.eot == false", "lan"},
		{"x25.mod == 2 and x25.facility.packet_size.called_dte == 8", "v6"},
	},
	"signed and real numbers": {
		{"s7.offset == -5 and s7.offset < 0 and s7.offset in {-9..-2} and -6 < s7.offset", "dt"},
		{"s7.offset > 0", ""},
		{"s7.items.number == 100.5 and s7.items.number > -1e3 and s7.items.number < 0x65", "dt"},
		{"s7.offset < cotp.number and cotp.number < s7.items.number", "dt"},
		{"s7.items.value > 20 and s7.items.value in {99..101} and 101 > s7.items.value", "dt"},
		{"s7.items.value < 20", ""},
		{`s7.items.value < "20" and s7.items.value == 100.5`, "dt"},
	},
	"diagnoses": {
		{"cause == net.mtu and health >= degraded", "flow"},
		{"cause == peer.slow", ""},
	},
	"frames": {
		{"s7 and frame.time_relative == 1.500000001", "dt"},
		{"frame.time_delta > 0.5", "dt"},
		{"frame.time_delta < 0", "cr"},
		{"eth.src == 28:63:36:00:00:02", "dt"},
		{"eth.dst == 28-63-36-00-00-02", "cr flow gap"},
		{"eth.addr[0:3] == 00:1b:1b", "cr dt flow gap"},
		{"not eth and not vlan", "hex lan v6"},
		{"vlan.id == 7", "cr dt flow gap"},
		{`frame contains "PLC" and tcp contains 03:00 and tcp.payload[0] == 03`, "dt"},
		{"ip.host == 198.51.100.20 and ip.src_host == 192.0.2.10", "cr flow gap"},
	},
	"expert information": {
		{"_ws.expert and _ws.expert.message contains missing", "gap"},
		{`_ws.expert.severity == "Warning" and _ws.expert.severity == 6291456 and _ws.expert.severity > chat`, "gap"},
		{"_ws.expert.severity >= error or _ws.malformed", ""},
	},
	"TCP's flags": {
		{"tcp.flags.reset == 1 and tcp.connection.rst", "flow"},
		{"tcp.flags.fin == 1", ""},
		{"tcp.flags.syn == 1 && tcp.flags.ack == 0 && frame == 1", "flow"},
		{"tcp.flags.syn == 1 && tcp.flags.reset == 1", ""},
		{"tcp.flags.reset == 1 && ip.src == 198.51.100.20", "flow"},
		{"tcp.flags.reset == 1 && ip.src == 192.0.2.10", ""},
		{"tcp.flags == 0x12 and tcp.srcport == 102", "flow"},
		{"tcp.flags.reset == 1 && outcome == closed", ""},
		{"frame == 11", ""},
	},
	"codes": {
		{"cotp.type == CR and cotp.type == cr and cotp.type == 0x0e", "cr"},
		{`cotp.type == "CR Connect Request"`, "cr"},
		{"cotp.type > 9", "cr dt lan"},
		{`cotp.type matches "^c"`, "cr lan"},
		{`s7.function == read_var and s7.function == "Read Var" and s7.function == 4`, "dt"},
		{"s7.function == spare", "hex"},
		{"outcome == refused and closed_by == server and type == flow", "flow"},
		{"finding.severity >= warning", "gap"},
		{"finding.severity == error", ""},
		{"dir == s2c", "dt"},
	},
	"repeated fields": {
		{"tcp.port == 102", "cr dt flow gap v6"},
		{"tcp.port != 102", ""},
		{"tcp.port != 1998", "cr dt flow gap v6"},
		{"tcp.port !== 102", "cr dt flow gap v6"},
		{"tcp.port === 102", ""},
		{"dport === 102", "cr flow gap v6"},
		{"any port != 102", "cr dt flow gap v6"},
		{"all port > 102", ""},
		{"all port >= 102", "cr dt flow gap v6"},
		{`all s7.items.address contains "DB"`, ""},
		{"count(s7.items) == 2", "dt"},
		{"count(addr) == 2 and not tcp", "lan"},
		{"findings == tcp.gap and findings == cotp.malformed", "flow"},
		{"findings != tcp.gap", ""},
	},
	"sets": {
		{"cotp.type in {CR, CC}", "cr lan"},
		{"cotp.type in {CR DT}", "cr dt"},
		{"frame in {4, 10..20}", "cr gap v6"},
		{"frame in {5 .. 9}", "dt"},
		{"cotp.type not in {CR, CC}", "dt flow gap hex v6"},
		{"all port in {102, 49152}", "cr dt flow gap v6"},
		{"tcp and port not in {102}", ""},
		{"ipv6 and any port not in {102}", "v6"},
		{"ip.src in {192.0.2.5..192.0.2.10}", "cr flow gap"},
		{"s7.response_time in {0.05..0.06}", "dt"},
	},
	"addresses": {
		{"ip.src == 192.0.2.10", "cr flow gap"},
		{"ip.addr == 192.0.2.99/24", "cr dt flow gap"},
		{"ip.addr == 192.0.2.0/29", ""},
		{"ip.src != 192.0.2.10", "dt"},
		{"src != 192.0.2.10", "dt lan v6"},
		{"src > 192.0.2.0/24", "dt"},
		{"src <= 192.0.2.0/24", "cr flow gap"},
		{"ipv6.addr == 2001:db8:1::/48", "v6"},
		{"ipv6.addr === 2001:db8::/32", "v6"},
		{"addr == ::/0", "v6"},
		{"src == 02:00:00:00:00:01 and src == 02-00-00-00-00-01 and src == 0200.0000.0001", "lan"},
		{"addr == 49.0001.1921.6800.10", "lan"},
		{"addr == 0x4900", ""},
		{`server == "198.51.100.20"`, "flow"},
		{`dst contains "db8:1:"`, "v6"},
	},
	"octets": {
		{"cotp.called_tsap in {01:02} and cotp.called_tsap == 01.02 and cotp.called_tsap == 1-2", "cr"},
		{`cotp.called_tsap == 0102 and cotp.called_tsap == 0x0102 and cotp.called_tsap == "\1\002"`, "cr"},
		{`cotp.dst-tsap == "0x0102"`, "cr"},
		{`cotp.called_tsap == "0x0102"`, ""},
		{"cotp.called_tsap > 01:01", "cr"},
		{`cotp.data contains "PLC" and not cotp.data contains "plc"`, "dt"},
		{"cotp contains 32:01", "dt"},
		{"cotp contains 03:00", ""},
		{"cotp.data[0:2] == 32:01 and cotp.data[:1] == 32 and cotp.data[1] == 0x01", "dt"},
		{`cotp.data[2-4] == "PLC" and cotp.data[-4:3] == "PLC" and cotp.data[2--2] == "PLC"`, "dt"},
		{"cotp.data[-1] == e0 and cotp.data[4:] == 43:e0 and cotp.data[2:][0] == 'P'", "dt"},
		{"cotp.data[0, 4-5] == 32:43:e0 and cotp.data[1] == 01", "dt"},
		{"cotp.data[5:2] != 00 or cotp.data[-7] != 00", ""},
		{"cotp[0] & 0xf0 == e0", "cr"},
		{"cotp.data[0:2] & 00:01", "dt"},
		{"len(cotp.data) == 6", "dt"},
		{`cotp.data matches "^2\\x01plc\\xe0$" and cotp.data ~ "c\xe0"`, "dt"},
		{`cotp.data matches r"\xc0"`, ""},
	},
	"text": {
		{`s7.items.address == "DB1.DBX0.0" and s7.items.address == DB1.DBX0.0`, "dt"},
		{`s7.items.address == "db1.dbx0.0"`, ""},
		{`s7.items.address == "M\"\\\x1b\377\u00e9"`, "dt"},
		{`s7.items.address matches r"^db\d+\."`, "dt"},
		{`s7.items.address matches "(?-i)db"`, ""},
		{`s7.items.address[0:2] == "DB"`, "dt"},
		{`lower(s7.items.address) contains "dbx" or upper(protocol) == "COTP"`, "dt flow"},
		{"finding.id == tcp.gap and finding.text contains missing", "gap"},
		{"protocol == cotp and payload == s7", "flow"},
	},
	"time": {
		{"s7.response_time > 0.05 and s7.response_time == 60ms and s7.response_time == 6e-2", "dt"},
		{"duration >= 3", "flow"},
		{`time == "2023-11-14 22:13:20"`, "cr"},
		{"time == 2023-11-14T23:13:21.500000001+01:00", "dt"},
		{`frame.time > "Nov 14, 2023 22:14:00 UTC"`, "lan v6"},
		{"start >= 2023-11-14", "flow"},
		{"frame.time_epoch == 1700000001.500000001", "dt"},
	},
	"two fields": {
		{"cotp.src_ref == cotp.dst_ref", "lan"},
		{"cotp.src_ref != cotp.dst_ref", "cr"},
		{"sport < dport", "dt"},
		{"cotp.data[0] == s7[0]", "dt"},
		{"len(cotp.data) > count(s7.items)", "dt"},
	},
	"logic": {
		{"not cotp and not tcp", "hex"},
		{"!(cotp || tcp)", "hex"},
		{"!cotp.type == CR && cotp", "dt lan"},
		{"x25 or cotp and s7", "dt v6"},
		{"(x25 or cotp) and s7", "dt"},
		{"cotp xor s7", "cr hex lan"},
		{"cotp ^^ s7 && tcp", "cr lan"},
		{"s7 OR cotp xor s7", "cr dt hex lan"},
	},
}

func TestMatch(t *testing.T) {
	for topic, cases := range matches {
		t.Run(topic, func(t *testing.T) {
			for _, c := range cases {
				got := strings.Join(selected(t, c.expr), " ")
				if got != c.selects {
					t.Errorf("%s selects %q, want %q", c.expr, got, c.selects)
				}
			}
		})
	}
}

func mustCompile(tb testing.TB, expr string) *Filter {
	tb.Helper()
	f, err := names.Compile(expr)
	if err != nil {
		tb.Fatalf("%s: %v", expr, err)
	}
	return f
}

func TestValuesAndProblems(t *testing.T) {
	value := &record.Record{
		Kind: record.ProcessValue, Ends: overIPv4,
		Buffers: [record.BufferCount][]byte{record.Strings: []byte("reportrcb1")},
		Values:  []record.Value{text(operation, 0, 6), text(reportID, 6, 4)},
	}
	if !mustCompile(t, "operation == report and report == rcb1 and ip.addr == 192.0.2.10").Match(value) {
		t.Error("the value is not selected")
	}
	problem := &record.Record{
		Kind:    record.Problem,
		Buffers: [record.BufferCount][]byte{record.Strings: []byte("net.mtu192.0.2.10")},
		Values:  []record.Value{text(problemID, 0, 7), text(clients, 7, 10)},
	}
	if !mustCompile(t, "problem.id == net.mtu and problem.clients == 192.0.2.0/24").Match(problem) {
		t.Error("the problem is not selected")
	}
}

func TestSummaryAlwaysMatches(t *testing.T) {
	if !mustCompile(t, "cotp").Match(&record.Record{Kind: record.Summary, Totals: &record.Totals{}}) {
		t.Error("the summary was filtered out")
	}
}

func TestMatchingAPDUDoesNotAllocate(t *testing.T) {
	copies := []string{"matches", "~", "lower(", "[0, "}
	for _, cases := range matches {
		for _, c := range cases {
			if slices.ContainsFunc(copies, func(part string) bool { return strings.Contains(c.expr, part) }) {
				continue
			}
			f := mustCompile(t, c.expr)
			for name, r := range records {
				if r.Kind == record.PDU && testing.AllocsPerRun(5, func() { f.Match(r) }) > 0 {
					t.Errorf("%s allocates on %s", c.expr, name)
				}
			}
		}
	}
}

// faults has expressions, the part that the error marks, and part of its message.
var faults = []struct{ expr, marked, message string }{
	{"cotp.tpye == CR", "cotp.tpye", "did you mean cotp.type?"},
	{"tcp.prot == 102", "tcp.prot", "did you mean tcp.port?"},
	{"src_ref == 1", "src_ref", "did you mean cotp.src_ref?"},
	{"severity == error", "severity", "did you mean finding.severity?"},
	{"gopher", "gopher", "--fields lists them"},
	{"s7 or goose", "goose", "does not decode that protocol"},
	{"not (s7 and not arp)", "arp", "--report"},
	{"s7comm.header.parlg == 2", "s7comm.header.parlg", "--fields lists ours, under s7"},
	{"cotp.segments", "cotp.segments", "cotp.eot == 0"},
	{"mms.boolean == 1", "mms.boolean", "mms.values.value"},
	{"tcp port 102", "port", "capture filter, for -f"},
	{"tcp.gap", "tcp.gap", "finding.id == tcp.gap"},
	{"net.mtu", "net.mtu", "cause == net.mtu"},
	{"cause == net.mut", "net.mut", `there is no cause "net.mut"; did you mean net.mtu?`},
	{"problem.id == tcp.gap", "tcp.gap", "there is no cause"},
	{"s7.offset == 1.5", "1.5", "not a whole number"},
	{"s7.items.number > NaN", "NaN", "not a number"},
	{"tcp.flags.push == 1", "tcp.flags.push", "tcp.flags.reset"},
	{"vlan.priority == 1", "vlan.priority", "capture filter, -f"},
	{"summary.frames > 1", "summary.frames", "no field"},
	{"cotp.type == CX", "CX", "the choices are ED, DR, CC, CR, DT"},
	{"cotp.type == 0xe0", "0xe0", "has no code 0xe0"},
	{"outcome == refusd", "refusd", "did you mean refused?"},
	{"finding.id == tcp.gpa", "tcp.gpa", "did you mean tcp.gap?"},
	{`findings in {tcp.gap, "malformed"}`, `"malformed"`, "did you mean cotp.malformed?"},
	{"s7.items.address == s7.items.adress", "s7.items.adress", "did you mean s7.items.address?"},
	{"frame == -1", "-1", "not a whole number"},
	{"frame == 18446744073709551616", "18446744073709551616", "64 bits"},
	{"cotp.eot == yes", "yes", "true, false"},
	{"ip.src == 192.0.2.300", "192.0.2.300", "not an IPv4 address"},
	{"ip.src == ::1", "::1", "not an IPv4 address"},
	{"ipv6.src == 192.0.2.1", "192.0.2.1", "not an IPv6 address"},
	{"src == 10.10.10", "10.10.10", "not an IP address"},
	{"cotp.data == 123", "123", "not an octet string"},
	{"cotp.data == 01::02", "01::02", "not an octet string"},
	{"duration > soon", "soon", "not a duration"},
	{"duration > NaN", "NaN", "not a duration"},
	{"time > 12:00", "12:00", "not a time"},
	{"time > 1969-01-01", "1969-01-01", "between 1970"},
	{`ip contains "x"`, "ip", "tpkt contains"},
	{"tcp == 1", "tcp", "only tests presence"},
	{"ip in {1}", "ip", "only tests presence"},
	{"len(cotp.number) > 1", "cotp.number", "which is a number"},
	{"src[0] == 01", "src", "a slice does not apply"},
	{"duration & 1", "duration", "& does not apply"},
	{"cotp.data[0:2] & ff:ff == 01", "01", "as long as the mask"},
	{"cotp.data & 010203040506070809", "010203040506070809", "1 to 8 octets"},
	{"frame == cotp.data", "frame == cotp.data", "is a number, but cotp.data is an octet string"},
	{"cotp.data[1:0]", "[1:0]", "a slice is"},
	{"cotp.data[3-1]", "[3-1]", "a slice is"},
	{"cotp.data[1", "[1", "no closing ]"},
	{"size(cotp.data)", "size", "count, len, lower, upper"},
	{"frame in {9..4}", "9..4", "range is empty"},
	{"addr in {10.0.0.1..::1}", "10.0.0.1..::1", "range is empty"},
	{"frame in {}", "}", "expected a value"},
	{"frame in {1", "", "closing }"},
	{"frame in 1", "1", "expected a set"},
	{"frame not 1", "1", `expected "in"`},
	{`verdict matches "("`, `"("`, "missing closing )"},
	{"verdict matches x", "x", "double quotes"},
	{`verdict matches "\d"`, `\d`, "raw string"},
	{`verdict == "open`, `"open`, "closing quote"},
	{"verdict == 'text'", "'text'", "double quotes"},
	{"frame = 1", "=", "write =="},
	{"frame + 1 > 2", "+", "arithmetic"},
	{"frame 102", "102", "expected an operator"},
	{"all port", "", "expected an operator"},
	{"102", "102", "expected a field"},
	{"frame ==", "", "ends too soon: expected a value"},
	{"cotp and or s7", "or", "expected a field"},
	{"(cotp", "", "closing bracket"},
	{"cotp)", ")", `expected "and", "or" or the end`},
	{strings.Repeat("(", 1000), "(", "nested more than"},
	{strings.Repeat("!", 1000), "!", "nested more than"},
	{strings.Repeat("len(", 1000), "len", "nested more than"},
	{"cotp" + strings.Repeat("[0]", 1000), "[0]", "nested more than"},
}

func TestErrors(t *testing.T) {
	for _, c := range faults {
		_, err := names.Compile(c.expr)
		var fault *Error
		if !errors.As(err, &fault) {
			t.Errorf("%.60s: got %v, want an *Error", c.expr, err)
			continue
		}
		marked := c.expr[fault.Offset:][:fault.Length]
		if marked != c.marked || !strings.Contains(fault.Message, c.message) {
			t.Errorf("%.60s: %q at %q, want %q at %q", c.expr, fault.Message, marked, c.message, c.marked)
		}
	}
}

func TestLongChainIsNotDeep(t *testing.T) {
	if !mustCompile(t, strings.Repeat("(x25[0]) or ", 10*maxDepth)+"cotp").Match(records["cr"]) {
		t.Error("the last term was not tested")
	}
}

func TestShow(t *testing.T) {
	for expr, want := range map[string]string{
		"verdict == \"é\"\nor frme": "verdict == \"é\" or frme\n                  ^^^^",
		"frame >":                   "frame >\n       ^",
	} {
		_, err := names.Compile(expr)
		var fault *Error
		if !errors.As(err, &fault) {
			t.Fatalf("%s: got %v, want an *Error", expr, err)
		}
		got := fault.Show(expr)
		if got != want {
			t.Errorf("got\n%s\nwant\n%s", got, want)
		}
	}
}

func FuzzCompile(f *testing.F) {
	for _, cases := range matches {
		for _, c := range cases {
			f.Add(c.expr)
		}
	}
	for _, c := range faults {
		f.Add(c.expr)
	}
	f.Fuzz(func(t *testing.T, expr string) {
		start, _ := names.Complete(expr)
		if start < 0 || start > len(expr) {
			t.Fatalf("completion starts at %d", start)
		}
		filter, err := names.Compile(expr)
		if err != nil {
			var fault *Error
			if !errors.As(err, &fault) || !strings.HasSuffix(fault.Show(expr), "^") {
				t.Fatalf("%v has no place", err)
			}
			return
		}
		// The opposite does not compile if the expression is empty, or as deep as can be.
		opposite, err := names.Compile("not (" + expr + ")")
		for name, r := range records {
			matched := filter.Match(r)
			if err == nil && matched == opposite.Match(r) {
				t.Fatalf("both it and its opposite give %v on %s", matched, name)
			}
		}
	})
}

func BenchmarkMatch(b *testing.B) {
	for _, expr := range []string{
		"cotp.type == CR",
		"ip.addr == 192.0.2.0/24 and tcp.port == 102",
		`s7.function in {4, 5} and s7.items.address contains "DB2"`,
	} {
		b.Run(expr, func(b *testing.B) {
			f, r := mustCompile(b, expr), records["dt"]
			b.ReportAllocs()
			for b.Loop() {
				f.Match(r)
			}
		})
	}
}
