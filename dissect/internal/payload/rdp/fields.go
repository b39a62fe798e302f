package rdp

import (
	"github.com/tpktdump/tpktdump/dissect/internal/payload/contract"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/exchange"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

var (
	layer = proto.Layer("rdp", "Remote Desktop Protocol", proto.Brief("RDP"))

	cookieField = layer.Text("cookie", "The cookie line or routing token of the CR", proto.Wireshark("rdp.rt_cookie"), proto.Brief("%"))
	userField   = layer.Text("user", "The start of the user's name, from the cookie", proto.Brief("user %"))

	requestedField = layer.Coded("requested_protocols", "Security protocols that the client offers, as bits", nil,
		proto.Wireshark("rdp.negReq.requestedProtocols"), proto.Brief("offers %"))
	selectedField = layer.Coded("selected_protocol", "The one that the server selects", nil,
		proto.Wireshark("rdp.negReq.selectedProtocol"), proto.Brief("selects %"))
	failureField = layer.Coded("failure", "Why the server takes none", failureNames,
		proto.Wireshark("rdp.negFailure.failureCode"), proto.Brief("failure (%)"))
	mcsField = layer.Coded("mcs", "Kind of T.125 PDU in a TSDU", mcsNames, proto.Brief("%"))

	pairing = exchange.Define(layer, nil)
)

var mcsNames = []string{
	1: "erect domain", disconnect: "disconnect", 10: "attach user", 11: "attach user confirm", 14: "join channel", 15: "join channel confirm",
	sendRequest: "send data", sendIndication: "send data", connectInitial: "connect initial", connectResponse: "connect response",
}

var (
	rules proto.Rules

	negotiationFailed = rules.Define(record.Note, "rdp.negotiation_failed", "MS-RDPBCGR §2.2.1.2.2",
		"The server takes none of the security protocols that the client offers. Many clients then try again with others.",
		"Enable the protocol that the server demands, most often NLA, on the client.")
	malformed = rules.Define(record.Error, "rdp.malformed", "MS-RDPBCGR §2.2.1.1",
		"What follows the cookie is not a negotiation request, or the CR or CC holds the other one's structure.",
		"Check the client, and any gateway that rewrites the cookie.")
)

// Protocol describes the payload.
func Protocol() *contract.Protocol {
	return &contract.Protocol{
		Name:                  "rdp",
		Catalogue:             proto.Catalogue{PDU: []*record.Field{layer.Field}, Rules: rules},
		Open:                  func() contract.Session { return new(session) },
		RecognizeTSDU:         func(_ *proto.Out, tsdu []byte) bool { return recognize(tsdu) },
		RecognizeVariablePart: IsNegotiation,
		MeasurePreamble:       measurePreconnection,
		InterleavedPort:       Port,
	}
}
