package xot

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/x25"
	"github.com/tpktdump/tpktdump/dissect/internal/x25/pad"
	"github.com/tpktdump/tpktdump/dissect/record"
)

var (
	layer        = proto.Layer("xot", "The header of X.25 over TCP")
	versionField = layer.Number("version", "Version; always 0")
	lengthField  = layer.Number("length", "Octets in the X.25 packet")
)

var (
	setupLayer = proto.Layer("pvc", "The set-up of a permanent virtual circuit over XOT")

	setupVersionField = setupLayer.Number("version", "Version of the set-up packet; always 0x81", proto.Wireshark("xot.pvc.version"), proto.Hex(2))
	statusField       = setupLayer.Coded("status", "0 in a request; in an answer, 0 and 0x12 are a yes", statusNames,
		proto.Wireshark("xot.pvc.status"), proto.Hex(2), proto.Brief("(%)"))
	initiatorNameField = setupLayer.Text("initiator_interface", "The initiator's X.25 interface", proto.Wireshark("xot.pvc.init_itf_name"), proto.Brief("from %"))
	initiatorLCNField  = setupLayer.Number("initiator_lcn", "The PVC's channel on it", proto.Wireshark("xot.pvc.init_lcn"), proto.Brief("pvc %"))
	responderNameField = setupLayer.Text("responder_interface", "The responder's X.25 interface", proto.Wireshark("xot.pvc.resp_itf_name"), proto.Brief("to %"))
	responderLCNField  = setupLayer.Number("responder_lcn", "The PVC's channel on it", proto.Wireshark("xot.pvc.resp_lcn"), proto.Brief("pvc %"))
	windowInField      = setupLayer.Number("window_in", "Incoming window on the sender's interface", proto.Wireshark("xot.pvc.send_inc_window"))
	windowOutField     = setupLayer.Number("window_out", "Outgoing window on the sender's interface", proto.Wireshark("xot.pvc.send_out_window"))
	sizeInField        = setupLayer.Number("packet_size_in", "Incoming packet size on the sender's interface, in octets")
	sizeOutField       = setupLayer.Number("packet_size_out", "Outgoing packet size on the sender's interface, in octets")
)

// The kinds of circuit.
const (
	switched = iota
	permanent
)

var (
	flowFields   = proto.Root()
	circuitField = flowFields.Enum("circuit", "Whether an XOT circuit is switched or permanent", []string{switched: "svc", permanent: "pvc"})

	vcField         = flowFields.Object("vc", "The X.25 virtual circuit of an XOT flow")
	calledField     = vcField.Text("called", "The called address")
	callingField    = vcField.Text("calling", "The calling address")
	initiatorField  = vcField.Text("initiator", "A PVC's interface and channel at the client")
	responderField  = vcField.Text("responder", "A PVC's interface and channel at the server")
	moduloField     = vcField.Number("modulo", "Modulus of the sequence numbers")
	agreedSizeField = [2]proto.Field{
		vcField.Number("packet_size_c2s", "A call's agreed packet size from the client"),
		vcField.Number("packet_size_s2c", "A call's agreed packet size from the server"),
	}
	agreedWindowField = [2]proto.Field{
		vcField.Number("window_c2s", "A call's agreed window from the client"),
		vcField.Number("window_s2c", "A call's agreed window from the server"),
	}
	causeField      = vcField.Number("cause", "Cause of the Clear", proto.Hex(2))
	diagnosticField = vcField.Number("diagnostic", "Diagnostic of the Clear, if it is not zero")
	callsField      = vcField.Number("calls", "Calls on this TCP connection; the fields above describe the last")
	resetsField     = vcField.Number("resets", "Reset procedures")
	interruptsField = vcField.Number("interrupts", "Interrupt packets")
)

// Catalogue returns the fields and findings of XOT, X.25, PVC set-up and PAD sessions.
func Catalogue() proto.Catalogue {
	return proto.Join(
		proto.Catalogue{PDU: []*record.Field{layer.Field}, Flow: flowFields.Children, Rules: rules},
		x25.Catalogue(),
		proto.Catalogue{PDU: []*record.Field{setupLayer.Field}},
		pad.Catalogue(),
	)
}

func (s *session) Describe(out *proto.Out) {
	c := &s.circuit
	if s.pvc != nil {
		out.Number(circuitField, permanent, nil)
	} else if c.Call.Seen || c.Phase == proto.Connected || c.Cleared != nil {
		out.Number(circuitField, switched, nil)
	}
	out.Open(vcField, nil)
	if s.pvc != nil {
		describeText(out, initiatorField, s.pvc.initiator.String())
		describeText(out, responderField, s.pvc.responder.String())
		describeNumber(out, moduloField, c.Modulo)
	} else {
		describeCall(out, c)
	}
	out.Number64(resetsField, c.Resets, nil)
	out.Number64(interruptsField, c.Interrupts, nil)
	out.Close()
	if s.content.transport != nil {
		s.content.transport.Describe(out)
	}
}

func describeCall(out *proto.Out, c *x25.Circuit) {
	describeText(out, calledField, c.Call.Called)
	describeText(out, callingField, c.Call.Calling)
	describeNumber(out, moduloField, c.Modulo)
	for side, field := range agreedSizeField {
		describeNumber(out, field, c.Limits(record.Side(side)).Size)
	}
	for side, field := range agreedWindowField {
		describeNumber(out, field, c.Limits(record.Side(side)).Window)
	}
	if c.Cleared != nil {
		out.Number(causeField, int(c.Cleared.Cause), nil)
		describeNumber(out, diagnosticField, int(c.Cleared.Diagnostic))
	}
	out.Number64(callsField, c.Calls, nil)
}

func describeText(out *proto.Out, field proto.Field, text string) {
	if text != "" {
		out.String(field, text, nil)
	}
}

func describeNumber(out *proto.Out, field proto.Field, n int) {
	if n != 0 {
		out.Number(field, n, nil)
	}
}
