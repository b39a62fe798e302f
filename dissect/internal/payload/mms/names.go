package mms

import (
	"slices"
	"strings"
)

// nameIn returns "" for a code that has no name.
func nameIn(names []string, code int) string {
	if code < 0 || code >= len(names) {
		return ""
	}
	return names[code]
}

var spduNames = []string{
	giveTokens: "give tokens", pleaseTokens: "please tokens", 5: "expedited", 7: "prepare", 8: "not finished",
	finish: "finish", disconnect: "disconnect", refuse: "refuse", connect: "connect", accept: "accept",
	15: "connect data overflow", 16: "overflow accept", 21: "give tokens confirm", 22: "give tokens ack",
	abort: "abort", 26: "abort accept", 29: "activity resume", 33: "typed data", 34: "resynchronize ack",
	41: "major sync point", 42: "major sync ack", 45: "activity start", 48: "exception report", 49: "minor sync point",
	50: "minor sync ack", 53: "resynchronize", 57: "activity discard", 58: "activity discard ack",
	61: "capability data", 62: "capability data ack",
}

// X.225 §8.3.5.8.
var refusalNames = []string{
	0: "rejected by the application", 1: "the application is congested", 2: "rejected by the application",
	129: "session selector unknown", 130: "no application at the session selector", 131: "the session layer is congested",
	132: "session version not supported", 133: "rejected by the session layer", 134: "restriction of the session layer",
}

var providerReasonNames = []string{
	"reason not specified", "temporary congestion", "local limit exceeded", "presentation selector unknown",
	"presentation version not supported", "default context not supported", "user data not readable",
	"no application at the presentation selector",
}

var apduNames = []string{aarq: "AARQ", aare: "AARE", rlrq: "RLRQ", rlre: "RLRE", abrt: "ABRT"}

var resultNames = []string{"accepted", "rejected permanently", "rejected for now"}

var abortSourceNames = []string{"user", "provider"}

// firstSpecific is the first diagnostic that says anything, in each of the three lists.
const firstSpecific = 2

var userDiagnosticNames = []string{
	"none", "no reason given", "application context not supported",
	"calling AP title not recognized", "calling AP invocation id not recognized",
	"calling AE qualifier not recognized", "calling AE invocation id not recognized",
	"called AP title not recognized", "called AP invocation id not recognized",
	"called AE qualifier not recognized", "called AE invocation id not recognized",
	"authentication mechanism not recognized", "authentication mechanism required",
	"authentication failure", "authentication required",
}

var providerDiagnosticNames = []string{"none", "no reason given", "no common ACSE version"}

var abortDiagnosticNames = []string{
	1: "no reason given", 2: "protocol error", 3: "authentication mechanism not recognized",
	4: "authentication mechanism required", 5: "authentication failure", 6: "authentication required",
}

var pduNames = []string{
	"confirmed_request", "confirmed_response", "confirmed_error", "unconfirmed", "reject",
	"cancel_request", "cancel_response", "cancel_error", "initiate_request", "initiate_response", "initiate_error",
	"conclude_request", "conclude_response", "conclude_error",
}

// The confirmed services whose requests or responses are read, by their tag numbers.
const (
	getNameList                    = 1
	identify                       = 2
	rename                         = 3
	read                           = 4
	write                          = 5
	getVariableAccessAttributes    = 6
	defineNamedVariable            = 7
	deleteVariableAccess           = 10
	defineNamedVariableList        = 11
	getNamedVariableListAttributes = 12
	deleteNamedVariableList        = 13
	defineNamedType                = 14
	getNamedTypeAttributes         = 15
	deleteNamedType                = 16
	initiateDownloadSequence       = 26
	downloadSegment                = 27
	terminateDownloadSequence      = 28
	initiateUploadSequence         = 29
	requestDomainDownload          = 32
	requestDomainUpload            = 33
	loadDomainContent              = 34
	storeDomainContent             = 35
	deleteDomain                   = 36
	getDomainAttributes            = 37
	createProgramInvocation        = 38
	deleteProgramInvocation        = 39
	start                          = 40
	stop                           = 41
	resume                         = 42
	reset                          = 43
	kill                           = 44
	getProgramInvocationAttributes = 45
	obtainFile                     = 46
	readJournal                    = 65
	writeJournal                   = 66
	initializeJournal              = 67
	reportJournalStatus            = 68
	createJournal                  = 69
	deleteJournal                  = 70
	fileOpen                       = 72
	fileRename                     = 75
	fileDelete                     = 76
	fileDirectory                  = 77
)

