package pad

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

var (
	layer = proto.Layer("pad", "An X.29 message or terminal text", proto.Wireshark("x29"), proto.Brief("PAD"))

	messageField = layer.Coded("message", "X.29 message code", messageNames, proto.Wireshark("x29.msg_code"), proto.Brief("%"))

	parametersField = layer.List("parameters", "X.3 parameters")
	parameterField  = parametersField.Object("", "One parameter")
	referenceField  = parameterField.Coded("parameter", "Its reference number", parameterNames, proto.Wireshark("x29.parameter"), proto.Brief("%"))
	valueField      = parameterField.Number("value", "Its value; absent in a Read", proto.Wireshark("x29.value"), proto.Brief("= %"))
	invalidField    = parameterField.Coded("invalid", "Why the PAD could not read or set it", invalidNames, proto.Brief("invalid: %"))

	errorField    = layer.Coded("error", "What an Error message objects to", errorNames, proto.Wireshark("x29.error_type"), proto.Brief("(%)"))
	rejectedField = layer.Coded("rejected_message", "The code of the message that caused the Error", messageNames, proto.Wireshark("x29.inv_msg_code"))
	addressField  = layer.Text("address", "The address that a Reselection tells the PAD to call", proto.Brief("to %"))

	textField     = layer.Text("text", "Terminal data", proto.Wireshark("x29.data"), proto.Brief(`"%"`))
	hiddenField   = layer.Flag("hidden", "Text that may be a password is left out", proto.Brief("(password hidden)"))
	unechoedField = layer.Flag("unechoed", "It is left out because it was typed with no echo so far; an echo from the host shows it", proto.Brief("(hidden unless echoed)"))
	parityField   = layer.Enum("parity", "The text was sent in seven bits with this parity, and is shown without", parityNames)

	rules proto.Rules

	malformed = rules.Define(record.Warning, "pad.malformed", "X.29 §4.4",
		"A message with the Q bit, on a call to a PAD, is not a well-formed X.29 message. Its X.25 layer stands.",
		"Check that both ends use the circuit for a terminal session. Expect an X.29 Error in reply.")
)

// Catalogue returns the pad layer and its findings.
func Catalogue() proto.Catalogue {
	return proto.Catalogue{PDU: []*record.Field{layer.Field}, Rules: rules}
}

func (m *message) emit(out *proto.Out, octets []byte) {
	out.Open(layer, octets)
	if m.forPAD() {
		out.Coded(messageField, int(m.code), octets[:1])
	} else {
		out.CodedAs(messageField, int(m.code), "message of Videotex or another service", octets[:1])
	}
	if len(m.parameters) > 0 {
		out.Open(parametersField, m.parameters)
		for p := range m.parameters.all {
			m.emitParameter(out, p)
		}
		out.Close()
	}
	if len(m.objection) > 0 {
		out.Coded(errorField, int(m.objection[0]), m.objection[:1])
	}
	if len(m.objection) > 1 {
		out.Coded(rejectedField, int(m.objection[1]), m.objection[1:2])
	}
	m.address.Emit(out, addressField)
	out.Close()
}

func (m *message) emitParameter(out *proto.Out, p parameter) {
	valueAt := len(p.octets) - 1
	referenceOctets := p.octets[:valueAt]
	valueOctet := p.octets[valueAt:]

	out.Open(parameterField, p.octets)
	switch {
	case p.national:
		out.CodedAs(referenceField, p.reference, "national parameter", referenceOctets)
	case m.code == indicationOfBreak && p.reference == aspectChange:
		out.CodedAs(referenceField, p.reference, "change in PAD aspect", referenceOctets)
	default:
		out.Coded(referenceField, p.reference, referenceOctets)
	}
	if p.invalid {
		out.Coded(invalidField, int(p.value), valueOctet)
	} else if m.code != read {
		out.Number(valueField, int(p.value), valueOctet)
	}
	out.Close()
}
