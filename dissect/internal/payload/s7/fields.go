package s7

import (
	"github.com/tpktdump/tpktdump/dissect/internal/payload/contract"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/exchange"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

var (
	layer = proto.Layer("s7", "Siemens S7comm", proto.Wireshark("s7comm"), proto.Brief("S7"))

	rosctrField   = layer.Coded("rosctr", "Kind of PDU", kindNames, proto.Wireshark("s7comm.header.rosctr"), proto.Brief("%"))
	refField      = layer.Number("pdu_ref", "Number that pairs an answer with its request", proto.Wireshark("s7comm.header.pduref"))
	functionField = layer.Coded("function", "What the job asks for; an answer that leaves it out gets its request's",
		functionNames[:], proto.Wireshark("s7comm.param.func"), proto.Hex(2), proto.Brief("%"))

	jobsCallingField = layer.Number("max_jobs_calling", "Jobs that the calling end may have outstanding",
		proto.Wireshark("s7comm.param.maxamq_calling"))
	jobsCalledField = layer.Number("max_jobs_called", "Jobs that the called end may have outstanding",
		proto.Wireshark("s7comm.param.maxamq_called"))
	pduSizeField = layer.Number("pdu_size", "Largest PDU, proposed or agreed, in octets",
		proto.Wireshark("s7comm.param.pdu_length"), proto.Brief("PDU size %"))

	roleField  = layer.Enum("role", "Whether user data is a request, an answer or sent unasked", roleNames, proto.Brief("%"))
	groupField = layer.Coded("group", "Function group of user data", groupNames[:],
		proto.Wireshark("s7comm.param.userdata.funcgroup"), proto.Brief("%"))
	subfunctionField = layer.Coded("subfunction", "Function within the group", nil,
		proto.Wireshark("s7comm.param.userdata.subfunc"), proto.Brief("%"))
	modeField = layer.Coded("mode", "Operating mode that the CPU has entered", modeNames,
		proto.Wireshark("s7comm.param.modetrans.subfunc"), proto.Brief("%"))
	sequenceField = layer.Number("sequence", "Sequence number of user data; the job number of cyclic data",
		proto.Wireshark("s7comm.param.userdata.seq_num"))
	szlField = layer.Number("szl_id", "System status list that is read",
		proto.Wireshark("s7comm.data.userdata.szl_id"), proto.Hex(4), proto.Brief("%"))
	szlIndexField = layer.Number("szl_index", "Index into that list",
		proto.Wireshark("s7comm.data.userdata.szl_index"), proto.Hex(4), proto.Brief("index %"))

	orderNumberField = layer.Text("order_number", "The module's order number, from status list 0x11", proto.Brief("%"))
	firmwareField    = layer.Text("firmware", "Its firmware version", proto.Brief("%"))
	stationField     = layer.Text("station_name", "Name of the station, from status list 0x1c", proto.Brief("station %"))
	moduleField      = layer.Text("module_name", "Name of the module")
	plantField       = layer.Text("plant", "Plant designation of the module")
	serialField      = layer.Text("serial_number", "Serial number of the module")
	moduleTypeField  = layer.Text("module_type", "Type of the module", proto.Brief("%"))
	eventsField      = layer.List("events", "Entries of the diagnostic buffer, the latest first, or the one in a diagnostic message")
	eventField       = eventsField.Object("", "One entry")
	eventIDField     = eventField.Coded("id", "What happened", nil, proto.Hex(4), proto.Brief("%"))
	eventOBField     = eventField.Number("ob", "Number of the OB that the event concerns")
	eventTimeField   = eventField.Text("time", "When it happened, by the CPU's clock")
	eventDataField   = eventField.Text("details", "The entry's additional information, in hex")

	programField = layer.Explain(layer.Text("program", "Service that a control or stop job invokes",
		proto.Wireshark("s7comm.param.pistart.servicename"), proto.Brief("%")))
	fileField = layer.Text("file", "File name of a download or upload",
		proto.Wireshark("s7comm.param.blockcontrol.filename"), proto.Brief("%"))
	blocksField = layer.List("blocks", "Blocks that are transferred, activated, deleted or asked about")
	blockField  = blocksField.Text("", "A block, such as DB1, or a type of block", proto.Brief("%"))
	moreField   = layer.Flag("more", "More parts of the block or answer follow", proto.Brief("more follows"))

	itemCountField = layer.Number("item_count", "Number of items", proto.Wireshark("s7comm.param.itemcount"), proto.Brief("of % items"))
	itemsField     = layer.List("items", "Variables that are read or written; an answer or cyclic data repeats its request's addresses")
	itemField      = itemsField.Object("", "One variable")
	addressField   = itemField.Text("address", "Address in STEP 7 notation; for several elements, that of their first bit", proto.Brief("%"))
	syntaxField    = itemField.Coded("syntax", "Way of addressing, if it is not an ANY pointer", syntaxNames, proto.Hex(2), proto.Brief("%"))
	areasField     = itemField.Number("areas", "On the first area of an item that lists data block areas: how many it lists",
		proto.Wireshark("s7comm.param.item.dbread.numareas"))
	areaField = itemField.Coded("area", "Memory area", areaNames, proto.Wireshark("s7comm.param.item.area"), proto.Hex(2))
	dbField   = itemField.Number("db", "Number of the data block", proto.Wireshark("s7comm.param.item.db"))
	byteField = itemField.Number("byte", "Offset in the area", proto.Wireshark("s7comm.param.item.address.byte"))
	typeField = itemField.Coded("type", "Type of the elements", typeNames,
		proto.Wireshark("s7comm.param.item.transp_size"), proto.Brief("%"))
	countField      = itemField.Number("count", "Number of elements", proto.Wireshark("s7comm.param.item.length"), proto.Brief("%"))
	returnCodeField = itemField.Coded("return_code", "How it went", returnCodeNames[:],
		proto.Wireshark("s7comm.data.returncode"), proto.Hex(2), proto.Brief("(%)"))
	valueField  = itemField.Text("value", "The whole value: BYTE, WORD and DWORD in hex, others as --values shows them", proto.Brief("= %"))
	numberField = itemField.Real("number", "The value, if it is one finite number", proto.Bulk)
	dataField   = itemField.Octets("data", "The octets of the value", proto.Wireshark("s7comm.resp.data"), proto.Bulk)

	errorClassField = layer.Coded("error_class", "Class of the error in an answer's header; 0 is none", errorClassNames[:],
		proto.Wireshark("s7comm.header.errcls"), proto.Hex(2))
	errorCodeField = layer.Number("error_code", "Code within that class", proto.Wireshark("s7comm.header.errcod"), proto.Hex(2))
	errorField     = layer.Coded("error", "Class and code as one number, from the header or from user data; absent if there is no error", nil,
		proto.Wireshark("s7comm.param.errcod"), proto.Hex(4), proto.Brief("(%)"))

	pairing = exchange.Define(layer, &rules).With(exchange.Hooks{Name: nameRequest, Dropped: emitUnansweredWrite})
)

var (
	rules proto.Rules

	malformed = rules.Define(record.Warning, "s7.malformed", "",
		"An S7comm PDU does not parse, on a connection where others did. What could be read is shown.",
		"Check the lengths and item counts that the sender's driver writes.")
	requestFailed = rules.Define(record.Note, "s7.error", "",
		"The device answered a request with an error. Programming tools meet some in the ordinary course, as they probe for features.",
		"See the error's name, and the flow's verdict.")
	itemFailed = rules.Define(record.Note, "s7.item_error", "",
		"A variable could not be read or written. The finding names the first such item of the answer.",
		"Check that the block is loaded and long enough and, on an S7-1200 or S7-1500, that its optimized access is off.")
	putGetRefused = rules.Define(record.Warning, "s7.put_get_refused", "",
		"The CPU answered a read or write with error 0x8104, as an S7-1200 or S7-1500 does while PUT/GET access is off, and none has worked between the two hosts.",
		"Permit PUT/GET access in the CPU's protection settings, and download the hardware configuration.")
	missingFill = rules.Define(record.Warning, "s7.missing_fill", "",
		"A value of odd length is not followed by a fill octet, although more values follow. The values are decoded as the sender meant them.",
		"Update the sender's driver, or transfer one item at a time.")
	refReused = rules.Define(record.Note, "s7.ref_reused", "",
		"A job has the PDU reference of a different one that still waits, so their answers may be mixed up. If both are reads, or both writes, the answer is shown without addresses.",
		"Let only one thread of the client use the connection at a time.")
	tooManyJobs = rules.Define(record.Note, "s7.too_many_jobs", "",
		"More jobs wait for their answers than the set-up allows. It is said once for a flow.",
		"Lower the number of parallel jobs in the client.")
	subscriptionsFull = rules.Define(record.Note, "limit.subscriptions", "",
		"There is no room to keep the addresses of an S7 subscription, so its cyclic data is shown without them.",
		"Raise --memory.")
)

// Protocol describes the payload.
func Protocol() *contract.Protocol {
	return &contract.Protocol{
		Name:          "s7",
		BareName:      "S7comm",
		Catalogue:     proto.Catalogue{PDU: []*record.Field{layer.Field}, Rules: rules},
		Open:          func() contract.Session { return new(session) },
		RecognizeTSDU: func(out *proto.Out, tsdu []byte) bool { return recognize(tsdu, out.Partial) },
	}
}
