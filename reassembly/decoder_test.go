package reassembly

import (
	"bytes"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/reassembly/internal/link"
)

func mustCarry(t *testing.T, name string, frame *Frame) Packet {
	t.Helper()
	// What is left over from another packet must not show through.
	packet := Packet{Missing: 1, Network: 1, SrcPort: 1, Seq: 1, Flags: RST, ClockStep: 1, ClockJump: &ClockJump{}, MSS: 1, timestamp: 1}
	if result := new(Decoder).Decode(frame, &packet); result != Carried {
		t.Errorf("%s: result %d", name, result)
	}
	return packet
}

func TestDecodeFindsTheSegment(t *testing.T) {
	for name, test := range tcpCases {
		got := mustCarry(t, name, hexFrame(test.link, test.hex))
		if ends := got.Src.String() + " " + got.Dst.String(); ends != "192.0.2.1 192.0.2.2" && ends != "2001:db8::1 2001:db8::2" {
			t.Errorf("%s: between %s", name, ends)
		}
		want := Packet{
			Frame: 9, Time: 5, tap: 2, ClockStep: 3, Payload: unhex(hexData), Seq: 100, Ack: 200, SrcPort: 49152, DstPort: 102,
			Flags: ACK | PSH, Carrier: TCP, Src: got.Src, Dst: got.Dst, Network: got.Network,
			Window: 0xffff, TTL: 64, IPID: got.IPID, VLAN: got.VLAN, SrcMAC: got.SrcMAC, DstMAC: got.DstMAC,
		}
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

func TestDecodeFindsCLNP(t *testing.T) {
	for name, test := range clnpCases {
		got := mustCarry(t, name, hexFrame(test.link, test.hex))
		if got.Carrier != CLNP || !bytes.Equal(got.Payload, unhex(hexCLNP)) || got.Missing != 0 ||
			got.Src.String() != "490001" || got.Dst.String() != "490002" || got.SrcPort != 0 || got.Flags != 0 {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

func TestDecodeFindsBareTPDUs(t *testing.T) {
	got := mustCarry(t, "inactive", hexFrame(1, hexMACs+"0006 fefe03 00 aabb 0000"))
	if got.Carrier != Inactive || string(got.Payload) != "\xaa\xbb" || got.Src.String() != "02:00:00:00:00:01" || got.Dst.String() != "02:00:00:00:00:02" {
		t.Errorf("inactive subset: got %+v", got)
	}
	got = mustCarry(t, "IP", hexFrame(1, hexMACs+"0800"+hexIPv4(29, "aabb")+"0000"))
	if got.Carrier != IPTransport || string(got.Payload) != "\xaa\xbb" || got.Src.String() != "192.0.2.1" {
		t.Errorf("IP protocol 29: got %+v", got)
	}
}

func TestDecodeSaysWhyNot(t *testing.T) {
	nested := hexIP
	for range link.MaxTunnels {
		nested = hexIPv4(4, nested)
	}
	for name, test := range map[string]struct {
		linkCase
		want Result
	}{
		"ARP":                   {linkCase{1, hexMACs + "0806 0001"}, Other},
		"spanning tree":         {linkCase{1, hexMACs + "0005 424203 0000"}, Other},
		"IS-IS":                 {linkCase{1, hexMACs + "0005 fefe03 831b"}, Other},
		"DNS":                   {linkCase{101, hexUDP(53, "0000")}, Other},
		"not VXLAN on its port": {linkCase{101, hexUDP(4789, "0000")}, Other},
		"fragment of ICMP":      {linkCase{101, hexFragment4(1, 1, 0x2000, "0000000000000000")}, Other},
		"inactive without MACs": {linkCase{9, "0023 00aabb"}, Other},
		"USB":                   {linkCase{220, hexEther}, UnknownLink},
		"IP length too small":   {linkCase{1, strings.Replace(hexEther, "002f", "0010", 1)}, Damaged},
		"TCP header too small":  {linkCase{1, strings.Replace(hexEther, "5018", "4018", 1)}, Damaged},
		"TCP header too large":  {linkCase{1, strings.Replace(hexEther, "5018", "f018", 1)}, Damaged},
		"NSAP too long":         {linkCase{9, "0023 811101201c00140000 15" + strings.Repeat("00", 30)}, Damaged},
		"bad radio checksum":    {linkCase{127, "0000 1100 03000000 0102030405060700 50" + hexWiFi}, Damaged},
		"deepest tunnel":        {linkCase{101, nested}, Carried},
		"one tunnel more":       {linkCase{101, hexIPv4(4, nested)}, TooDeep},
		"endless tags":          {linkCase{1, hexMACs + strings.Repeat("8100 0001", link.MaxEtherTypes) + "0800" + hexIP}, TooDeep},
	} {
		if got := new(Decoder).Decode(hexFrame(test.link, test.hex), new(Packet)); got != test.want {
			t.Errorf("%s: result %d, want %d", name, got, test.want)
		}
	}
}

func TestDecodeNamesWhatItDoesNotRead(t *testing.T) {
	for want, test := range map[string]linkCase{
		"GOOSE (EtherType 0x88b8)":             {1, hexMACs + "8100 8000 88b8 0001"},
		"sampled values (EtherType 0x88ba)":    {1, hexMACs + "892f 0035 0001 88ba 4000"},
		"EtherType 0x1234":                     {1, hexMACs + "1234 0000"},
		"encrypted MACsec (EtherType 0x88e5)":  {1, hexMACs + "88e5 0c00 00000001 0800" + hexIP},
		"encrypted IPsec ESP (IP protocol 50)": {101, hexIPv4(50, hexSegment)},
		"encrypted 802.11 (link type 105)":     {105, "0841 0000 0a0000000001" + hexMACs + "0000 0100002000000000 1234"},
		"IP protocol 253":                      {101, hexIPv6(253, "00")},
		"UDP (IP protocol 17)":                 {101, hexUDP(4789, "00")},
		"LCP (PPP protocol 0xc021)":            {9, "ff03 c021 01"},
		"link type 9999":                       {192, "0000 0800 0f270000 00"},
		"Endace ERF (link type 197)":           {197, "0000000000000000 0304 0014 0000 0004 00000000"},
		"other link protocols":                 {1, hexMACs + "0005 424203 0000"},
	} {
		var decoder Decoder
		result := decoder.Decode(hexFrame(test.link, test.hex), new(Packet))
		if got := decoder.Unread().String(); got != want || result != Other && result != UnknownLink {
			t.Errorf("result %d and %q, want %q", result, got, want)
		}
	}
}

func TestDecodeKeepsTheInnermostLink(t *testing.T) {
	const outer = "0a0000000002 0a0000000001 8100 0009 0800"
	for frame, vlan := range map[*Frame]uint16{
		hexFrame(1, hexEther):                       0,
		hexFrame(1, hexMACs+"8100 e005 0800"+hexIP): 5,
		hexFrame(1, outer+hexUDP(4789, "08000000 00000100"+hexMACs+"8100 0005 0800"+hexIP)): 5,
		hexFrame(1, tcpCases["ISL"].hex):                                               5,
		hexFrame(105, hexWiFi):                                                         0,
		hexFrame(105, tcpCases["802.11 between bridges"].hex):                          0,
		hexFrame(105, "0802 0000 020000000002 0a0000000001 020000000001 0000"+hexSNAP): 0,
	} {
		got := mustCarry(t, "a frame", frame)
		if got.SrcMAC != [6]byte{2, 5: 1} || got.DstMAC != [6]byte{2, 5: 2} || got.VLAN != vlan || got.IPID != 1 {
			t.Errorf("%x: got %+v", frame.Data, got)
		}
	}
}

func TestDecodeReadsTCPOptions(t *testing.T) {
	for options, want := range map[string]link.TCPOptions{
		"020405b4 01030307 01010402": {MSS: 1460, WindowShift: 7},
		"0101080a 00001234 00005678": {Timestamp: 0x1234},
		"0402080a 00001234 00005678": {Timestamp: 0x1234},
		"020405b4 05000303 07000000": {MSS: 1460},
	} {
		segment := strings.Replace(hexTCP, "5018", "8002", 1) + options
		for _, frame := range []*Frame{hexFrame(1, hexMACs+"0800"+hexIPv4(6, segment)), hexFrame(101, hexIPv6(6, segment))} {
			p := mustCarry(t, options, frame)
			if got := (link.TCPOptions{MSS: p.MSS, WindowShift: p.windowShift, Timestamp: p.timestamp}); got != want {
				t.Errorf("%s: got %+v", options, got)
			}
		}
	}
}

func TestDecodeShortSnapshots(t *testing.T) {
	data := unhex(hexData)
	for name, test := range tcpCases {
		frame := hexFrame(test.link, test.hex)
		fixedEnd := bytes.Index(frame.Data, unhex(hexTCP)[:12]) + link.TCPSize
		start := bytes.Index(frame.Data, data)
		for size := len(frame.Data); size >= 0; size-- {
			frame.Data = frame.Data[:size:size]
			var got Packet
			carried := new(Decoder).Decode(frame, &got) == Carried
			kept := min(max(size-start, 0), len(data))
			if carried != (size >= fixedEnd) || carried && (!bytes.Equal(got.Payload, data[:kept]) || got.Missing != len(data)-kept) {
				t.Errorf("%s cut at %d: carried %t, %x and %d missing", name, size, carried, got.Payload, got.Missing)
			}
		}
	}
}

func TestDecodeOffloadAbove64KiB(t *testing.T) {
	for _, name := range []string{"zero IPv4 length", "zero IPv6 length"} {
		frame := hexFrame(tcpCases[name].link, tcpCases[name].hex+strings.Repeat("00", 1<<16))
		if got := mustCarry(t, name, frame); len(got.Payload) != 7+1<<16 {
			t.Errorf("%s: %d octets", name, len(got.Payload))
		}
	}
}

func TestDecodeTellsNetworksApart(t *testing.T) {
	tagged := func(tags string) string { return hexMACs + tags + "0800" + hexIP }
	routed := func(ip string) string { return hexMACs + "0800" + ip }
	erspan := func(header string) string {
		return routed(hexIPv4(47, "1000 88be 00000001"+header+"00000000"+hexEther))
	}
	groups := [][]string{
		{hexEther, tagged("8100 e000"), erspan("10000001"), erspan("10000002"), hexMACs + "8847 00020140" + hexIP},
		{tagged("8100 0005"), tagged("88a8 e005"), erspan("10050001")},
		{tagged("8100 0005 8100 0006")},
		{tagged("8100 0006 8100 0005")},
		{routed(hexUDP(4789, "08000000 00000100"+hexEther))},
		{routed(hexUDP(4789, "08000000 00000200"+hexEther))},
		{routed(hexIPv4(47, "2000 0800 00000009"+hexIP))},
	}
	groupOf := map[uint32]int{0: 0}
	for i, group := range groups {
		network := mustCarry(t, group[0], hexFrame(1, group[0])).Network
		if other, seen := groupOf[network]; seen != (i == 0) {
			t.Errorf("group %d has network %d; compare group %d", i, network, other)
		}
		groupOf[network] = i
		for _, frame := range group {
			if got := mustCarry(t, frame, hexFrame(1, frame)).Network; got != network {
				t.Errorf("%s: network %d, want %d", frame, got, network)
			}
		}
	}
}

func TestDecodeTakesTheFinalDestination(t *testing.T) {
	frame := hexFrame(101, hexIPv6(43, "0602 0401 00000000 20010db8000000000000000000000009"+hexSegment))
	if got := mustCarry(t, "segment routing", frame); got.Dst.String() != "2001:db8::9" {
		t.Errorf("destination %s", got.Dst)
	}
}

func TestDecodeJoinsFragments(t *testing.T) {
	segment := strings.ReplaceAll(hexSegment, " ", "")
	a, b, c := segment[:16], segment[16:48], segment[48:]
	for name, pieces := range map[string][]string{
		"IPv4, with a short last fragment": {hexFragment4(6, 7, 3, c), hexFragment4(6, 7, 0x2000, a), hexFragment4(6, 7, 0x2001, b)},
		"IPv6, with differing next headers": {
			hexIPv6(44, "0600 0001 00000007"+a), hexIPv6(44, "3b00 0018 00000007"+c), hexIPv6(44, "3b00 0009 00000007"+b),
		},
	} {
		var decoder Decoder
		var got Packet
		for i, want := range []Result{Fragment, Fragment, Carried} {
			frame := hexFrame(101, pieces[i]+"0000")
			frame.Number = uint64(i + 1)
			frame.Time = int64(i) * int64(time.Hour) // the clock is set between the fragments
			frame.ClockStep = frame.Time
			if result := decoder.Decode(frame, &got); result != want || (decoder.Abandoned() == 1) != (want == Fragment) {
				t.Errorf("%s: frame %d gives result %d, %d abandoned", name, i+1, result, decoder.Abandoned())
			}
			clear(frame.Data)
		}
		if !bytes.Equal(got.Payload, unhex(hexData)) || got.Frame != 3 || !slices.Equal(decoder.Fragments(), []uint64{1, 2}) {
			t.Errorf("%s: got %+v after frames %v", name, got, decoder.Fragments())
		}
		decoder.Decode(hexFrame(1, hexEther), &got)
		if len(decoder.Fragments()) != 0 {
			t.Errorf("%s: the next frame has fragments too", name)
		}
	}
}

func TestLinkTypeString(t *testing.T) {
	for link, want := range map[LinkType]string{276: "Linux cooked v2", 249: "USBPcap", 9999: "9999"} {
		if got := link.String(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestDecodeDoesNotAllocate(t *testing.T) {
	var decoder Decoder
	for _, name := range []string{"Ethernet", "three VLANs", "cooked v2", "VXLAN", "ERSPAN II", "bad TCP option", "Frame Relay", "PPP"} {
		frame := hexFrame(tcpCases[name].link, tcpCases[name].hex)
		if n := testing.AllocsPerRun(10, func() { decoder.Decode(frame, new(Packet)) }); n != 0 {
			t.Errorf("%s: %v allocations", name, n)
		}
	}
}

func checkPathsAgree(t *testing.T, frame *Frame) {
	t.Helper()
	var short, long Packet
	result := new(Decoder).decodeAny(frame, &long)
	if decodeFast(frame, &short) && (result != Carried || !reflect.DeepEqual(short, long)) {
		t.Fatalf("%x: the short way gives %+v, the long way result %d and %+v", frame.Data, short, result, long)
	}
	if long.Missing < 0 {
		t.Fatalf("%x: %d octets missing", frame.Data, long.Missing)
	}
}

func TestTheFastPathAgrees(t *testing.T) {
	for _, tag := range []string{"", "8100 e005"} {
		frame := hexFrame(1, hexMACs+tag+"0800"+hexIP+"00000000")
		if !decodeFast(frame, new(Packet)) {
			t.Fatal("a plain frame does not take the fast path")
		}
		for i := range frame.Data {
			for range 256 {
				frame.Data[i]++
				checkPathsAgree(t, frame)
			}
		}
	}
}

func FuzzDecoder(f *testing.F) {
	for _, cases := range []map[string]linkCase{tcpCases, clnpCases} {
		for _, test := range cases {
			f.Add(uint16(test.link), unhex(test.hex), []byte{}, uint8(0))
		}
	}
	f.Add(uint16(101), unhex(hexFragment4(6, 7, 0x2000, hexTCP+"00000000")), unhex(hexFragment4(6, 7, 3, "00")), uint8(0))
	f.Fuzz(func(t *testing.T, link uint16, first, second []byte, missing uint8) {
		decoder := Decoder{Extended: true}
		for _, data := range [][]byte{first, second} {
			frame := &Frame{Link: LinkType(link), Data: slices.Clip(data), Length: len(data) + int(missing)}
			checkPathsAgree(t, frame)
			decoder.Decode(frame, new(Packet))
		}
	})
}

func BenchmarkDecode(b *testing.B) {
	var decoder Decoder
	var packet Packet
	run := func(name, frameName string, decode func(*Frame, *Packet) Result) {
		frame := hexFrame(tcpCases[frameName].link, tcpCases[frameName].hex)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				decode(frame, &packet)
			}
		})
	}
	run("plain", "Ethernet", decoder.Decode)
	run("plain_the_long_way", "Ethernet", decoder.decodeAny)
	run("vxlan", "VXLAN", decoder.Decode)
}
