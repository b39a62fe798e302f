package bpf

import (
	"slices"
	"strings"
	"testing"

	"golang.org/x/net/bpf"

	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

const (
	macs     = "020000000002 020000000001"
	tcp4     = "4500 0028 0001 4000 4006 0000 c0000201 0a010203 c000 0066"
	hosts6   = "20010db8000000000000000000000001 20010db8000100000000000000000002"
	tcp6     = "60000000 0014 0640" + hosts6 + "07ce c000"
	clnp     = "81 11 01 20 1c 0014 0000"
	ethernet = 1
)

// samples are Ethernet frames, which frameOf pads.
var samples = []struct{ name, hex string }{
	{"tcp", macs + "0800" + tcp4},
	{"options", "020000000001 020000000002 0800 4600 002c 0001 0000 4006 0000 0a010203 c0000201 01010101 0066 c000"},
	{"fragment", macs + "0800 4500 0028 0001 0009 4006 0000 c0000201 0a010203 0066 0066"},
	{"udp", macs + "0800 4500 0028 0001 0000 4011 0000 c0000201 c0000209 0035 0066"},
	{"tp4", macs + "0800 4500 0028 0001 0000 401d 0000 c0000207 c0000209 0066 0066"},
	{"tcp6", macs + "86dd" + tcp6},
	{"fragment6", macs + "86dd 60000000 001c 2c40" + hosts6 + "06000001 00000001 07ce c000"},
	{"arp", "ffffffffffff 020000000003 0806 0001 0800 0604 0001 020000000003 c0000203 000000000000 c0000201"},
	{"syn", macs + "0800 4500 002c 0001 4000 4006 0000 c6336401 c6336402 c001 07d1 00000001 00000000 6002 ffff 0000 0000 020405b4"},
	{"ping", "01005e000001 020000000004 0800 4500 001c 0001 0000 0101 0000 c6336401 e0000001 0800 0000"},
	{"ping6", "333300000001 020000000004 86dd 60000000 0008 3a40 20010db8000200000000000000000001 ff020000000000000000000000000001 8000"},
	{"clnp", macs + "0030 fefe03" + clnp},
	{"inactive", macs + "0030 fefe03 00"},
	{"vlan", macs + "8100 e005 0800" + tcp4},
	{"qinq", macs + "88a8 0006 8100 0005 0030 fefe03" + clnp},
}

func frameOf(link reassembly.LinkType, hex string) reassembly.Frame {
	data := append(traffic.Hex(hex), make([]byte, 64)...)
	return reassembly.Frame{Link: link, Data: data, Length: len(data)}
}

func mustCompile(t testing.TB, text string) *Filter {
	t.Helper()
	filter, err := Compile(text)
	if err != nil {
		t.Fatal(err)
	}
	return filter
}

func matches(t testing.TB, filter *Filter, frame reassembly.Frame) bool {
	t.Helper()
	match, err := filter.Match(&frame)
	if err != nil {
		t.Fatal(err)
	}
	return match
}

func selected(t *testing.T, text string) string {
	t.Helper()
	filter := mustCompile(t, text)
	var names []string
	for _, sample := range samples {
		if matches(t, filter, frameOf(ethernet, sample.hex)) {
			names = append(names, sample.name)
		}
	}
	return strings.Join(names, " ")
}

var meanings = map[string]string{
	" ":                                  "tcp options fragment udp tp4 tcp6 fragment6 arp syn ping ping6 clnp inactive vlan qinq",
	"tcp":                                "tcp options fragment tcp6 fragment6 syn",
	"ip6||udp":                           "udp tcp6 fragment6 ping6",
	"!ip&&!ip6":                          "arp clnp inactive vlan qinq",
	"port 102":                           "tcp options udp",
	"tcp dst port 0x66":                  "tcp",
	"port 53 or 1998":                    "udp tcp6",
	"tcp src port (0146 or 1998)":        "options tcp6",
	"port 102 and not 53":                "tcp options",
	"port 102 and (src port 53) or 1998": "udp tcp6",
	"udp or tcp and ip6":                 "tcp6 fragment6",
	"not udp and port 102":               "tcp options",
	"portrange 2000-103":                 "tcp6",
	"src and dst portrange 0-102":        "udp",
	"host 192.0.2.1":                     "tcp options fragment udp arp",
	"ip dst 192.0.2.1":                   "options",
	"dst or src 10.1.2.3":                "tcp options fragment",
	"src and dst net 192.0.2.0/24":       "udp tp4 arp",
	"src net 10":                         "options",
	"dst net 10.1":                       "tcp fragment",
	"net 192.0.2.8 mask 255.255.255.248": "udp tp4",
	"src host 2001:db8::1":               "tcp6 fragment6",
	"dst net 2001:db8::/48":              "",
	"dst net 2001:db8::/47":              "tcp6 fragment6",
	"ether src 2:0:0:0:0:2":              "options",
	"ether host 0200.0000.0003":          "arp",
	"ether dst ff-ff-ff-ff-ff-ff":        "arp",
	`ether proto \arp`:                   "arp",
	"proto 29 or 17":                     "udp tp4",
	`ip6 proto \tcp`:                     "tcp6 fragment6",
	"arp":                                "arp",
	"arp dst 192.0.2.1":                  "arp",
	"icmp or icmp6":                      "ping ping6",
	"clnp":                               "clnp",
	"broadcast":                          "arp",
	"ether multicast and not broadcast":  "ping ping6",
	"ip multicast":                       "ping",
	"ip6 multicast":                      "ping6",
	"greater 122":                        "tcp6 fragment6 syn",
	"less 90":                            "clnp inactive",
	"len - 14 == 108":                    "tcp6 syn",
	"tcp[13] & 2 != 0":                   "syn",
	"tcp[tcpflags]&(tcp-syn|tcp-ack)=tcp-syn":        "syn",
	"tcp[0:2] != 102":                                "tcp syn",
	"(tcp[((tcp[12] & 0xf0) >> 2) - 2:2]) = 1460":    "syn",
	"ip[2:2] - ((ip[0]&0xf)<<2) < 9":                 "ping",
	"ip[ip[9] + 15:4] > ip[12:4]":                    "ping",
	"icmp[icmptype] == icmp-echo or icmp6[0] == 128": "ping ping6",
	"not (ether[0] & 1 = 0)":                         "arp ping ping6",
	"vlan and tcp[2:2] = 102":                        "vlan",
	"ip[9] % 3 + 2 = -(-1)":                          "tcp options fragment syn ping",
	"iso":                                            "clnp inactive",
	`iso proto \clnp`:                                "clnp",
	"vlan":                                           "vlan qinq",
	"vlan 5":                                         "vlan",
	"vlan 6 and vlan 5 and iso":                      "qinq",
	"port 102 or (vlan and port 102)":                "tcp options udp vlan",
	"(vlan and port 102) or port 102":                "vlan",
}

func TestMeaning(t *testing.T) {
	for text, want := range meanings {
		if got := selected(t, text); got != want {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
}

func TestLongJumps(t *testing.T) {
	for count := 1; count < 120; count++ {
		list := strings.Repeat(" or 7", count)
		if got := selected(t, "udp and (port 53"+list+") or tcp and (dst port 9"+list+" or 102)"); got != "tcp udp" {
			t.Fatalf("with %d ports: got %q", count, got)
		}
	}
}

func TestRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"prot 102":               `column 1: "prot" is not supported`,
		"tcp prot 102":           `column 5: "prot" is not supported`,
		"port 102 or mpls":       `column 13: "mpls" is not supported`,
		"tcp[13] & 2":            "column 12: expected a comparison",
		"tcp[13:3] = 0":          "the size must be",
		"tcp[13 = 0":             `a "]" is missing`,
		"tcp[0xfffff000] = 0":    "no frame has",
		"len / (2 - 2) = 0":      "divides by zero",
		"len << 32 = 0":          "more than 31 bits",
		"len = 1 tcp":            `column 9: expected "and"`,
		"greater x":              "not a length",
		"src broadcast":          "no direction",
		"tcp.port == 102":        "a display filter goes after -Y",
		"host plc7":              `column 6: "plc7" is not an IP address; names are not looked up`,
		"host 10.0.0.256":        "not an IP address",
		"port 65536":             "not a port",
		"port 1-2":               "not a port",
		"port (tcp)":             "not a port",
		"portrange 1-":           "not a range",
		"net 10.0.0.1/8":         "bits set outside its mask",
		"net 10.0.0.0/33":        "not a prefix length",
		"net 10.0.0.0 mask ::":   "not a mask",
		"host 10.0.0.0/8":        `a mask needs "net"`,
		"ip host ::1":            `not an address for "ip"`,
		"tcp host 10.0.0.1":      `"tcp" does not go with "host"`,
		"host 2:0:0:0:0:1":       `needs "ether host"`,
		"ether host 10.0.0.1":    "not a MAC address",
		"ip broadcast":           `does not go with`,
		"src proto 6":            "no direction",
		"proto 256":              "neither a known protocol",
		"vlan 4096":              "not a VLAN id",
		"ip and 5":               `"5" needs host, net or port`,
		"(port 1) or 2":          `"2" needs host, net or port`,
		"(tcp":                   `column 5: a ")" is missing`,
		"tcp)":                   `expected "and" or "or", not ")"`,
		"port 1 port 2":          "\n  port 1 port 2\n         ^",
		"tcp and":                "missing before the end",
		strings.Repeat("(", 1e5): "longer than",
	} {
		if _, err := Compile(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, want %s", text, err, want)
		}
	}
}

// linkHeaders come before IPv4, IPv6 and CLNP. "-" marks what a link cannot carry.
var linkHeaders = []struct {
	link    reassembly.LinkType
	headers [3]string
	tcpdump bool // it reads them in the same way
}{
	{0, [3]string{"02000000", "1e000000", "-"}, true},
	{0, [3]string{"00000002", "00000018", "-"}, false},
	{6, [3]string{"1040" + macs + "aaaa03000000 0800", "1040" + macs + "aaaa03000000 86dd", "1040" + macs + "fefe03"}, true},
	{9, [3]string{"ff03 0021", "ff03 0057", "ff03 0023"}, true},
	{9, [3]string{"21", "0057", "23"}, false},
	{10, [3]string{"50" + macs + "aaaa03000000 0800", "50" + macs + "aaaa03000000 86dd", "50" + macs + "fefe03"}, true},
	{50, [3]string{"0f00 0800", "8f00 86dd", "0f00 fefe 00"}, false},
	{51, [3]string{"110000010030 0021", "110000010030 0057", "110000010030 0023"}, true},
	{101, [3]string{"", "", "-"}, true},
	{104, [3]string{"0f00 0800", "0f00 86dd", "0f00 fefe 00"}, true},
	{107, [3]string{"1841 03cc", "1841 038e", "1841 03"}, false}, // libpcap 1.10 looks for IP at the wrong offset
	{107, [3]string{"1841 0800", "1841 86dd", "-"}, false},
	{113, [3]string{"0000" + macs + "0800", "0000" + macs + "86dd", "-"}, true},
	{113, [3]string{"-", "-", "0000" + macs + "0004 fefe03"}, false},
	{240, [3]string{"00000000" + macs + "0800", "00000000" + macs + "86dd", "00000000" + macs + "0030 fefe03"}, true},
	{276, [3]string{"0800 000000000001" + macs, "86dd 000000000001" + macs, "-"}, true},
}

var (
	linkPayloads = [3]string{tcp4, tcp6, clnp}
	linkFilters  = [3]string{"dst 10.1.2.3 and tcp port 102", "ip6 and port 1998", "iso proto 0x81"}
)

func TestLinkTypes(t *testing.T) {
	for i, text := range linkFilters {
		filter := mustCompile(t, text)
		for _, test := range linkHeaders {
			for j, header := range test.headers {
				if header != "-" && matches(t, filter, frameOf(test.link, header+linkPayloads[j])) != (i == j) {
					t.Errorf("%s is wrong after %q on %v", text, header, test.link)
				}
			}
		}
	}
}

func TestLinkTypesThatCannotBeFiltered(t *testing.T) {
	for text, link := range map[string]reassembly.LinkType{"tcp": 239, "not vlan": 9, "ip or ether host 2:0:0:0:0:1": 113} {
		if _, err := mustCompile(t, text).Match(&reassembly.Frame{Link: link}); err == nil || !strings.Contains(err.Error(), link.String()) {
			t.Errorf("%s on %v: got %v", text, link, err)
		}
	}
}

func TestTooLongForTheKernel(t *testing.T) {
	filter := mustCompile(t, "port 102"+strings.Repeat(" or 7", 500))
	if _, err := filter.ForLinux(true); err == nil {
		t.Error("a packet socket got a program that it cannot run")
	}
	if _, err := filter.ForDevice(ethernet); err == nil {
		t.Error("a device got a program that it cannot run")
	}
	if !matches(t, filter, frameOf(ethernet, samples[0].hex)) {
		t.Error("the limit also applies to files")
	}
}

// checkMachine compares accepts with the machine in x/net/bpf, which also checks every jump.
func checkMachine(t *testing.T, program Program, frame []byte) {
	t.Helper()
	instructions, _ := bpf.Disassemble(program)
	machine, err := bpf.NewVM(instructions)
	if err != nil {
		t.Fatal(err)
	}
	kept, err := machine.Run(frame)
	if err != nil || (kept != 0) != program.accepts(slices.Clip(frame), len(frame)) {
		t.Fatalf("%x: x/net/bpf keeps %d octets, error %v", frame, kept, err)
	}
}

func TestCutFrames(t *testing.T) {
	for text := range meanings {
		program, err := mustCompile(t, text).ForDevice(ethernet)
		if err != nil {
			t.Fatal(err)
		}
		for _, sample := range samples {
			frame := traffic.Hex(sample.hex)
			for size := range len(frame) + 1 {
				checkMachine(t, program, frame[:size])
			}
		}
	}
}

func FuzzCompile(f *testing.F) {
	for text := range meanings {
		f.Add(text, uint16(ethernet), traffic.Hex(samples[0].hex))
	}
	f.Fuzz(func(t *testing.T, text string, link uint16, frame []byte) {
		filter, err := Compile(text)
		if err != nil {
			return
		}
		if program, err := filter.ForDevice(reassembly.LinkType(link)); err == nil {
			checkMachine(t, program, frame)
		}
	})
}

func BenchmarkMatch(b *testing.B) {
	filter := mustCompile(b, "tcp port 1998 or 102")
	frame := frameOf(ethernet, samples[0].hex)
	for b.Loop() {
		if match, _ := filter.Match(&frame); !match {
			b.Fatal("no match")
		}
	}
}
