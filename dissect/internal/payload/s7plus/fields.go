package s7plus

import (
	"github.com/tpktdump/tpktdump/dissect/internal/payload/contract"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/exchange"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

var (
	layer = proto.Layer("s7plus", "Siemens S7comm-plus", proto.Brief("S7plus"))

	versionField   = layer.Number("version", "Protocol version, 1 to 3; 254 in a system event, 255 in a keep-alive")
	keepAliveField = layer.Flag("keep_alive", "The PDU is a keep-alive", proto.Brief("keep-alive"))
	eventField     = layer.Flag("system_event", "The PDU is a system event", proto.Brief("system event"))
	continuedField = layer.Flag("continued", "The TSDU does not hold the start of its PDU", proto.Brief("continued"))
	tlsField       = layer.Flag("tls", "The TSDU is TLS, inside which the session goes on", proto.Brief("in TLS"))
	opcodeField    = layer.Coded("opcode", "Kind of PDU", opcodeNames, proto.Hex(2), proto.Brief("%"))
	functionField  = layer.Coded("function", "What is asked for", nil, proto.Hex(4), proto.Brief("%"))
	sequenceField  = layer.Number("sequence", "Number that pairs a response with its request", proto.Brief("seq %"))
	errorField     = layer.Number("error", "Error code of a response, without its minus sign", proto.Brief("(error -%)"))
	errorTextField = layer.Text("error_text", "The error in words, if it has a public name", proto.Brief("(%)"))

	itemsField     = layer.List("items", "Variables that are read or written; a response repeats its request's addresses")
	itemField      = itemsField.Object("", "One variable")
	addressField   = itemField.Text("address", "Its area and the ids of its path, such as DB1/10/2, or its absolute address", proto.Brief("%"))
	typeField      = itemField.Coded("type", "Type of the value", typeNames)
	countField     = itemField.Number("count", "Number of elements of an array, which only --values lists", proto.Brief("(% elements)"))
	valueField     = itemField.Text("value", "The value", proto.Brief("= %"))
	numberField    = itemField.Real("number", "The value, if it is a finite number", proto.Bulk)
	itemErrorField = itemField.Coded("error", "Error code of the item, without its minus sign", nil, proto.Brief("(%)"))

	pairing = exchange.Define(layer, &rules).With(exchange.Hooks{Name: nameRequest, Dropped: emitUnansweredWrite})
)

var opcodeNames = []string{request: "request", response: "response", notification: "notification", shortResponse: "response"}

var functionNames = map[int]string{
	0x04b1: "Error", 0x04bb: "Explore", createObject: "CreateObject", deleteObject: "DeleteObject",
	setVariable: "SetVariable", 0x04fc: "GetVariable", 0x0506: "AddLink", 0x051a: "RemoveLink", 0x0524: "GetLink",
	setMultiVariables: "SetMultiVariables", getMultiVariables: "GetMultiVariables", 0x0556: "BeginSequence", 0x0560: "EndSequence",
	0x056b: "Invoke", setSubStreamed: "SetVarSubStreamed", 0x0586: "GetVarSubStreamed", 0x0590: "GetVariablesAddress",
	0x059a: "Abort", 0x05a9: "Error", initTLS: "InitSsl",
}

var (
	rules proto.Rules

	malformed = rules.Define(record.Warning, "s7plus.malformed", "",
		"An S7comm-plus PDU does not parse, on a connection where others did.",
		"Check the lengths that the sender's driver writes.")
	requestFailed = rules.Define(record.Note, "s7plus.error", "",
		"The device answered a request with an error code.",
		"See the CPU's diagnostic buffer, and check its protection level.")
)

// Protocol describes the payload.
func Protocol() *contract.Protocol {
	return &contract.Protocol{
		Name:          "s7plus",
		Catalogue:     proto.Catalogue{PDU: []*record.Field{layer.Field}, Rules: rules},
		Open:          func() contract.Session { return new(session) },
		RecognizeTSDU: recognizeTSDU,
		BareName:      "S7comm-plus",
	}
}
