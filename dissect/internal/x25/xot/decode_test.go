package xot

import (
	"bytes"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dialogue"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

func hex(text string) []byte { return traffic.XOT(traffic.Hex(text)) }

// packets has each type of packet, its line, and a part of its JSON.
var packets = []struct {
	pdu        []byte
	line, json string
}{
	{hex("1001 0b 44 12345678 06 420707 430202 01000000"), "X.25 CALL lcn 1 to 1234 from 5678 size 128 window 2 pad", `"protocol":"pad","data_length":4`},
	{hex("2abc 0b 23 123450 06 420807 436463 cc"), "X.25 CALL lcn 2748 mod 128 to 123 from 45 size 128 (back 256) window 99 (back 100) ip", `"modulo":128`},
	{hex("9001 0b 0504 131232145 0 06 420707 430202"), "X.25 CALL lcn 1 to 123 from 45 size 128 window 2", `"called_type":1,"called_type_text":"international","called_plan":3`},
	{hex("1001 0f"), "X.25 CALL_CONFIRM lcn 1", `"a":false,"d":false}`},
	{hex("1001 0f 00 04 0181 0312"), "X.25 CALL_CONFIRM lcn 1 reverse-charging fast-select cug 12", `"restricted_response":false`},
	{hex("1001 0f 00 0b 02a7 470123 490064 448765"), "X.25 CALL_CONFIRM lcn 1 cug 123",
		`{"throughput_from_calling":1200,"throughput_from_called":9600,"cug":123,"rpoa":"8765","transit_delay_ms":100}`},
	{hex("1001 0f 00 06 c30401031230"), "X.25 CALL_CONFIRM lcn 1", `"redirected_from":"123","redirect_reason":1`},
	{hex("1001 0f 00 0d 000f c90303 49a0 ca020032 0b01"), "X.25 CALL_CONFIRM lcn 1", `{"called_extension":"49a","cumulative_delay_ms":50,"expedited_data":true}`},
	{hex("1001 0f 00 0f 420606 420707 000f 420808 a0010203"), "X.25 CALL_CONFIRM lcn 1 size 128", `"other":[{"code":66},{"marker":15,"code":66},{"marker":15,"code":160}]`},
	{hex("1001 0f 00 07 4c2c10 02a0 0120"), "X.25 CALL_CONFIRM lcn 1",
		`"icrd":2,"icrd_text":"allowance requested","throughput_from_called":9600,"extended_throughput":"2c10",` +
			`"extended_throughput_from_calling":256000,"extended_throughput_from_called":2048000`},
	{hex("1001 0f 00 08 ffff42 0102 420707"), "X.25 CALL_CONFIRM lcn 1 size 128", `"other":[{"extensions":2,"code":66}]`},
	{hex("9001 0f 0000 07 c3050105131230"), "X.25 CALL_CONFIRM lcn 1", `"redirected_from":"123"`},
	{hex("1001 13 892e"), "X.25 CLEAR lcn 1 out of order in a private network (TOA/NPI addresses not subscribed to)", `"cause":137`},
	{hex("1001 13 00"), "X.25 CLEAR lcn 1 DTE originated", `"cause_text":"DTE originated"}`},
	{hex("1001 13 0d43 0211 00 6e6f"), "X.25 CLEAR lcn 1 not obtainable (invalid called address) to 11 len 2", `"diagnostic":67`},
	{hex("1001 13 770e"), "X.25 CLEAR lcn 1 0x77 (14)", `"cause_text":"unknown"`},
	{hex("1001 17"), "X.25 CLEAR_CONFIRM lcn 1", `"type":"CLEAR_CONFIRM"`},
	{hex("1001 17 00 06 c10400010203"), "X.25 CLEAR_CONFIRM lcn 1", `"call_duration":"00010203"`},
	{hex("1001 66 6869"), "X.25 DATA lcn 1 ps 3 pr 3 len 2", `"message_length":2`},
	{hex("5001 12 68"), "X.25 DATA lcn 1 D ps 1 pr 0 more len 1", `"m":true,"data_length":1}`},
	{hex("2001 c8 0b 68"), "X.25 DATA lcn 1 ps 100 pr 5 more len 1", `"modulo":128`},
	{hex("1001 a1"), "X.25 RR lcn 1 pr 5", `"pr":5}`},
	{hex("2001 05 fe"), "X.25 RNR lcn 1 pr 127", `"pr":127}`},
	{hex("1001 29"), "X.25 REJ lcn 1 pr 1", `"pr":1}`},
	{hex("1001 23 55"), "X.25 INTERRUPT lcn 1 len 1", `"data_length":1`},
	{hex("1001 27"), "X.25 INTERRUPT_CONFIRM lcn 1", `"lcn":1`},
	{hex("1001 1b 0701"), "X.25 RESET lcn 1 network congestion (invalid P(S))", `"cause":7`},
	{hex("1001 1f"), "X.25 RESET_CONFIRM lcn 1", `"lcn":1`},
	{hex("1000 fb 0700"), "X.25 RESTART lcn 0 network operational", `"diagnostic":0`},
	{hex("1000 ff"), "X.25 RESTART_CONFIRM lcn 0", `"lcn":0`},
	{hex("1000 f1 26 100100"), "X.25 DIAGNOSTIC lcn 0 (packet too short) len 3", `"diagnostic":38`},
	{hex("1000 f3 00 03 420707"), "X.25 REGISTRATION lcn 0", `"facilities":{"other":[{"code":66}]}`},
	{hex("1000 f7 7f00 00 00"), "X.25 REGISTRATION_CONFIRM lcn 0 registration or cancellation confirmed", `"cause":127`},
	{link.Setup(0), "X.25 PVC_SETUP lcn 1 from Serial0 pvc 5 to Serial2 pvc 300", `"window_in":2,"window_out":3,"packet_size_in":128,"packet_size_out":256`},
	{link.Setup(0x16), "X.25 PVC_SETUP lcn 1 (no such destination PVC) from Serial0 pvc 5 to Serial2 pvc 300", `"version":129,"status":22`},
}

func TestPackets(t *testing.T) {
	for _, p := range packets {
		flow := open(t, dialogue.Pasted).Play(client(p.pdu))
		if flow.Lines[0] != p.line || !strings.Contains(flow.JSON[0], p.json) || strings.Contains(flow.Findings(), "x25.") {
			t.Errorf("%x gives %q, %s and %q\nwant %q and %s", p.pdu, flow.Lines[0], flow.JSON[0], flow.Findings(), p.line, p.json)
		}
	}
}

func TestCutPacketsRaiseNothingNew(t *testing.T) {
	for _, p := range packets {
		whole := open(t, dialogue.Midway).Play(client(p.pdu)).Findings()
		for n := range len(p.pdu) {
			flow := open(t, dialogue.Midway).Play(client(p.pdu).Cut(n))
			got := flow.Findings()
			if got != "" && got != whole {
				t.Errorf("%x cut to %d octets gives %s", p.pdu, n, got)
			}
			if n >= proto.HeaderSize && New(nil).Inspect(p.pdu[:n], len(p.pdu)) == proto.Unsound {
				t.Errorf("%x cut to %d octets is taken for unsound", p.pdu, n)
			}
		}
	}
}

func TestShortenedPacketsKeepTheirRecord(t *testing.T) {
	for _, p := range packets {
		for n := proto.HeaderSize + 3; n < len(p.pdu); n++ {
			flow := open(t, dialogue.Pasted).Play(client(traffic.XOT(p.pdu[proto.HeaderSize:n])))
			kind := strings.Fields(p.line)[1]
			if !strings.HasPrefix(flow.Lines[0], "X.25 "+kind) {
				t.Errorf("%x shortened to %d octets gives %q", p.pdu, n, flow.Lines[0])
			}
		}
	}
}

func TestMalformedPackets(t *testing.T) {
	for _, packet := range []string{
		"0001 00", "3001 0b", "1001 03", "2001 21 00", // no modulus, or no type
		"2001 00", "2001 01", "1001 01 00", "1001 1f 00", "1001 13", "1001 1b 000000", "1001 23", "1001 23" + strings.Repeat("00", 33),
		"1001 0b", "9001 0b 02", "1001 0b 44 1234", "1001 0b 00 30 420707", "1001 0b 00 02 4207", "1001 0b 00 03 c60500",
		"1001 f5 8100", "1001 f5 8100 020001 020002 02020707 7330",
	} {
		flow := open(t, dialogue.Midway).Play(client(hex(packet)), client(traffic.X25RR(1)))
		if flow.Findings() != "x25.malformed" || flow.Lines[1] != "X.25 RR lcn 1 pr 1" {
			t.Errorf("%s gives %q and %q", packet, flow.Findings(), flow.Lines)
		}
	}
}

func TestHeaders(t *testing.T) {
	for header, want := range map[string]struct {
		length  int
		finding string
	}{
		"0000 0003": {7, ""}, "0000 1004": {4104, ""},
		"0000 0002": {0, "xot.bad_length"}, "0000 1005": {0, "xot.bad_length"}, "0001 0004": {0, "xot.bad_version"},
		"0300 0016": {0, ""}, "1603 0102": {0, ""}, "4745 5420": {0, ""},
	} {
		protocol := New(nil)
		flow := open(t, dialogue.FromSYN)
		length := protocol.Measure(traffic.Hex(header))
		claimed := length == 0 && protocol.BadHeader(flow.Out, traffic.Hex(header))
		if length != want.length || flow.Findings() != want.finding || claimed != (want.finding != "") {
			t.Errorf("%s gives length %d and %q, want %v", header, length, flow.Findings(), want)
		}
	}
}

func TestInspect(t *testing.T) {
	for _, c := range []struct {
		pdu  []byte
		want proto.Evidence
	}{
		{call.PDU, proto.Request}, {link.Setup(0), proto.Request},
		{confirm.PDU, proto.Answer}, {link.Setup(0x12), proto.Answer},
		{traffic.X25RR(1), proto.Sound}, {traffic.X25Clear(0, 0), proto.Sound}, {link.Setup(0x13), proto.Sound},
		{traffic.X25Data(0, 0, []byte("x")), proto.Opaque}, {hex("1001 0b 02 fe 00"), proto.Opaque},
		{hex("0000 0000"), proto.Unsound}, {hex("1001 21 00"), proto.Unsound}, {hex("1001 0b 00 09 00"), proto.Unsound},
	} {
		got := New(nil).Inspect(c.pdu, len(c.pdu))
		if got != c.want {
			t.Errorf("%x gives evidence %d, want %d", c.pdu, got, c.want)
		}
	}
}

// Many protocols put a 32-bit length before each message, which makes a legal XOT header.
func TestRandomMessagesProveLittle(t *testing.T) {
	const tries = 100_000
	random := rand.NewChaCha8([32]byte{})
	protocol := New(nil)
	convincing := 0
	pdu := traffic.XOT(bytes.Repeat([]byte{0}, 200))
	for range tries {
		_, _ = random.Read(pdu[proto.HeaderSize:])
		if protocol.Inspect(pdu, len(pdu)) >= proto.Answer {
			convincing++
		}
	}
	if convincing > tries/10_000 {
		t.Errorf("%d of %d random messages pass for a set-up", convincing, tries)
	}
}

func TestNoAllocations(t *testing.T) {
	var cycle []dialogue.Step
	for n := byte(0); n < 8; n += 2 {
		cycle = append(cycle, client(traffic.X25More(n, 0, make([]byte, 128))), client(traffic.X25Data(n+1, 0, []byte("end\r"))), rr(server, (n+2)%8))
	}
	flow := open(t, dialogue.FromSYN).Play(padCall, confirm)
	n := flow.Allocations(cycle...)
	if n != 0 || flow.Findings() != "" {
		t.Errorf("%v allocations, findings %q", n, flow.Findings())
	}
	n = open(t, dialogue.Pasted).Allocations(server(traffic.X25Confirm(traffic.X25Limits(7, 2)...)), pvcRequest)
	if n != 0 {
		t.Errorf("%v allocations to decode set-up packets", n)
	}
}

func BenchmarkDataAndRR(b *testing.B) {
	var cycle []dialogue.Step
	for n := range byte(8) {
		cycle = append(cycle, client(traffic.X25Data(n, 0, make([]byte, 128))), rr(server, (n+1)%8))
	}
	flow := open(b, dialogue.FromSYN).Play(call, confirm)
	flow.Allocations(cycle...) // stops the formatting of records
	b.ReportAllocs()
	for b.Loop() {
		flow.Play(cycle...)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(cycle)), "ns/PDU")
}

func FuzzSession(f *testing.F) {
	for _, p := range packets {
		f.Add(byte(dialogue.Pasted), dialogue.Seed(client(p.pdu)))
	}
	for _, c := range findingCases {
		f.Add(byte(c.start), dialogue.Seed(c.steps...))
	}
	f.Fuzz(func(t *testing.T, start byte, script []byte) {
		protocol := New(openTransport)
		flow := dialogue.Open(t, protocol, dialogue.Start(start%3))
		for _, step := range dialogue.Script(script) {
			if step.PDU != nil {
				if len(step.PDU) < proto.HeaderSize || protocol.Measure(step.PDU) < len(step.PDU) {
					continue
				}
				protocol.Inspect(step.PDU, protocol.Measure(step.PDU))
				step.Partial = protocol.Measure(step.PDU) > len(step.PDU)
			}
			flow.Play(step)
		}
		flow.End(flow.Out, proto.Ending{})
		flow.Status()
		if flow.Out.Flow.Ends != nil {
			flow.Described()
		}
		if flow.Out.Flow.Memory.Held() != 0 || len(flow.Session.(*session).pvcs.open) > 0 {
			t.Error("memory is held after the end")
		}
	})
}
