package payload_test

import (
	"bytes"
	"slices"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/internal/payload"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/contract"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/exchange"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/payloadtest"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

// This file is a whole payload, and the pattern for a new one. A PDU is "TOY",
// then '?' for a request or '!' for an answer, then a number of one octet.

const (
	toyKindOffset   = 3
	toyNumberOffset = 4
	toySize         = 5
)

var (
	toyRules       proto.Rules
	toyLayer       = proto.Layer("toy", "A toy protocol", proto.Brief("Toy"))
	toyNumberField = toyLayer.Number("number", "Pairs an answer with its request", proto.Brief("no. %"))
	toyPairing     = exchange.Define(toyLayer, &toyRules)
)

func toyProtocol() *contract.Protocol {
	return &contract.Protocol{
		Name:          "toy",
		Catalogue:     proto.Catalogue{PDU: []*record.Field{toyLayer.Field}, Rules: toyRules},
		Open:          func() contract.Session { return toySession{} },
		RecognizeTSDU: func(_ *proto.Out, tsdu []byte) bool { return isToy(tsdu) },
	}
}

func isToy(tsdu []byte) bool { return len(tsdu) == toySize && bytes.HasPrefix(tsdu, []byte("TOY")) }

type toySession struct{}

func (toySession) Continues(tsdu []byte) bool { return isToy(tsdu) }
func (toySession) Lost(record.Side)           {}
func (toySession) Amend(*proto.Status)        {}

func (toySession) Decode(out *proto.Out, unit contract.Unit) bool {
	pdu := unit.Octets
	if !isToy(pdu) {
		return false
	}
	number := pdu[toyNumberOffset]
	key := exchange.Key{Protocol: toyPairing, ID: uint32(number), Channel: unit.Channel}
	out.Open(toyLayer, pdu)
	out.Number(toyNumberField, int(number), pdu[toyNumberOffset:])
	if pdu[toyKindOffset] == '?' {
		unit.Log.AddRequest(out, key, 0, nil)
	} else {
		unit.Log.MatchAnswer(out, key, exchange.AnyService).Describe(out)
	}
	out.Close()
	return true
}

func TestAPayloadIsOnePackageAndOneLine(t *testing.T) {
	payloadtest.Equal(t, payloadtest.New(t).Client([]byte("TOY?\x07")), "")

	payload.AddToList(t, toyProtocol())
	f := payloadtest.New(t)
	payloadtest.Equal(t, f.Client([]byte("TOY?\x07")), "Toy no. 7")
	payloadtest.Equal(t, f.Server([]byte("TOY!\x07")), "Toy no. 7 in 1 ms")
	f.Client([]byte("TOY?\x08"))
	payloadtest.Equal(t, f.Finish(true).Payload, "toy")
	f.WantFields("requests=2", "unanswered=1")
	f.WantFindings("note toy.unanswered")
	payloadtest.Equal(t, slices.Contains(payload.Catalogue().PDU, toyLayer.Field), true)
}

func TestAFlowOpensOnlyThePayloadThatItCarries(t *testing.T) {
	opened := 0
	toy := toyProtocol()
	toy.Open = func() contract.Session {
		opened++
		return toySession{}
	}
	payload.AddToList(t, toy)

	f := payloadtest.New(t)
	f.Client(traffic.S7Read(1, word))
	payloadtest.Equal(t, opened, 0)
	for range 2 {
		f.Client([]byte("TOY?\x07"))
		f.Client(traffic.S7Read(1, word))
	}
	payloadtest.Equal(t, opened, 1)
}
