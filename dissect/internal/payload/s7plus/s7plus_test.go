package s7plus_test

import (
	"testing"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/payloadtest"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/s7plus"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

const getMulti, setMulti, setVariable = 0x054c, 0x0542, 0x04f2

var dialogue = [][]byte{
	traffic.S7Plus(2, traffic.S7PlusRequest(getMulti, 1, 0)), traffic.S7Plus(2, traffic.S7PlusResponse(getMulti, 1, 0)),
	traffic.S7Plus(3, traffic.S7PlusRequest(setMulti, 2, 0)), traffic.S7Plus(3, traffic.S7PlusResponse(setMulti, 2, 0)),
	traffic.S7Plus(3, traffic.S7PlusRequest(setVariable, 3, 0x70000e51)), traffic.S7Plus(3, traffic.S7PlusResponse(setVariable, 3, 0)),
	traffic.Hex("72ff0100"), traffic.S7Plus(3, traffic.Hex("33 70000e51 04")),
}

func TestHealthyDialogue(t *testing.T) {
	f := payloadtest.New(t)
	for i, line := range []string{
		"S7plus request GetMultiVariables seq 1", "S7plus response GetMultiVariables seq 1 in 1 ms",
		"S7plus request SetMultiVariables seq 2  [changes device]", "S7plus response SetMultiVariables seq 2 in 1 ms",
		"S7plus request SetVariable seq 3", "S7plus response SetVariable seq 3 in 1 ms",
		"S7plus keep-alive", "S7plus notification",
	} {
		payloadtest.Equal(t, f.Send(record.Side(i%2), payloadtest.TSDU, dialogue[i]), line)
	}
	payloadtest.Equal(t, f.Finish(true).Payload, "s7plus")
	f.WantFindings()
}

func TestRequestThatWantsNoResponse(t *testing.T) {
	f := payloadtest.New(t)
	f.Client(traffic.S7Plus(2, traffic.Hex("31 0000 04f2 0000 0001 70000e4d 74 70000e51")))
	f.Finish(true)
	f.WantFields("requests=1", "unanswered=0")
}

func TestLaterPartIsNotReadAsAStart(t *testing.T) {
	f := payloadtest.New(t)
	f.Server(dialogue[1][:len(dialogue[1])-4])
	payloadtest.Equal(t, f.Server(dialogue[1]), "S7plus continued")
	payloadtest.Equal(t, f.Server(dialogue[1]), "S7plus response GetMultiVariables seq 1")
	f.WantFindings()
}

func TestError(t *testing.T) {
	f := payloadtest.New(t)
	f.Client(dialogue[0])
	line := f.Server(traffic.S7Plus(2, traffic.S7PlusResponse(getMulti, 1, 0x83, 0xff, 0x6f)))
	payloadtest.Equal(t, line, "S7plus response GetMultiVariables seq 1 (error -17) (wrong checksum of the symbol) in 1 ms")
	f.WantFindings("note s7plus.error: request failed: GetMultiVariables (wrong checksum of the symbol, error -17)")
}

func TestMalformed(t *testing.T) {
	f := payloadtest.New(t)
	short := dialogue[0][:len(dialogue[0])-1]
	f.Client(short)
	f.WantFindings()
	f.Client(dialogue[0])
	f.Client(short)
	f.WantFindings("warning s7plus.malformed")
}

func TestTLS(t *testing.T) {
	f := payloadtest.New(t)
	f.Client(traffic.S7Plus(1, traffic.S7PlusRequest(0x05b3, 1, 0)))
	f.Server(traffic.S7Plus(1, traffic.S7PlusResponse(0x05b3, 1, 0)))
	hello := traffic.TLSRecord(22, make([]byte, 40))
	for _, tsdu := range [][]byte{hello, hello[:20], {0x72, 1, 2, 3, 4}} {
		payloadtest.Equal(t, f.Client(tsdu), "S7plus in TLS")
	}
	payloadtest.Equal(t, payloadtest.FactsOf[*s7plus.Facts](f).InTLS, true)
	f.WantFindings()
}

func TestCutEverywhere(t *testing.T) { payloadtest.CutEverywhere(t, payloadtest.TSDU, dialogue...) }
func TestNoAllocations(t *testing.T) { payloadtest.WantNoAllocations(t, dialogue...) }
func FuzzS7Plus(f *testing.F)        { payloadtest.Fuzz(f, payloadtest.TSDU, dialogue...) }
