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
		"What the call user data names: pad, cotp, cltp, ip, ipv6, clnp, esis, isis, snap, ppp, qllc or multiplexed", proto.Brief("%"))
	dataLengthField    = layer.Number("data_length", "Octets of user data", proto.Brief("len %"))
	dataField          = layer.Octets("data", "User data", proto.Wireshark("x25.user_data"), proto.Bulk)
	messageLengthField = layer.Number("message_length", "Octets in the M-bit sequence that this packet ends",
		proto.Wireshark("x25.reassembled.length"), proto.Brief("message %"))
)

type addressFields struct{ number, kind, plan proto.Field }

func defineAddress(name, brief string) addressFields {
	return addressFields{
		layer.Text(name, "Digits of the "+name+" address", proto.Wireshark("x25."+name+"_address"), proto.Brief(brief)),
		layer.Coded(name+"_type", "Type of the "+name+" address, with the A bit", addressTypeNames),
		layer.Coded(name+"_plan", "Numbering plan of the "+name+" address, with the A bit", numberingPlanNames),
	}
}

// Catalogue returns the x25 layer and its findings.
func Catalogue() proto.Catalogue {
	return proto.Catalogue{PDU: []*record.Field{layer.Field}, Rules: rules}
}

// Emit adds the packet's layer. messageLength is that of the M-bit sequence
// which the packet ends, or negative.
func (p *Packet) Emit(out *proto.Out, messageLength int64) {
	if !out.Detailed {
		return
	}
	out.Open(layer, p.octets)
	p.emitHeader(out)
	switch {
	case p.Type == Data:
		p.emitDataHeader(out)
	case p.Numbered:
		out.Number(prField, p.PR, p.prOctet())
	default:
		p.emitControl(out)
	}
	p.emitData(out)
	if messageLength >= 0 {
		out.Number64(messageLengthField, uint64(messageLength), nil)
		if messageLength == int64(p.DataLength) {
			out.Quiet()
		}
	}
	out.Close()
}

func (p *Packet) emitHeader(out *proto.Out) {
	out.Number(typeField, int(p.Type), p.octets[2:3])
	if p.Type == Unknown {
		out.Number(identifierField, int(p.octets[2]), p.octets[2:3])
	}
	out.Number(lcnField, int(p.octets[0]&0xf)<<8|int(p.octets[1]), p.octets[:2])
	if p.Modulo != 0 {
		out.Number(moduloField, p.Modulo, p.octets[:1])
		if p.Modulo == 8 || p.Numbered {
			out.Quiet()
		}
	}
}

func (p *Packet) prOctet() []byte {
	if p.Modulo == 8 {
		return p.octets[2:3]
	}
	return p.octets[3:4]
}

func (p *Packet) emitDataHeader(out *proto.Out) {
	out.Flag(qField, p.Qualified(), p.octets[:1])
	out.Flag(dField, p.octets[0]&dBit != 0, p.octets[:1])
	if p.Numbered {
		out.Number(psField, p.PS, p.octets[2:3])
		out.Number(prField, p.PR, p.prOctet())
		out.Flag(mField, p.More, p.prOctet())
	}
}

func (p *Packet) emitControl(out *proto.Out) {
	if p.Type.Switched() {
		out.Flag(aField, p.octets[0]&qBit != 0, p.octets[:1])
	}
	if p.Type == Call || p.Type == CallConfirm {
		out.Flag(dField, p.octets[0]&dBit != 0, p.octets[:1])
	}
	reason := p.reason()
	if p.cause != nil {
		out.CodedAs(causeField, int(reason.Cause), reason.causeName(), p.cause)
	}
	if p.diagnostic != nil {
		out.CodedAs(diagnosticField, int(reason.Diagnostic), diagnosticName(reason.Diagnostic), p.diagnostic)
		if reason.Diagnostic == 0 {
			out.Quiet()
		}
	}
	p.called.emit(out, &calledFields)
	p.calling.emit(out, &callingFields)
	if len(p.facilities) > 0 {
		p.emitFacilities(out)
	}
	if p.Type == Call {
		if protocol := p.Protocol(); protocol != "" {
			out.String(protocolField, protocol, p.Data)
		}
	}
}

func (p *Packet) emitData(out *proto.Out) {
	if p.DataLength == 0 && (p.Type != Data || !p.Numbered) {
		return
	}
	out.Number(dataLengthField, p.DataLength, p.Data)
	if p.Type == Call {
		out.Quiet()
	}
	out.Octets(dataField, p.Data)
}

func (a address) emit(out *proto.Out, fields *addressFields) {
	a.number().Emit(out, fields.number)
	if a.prefixed && a.count >= PrefixDigits {
		prefix := Digits{a.octets, a.first, PrefixDigits}.at()
		out.Coded(fields.kind, int(a.digit(0)), prefix)
		out.Coded(fields.plan, int(a.digit(1)), prefix)
	}
}

// Emit adds the digits as the value of a Text field, unless there are none.
func (d Digits) Emit(out *proto.Out, field proto.Field) {
	if d.count > 0 {
		var text [maxDigits]byte
		out.Text(field, d.appendTo(text[:0]), d.at())
	}
}
