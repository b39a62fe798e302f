package pdu

// The classes that rules ask for, as Problem.ClassName returns them.
const (
	InitiateClass = "initiate"
	ResourceClass = "resource"
	ServiceClass  = "service"
)

// The codes that rules ask for, as Problem.Name returns them. One name may have a number in each form.
const (
	FileAccessDenied            = "file-access-denied"
	FileBusy                    = "file-busy"
	FileNonExistent             = "file-non-existent"
	FilenameAmbiguous           = "filename-ambiguous"
	FilenameSyntaxError         = "filename-syntax-error"
	HardwareFault               = "hardware-fault"
	InvalidInvokeID             = "invalid-invokeID"
	MassStorageUnavailable      = "mass-storage-unavailable"
	MaxRecursionExceeded        = "max-recursion-exceeded"
	MaxServOutstandingExceeded  = "max-serv-outstanding-exceeded"
	ObjectAccessDenied          = "object-access-denied"
	ObjectAccessUnsupported     = "object-access-unsupported"
	ObjectAttributeInconsistent = "object-attribute-inconsistent"
	ObjectExists                = "object-exists"
	ObjectInvalidated           = "object-invalidated"
	ObjectNonExistent           = "object-non-existent"
	ObjectStateConflict         = "object-state-conflict"
	ObjectUndefined             = "object-undefined"
	ObjectValueInvalid          = "object-value-invalid"
	PDUSize                     = "pdu-size"
	TemporarilyUnavailable      = "temporarily-unavailable"
	TypeInconsistent            = "type-inconsistent"
	TypeUnsupported             = "type-unsupported"
	UnrecognizedService         = "unrecognized-service"
	VersionIncompatible         = "version-incompatible"
)

// AccessErrorNames names the codes of a variable that could not be read or written.
var AccessErrorNames = []string{
	ObjectInvalidated, HardwareFault, TemporarilyUnavailable, ObjectAccessDenied, ObjectUndefined,
	"invalid-address", TypeUnsupported, TypeInconsistent, ObjectAttributeInconsistent,
	ObjectAccessUnsupported, ObjectNonExistent, ObjectValueInvalid,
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
		"other", ObjectUndefined, "invalid-address", TypeUnsupported, TypeInconsistent, ObjectExists,
		ObjectAttributeInconsistent,
	}},
	{ResourceClass, []string{
		"other", "memory-unavailable", "processor-resource-unavailable", MassStorageUnavailable, "capability-unavailable",
		"capability-unknown",
	}},
	{ServiceClass, []string{
		"other", "primitives-out-of-sequence", ObjectStateConflict, PDUSize, "continuation-invalid", "object-constraint-conflict",
	}},
	{"service-preempt", []string{"other", "timeout", "deadlock", "cancel"}},
	{"time-resolution", []string{"other", "unsupportable-time-resolution"}},
	{"access", []string{"other", ObjectAccessUnsupported, ObjectNonExistent, ObjectAccessDenied, ObjectInvalidated}},
	{InitiateClass, []string{
		"other", VersionIncompatible, "max-segment-insufficient", "max-services-outstanding-calling-insufficient",
		"max-services-outstanding-called-insufficient", "service-CBB-insufficient", "parameter-CBB-insufficient",
		"nesting-level-insufficient",
	}},
	{"conclude", []string{"other", "further-communication-required"}},
	{"cancel", []string{"other", "invoke-id-unknown", "cancel-not-possible"}},
	{"file", []string{
		"other", FilenameAmbiguous, FileBusy, FilenameSyntaxError, "content-type-invalid", "position-invalid",
		FileAccessDenied, FileNonExistent, "duplicate-filename", "insufficient-space-in-filestore",
	}},
	{"others", nil},
}

// The classes of a reject that can stand in for an answer.
const (
	BadRequest         = 1
	BadPDU             = 5
	BadCancelRequest   = 6
	BadConcludeRequest = 9
)

var rejectReasons = []problemClass{
	BadRequest: {"confirmed-requestPDU", []string{
		"other", UnrecognizedService, "unrecognized-modifier", InvalidInvokeID, "invalid-argument", "invalid-modifier",
		MaxServOutstandingExceeded, "", MaxRecursionExceeded, "value-out-of-range",
	}},
	2: {"confirmed-responsePDU", []string{
		"other", UnrecognizedService, InvalidInvokeID, "invalid-result", "", MaxRecursionExceeded, "value-out-of-range",
	}},
	3:                  {"confirmed-errorPDU", []string{"other", UnrecognizedService, InvalidInvokeID, "invalid-serviceError", "value-out-of-range"}},
	4:                  {"unconfirmedPDU", []string{"other", UnrecognizedService, "invalid-argument", MaxRecursionExceeded, "value-out-of-range"}},
	BadPDU:             {"pdu-error", []string{"unknown-pdu-type", "invalid-pdu", "illegal-acse-mapping"}},
	BadCancelRequest:   {"cancel-requestPDU", []string{"other", InvalidInvokeID}},
	7:                  {"cancel-responsePDU", []string{"other", InvalidInvokeID}},
	8:                  {"cancel-errorPDU", []string{"other", InvalidInvokeID, "invalid-serviceError", "value-out-of-range"}},
	BadConcludeRequest: {"conclude-requestPDU", []string{"other", "invalid-argument"}},
	10:                 {"conclude-responsePDU", []string{"other", "invalid-result"}},
	11:                 {"conclude-errorPDU", []string{"other", "invalid-serviceError", "value-out-of-range"}},
}
