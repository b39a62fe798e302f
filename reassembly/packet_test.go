package reassembly

import (
	"net/netip"
	"testing"
)

// Shards that run different releases must agree, so these values never change.
func TestPairHashKeepsItsValues(t *testing.T) {
	for name, test := range map[string]struct {
		frame string
		want  uint64
	}{
		"IPv4": {hexEther, 0x42d800f6520e58e3},
		"IPv6": {hexMACs + "86dd" + hexIP6, 0x3d35754b4a600aa},
		"NSAP": {hexMACs + "0017 fefe03" + hexCLNP, 0x7dc68e13c3185349},
		"MAC":  {hexMACs + "0006 fefe03 00 aabb", 0x28c50c571d6d595f},
	} {
		p := mustCarry(t, name, hexFrame(1, test.frame))
		back := Packet{Carrier: p.Carrier, Src: p.Dst, Dst: p.Src}
		if p.PairHash() != test.want || back.PairHash() != test.want {
			t.Errorf("%s: %#x, and %#x the other way", name, p.PairHash(), back.PairHash())
		}
	}
}

func decodeExtended(t *testing.T, frame *Frame, want Result) (p Packet) {
	t.Helper()
	decoder := Decoder{Extended: true}
	if got := decoder.Decode(frame, &p); got != want {
		t.Errorf("%x: result %d, want %d", frame.Data, got, want)
	}
	if got := new(Decoder).Decode(frame, new(Packet)); got == Carried || got == Notice {
		t.Errorf("%x: result %d without Extended", frame.Data, got)
	}
	return p
}

func TestICMPErrorsGoToThePairThatTheyQuote(t *testing.T) {
	const (
		fromRouter4 = "4500 0000 0009 0000 3f01 0000 c6336401 c0000201"
		fromRouter6 = "60000000 0000 3a3f 20010db8000000000000000000000099 20010db8000000000000000000000001"
	)
	router4, router6 := netip.MustParseAddr("198.51.100.1"), netip.MustParseAddr("2001:db8::99")
	for _, test := range []struct {
		header, quoted string
		want           ICMPError
	}{
		{fromRouter4 + "030d 0000 00000000", hexIP, ICMPError{Sender: router4, Type: 3, Code: 13, About: TCP, Length: 47}},
		{fromRouter4 + "0304 0000 00000578", hexIP, ICMPError{Sender: router4, Type: 3, Code: 4, MTU: 1400, About: TCP, Length: 47}},
		{fromRouter4 + "0b00 0000 00000578", hexIPv4(29, "aabb"), ICMPError{Sender: router4, Type: 11, About: IPTransport, Length: 22}},
		{fromRouter6 + "0200 0000 00000500", hexIP6, ICMPError{Sender: router6, Type: 2, MTU: 1280, About: TCP, Length: 67}},
		{fromRouter6 + "0101 0000 00000000", hexIPv6(60, "0600 010400000000"+hexSegment), ICMPError{Sender: router6, Type: 1, Code: 1, About: TCP, Length: 75}},
	} {
		got := decodeExtended(t, hexFrame(101, test.header+test.quoted), Notice)
		quoted := mustCarry(t, "the quoted packet", hexFrame(101, test.quoted))
		sameEnds := got.Src == quoted.Src && got.Dst == quoted.Dst && got.SrcPort == quoted.SrcPort && got.DstPort == quoted.DstPort
		if got.ICMP() != test.want || !sameEnds || got.Seq != quoted.Seq || got.TTL != 63 {
			t.Errorf("got %+v in %+v, want %+v", got.ICMP(), got, test.want)
		}
	}
	for _, message := range []string{
		"0800 0000 00000000" + hexIP,                               // an echo request
		"0501 0000 c6336402" + hexIP,                               // a redirect
		"0303 0000 00000000" + hexUDP(53, ""),                      // about UDP
		"0301 0000 00000000" + hexFragment4(6, 1, 100, hexSegment), // about a later fragment
	} {
		decodeExtended(t, hexFrame(101, fromRouter4+message), Other)
	}
}

func TestAnICMPErrorCutAfterItsPorts(t *testing.T) {
	frame := hexFrame(1, hexMACs+"0800"+hexIPv4(1, "0301 0000 00000000"+hexIP))
	frame.Data = frame.Data[:68]
	got := decodeExtended(t, frame, Notice)
	if got.DstPort != 102 || !got.lacksSeq || got.ICMP().Code != 1 {
		t.Errorf("got %+v", got)
	}
}

func TestARP(t *testing.T) {
	for operation, reply := range map[string]bool{"0001": false, "0002": true} {
		frame := hexFrame(1, hexMACs+"0806 0001 0800 0604"+operation+"0a0000000007 c0000201 000000000000 c0000202 0000")
		got := decodeExtended(t, frame, Notice)
		want := ARPMessage{
			Reply: reply, Sender: netip.MustParseAddr("192.0.2.1"), Target: netip.MustParseAddr("192.0.2.2"), SenderMAC: [6]byte{10, 5: 7},
		}
		if got.ARP() != want || got.ICMP() != (ICMPError{}) {
			t.Errorf("got %+v", got.ARP())
		}
	}
}

func TestX25Links(t *testing.T) {
	const lapb, packet, macs = "01 22 1001 01", "1001 01", "02:00:00:00:00:01>02:00:00:00:00:02"
	for name, test := range map[string]struct {
		linkCase
		carrier       Carrier
		payload, ends string
		seq           uint32
	}{
		"Ethernet":          {linkCase{1, hexMACs + "6000 0500" + lapb + "000000"}, LAPB, lapb, macs, 0},
		"sent":              {linkCase{207, "01" + lapb}, LAPB, lapb, "local>remote", 0},
		"received":          {linkCase{207, "00" + lapb}, LAPB, lapb, "remote>local", 0},
		"SITA, sent":        {linkCase{196, "001f000001" + lapb}, LAPB, lapb, "local>remote", 0},
		"SITA, received":    {linkCase{196, "011f000001" + lapb}, LAPB, lapb, "remote>local", 0},
		"HDLC from the DTE": {linkCase{104, lapb}, LAPB, lapb, "DTE>DCE", 0},
		"HDLC from the DCE": {linkCase{104, "0322" + packet}, LAPB, "0322" + packet, "DCE>DTE", 0},
		"the DTE's SABM":    {linkCase{50, "013f"}, LAPB, "013f", "DTE>DCE", 0},
		"the DCE's UA":      {linkCase{50, "0173"}, LAPB, "0173", "DCE>DTE", 0},
		"Linux interface":   {linkCase{113, "0004 010f 0000 0000000000000000 0805 00" + packet}, X25, packet, "local>remote", 0},
		"LLC type 2":        {linkCase{1, hexMACs + "0007 7e7e 0a02" + packet + "0000"}, X25, packet, macs, 6},
	} {
		got := decodeExtended(t, hexFrame(test.link, test.hex), Carried)
		ends := got.Src.String() + ">" + got.Dst.String()
		if got.Carrier != test.carrier || string(got.Payload) != string(unhex(test.payload)) || ends != test.ends || got.Seq != test.seq || got.PairHash() != 0 {
			t.Errorf("%s: got %+v from %s", name, got, ends)
		}
	}
	decodeExtended(t, hexFrame(196, "011f000401"+lapb), Damaged) // its checksum was bad
}
