// Package pad decodes a terminal session on an X.25 circuit: the X.29 messages
// that control the PAD, with their X.3 parameters, and the terminal's text.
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

	textField   = layer.Text("text", "Terminal data", proto.Wireshark("x29.data"), proto.Brief(`"%"`))
	hiddenField = layer.Flag("hidden", "The text answers a password prompt, and is left out", proto.Brief("(password hidden)"))

	rules proto.Rules

	malformed = rules.Define(record.Warning, "pad.malformed", "X.29 §4.4",
		"A message with the Q bit, on a call to a PAD, is not a well-formed X.29 message. Its X.25 layer stands.",
		"Check that both ends use the circuit for a terminal session. Expect an X.29 Error in reply.")
)

// Catalogue returns the pad layer and its findings.
func Catalogue() proto.Catalogue {
	return proto.Catalogue{PDU: []*record.Field{layer.Field}, Rules: rules}
}

// Session follows one terminal session. The zero value has seen nothing.
type Session struct {
	// Invited is set once a side has asked its peer to clear the call.
	Invited   bool
	InvitedBy record.Side

	passwords passwords
}

// Control decodes a message that was sent with the Q bit. It blames the sender
// for a malformed one only if strict.
func (s *Session) Control(out *proto.Out, octets []byte, strict bool) {
	m := parse(octets)
	if m.fault != "" && strict {
		out.Report(malformed, "X.29 message of %d octets: %s", len(octets), m.fault)
	}
	if len(octets) == 0 {
		return
	}
	if m.code == invitationToClear && m.fault == "" {
		s.Invited, s.InvitedBy = true, out.From
	}
	if out.Detailed {
		out.Open(layer, octets)
		out.Coded(messageField, int(m.code), octets[:1])
		m.emit(out)
		out.Close()
	}
}

// Text decodes terminal data.
func (s *Session) Text(out *proto.Out, text []byte) {
	if !out.Detailed || len(text) == 0 {
		return
	}
	out.Open(layer, text)
	shown := s.passwords.hide(out, text)
	if len(shown) < len(text) {
		out.Flag(hiddenField, true, text[:len(text)-len(shown)])
	}
	if len(shown) > 0 {
		out.Text(textField, shown, shown)
	}
	out.Close()
}

func (m *message) emit(out *proto.Out) {
	if len(m.parameters) > 0 {
		out.Open(parametersField, m.parameters)
		m.emitParameters(out)
		out.Close()
	}
	if len(m.objection) > 0 {
		out.Coded(errorField, int(m.objection[0]), m.objection[:1])
	}
	if len(m.objection) > 1 {
		out.Coded(rejectedField, int(m.objection[1]), m.objection[1:2])
	}
	m.address.Emit(out, addressField)
}

func (m *message) emitParameters(out *proto.Out) {
	national := false
	for rest := m.parameters; len(rest) > 0; rest = rest[2:] {
		reference, value := int(rest[0]&^invalidBit), int(rest[1])
		out.Open(parameterField, rest[:2])
		if national {
			out.CodedAs(referenceField, reference, "national parameter", rest[:1])
		} else {
			out.Coded(referenceField, reference, rest[:1])
		}
		if rest[0]&invalidBit != 0 {
			out.Coded(invalidField, value, rest[1:2])
		} else if m.code != read {
			out.Number(valueField, value, rest[1:2])
		}
		out.Close()
		national = national || reference == nationalMarker
	}
}
