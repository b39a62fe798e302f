package x25

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

var (
	layer = proto.Layer("x25", "An X.25 packet", proto.Brief("X.25"))

	typeField       = layer.Enum("type", "Packet type", typeNames, proto.Brief("%"))
	identifierField = layer.Number("identifier", "Octet 3 of a packet of unknown type", proto.Hex(2), proto.Brief("%"))
	lcnField        = layer.Number("lcn", "Logical channel number; it has no meaning over XOT", proto.Brief("lcn %"))
	moduloField     = layer.Number("modulo", "Modulus of the sequence numbers: 8 or 128", proto.Brief("mod %"))
	aField          = layer.Flag("a", "A bit: each address starts with its type and numbering plan")
	qField          = layer.Flag("q", "Q bit: the data is a control message", proto.Brief("Q"))
	dField          = layer.Flag("d", "D bit: the far DTE confirms delivery", proto.Brief("D"))
	psField         = layer.Number("ps", "P(S), the number of this DATA packet", proto.Wireshark("x25.p_s"), proto.Brief("ps %"))
	prField         = layer.Number("pr", "P(R), the number of the next DATA packet expected", proto.Wireshark("x25.p_r"), proto.Brief("pr %"))
	mField          = layer.Flag("m", "M bit: the message goes on in the next DATA packet", proto.Brief("more"))

	causeField = layer.Coded("cause", "Cause of a Clear, Reset, Restart or Registration Confirm", nil,
		proto.Wireshark("x25.clear_cause", "x25.reset_cause", "x25.restart_cause"), proto.Hex(2), proto.Brief("%"))
	diagnosticField = layer.Coded("diagnostic", "Diagnostic code", nil, proto.Brief("(%)"))

	calledFields  = defineAddress("called", "to %")
	callingFields = defineAddress("calling", "from %")

	facilitiesField = layer.Object("facilities", "Facilities, or the registration codes of a Registration packet")

	protocolField = layer.Text("protocol",
		"What the call user data names: pad, cotp, t70, cltp, ip, ipv6, clnp, esis, isis, idrp, nlsp, snap, ppp, qllc, compressed or multiplexed", proto.Brief("%"))
	dataLengthField    = layer.Number("data_length", "Octets of user data", proto.Brief("len %"))
	dataField          = layer.Octets("data", "User data", proto.Wireshark("x25.user_data"), proto.Bulk)
	messageLengthField = layer.Number("message_length", "Octets in the M-bit sequence that this packet ends",
		proto.Wireshark("x25.reassembled.length"), proto.Brief("message %"))
)

type addressFields struct{ number, kind, plan proto.Field }

func defineAddress(name, brief string) addressFields {
	return addressFields{
		number: layer.Text(name, "Digits of the "+name+" address", proto.Wireshark("x25."+name+"_address"), proto.Brief(brief)),
		kind:   layer.Coded(name+"_type", "Type of the "+name+" address, with the A bit", addressTypeNames),
		plan:   layer.Coded(name+"_plan", "Numbering plan of the "+name+" address, with the A bit", numberingPlanNames),
	}
}

// Catalogue returns the x25 layer and the findings about single packets.
func Catalogue() proto.Catalogue {
	return proto.Catalogue{PDU: []*record.Field{layer.Field}, Rules: rules}
}
