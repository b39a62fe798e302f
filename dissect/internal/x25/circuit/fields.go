package circuit

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/x25"
)

// The kinds of circuit.
const (
	switchedKind = iota
	permanentKind
)

var (
	flowFields = proto.Root()
	kindField  = flowFields.Enum("circuit", "Whether an X.25 circuit is switched or permanent",
		[]string{switchedKind: "svc", permanentKind: "pvc"})

	vcField         = flowFields.Object("vc", "The flow's X.25 virtual circuit")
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
	callsField      = vcField.Number("calls", "Calls in this flow; the fields above describe the last")
	resetsField     = vcField.Number("resets", "Reset procedures")
	interruptsField = vcField.Number("interrupts", "Interrupt packets")
)

// Catalogue returns what a circuit adds to its flow, and the findings that need its state.
func Catalogue() proto.Catalogue {
	return proto.Catalogue{Flow: flowFields.Children, Rules: rules}
}

// Describe adds the fields of a call, or of a circuit whose kind is not known.
func (c *Circuit) Describe(out *proto.Out) {
	if c.switched() {
		out.Number(kindField, switchedKind, nil)
	}
	out.Open(vcField, nil)
	describeText(out, calledField, c.call.Called())
	describeText(out, callingField, c.call.Calling())
	describeNumber(out, moduloField, int(c.modulo))
	for side, field := range agreedSizeField {
		describeNumber(out, field, int(c.ends[side].limits.Size))
	}
	for side, field := range agreedWindowField {
		describeNumber(out, field, int(c.ends[side].limits.Window))
	}
	if c.cleared != nil && c.cleared.Reason.Type == x25.Clear {
		out.Number(causeField, int(c.cleared.Reason.Cause), nil)
		describeNumber(out, diagnosticField, int(c.cleared.Reason.Diagnostic))
	}
	out.Number64(callsField, c.calls, nil)
	c.describeCounts(out)
	out.Close()
	c.describeTransport(out)
}

// DescribePVC adds the fields of a PVC between those two channels.
func (c *Circuit) DescribePVC(out *proto.Out, initiator, responder string) {
	out.Number(kindField, permanentKind, nil)
	out.Open(vcField, nil)
	describeText(out, initiatorField, initiator)
	describeText(out, responderField, responder)
	describeNumber(out, moduloField, int(c.modulo))
	c.describeCounts(out)
	out.Close()
	c.describeTransport(out)
}

func (c *Circuit) describeCounts(out *proto.Out) {
	var interrupts uint64
	if c.incidents != nil {
		interrupts = c.incidents.Interrupts
	}
	out.Number64(resetsField, c.Resets(), nil)
	out.Number64(interruptsField, interrupts, nil)
}

func (c *Circuit) describeTransport(out *proto.Out) {
	if c.content.transport != nil {
		c.content.transport.Describe(out)
	}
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
