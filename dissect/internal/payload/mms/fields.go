package mms

import (
	"github.com/tpktdump/tpktdump/dissect/internal/payload/exchange"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

var (
	sessionLayer = proto.Layer("session", "OSI session and presentation (X.225, X.226); left out where it only carries MMS data",
		proto.Brief("session"))
	spduField = sessionLayer.Coded("type", "Kind of SPDU; of the second, if it follows a token SPDU", nil,
		proto.Wireshark("ses.type"), proto.Brief("%"))
	refusalField = sessionLayer.Coded("reason", "Why the session connection is refused", refusalNames,
		proto.Wireshark("ses.reason_code"), proto.Brief("(%)"))
	providerReasonField = sessionLayer.Coded("presentation_reason", "Why the presentation layer refuses it", providerReasonNames,
		proto.Brief("(%)"))

	acseLayer    = proto.Layer("acse", "Association control (X.227)", proto.Brief("ACSE"))
	apduField    = acseLayer.Enum("pdu", "Kind of APDU", apduNames, proto.Brief("%"))
	contextField = acseLayer.Explain(acseLayer.Text("context", "Application context name",
		proto.Wireshark("acse.aSO_context_name"), proto.Brief("%")))
	calledTitleField   = acseLayer.Text("called_ap_title", "AP title of the called end, if it is an object identifier", proto.Brief("to %"))
	callingTitleField  = acseLayer.Text("calling_ap_title", "The same for the calling end", proto.Brief("from %"))
	authenticatedField = acseLayer.Flag("authenticated", "The request carries a password or certificate, which is not shown",
		proto.Brief("with credentials"))
	resultField      = acseLayer.Coded("result", "Answer to the request", resultNames, proto.Brief("%"))
	abortSourceField = acseLayer.Coded("abort_source", "Who aborts", abortSourceNames, proto.Brief("by %"))
	diagnosticField  = acseLayer.Coded("diagnostic", "Reason for the result or the abort", nil, proto.Brief("(%)"))
)

var (
	layer = proto.Layer("mms", "Manufacturing Message Specification (ISO 9506), as in IEC 61850 and ICCP", proto.Brief("MMS"))

	pduField     = layer.Enum("pdu", "Kind of PDU", pduNames, proto.Brief("%"))
	invokeField  = layer.Number("invoke_id", "Number that pairs an answer with its request", proto.Wireshark("mms.invokeID"))
	serviceField = layer.Coded("service", "Tag number of the service; an error or a reject gets its request's", nil, proto.Brief("%"))

	objectsField = layer.List("objects", "What is named: domain/item, an item, a domain or a file; an answer repeats its request's")
	objectField  = objectsField.Text("", "One name", proto.Brief("%"))
	othersField  = layer.Flag("objects_incomplete", "There are more names than were captured, or kept for the answer", proto.Brief("(and others)"))

	maxSizeField    = layer.Number("max_pdu_size", "Largest PDU that the sender of an initiate takes", proto.Brief("PDU size %"))
	maxCallingField = layer.Number("max_outstanding_calling", "Requests that the calling end may have outstanding")
	maxCalledField  = layer.Number("max_outstanding_called", "Requests that the called end may have outstanding")

	vendorField   = layer.Text("vendor", "Vendor, in the response to identify", proto.Wireshark("mms.vendorName"), proto.Brief("%"))
	modelField    = layer.Text("model", "Model, likewise", proto.Wireshark("mms.modelName"), proto.Brief("%"))
	revisionField = layer.Text("revision", "Revision, likewise", proto.Brief("%"))
	namesField    = layer.Number("names", "Number of names in the response to getNameList", proto.Brief("(% names)"))
	moreField     = layer.Flag("more_follows", "The server has more names", proto.Brief("more follow"))

	failuresField    = layer.List("failures", "Variables that could not be read, written or reported")
	failureField     = failuresField.Object("", "One such variable")
	positionField    = failureField.Number("position", "Its place among the results, from 1", proto.Brief("#%"))
	failureCodeField = failureField.Coded("error", "Why", accessErrorNames, proto.Wireshark("mms.failure"), proto.Brief("(%)"))

	errorClassField = layer.Coded("error_class", "Class of an error", nil, proto.Wireshark("mms.errorClass"), proto.Brief("(%)"))
	rejectedField   = layer.Coded("rejected", "What a reject finds fault with", nil, proto.Wireshark("mms.rejectReason"), proto.Brief("(%)"))
	errorField      = layer.Coded("error", "Code of the error or the reject, within its class", nil, proto.Brief("(%)"))

	pairing = exchange.Define(layer, &rules)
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
	refused = rules.Define(record.Note, "mms.association_refused", "",
		"The called end refused the association, for MMS or for another OSI application.",
		"Check the selectors, AP titles, AE qualifiers and credentials at both ends.")
	aborted = rules.Define(record.Note, "mms.association_aborted", "",
		"One end aborted the association, for MMS or for another OSI application. Some clients always end it so.",
		"See that end's log for the cause.")
)

// Catalogue returns the fields and findings of MMS and the layers beneath it.
func Catalogue() proto.Catalogue {
	return proto.Catalogue{PDU: []*record.Field{sessionLayer.Field, acseLayer.Field, layer.Field}, Rules: rules}
}
