package yellowbook

import (
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dialogue"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

type steps = []dialogue.Step

var (
	client, server = dialogue.Client, dialogue.Server

	command = traffic.YellowCommand

	request      = client(command(traffic.YellowConnect, "/12+200064+10651/", "/13+3000052+4001/"))
	answer       = server(command(traffic.YellowAccept))
	someData     = traffic.YellowData("hello")
	resetLetter  = command(traffic.YellowReset, "\x01")
	hangUpLetter = command(traffic.YellowDisconnect, "\x10", "", "no such service")
)

func connected(more ...dialogue.Step) steps { return append(steps{request, answer}, more...) }

var letters = []struct {
	pdu        []byte
	line, json string
}{
	{request.PDU, "YB CONNECT to 10.1.0.52:4521 from 11.12.0.42:2049", `"called":"/12+200064+10651/","called_text":"10.1.0.52:4521"`},
	{command(traffic.YellowConnect, "PSS/400+1+2/1+2+3/FTP", "/1+7+1/", "", strings.Repeat("a", 127)+"b"), "", `"calling_text":"1.0.0.7:1","text":"` + strings.Repeat("a", 127) + `b"`},
	{answer.PDU, "YB ACCEPT", `"urgent":false}`},
	{command(traffic.YellowAccept, "UCL/1+2+3/", "fast"), "YB ACCEPT recall 1.0.0.2:3 qos fast", `"recall":"UCL/1+2+3/"`},
	{someData, "YB DATA len 5", `"data_length":5`},
	{hangUpLetter, `YB DISCONNECT reason 16 "no such service"`, `"reason":16,"text"`},
	{command(traffic.YellowReset, "\x22", "GW/12+1+2/"), "YB RESET reason 34 by 10.0.0.1:2", `"initiator":"GW/12+1+2/"`},
	{command(traffic.YellowAddress, "/1+2+3/", "\x02"), "YB ADDRESS 1.0.0.2:3 (addressing error)", `"qualifier":2`},
	{traffic.Hex("0115 0161 8162"), "YB EXPEDITED len 2", `"data_length":2`},
}

func TestLetters(t *testing.T) {
	for _, l := range letters {
		flow := dialogue.Open(t, New(), dialogue.Pasted).Play(client(l.pdu))
		if l.line != "" && flow.Lines[0] != l.line || !strings.Contains(flow.JSON[0], l.json) || flow.Findings() != "" {
			t.Errorf("%x gives %q, %s and %q\nwant %q and %s", l.pdu, flow.Lines[0], flow.JSON[0], flow.Findings(), l.line, l.json)
		}
		for n := range len(l.pdu) {
			flow.Play(client(l.pdu).Cut(n))
			if flow.Findings() != "" {
				t.Fatalf("%x cut to %d octets gives %s", l.pdu, n, flow.Findings())
			}
		}
		allocations := flow.Allocations(client(l.pdu))
		if allocations != 0 {
			t.Errorf("%x takes %v allocations", l.pdu, allocations)
		}
	}
}

func TestInspect(t *testing.T) {
	for _, c := range []struct {
		pdu  []byte
		want bool
	}{
		{request.PDU, true},
		{command(traffic.YellowConnect, "/12+1+2/"), true},
		{command(traffic.YellowConnect, "FTP", "UCL"), true},
		{command(traffic.YellowConnect, "FTP"), false},
		{command(traffic.YellowConnect, "\x01", "\x02"), false},
		{command(traffic.YellowConnect), false},
		{append(command(traffic.YellowConnect, "/12+1+2/"), 0x85), false},
		{traffic.Hex("0110 0000 0006 01 03 0000 0001"), false}, // Modbus/TCP, transaction 0x110
		{traffic.Hex("0110 8141 0001 02 0000 abcd"), false},    // Modbus RTU, unit 1, function 16
		{answer.PDU, false},
		{make([]byte, 40), false},
	} {
		got := New().Inspect(c.pdu, len(c.pdu))
		if (got == proto.Request) != c.want {
			t.Errorf("%x gives evidence %d", c.pdu, got)
		}
	}
}

var findingCases = []struct {
	name  string
	start dialogue.Start
	steps steps
	end   proto.Ending
	want  string
}{
	{name: "data first", steps: steps{client(someData), client(someData), server(someData)}, want: "first_not_connect"},
	{name: "data first, midway", start: dialogue.Midway, steps: steps{client(someData), server(resetLetter).Urgently()}, end: proto.Ending{Closed: true}, want: "unusual_close"},
	{name: "the CONNECT is lost", steps: steps{client(nil), answer, client(someData)}},
	{name: "data before the answer", steps: steps{request, client(someData), answer}},
	{name: "no ACCEPT", steps: steps{request, server(someData), server(someData)}, want: "first_not_accept"},
	{name: "the ACCEPT overtakes", steps: steps{answer.Early(), request}},
	{name: "two CONNECTs", steps: connected(request), want: "unexpected_command"},
	{name: "early RESET", steps: steps{request, client(resetLetter).Urgently()}, want: "unexpected_command"},
	{name: "two RESETs", steps: connected(client(resetLetter).Urgently(), client(resetLetter).Urgently()), end: proto.Ending{Closed: true}, want: "unexpected_command unusual_close"},
	{name: "late data", steps: connected(client(hangUpLetter).Urgently(), client(someData), client(someData)), want: "data_after_disconnect"},
	{name: "data crosses a DISCONNECT", steps: connected(client(hangUpLetter).Urgently(), server(someData))},
	{name: "RESET unanswered", steps: connected(client(resetLetter).Urgently()), end: proto.Ending{Closed: true}, want: "reset_unanswered"},
	{name: "the capture ends first", steps: connected(client(resetLetter).Urgently())},
	{name: "the issuer aborts", steps: connected(client(resetLetter).Urgently()), end: proto.Ending{Closed: true, Reset: true}},
	{name: "the answer is lost", steps: connected(client(resetLetter).Urgently(), server(nil)), end: proto.Ending{Closed: true}},
	{name: "RESET answered", steps: connected(client(resetLetter).Urgently(), server(resetLetter).Urgently(), client(hangUpLetter).Urgently()), end: proto.Ending{Closed: true}},
	{name: "DISCONNECT answers", steps: connected(client(resetLetter).Urgently(), server(hangUpLetter).Urgently()), end: proto.Ending{Closed: true}},
	{name: "RESET after the DISCONNECT", steps: connected(client(hangUpLetter).Urgently(), client(resetLetter).Urgently()), want: "unexpected_command"},
	{name: "no DISCONNECT", steps: connected(), end: proto.Ending{Closed: true}, want: "unusual_close"},
	{name: "the DISCONNECT is lost", steps: connected(server(nil)), end: proto.Ending{Closed: true}},
	{name: "FIN after a refusal", steps: steps{request, server(hangUpLetter).Urgently()}, end: proto.Ending{Closed: true, By: record.Server}, want: "unusual_close"},
	{name: "qualifier", steps: connected(client(command(traffic.YellowAddress, "", "\x03"))), want: "bad_qualifier address_used"},
	{name: "decimal address", steps: steps{client(command(traffic.YellowConnect, "/1+8+1/"))}, want: "unusual_parameter"},
	{name: "not IA5", steps: steps{request, server(command(traffic.YellowAccept, "", "", "\xe9"))}, want: "unusual_parameter"},
	{name: "no URG", steps: connected(client(hangUpLetter)), want: "not_urgent"},
	{name: "ADDRESS", steps: connected(client(command(traffic.YellowAddress))), want: "address_used"},
	{name: "fragment past the end", steps: connected(client(traffic.Hex("0115 89 6162")), client(someData)), want: "malformed"},
	{name: "no last fragment", steps: connected(client(traffic.Hex("0115 01 61"))), want: "malformed"},
	{name: "one parameter too many", steps: connected(client(traffic.Hex("0115 80 80"))), want: "malformed"},
	{name: "long reason", steps: connected(client(traffic.Hex("0112 82 0000"))), want: "malformed"},
	{name: "undefined type and code", steps: connected(client([]byte{2}), client([]byte{1, 22})), want: "malformed malformed"},
	{name: "the tail of a lost letter", steps: connected(client(nil), client([]byte("tail")))},
}

func TestFindings(t *testing.T) {
	for _, c := range findingCases {
		flow := dialogue.Open(t, New(), c.start).Play(c.steps...)
		flow.End(flow.Out, c.end)
		got := strings.ReplaceAll(flow.Findings(), "yellowbook.", "")
		if got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

func FuzzSession(f *testing.F) {
	for _, l := range letters {
		f.Add(byte(dialogue.FromSYN), dialogue.Seed(client(l.pdu)))
	}
	for _, c := range findingCases {
		f.Add(byte(c.start), dialogue.Seed(c.steps...))
	}
	f.Fuzz(func(t *testing.T, start byte, script []byte) {
		protocol := New()
		flow := dialogue.Open(t, protocol, dialogue.Start(start%3))
		for _, step := range dialogue.Script(script) {
			if protocol.Inspect(step.PDU, len(step.PDU)) == proto.Request && parse(step.PDU).fault != "" {
				t.Errorf("%x is malformed, but passes for a request", step.PDU)
			}
			flow.Play(step)
		}
		flow.End(flow.Out, proto.Ending{Closed: true})
		status := flow.Status()
		disconnect := status.Layers[0].Own.(*Facts).Disconnect
		if (status.Outcome != record.Open) != (disconnect != nil) {
			t.Errorf("outcome %s with the DISCONNECT %+v", status.Outcome, disconnect)
		}
	})
}