var serviceNames = []string{
	"status", "getNameList", "identify", "rename", "read", "write", "getVariableAccessAttributes", "defineNamedVariable",
	"defineScatteredAccess", "getScatteredAccessAttributes", "deleteVariableAccess", "defineNamedVariableList",
	"getNamedVariableListAttributes", "deleteNamedVariableList", "defineNamedType", "getNamedTypeAttributes", "deleteNamedType",
	"input", "output", "takeControl", "relinquishControl", "defineSemaphore", "deleteSemaphore", "reportSemaphoreStatus",
	"reportPoolSemaphoreStatus", "reportSemaphoreEntryStatus", "initiateDownloadSequence", "downloadSegment",
	"terminateDownloadSequence", "initiateUploadSequence", "uploadSegment", "terminateUploadSequence", "requestDomainDownload",
	"requestDomainUpload", "loadDomainContent", "storeDomainContent", "deleteDomain", "getDomainAttributes",
	"createProgramInvocation", "deleteProgramInvocation", "start", "stop", "resume", "reset", "kill",
	"getProgramInvocationAttributes", "obtainFile", "defineEventCondition", "deleteEventCondition", "getEventConditionAttributes",
	"reportEventConditionStatus", "alterEventConditionMonitoring", "triggerEvent", "defineEventAction", "deleteEventAction",
	"getEventActionAttributes", "reportEventActionStatus", "defineEventEnrollment", "deleteEventEnrollment", "alterEventEnrollment",
	"reportEventEnrollmentStatus", "getEventEnrollmentAttributes", "acknowledgeEventNotification", "getAlarmSummary",
	"getAlarmEnrollmentSummary", "readJournal", "writeJournal", "initializeJournal", "reportJournalStatus", "createJournal",
	"deleteJournal", "getCapabilityList", "fileOpen", "fileRead", "fileClose", "fileRename", "fileDelete", "fileDirectory",
}

// changingServices marks the services that change a device. A transfer is marked once, where it starts.
var changingServices = func() []bool {
	verbs := []string{"write", "define", "delete", "create", "alter", "rename", "trigger", "initialize", "output"}
	changing := make([]bool, len(serviceNames))
	for service, name := range serviceNames {
		changing[service] = slices.ContainsFunc(verbs, func(verb string) bool { return strings.HasPrefix(name, verb) })
	}
	for _, service := range []int{
		initiateDownloadSequence, loadDomainContent, storeDomainContent, start, stop, resume, reset, kill,
		obtainFile, fileOpen, fileRename, fileDelete,
	} {
		changing[service] = true
	}
	return changing
}()

const informationReport = 0

var unconfirmedNames = []string{informationReport: "informationReport", "unsolicitedStatus", "eventNotification"}

var accessErrorNames = []string{
	"object-invalidated", "hardware-fault", "temporarily-unavailable", "object-access-denied", "object-undefined",
	"invalid-address", "type-unsupported", "type-inconsistent", "object-attribute-inconsistent",
	"object-access-unsupported", "object-non-existent", "object-value-invalid",
}

// problemClass is a class of errors, or of rejects.
type problemClass struct {
	name  string
	codes []string
}

