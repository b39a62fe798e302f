package filter

import "strings"

// presenceTests gives the names of Wireshark's that have no value. Each is
// present where one of its expressions is true.
func presenceTests() map[string][]string {
	tests := map[string][]string{
		"_ws.malformed": {`finding.id contains ".malformed"`, `finding.id contains ".bad_length"`},

		"tcp.connection.syn":    {"tcp.flags == 0x02"},
		"tcp.connection.synack": {"tcp.flags == 0x12"},
		"tcp.connection.fin":    {"tcp.flags.fin == 1"},
		"tcp.connection.rst":    {"tcp.flags.reset == 1"},

		// A record has no session layer where that only carries MMS data.
		"ses":  {"session", "acse", "mms"},
		"pres": {"session.presentation_reason", "acse", "mms"},

		"s7comm-plus": {"s7plus"},
		"t125":        {"rdp.mcs"},
		"h225":        {"q931"},
	}
	for name, messageType := range h225Messages {
		tests["h225."+name+"_element"] = []string{"q931.message_type == " + messageType}
	}
	for _, apdu := range []string{"aarq", "aare", "rlrq", "rlre", "abrt"} {
		tests["acse."+apdu+"_element"] = []string{"acse.pdu == " + apdu}
	}
	for name, pdu := range mmsPDUs {
		tests["mms."+name+"_element"] = []string{"mms.pdu == " + pdu}
	}
	for pdu, services := range mmsElements {
		for service := range strings.FieldsSeq(services) {
			name := "mms." + service + "_element"
			tests[name] = append(tests[name], "mms.pdu == "+pdu+" and mms.service_text == "+service)
		}
	}
	return tests
}

// h225Messages gives the type of the Q.931 message that carries each body (H.225.0 §7.3).
var h225Messages = map[string]string{
	"alerting":        "0x01",
	"callProceeding":  "0x02",
	"progress":        "0x03",
	"setup":           "0x05",
	"connect":         "0x07",
	"releaseComplete": "0x5a",
}

var mmsPDUs = map[string]string{
	"confirmed_RequestPDU":  "confirmed_request",
	"confirmed_ResponsePDU": "confirmed_response",
	"confirmed_ErrorPDU":    "confirmed_error",
	"unconfirmed_PDU":       "unconfirmed",
	"rejectPDU":             "reject",
	"cancel_ErrorPDU":       "cancel_error",
	"initiate_RequestPDU":   "initiate_request",
	"initiate_ResponsePDU":  "initiate_response",
	"initiate_ErrorPDU":     "initiate_error",
	"conclude_RequestPDU":   "conclude_request",
	"conclude_ResponsePDU":  "conclude_response",
	"conclude_ErrorPDU":     "conclude_error",
}

// mmsElements lists, by kind of PDU, the services for which Wireshark has a name that ends in
// _element: those whose request or response is a SEQUENCE or NULL in ISO 9506-2.
var mmsElements = map[string]string{
	"confirmed_request": `getNameList identify rename read write defineNamedVariable defineScatteredAccess
		deleteVariableAccess defineNamedVariableList deleteNamedVariableList defineNamedType deleteNamedType
		initiateDownloadSequence terminateDownloadSequence requestDomainUpload loadDomainContent storeDomainContent
		createProgramInvocation start stop resume reset kill obtainFile readJournal writeJournal initializeJournal
		createJournal deleteJournal getCapabilityList fileOpen fileRename fileDirectory`,
	"confirmed_response": `status getNameList identify rename read getVariableAccessAttributes defineNamedVariable
		defineScatteredAccess getScatteredAccessAttributes deleteVariableAccess defineNamedVariableList
		getNamedVariableListAttributes deleteNamedVariableList defineNamedType getNamedTypeAttributes deleteNamedType
		initiateDownloadSequence downloadSegment terminateDownloadSequence initiateUploadSequence uploadSegment
		terminateUploadSequence requestDomainUpload loadDomainContent storeDomainContent deleteDomain getDomainAttributes
		createProgramInvocation deleteProgramInvocation start stop resume reset kill getProgramInvocationAttributes
		obtainFile readJournal writeJournal reportJournalStatus createJournal deleteJournal getCapabilityList
		fileOpen fileRead fileClose fileRename fileDelete fileDirectory`,
	"unconfirmed": "informationReport unsolicitedStatus eventNotification",
}
