package yellowbook

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

var (
	layer = proto.Layer("yellowbook", "A letter of the Yellow Book transport service over TCP", proto.Brief("YB"))

	typeField   = layer.Enum("type", "Data, or the command", kindNames, proto.Brief("%"))
	urgentField = layer.Flag("urgent", "A TCP segment of the letter had URG set", proto.Brief("urgent"))

	parameterFields = [roleCount]proto.Field{
		calledAddress:    defineAddress("called", "The called address", "to %"),
		callingAddress:   defineAddress("calling", "The calling address", "from %"),
		recallAddress:    defineAddress("recall", "The address at which to call the accepting end again", "recall %"),
		subjectAddress:   defineAddress("address", "The address that an ADDRESS command carries", "%"),
		reason:           layer.Number("reason", "Why the connection is disconnected or reset", proto.Brief("reason %")),
		initiatorAddress: defineAddress("initiator", "The address of whoever began the DISCONNECT or RESET", "by %"),
		qualifier:        layer.Coded("qualifier", "Which way an ADDRESS command is passing", qualifierNames, proto.Brief("(%)")),
		qualityOfService: layer.Text("qos", "Quality of service", proto.Brief("qos %")),
		explanation:      layer.Text("text", "Explanatory text", proto.Brief(`"%"`)),
	}

	dataLengthField = layer.Number("data_length", "Octets of data or expedited data", proto.Brief("len %"))
	dataField       = layer.Octets("data", "Data or expedited data", proto.Bulk)
)

var qualifierNames = []string{"towards the addressed object", "away from the addressed object", "addressing error"}

// defineAddress defines an address whose NAME_text is its TCP component, as in 10.1.0.52:4521.
func defineAddress(name, meaning, brief string) proto.Field {
	return layer.Explain(layer.Text(name, meaning, proto.Brief(brief)))
}

// Catalogue returns the yellowbook layer and its findings.
func Catalogue() proto.Catalogue {
	return proto.Catalogue{PDU: []*record.Field{layer.Field}, Rules: rules}
}

// describe adds the layer of a letter. scratch is room to join fragments in.
func (l *letter) describe(out *proto.Out, octets, scratch []byte) {
	out.Open(layer, octets)
	out.Number(typeField, int(l.kind), l.head)
	out.Flag(urgentField, out.Urgent, nil)
	if l.kind == data {
		describeData(out, l.body)
	}
	for _, role := range layouts[l.kind] {
		p := l.parameters[role]
		value := p.appendTo(scratch)
		if len(value) > 0 {
			role.describe(out, value, p)
		}
	}
	out.Close()
}

func (r role) describe(out *proto.Out, value []byte, p parameter) {
	field := parameterFields[r]
	switch r {
	case reason:
		out.Number(field, int(value[0]), p)
	case qualifier:
		out.Coded(field, int(value[0]), p)
	case qualityOfService, explanation:
		out.Text(field, value, p)
	case expeditedData:
		describeExpedited(out, value, p)
	default:
		out.Text(field, value, p)
		if tcp, ok := findTCPAddress(value); ok {
			out.Explain(field, tcp.AppendTo(out.Room()), p)
		}
	}
}

func describeExpedited(out *proto.Out, joined []byte, p parameter) {
	isOneFragment := len(p) == fragmentSize(p[0])
	if isOneFragment {
		describeData(out, p[1:])
		return
	}
	out.Enter(record.Message, joined)
	describeData(out, joined)
}

func describeData(out *proto.Out, octets []byte) {
	// A letter has no length field, so how much a cut one held is not known.
	if !out.Partial {
		out.Number(dataLengthField, len(octets), octets)
	}
	out.Octets(dataField, octets)
}
