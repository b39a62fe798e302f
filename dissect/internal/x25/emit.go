package x25

import "github.com/tpktdump/tpktdump/dissect/internal/proto"

// NoMessage is the message length of a packet that ends no M-bit sequence.
const NoMessage = -1

// Emit adds the packet's layer. messageLength is that of the M-bit sequence
// which the packet ends, or NoMessage.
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
		out.Number(prField, int(p.PR), p.prOctet())
	default:
		p.emitControl(out)
	}
	p.emitUserData(out)
	if messageLength != NoMessage {
		out.Number64(messageLengthField, uint64(messageLength), nil)
		if messageLength == int64(p.DataLength) {
			out.Quiet()
		}
	}
	out.Close()
}

// MarkSecrets marks the parts of a set-up or clearing packet that often hold a
// password: the network user identification, and the user data after the
// protocol identifier.
func (p *Packet) MarkSecrets(out *proto.Out) {
	if !p.Type.Switched() {
		return
	}
	for facility := range p.facilities.all {
		if facility.id == nuiFacility {
			out.Secret(facility.value)
		}
	}
	identifierSize := 0
	if p.Type == Call {
		identifierSize = min(p.protocolID().size, len(p.Data))
	}
	out.Secret(p.Data[identifierSize:])
}

func (p *Packet) octet(at int) []byte { return p.octets[at : at+1] }

func (p *Packet) prOctet() []byte {
	if p.Modulo == 8 {
		return p.octet(typeAt)
	}
	return p.octet(extendedPRAt)
}

func (p *Packet) emitHeader(out *proto.Out) {
	out.Number(typeField, int(p.Type), p.octet(typeAt))
	if p.Type == Unknown {
		out.Number(identifierField, int(p.octets[typeAt]), p.octet(typeAt))
	}
	out.Number(lcnField, int(ChannelOf(p.octets)), p.octets[:typeAt])
	if p.Modulo == 0 {
		return
	}
	out.Number(moduloField, int(p.Modulo), p.octet(formatAt))
	if p.Modulo == 8 || p.Numbered {
		out.Quiet()
	}
}

func (p *Packet) emitDBit(out *proto.Out) {
	out.Flag(dField, p.octets[formatAt]&dBit != 0, p.octet(formatAt))
}

func (p *Packet) emitDataHeader(out *proto.Out) {
	out.Flag(qField, p.Qualified(), p.octet(formatAt))
	p.emitDBit(out)
	if p.Numbered {
		out.Number(psField, int(p.PS), p.octet(typeAt))
		out.Number(prField, int(p.PR), p.prOctet())
		out.Flag(mField, p.More, p.prOctet())
	}
}

func (p *Packet) emitControl(out *proto.Out) {
	if p.Type.Switched() {
		out.Flag(aField, p.prefixedAddresses(), p.octet(formatAt))
	}
	if p.Type == Call || p.Type == CallConfirm {
		p.emitDBit(out)
	}
	p.emitReason(out)
	p.called.emit(out, &calledFields)
	p.calling.emit(out, &callingFields)
	if len(p.facilities) > 0 {
		p.emitFacilities(out)
	}
	if p.Type != Call {
		return
	}
	protocol := p.Protocol()
	if protocol != NoProtocol {
		out.String(protocolField, protocol.String(), p.Data)
	}
}

func (p *Packet) emitReason(out *proto.Out) {
	reason := p.Reason()
	switch {
	case p.cause == nil:
	case reason.Private():
		text := append(out.Room(), reason.CauseName()...)
		text = append(text, " in a private network"...)
		out.Number(causeField, int(reason.Cause), p.cause)
		out.Explain(causeField, text, p.cause)
	default:
		out.CodedAs(causeField, int(reason.Cause), reason.CauseName(), p.cause)
	}
	if p.diagnostic != nil {
		out.CodedAs(diagnosticField, int(reason.Diagnostic), reason.diagnosticText(), p.diagnostic)
		if reason.Diagnostic == 0 {
			out.Quiet()
		}
	}
}

func (p *Packet) emitUserData(out *proto.Out) {
	// An empty DATA packet says so; other packets just lack the field.
	legibleData := p.Type == Data && p.Numbered
	if p.DataLength == 0 && !legibleData {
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
		prefix := Digits{octets: a.octets, first: a.first, count: PrefixDigits}
		out.Coded(fields.kind, int(prefix.digit(0)), prefix.span())
		out.Coded(fields.plan, int(prefix.digit(1)), prefix.span())
	}
}

// Emit adds the digits as the value of a Text field, unless there are none.
func (d Digits) Emit(out *proto.Out, field proto.Field) {
	if d.count > 0 {
		var text [maxDigits]byte
		out.Text(field, d.appendTo(text[:0]), d.span())
	}
}
