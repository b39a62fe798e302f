package mms

import (
	"github.com/tpktdump/tpktdump/dissect/internal/payload/exchange"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/iec61850"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/pdu"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

var (
	layer = proto.Layer("mms", "Manufacturing Message Specification (ISO 9506), as in IEC 61850 and ICCP", proto.Brief("MMS"))

	pduField     = layer.Enum("pdu", "Kind of PDU", pdu.KindNames, proto.Brief("%"))
	invokeField  = layer.Number("invoke_id", "Number that pairs an answer with its request", proto.Wireshark("mms.invokeID"))
	serviceField = layer.Coded("service", "Tag number of the service; an error or a reject gets its request's", nil, proto.Brief("%"))

	objectsField = layer.List("objects", "What is named: domain/item, an item, a domain or a file; an answer repeats its request's")
	objectField  = objectsField.Text("", "One name", proto.Brief("%"))
	othersField  = layer.Flag("objects_incomplete", "There are more names than were captured, or kept for the answer", proto.Brief("(and others)"))

	maxSizeField    = layer.Number("max_pdu_size", "Largest PDU that the sender of an initiate takes", proto.Brief("PDU size %"))
	maxCallingField = layer.Number("max_outstanding_calling", "Requests that the calling end may have outstanding")
	maxCalledField  = layer.Number("max_outstanding_called", "Requests that the called end may have outstanding")
	maxNestingField = layer.Number("max_nesting", "How deeply structures may nest")
	versionField    = layer.Number("version", "Version of MMS that an initiate proposes or agrees to")

	vendorField     = layer.Text("vendor", "Vendor, in the response to identify", proto.Wireshark("mms.vendorName"), proto.Brief("%"))
	modelField      = layer.Text("model", "Model, likewise", proto.Wireshark("mms.modelName"), proto.Brief("%"))
	revisionField   = layer.Text("revision", "Revision, likewise", proto.Brief("%"))
	namesField      = layer.Number("names", "Number of names in the response to getNameList", proto.Brief("(names: %)"))
	listedField     = layer.List("listed", "Those names; with -V, -x or --tui, or when a filter or -e asks for them", proto.Brief("[%]"))
	listedNameField = listedField.Text("", "One name", proto.Wireshark("mms.Identifier"), proto.Brief("%"))
	moreField       = layer.Flag("more_follows", "The server has more names", proto.Brief("more follow"))

	failuresField    = layer.List("failures", "Variables that could not be read, written or reported")
	failureField     = failuresField.Object("", "One such variable")
	positionField    = failureField.Number("position", "Its place among the results, from 1", proto.Brief("#%"))
	failureNameField = failureField.Text("object", "Its name, if the request gives one for each result")
	failureCodeField = failureField.Coded("error", "Why", pdu.AccessErrorNames, proto.Wireshark("mms.failure"), proto.Brief("(%)"))

	errorClassField = layer.Coded("error_class", "Class of an error", nil, proto.Wireshark("mms.errorClass"), proto.Brief("(%)"))
	rejectedField   = layer.Coded("rejected", "What a reject finds fault with", nil, proto.Wireshark("mms.rejectReason"), proto.Brief("(%)"))
	errorField      = layer.Coded("error", "Code of the error or the reject, within its class", nil, proto.Brief("(%)"))

	pairing = exchange.Define(layer, &rules)
)

func init() {
	// The hooks refer to the fields, so they cannot be part of their definition.
	pairing.With(exchange.Hooks{Name: NameRequest, Dropped: emitUnansweredWrite})
}

var (
	reportField = layer.Object("report", "Header of an IEC 61850 report")

	reportIDField      = reportField.Text("id", "RptID", proto.Brief("%"))
	optionsField       = reportField.Text("options", "The optional fields that it has (OptFlds)")
	sequenceField      = reportField.Number("sequence", "SqNum", proto.Brief("#%"))
	reportTimeField    = reportField.Time("time", "TimeOfEntry, by the device's clock")
	dataSetField       = reportField.Text("data_set", "DatSet")
	overflowField      = reportField.Flag("overflow", "BufOvfl: entries before this one may be lost", proto.Brief("overflow"))
	entryIDField       = reportField.Octets("entry_id", "EntryID")
	revisionOfSetField = reportField.Number("revision", "ConfRev")
	segmentField       = reportField.Number("segment", "SubSeqNum", proto.Brief("segment %"))
	moreSegmentsField  = reportField.Flag("more_segments", "MoreSegmentsFollow")
	membersField       = reportField.Number("members", "How many members the data set has")
	includedField      = reportField.Number("included", "How many of them the report holds")

	addCauseField = layer.Coded("add_cause", "Why a control failed, in a LastApplError", iec61850.AddCauseNames, proto.Brief("(%)"))

	valuesField = layer.List("values", "What is read, written or reported; with -V, -x or --tui, or when a filter or -e asks for it",
		proto.Brief("[%]"))
	valueField       = valuesField.Object("", "One value that has no parts, as --values shows it")
	valueNameField   = valueField.Text("name", "Its name, down to the component", proto.Brief("%:"))
	valueTypeField   = valueField.Text("data_type", "Its MMS type")
	valueTextField   = valueField.Explain(valueField.Text("value", "The whole value, as text", proto.Brief("%")))
	valueNumberField = valueField.Real("number", "The value, if it is a finite number; a boolean is 0 or 1")
	valueReasonField = valueField.Text("reason", "Why a report includes it")
	moreValuesField  = layer.Flag("values_incomplete", "The PDU has more values than are listed", proto.Brief("(and more)"))
)

// These repeat the service for the kinds of PDU that Wireshark's names select.
// They serve filters, and are printed only on request.
var (
	requestedField = layer.Number("requested_service", "The service, in a request alone",
		proto.Wireshark("mms.confirmedServiceRequest"), proto.Bulk)
	respondedField = layer.Number("responded_service", "The service, in a response alone",
		proto.Wireshark("mms.confirmedServiceResponse"), proto.Bulk)
	unconfirmedField = layer.Number("unconfirmed_service", "The service, in an unconfirmed PDU alone",
		proto.Wireshark("mms.unconfirmedService"), proto.Bulk)
)

var (
	rules proto.Rules

	malformed = rules.Define(record.Error, "mms.malformed", "ISO 9506-2 §7",
		"A TSDU does not parse as session, presentation and MMS, on a connection where others did.",
		"Check the lengths that the sender's encoder writes.")
	requestFailed = rules.Define(record.Note, "mms.error", "",
		"The peer answered a request with an error. Clients meet some in the ordinary course, as they explore a server.",
		"See the error's name, and the flow's verdict.")
	accessFailed = rules.Define(record.Note, "mms.access_error", "",
		"A variable could not be read or written. The finding names the first such variable of the response.",
		"Check the name against the server's configuration, and the client's rights.")
	rejected = rules.Define(record.Warning, "mms.reject", "",
		"The peer rejected a PDU as one that it cannot understand or that breaks what was agreed.",
		"Check the services and limits that the two ends agreed in the initiate PDUs.")
	controlFailed = rules.Define(record.Note, "mms.control_failed", "IEC 61850-8-1 §20.11",
		"The server sent a LastApplError: a select or operate failed.",
		"Start from the AddCause, and see the flow's verdict.")
	reportGap = rules.Define(record.Warning, "mms.report_gap", "IEC 61850-7-2 §17.2",
		"The sequence number of a report skips some, although the capture lacks nothing there. The server has dropped reports.",
		"Ask for a general interrogation. Report less often, or use a buffered block.")
	reportOverflow = rules.Define(record.Warning, "mms.report_overflow", "IEC 61850-7-2 §17.2",
		"A report says that the server's buffer overflowed, so events are lost. It is a note in the first report, where many servers always say so.",
		"Raise the size of the buffer or the deadbands, and keep the client connected.")
	clockFault = rules.Define(record.Note, "mms.clock_unsynchronised", "IEC 61850-8-1 §8.1.3.7",
		"A time stamp says that the device's clock was not synchronised, or had failed. It is said once for a flow.",
		"Check the device's SNTP or PTP source.")
	sclMismatch = rules.Define(record.Warning, "mms.scl_mismatch", "",
		"The file given with --scl does not fit the traffic: it has another confRev, number of members or type. Its names are not used there.",
		"Export the file again from the project that is loaded in the device.")
	sclUnknownDevice = rules.Define(record.Note, "mms.scl_unknown_device", "",
		"The files given with --scl do not describe a logical device that the traffic names.",
		"Add that IED's file with another --scl.")
	tooManyValues = rules.Define(record.Note, "limit.mms_values", "",
		"With --values, a PDU's values nest too deeply or are too many, or a name is too long. Those values or names are left out.",
		"None is needed, unless the device should not send such data.")
	tooManyNames = rules.Define(record.Note, "limit.mms_names", "",
		"With --values, there is no room for more data sets and types that devices describe. Their values get positions for names.",
		"Raise --memory, or name them with --scl.")
)

// Catalogue returns the fields and findings of MMS.
func Catalogue() proto.Catalogue {
	return proto.Catalogue{PDU: []*record.Field{layer.Field}, Rules: rules}
}

// ReportMalformed says that a TSDU of an MMS association does not parse.
func ReportMalformed(out *proto.Out, size int) {
	out.Report(malformed, "a TSDU of %d octets does not parse as MMS", size)
}
