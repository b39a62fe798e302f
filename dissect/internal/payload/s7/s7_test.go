package s7_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/payloadtest"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

var (
	bit   = traffic.S7Item(traffic.S7DataBlock, 5, 10, 3, traffic.S7Bool, 1)
	word  = traffic.S7Item(traffic.S7Flags, 0, 20, 0, traffic.S7Word, 1)
	reals = traffic.S7Item(traffic.S7DataBlock, 1, 4, 0, traffic.S7Real, 2)
	areas = traffic.Hex("120c b0 02 04 004a 006c 02 0051 003c")
)

// dialogue is a healthy conversation, with the line of each PDU.
var dialogue = []struct {
	tsdu []byte
	line string
}{
	{traffic.S7Job(0, traffic.S7Setup(480), nil), "S7 job setup communication PDU size 480"},
	{traffic.S7Answer(0, traffic.S7Setup(240), nil), "S7 answer setup communication PDU size 240 in 1 ms"},
	{traffic.S7Read(1, bit, word, reals), "S7 job read DB5.DBX10.3, MW20, DB1.DBX4.0 REAL 2"},
	{
		traffic.S7ReadAnswer(1, traffic.Hex("ff030001 01"), traffic.S7Value(0x12, 0x34), traffic.Hex("ff070008 3fc00000 c1200000")),
		"S7 answer read DB5.DBX10.3 = 1, MW20 = 16#1234, DB1.DBX4.0 REAL 2 = 1.5 -10 in 1 ms",
	},
	{traffic.S7Write(2, word, 0, 7), "S7 job write MW20 = 16#0007  [changes device]"},
	{traffic.S7WriteAnswer(2, 0xff), "S7 answer write MW20 in 1 ms"},
	{traffic.S7Read(3, areas), "S7 job read DB74.DBX108.0 BYTE 4, DB81.DBX60.0 BYTE 2"},
	{
		traffic.S7ReadAnswer(3, traffic.Hex("ff090008 ff01020304 ff0506")),
		"S7 answer read DB74.DBX108.0 BYTE 4 = 16#01020304, DB81.DBX60.0 BYTE 2 = 16#0506 in 1 ms",
	},
	{traffic.S7Job(4, append(traffic.Hex("1a 00 0100 00000000 09"), "_0A00010P"...), nil), "S7 job request download DB10  [changes device]"},
	{traffic.S7Answer(4, []byte{0x1a}, nil), "S7 answer request download DB10 in 1 ms"},
	{traffic.S7Control(5, "_DELE", []byte("\x02\x000800001B0C00000B")), "S7 job control delete OB1, FC0  [changes device]"},
	{traffic.S7Answer(5, []byte{0x28}, nil), "S7 answer control delete OB1, FC0 in 1 ms"},
	{traffic.S7Stop(6), "S7 job stop  [changes device]"},
	{traffic.S7Answer(6, []byte{0x29}, nil), "S7 answer stop in 1 ms"},
	{traffic.S7UserRequest(7, 4, 1, traffic.Hex("0011 0001")), "S7 request read SZL 0x0011 index 0x0001"},
	{traffic.S7UserAnswer(7, 4, 1, 0, traffic.Hex("0011 0001 0000 0000")), "S7 answer read SZL 0x0011 index 0x0001 in 1 ms"},
	{traffic.S7UserRequest(8, 2, 1, append(traffic.Hex("0001 0101"), word...)), "S7 request cyclic read MW20"},
	{traffic.S7UserAnswer(8, 2, 1, 0, append(traffic.Hex("0001"), traffic.S7Value(0, 1)...)), "S7 answer cyclic read MW20 = 16#0001 in 1 ms"},
	{traffic.S7UserRequest(9, 7, 2, make([]byte, 10)), "S7 request set clock  [changes device]"},
	{traffic.S7UserAnswer(9, 7, 2, 0, nil), "S7 answer set clock in 1 ms"},
}

func tsdus() (all [][]byte) {
	for _, step := range dialogue {
		all = append(all, step.tsdu)
	}
	return all
}

func connected(t *testing.T) *payloadtest.Flow {
	f := payloadtest.New(t)
	f.Client(dialogue[0].tsdu)
	f.Server(dialogue[1].tsdu)
	return f
}

func TestHealthyDialogue(t *testing.T) {
	f := payloadtest.New(t)
	for i, step := range dialogue {
		payloadtest.Equal(t, f.Send(record.Side(i%2), payloadtest.TSDU, step.tsdu), step.line)
	}
	payloadtest.Equal(t, f.Server(traffic.Hex("3207 0000 0000 0008 0000 01001010 00000200")), "S7 push mode change RUN")
	payloadtest.Equal(t, f.Server(traffic.Hex("3207 0000 0000 000c 0010 000112081202010200000000 ff09000c 0002 ff0400103000 05000000")),
		"S7 push cyclic read of 2 items (address out of range)")
	status := f.Finish(true)
	payloadtest.Equal(t, status.Payload, "s7")
	f.WantFields("requests=10", "errors=0", "unanswered=0", "changes=5")
	f.WantFindings()
}

