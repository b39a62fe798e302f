package q931

import (
	"github.com/tpktdump/tpktdump/dissect/internal/payload/contract"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/exchange"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

var (
	layer = proto.Layer("q931", "Call signalling of H.323", proto.Brief("Q.931"))

	typeField     = layer.Coded("message_type", "Kind of message", typeNames, proto.Hex(2), proto.Brief("%"))
	refField      = layer.Number("call_ref", "Call reference, without its flag", proto.Brief("call %"))
	toOriginField = layer.Flag("to_origin", "The message goes to the side that chose the reference", proto.Wireshark("q931.call_ref_flag"))
	callingField  = layer.Text("calling", "Calling party number", proto.Wireshark("q931.calling_party_number.digits"), proto.Brief("from %"))
	displayField  = layer.Text("display", "Name to display", proto.Wireshark("q931.display_information"), proto.Brief("(%)"))
	calledField   = layer.Text("called", "Called party number", proto.Wireshark("q931.called_party_number.digits"), proto.Brief("to %"))
	causeField    = layer.Coded("cause", "Why the call is cleared (Q.850)", causeNames, proto.Wireshark("q931.cause_value"), proto.Brief("(%)"))
	reasonField   = layer.Coded("reason", "Why the call is cleared, as H.225.0 puts it", reasonNames, proto.Brief("(%)"))

	pairing = exchange.Define(layer, &rules)
)

var typeNames = []string{
	alerting: "ALERTING", 0x02: "CALL PROCEEDING", 0x03: "PROGRESS", setup: "SETUP", connect: "CONNECT",
	0x0d: "SETUP ACKNOWLEDGE", 0x0f: "CONNECT ACKNOWLEDGE", 0x20: "USER INFORMATION", 0x21: "SUSPEND REJECT",
	0x22: "RESUME REJECT", 0x25: "SUSPEND", 0x26: "RESUME", 0x2d: "SUSPEND ACKNOWLEDGE", 0x2e: "RESUME ACKNOWLEDGE",
	disconnect: "DISCONNECT", 0x46: "RESTART", release: "RELEASE", 0x4e: "RESTART ACKNOWLEDGE",
	releaseComplete: "RELEASE COMPLETE", 0x60: "SEGMENT", 0x62: "FACILITY", 0x6e: "NOTIFY", 0x75: "STATUS ENQUIRY",
	0x79: "CONGESTION CONTROL", 0x7b: "INFORMATION", 0x7d: "STATUS",
}

var (
	rules proto.Rules

	malformed = rules.Define(record.Error, "q931.malformed", "Q.931 §4.5.1",
		"An information element is longer than its message, on a connection where other messages parsed.",
		"Check the sender, and any NAT or firewall that rewrites H.323.")
	callFailed = rules.Define(record.Note, "q931.call_failed", "Q.850",
		"A call was released with a cause or a reason that names a fault.",
		"See the cause; check the dial plan and the called end.")
)

// Protocol describes the payload.
func Protocol() *contract.Protocol {
	return &contract.Protocol{
		Name:          "h323",
		Catalogue:     proto.Catalogue{PDU: []*record.Field{layer.Field}, Rules: rules},
		Open:          func() contract.Session { return new(session) },
		RecognizeTPKT: recognize,
	}
}
