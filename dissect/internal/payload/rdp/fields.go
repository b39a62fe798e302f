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

// The security protocols, by their bits; none set means RDP's own encryption.
var protocolNames = []string{"TLS", "CredSSP (NLA)", "RDSTLS", "CredSSP with early authorization", "Entra ID"}

const standardSecurity = "standard RDP security"

var failureNames = []string{
	1: "TLS required by server", 2: "TLS not allowed by server", 3: "no certificate on server", 4: "inconsistent flags",
	5: "NLA (CredSSP) required by server", 6: "TLS with user authentication required by server",
}

var failureRemarks = []string{
	1: "the server demands TLS, which the client did not offer: enable TLS on the client",
	2: "the server allows only standard RDP security, and the client offered TLS",
	3: "the server has no certificate for TLS: install one",
	4: "the server found the offered security protocols inconsistent with the one in use",
	5: "the server demands NLA (CredSSP), which the client did not offer: enable Network Level Authentication on the client",
	6: "the server demands TLS with a client certificate",
}

var mcsNames = []string{
	1: "erect domain", 8: "disconnect", 10: "attach user", 11: "attach user confirm", 14: "join channel", 15: "join channel confirm",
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
		Open:                  func() contract.Session { return new(Session) },
		RecognizeTSDU:         func(_ *proto.Out, tsdu []byte) bool { return Recognize(tsdu) },
		RecognizeVariablePart: IsNegotiation,
		InterleavedPort:       Port,
	}
}