func TestAddresses(t *testing.T) {
	for address, item := range map[string][]byte{
		"DB1.DBB0":   traffic.S7Item(0x84, 1, 0, 0, traffic.S7Byte, 1),
		"DB1.DBD8":   traffic.S7Item(0x84, 1, 8, 0, traffic.S7Real, 1),
		"DI7.DIW2":   traffic.S7Item(0x85, 7, 2, 0, traffic.S7Int, 1),
		"I0.7":       traffic.S7Item(0x81, 0, 0, 7, traffic.S7Bool, 1),
		"Q65535.0":   traffic.S7Item(0x82, 0, 65535, 0, traffic.S7Byte, 4),
		"T9":         traffic.S7Item(0x1d, 0, 1, 1, 29, 1),
		"area153.B3": traffic.S7Item(0x99, 0, 3, 0, traffic.S7Byte, 1),
	} {
		f := payloadtest.New(t)
		f.Client(traffic.S7Read(1, item))
		f.WantFields("s7.items.address=" + address)
	}
}

func TestFailures(t *testing.T) {
	for name, c := range map[string]struct {
		request, answer []byte
		line, finding   string
	}{
		"item": {
			traffic.S7Read(1, word, bit), traffic.S7ReadAnswer(1, traffic.S7Value(0, 0), traffic.S7Failure(0x0a)),
			"S7 answer read MW20 = 16#0000, DB5.DBX10.3 (object does not exist) in 1 ms",
			"note s7.item_error: request failed: read DB5.DBX10.3 (object does not exist, error 0x0a)",
		},
		"written item": {
			traffic.S7Write(1, word, 0, 0), traffic.S7WriteAnswer(1, 5),
			"S7 answer write MW20 (address out of range) in 1 ms",
			"note s7.item_error: request failed: write MW20 (address out of range, error 0x05)",
		},
		"PUT/GET": {
			traffic.S7Read(1, word), traffic.S7Refusal(1, 0x8104),
			"S7 ack read MW20 (service not implemented or not permitted) in 1 ms",
			"warning s7.put_get_refused: request failed: read MW20 (PUT/GET not permitted, error 0x8104)",
		},
		"the same code for another job": {
			traffic.S7Stop(1), traffic.S7Refusal(1, 0x8104),
			"S7 ack stop (service not implemented or not permitted) in 1 ms", "note s7.error: request failed: stop (service not implemented",
		},
		"user data": {
			traffic.S7UserRequest(1, 3, 3, []byte("0A00009B")), traffic.S7UserAnswer(1, 3, 3, 0xd209, nil),
			"S7 answer get block info DB9 (block not found) in 1 ms",
			"note s7.error: request failed: get block info DB9 (block not found, error 0xd209)",
		},
		"user data refused by an ack": {
			traffic.S7UserRequest(1, 7, 1, nil), traffic.S7Refusal(1, 0x4242),
			"S7 ack read clock (0x4242) in 1 ms", "note s7.error: request failed: read clock (error 0x4242)",
		},
	} {
		t.Run(name, func(t *testing.T) {
			f := connected(t)
			f.Client(c.request)
			payloadtest.Equal(t, f.Server(c.answer), c.line)
			f.Finish(true)
			f.WantFields("errors=1", "unanswered=0")
			f.WantFindings(c.finding)
		})
	}
}

func TestMalformedNeedsProof(t *testing.T) {
	read := traffic.S7Read(1, word)
	for name, tsdu := range map[string][]byte{
		"no header":      {0x32, 9, 9},
		"short":          read[:len(read)-1],
		"item missing":   traffic.S7Job(1, append([]byte{4, 2}, word...), nil),
		"value missing":  traffic.S7Job(1, append([]byte{5, 1}, word...), nil),
		"no item count":  traffic.S7Job(1, []byte{4}, nil),
		"bare user data": traffic.Hex("3207 0000 0000 0001 0000 00"),
	} {
		t.Run(name, func(t *testing.T) {
			proved := connected(t)
			fresh := payloadtest.New(t)
			torn := connected(t)
			torn.Lost(record.Client)
			for _, f := range []*payloadtest.Flow{proved, fresh, torn} {
				f.Client(tsdu)
			}
			proved.WantFindings("warning s7.malformed")
			fresh.WantFindings()
			torn.WantFindings()
		})
	}
}

func TestPaddingIsNoFault(t *testing.T) {
	f := connected(t)
	payloadtest.Equal(t, f.Client(append(traffic.S7Read(1, word), 0, 0)), "S7 job read MW20")
	f.WantFindings()
}

func TestPasswordsStayHidden(t *testing.T) {
	f := connected(t)
	for _, tsdu := range [][]byte{traffic.S7UserRequest(1, 5, 1, []byte("sesame12")), traffic.S7Control(2, "_N_LOGIN_", []byte("\x08sesame12"))} {
		f.Client(tsdu)
		if strings.Contains(f.Fields, "sesame") || strings.Contains(f.Fields, "736573616d65") || f.Line == "" {
			t.Errorf("fields: %s", f.Fields)
		}
	}
}

func TestCutEverywhere(t *testing.T) { payloadtest.CutEverywhere(t, payloadtest.TSDU, tsdus()...) }

func TestNoAllocations(t *testing.T) {
	failing := [][]byte{traffic.S7Read(1, bit), traffic.S7ReadAnswer(1, traffic.S7Failure(5)), traffic.S7Read(1, bit), traffic.S7Refusal(1, 0x8104)}
	payloadtest.WantNoAllocations(t, slices.Concat(tsdus(), failing)...)
}

func FuzzS7(f *testing.F) { payloadtest.Fuzz(f, payloadtest.TSDU, tsdus()...) }
