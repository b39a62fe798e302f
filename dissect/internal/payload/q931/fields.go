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

	pairing = exchange.Define(layer, &rules)
)

var typeNames = []string{
	0x01: "ALERTING", 0x02: "CALL PROCEEDING", 0x03: "PROGRESS", setup: "SETUP", 0x07: "CONNECT",
	0x0d: "SETUP ACKNOWLEDGE", 0x0f: "CONNECT ACKNOWLEDGE", 0x20: "USER INFORMATION", 0x21: "SUSPEND REJECT",
	0x22: "RESUME REJECT", 0x25: "SUSPEND", 0x26: "RESUME", 0x2d: "SUSPEND ACKNOWLEDGE", 0x2e: "RESUME ACKNOWLEDGE",
	disconnect: "DISCONNECT", 0x46: "RESTART", release: "RELEASE", 0x4e: "RESTART ACKNOWLEDGE",
	releaseComplete: "RELEASE COMPLETE", 0x60: "SEGMENT", 0x62: "FACILITY", 0x6e: "NOTIFY", 0x75: "STATUS ENQUIRY",
	0x79: "CONGESTION CONTROL", 0x7b: "INFORMATION", 0x7d: "STATUS",
}

// The causes with which a call ends in good order.
const (
	normalClearing    = 16
	normalUnspecified = 31
)

var causeNames = []string{
	1: "unallocated number", 2: "no route to transit network", 3: "no route to destination", 6: "channel unacceptable",
	8: "preemption", normalClearing: "normal call clearing", 17: "user busy", 18: "no user responding", 19: "no answer from user",
	20: "subscriber absent", 21: "call rejected", 22: "number changed", 23: "redirected", 25: "exchange routing error",
	26: "non-selected user clearing", 27: "destination out of order", 28: "invalid number format", 29: "facility rejected",
	30: "response to status enquiry", normalUnspecified: "normal, unspecified", 34: "no circuit available",
	38: "network out of order", 41: "temporary failure", 42: "switching equipment congestion", 43: "access information discarded",
	44: "requested circuit not available", 47: "resource unavailable", 49: "quality of service not available",
	50: "facility not subscribed", 52: "outgoing calls barred", 54: "incoming calls barred", 55: "incoming calls barred within group",
	57: "bearer capability not authorized", 58: "bearer capability not available", 63: "service or option not available",
	65: "bearer capability not implemented", 66: "channel type not implemented", 69: "facility not implemented",
	79: "service or option not implemented", 81: "invalid call reference", 82: "channel does not exist",
	88: "incompatible destination", 91: "invalid transit network", 95: "invalid message", 96: "mandatory element missing",
	97: "message type not implemented", 98: "message not compatible with call state, or not implemented",
	99: "element not implemented", 100: "invalid element contents", 101: "message not compatible with call state",
	102: "recovery on timer expiry", 111: "protocol error", 127: "interworking",
}

var (
	rules proto.Rules

	malformed = rules.Define(record.Error, "q931.malformed", "Q.931 §4.5.1",
		"An information element is longer than its message, on a connection where other messages parsed.",
		"Check the sender, and any NAT or firewall that rewrites H.323.")
	callFailed = rules.Define(record.Note, "q931.call_failed", "Q.850",
		"A call was released with a cause other than normal clearing.",
		"See the cause; check the dial plan and the called end.")
)

// Protocol describes the payload.
func Protocol() *contract.Protocol {
	return &contract.Protocol{
		Name:          "h323",
		Catalogue:     proto.Catalogue{PDU: []*record.Field{layer.Field}, Rules: rules},
		Open:          func() contract.Session { return new(Session) },
		RecognizeTPKT: Recognize,
	}
}