var errorClasses = []problemClass{
	{"vmd-state", []string{"other", "vmd-state-conflict", "vmd-operational-problem", "domain-transfer-problem", "state-machine-id-invalid"}},
	{"application-reference", []string{
		"other", "application-unreachable", "connection-lost", "application-reference-invalid", "context-unsupported",
	}},
	{"definition", []string{
		"other", "object-undefined", "invalid-address", "type-unsupported", "type-inconsistent", "object-exists",
		"object-attribute-inconsistent",
	}},
	{"resource", []string{
		"other", "memory-unavailable", "processor-resource-unavailable", "mass-storage-unavailable", "capability-unavailable",
		"capability-unknown",
	}},
	{"service", []string{
		"other", "primitives-out-of-sequence", "object-state-conflict", "pdu-size", "continuation-invalid", "object-constraint-conflict",
	}},
	{"service-preempt", []string{"other", "timeout", "deadlock", "cancel"}},
	{"time-resolution", []string{"other", "unsupportable-time-resolution"}},
	{"access", []string{"other", "object-access-unsupported", "object-non-existent", "object-access-denied", "object-invalidated"}},
	{"initiate", []string{
		"other", "version-incompatible", "max-segment-insufficient", "max-services-outstanding-calling-insufficient",
		"max-services-outstanding-called-insufficient", "service-CBB-insufficient", "parameter-CBB-insufficient",
		"nesting-level-insufficient",
	}},
	{"conclude", []string{"other", "further-communication-required"}},
	{"cancel", []string{"other", "invoke-id-unknown", "cancel-not-possible"}},
	{"file", []string{
		"other", "filename-ambiguous", "file-busy", "filename-syntax-error", "content-type-invalid", "position-invalid",
		"file-access-denied", "file-non-existent", "duplicate-filename", "insufficient-space-in-filestore",
	}},
	{"others", nil},
}

// The reasons of a reject that can stand in for an answer.
const (
	badRequest         = 1
	badPDU             = 5
	badCancelRequest   = 6
	badConcludeRequest = 9
)

var rejectReasons = []problemClass{
	badRequest: {"confirmed-requestPDU", []string{
		"other", "unrecognized-service", "unrecognized-modifier", "invalid-invokeID", "invalid-argument", "invalid-modifier",
		"max-serv-outstanding-exceeded", "", "max-recursion-exceeded", "value-out-of-range",
	}},
	2: {"confirmed-responsePDU", []string{
		"other", "unrecognized-service", "invalid-invokeID", "invalid-result", "", "max-recursion-exceeded", "value-out-of-range",
	}},
	3:                  {"confirmed-errorPDU", []string{"other", "unrecognized-service", "invalid-invokeID", "invalid-serviceError", "value-out-of-range"}},
	4:                  {"unconfirmedPDU", []string{"other", "unrecognized-service", "invalid-argument", "max-recursion-exceeded", "value-out-of-range"}},
	badPDU:             {"pdu-error", []string{"unknown-pdu-type", "invalid-pdu", "illegal-acse-mapping"}},
	badCancelRequest:   {"cancel-requestPDU", []string{"other", "invalid-invokeID"}},
	7:                  {"cancel-responsePDU", []string{"other", "invalid-invokeID"}},
	8:                  {"cancel-errorPDU", []string{"other", "invalid-invokeID", "invalid-serviceError", "value-out-of-range"}},
	badConcludeRequest: {"conclude-requestPDU", []string{"other", "invalid-argument"}},
	10:                 {"conclude-responsePDU", []string{"other", "invalid-result"}},
	11:                 {"conclude-errorPDU", []string{"other", "invalid-serviceError", "value-out-of-range"}},
}

// adviceOn returns what to check when an error of that name comes, or "".
func adviceOn(problem string) string {
	switch problem {
	case "object-non-existent", "object-undefined", "file-non-existent":
		return "check the name against the server's configuration"
	case "object-access-denied", "file-access-denied":
		return "check the client's rights, and that no other client holds the object"
	case "type-inconsistent", "type-unsupported", "object-value-invalid":
		return "check the type and value that the client writes"
	case "max-serv-outstanding-exceeded":
		return "check how many requests the client sends without waiting"
	case "unrecognized-service":
		return "check which services the server supports"
	}
	return ""
}

// adviceOnRefusal returns what to check when an association fails for that reason, or "".
func adviceOnRefusal(reason string) string {
	switch {
	case strings.Contains(reason, "authentication"):
		return "check the password or certificate"
	case strings.Contains(reason, "AP "), strings.Contains(reason, "AE "):
		return "check the AP titles and AE qualifiers at both ends"
	case strings.Contains(reason, "selector"):
		return "check the selectors at both ends"
	}
	return ""
}
