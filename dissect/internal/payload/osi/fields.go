package osi

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

var (
	sessionLayer = proto.Layer("session", "OSI session and presentation (X.225, X.226); left out where it only carries MMS data",
		proto.Brief("session"))

	spduField = sessionLayer.Coded("type", "Kind of SPDU; of the second, if it follows a token SPDU", nil,
		proto.Wireshark("ses.type"), proto.Brief("%"))
	refusalField = sessionLayer.Coded("reason", "Why the session connection is refused", sessionRefusals.names(),
		proto.Wireshark("ses.reason_code"), proto.Brief("(%)"))
	providerReasonField = sessionLayer.Coded("presentation_reason", "Why the presentation layer refuses it", presentationRefusals.names(),
		proto.Wireshark("pres.provider_reason"), proto.Brief("(%)"))
	abortReasonField = sessionLayer.Coded("abort_reason", "Why the presentation layer aborts it", presentationAborts.names(),
		proto.Brief("(%)"))

	callingSelectorField = sessionLayer.Octets("calling_selector", "Session selector of the calling end",
		proto.Wireshark("ses.calling_session_selector"))
	calledSelectorField = sessionLayer.Octets("called_selector", "Session selector of the called end",
		proto.Wireshark("ses.called_session_selector"))
	callingPresentationField = sessionLayer.Octets("calling_presentation_selector", "Presentation selector of the calling end",
		proto.Wireshark("pres.calling_presentation_selector"))
	calledPresentationField = sessionLayer.Octets("called_presentation_selector", "Presentation selector of the called end",
		proto.Wireshark("pres.called_presentation_selector"))

	pdusField = sessionLayer.Number("pdus", "How many MMS PDUs the data holds, if several; all are followed, and the first has the layer",
		proto.Brief("with % PDUs"))
)

var (
	acseLayer = proto.Layer("acse", "Association control (X.227)", proto.Brief("ACSE"))

	apduField    = acseLayer.Enum("pdu", "Kind of APDU", apduNames, proto.Brief("%"))
	contextField = acseLayer.Explain(acseLayer.Text("context", "Application context name",
		proto.Wireshark("acse.aSO_context_name"), proto.Brief("%")))
	calledTitleField      = acseLayer.Text("called_ap_title", "AP title of the called end, if it is an object identifier", proto.Brief("to %"))
	callingTitleField     = acseLayer.Text("calling_ap_title", "The same for the calling end", proto.Brief("from %"))
	calledQualifierField  = acseLayer.Signed("called_ae_qualifier", "AE qualifier of the called end, if it is a number")
	callingQualifierField = acseLayer.Signed("calling_ae_qualifier", "The same for the calling end")
	authenticatedField    = acseLayer.Flag("authenticated", "The request carries a password or certificate, which is not shown",
		proto.Brief("with credentials"))
	resultField      = acseLayer.Coded("result", "Answer to the request", resultNames, proto.Wireshark("acse.result"), proto.Brief("%"))
	abortSourceField = acseLayer.Coded("abort_source", "Who aborts", abortSourceNames, proto.Brief("by %"))
	diagnosticField  = acseLayer.Coded("diagnostic", "Reason for the result or the abort", nil, proto.Brief("(%)"))
)

var (
	rules proto.Rules

	refused = rules.Define(record.Note, "mms.association_refused", "",
		"The called end refused the association, for MMS or for another OSI application.",
		"Check the selectors, AP titles, AE qualifiers and credentials at both ends.")
	aborted = rules.Define(record.Note, "mms.association_aborted", "",
		"One end aborted the association, for MMS or for another OSI application. Some clients always end it so.",
		"See that end's log for the cause.")
)
