package pdu

import (
	"math"
	"strconv"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/ber"
)

// Form is one of the ways in which MMS says no.
type Form uint8

// The forms.
const (
	NoProblem    Form = iota
	AccessError       // of one variable; it has no class
	ServiceError      // of a whole request
	Rejection         // of a PDU that is not understood or not allowed
)

// Problem is a no of any form. The zero value is none.
type Problem struct {
	Form  Form
	Class uint8
	Code  uint16
}

func newProblem(form Form, class, code int) Problem {
	return Problem{Form: form, Class: uint8(min(class, math.MaxUint8)), Code: uint16(code)}
}

// ProblemOf returns the access error that a result is, if it is one.
func ProblemOf(result ber.Element) Problem {
	if result.Tag != FailureTag {
		return Problem{}
	}
	code := ber.Code(result.Content)
	if code == ber.NoCode {
		return Problem{}
	}
	return newProblem(AccessError, 0, code)
}

// Exists reports whether there is a problem.
func (p Problem) Exists() bool { return p.Form != NoProblem }

// The places of a Problem's members in its Number.
const (
	classShift = 16
	formShift  = 24
)

// Number packs the problem into one number.
func (p Problem) Number() int { return int(p.Form)<<formShift | int(p.Class)<<classShift | int(p.Code) }

// ProblemNumbered undoes Number.
func ProblemNumbered(number int) Problem {
	return Problem{Form: Form(number >> formShift), Class: uint8(number >> classShift), Code: uint16(number)}
}

func (p Problem) class() problemClass {
	switch {
	case p.Form == AccessError:
		return problemClass{codes: AccessErrorNames}
	case p.Form == ServiceError && int(p.Class) < len(errorClasses):
		return errorClasses[p.Class]
	case p.Form == Rejection && int(p.Class) < len(rejectReasons):
		return rejectReasons[p.Class]
	}
	return problemClass{}
}

// ClassName returns "" if the class has no name.
func (p Problem) ClassName() string { return p.class().name }

// Name returns "" if the code has no name.
func (p Problem) Name() string { return ber.NameOf(p.class().codes, int(p.Code)) }

// IsVague reports whether the code says little without its class.
func (p Problem) IsVague() bool { return p.Name() == "" || p.Name() == "other" }

// IsMissingObject reports whether the problem is that there is nothing of that name.
func (p Problem) IsMissingObject() bool {
	name := p.Name()
	return name == "object-non-existent" || name == "object-undefined" || name == "file-non-existent"
}

// AppendName appends the problem's name, with its class where the name alone says little: "resource: other".
func (p Problem) AppendName(text []byte) []byte {
	needsClass := p.IsVague() || p.Form == Rejection
	if needsClass && p.ClassName() != "" {
		text = append(text, p.ClassName()...)
		text = append(text, ": "...)
	}
	if p.Name() == "" {
		return append(text, "unknown"...)
	}
	return append(text, p.Name()...)
}

// Append appends the name and the raw code: "object-non-existent, code 10", "resource: other, code 3.0".
func (p Problem) Append(text []byte) []byte {
	text = append(p.AppendName(text), ", code "...)
	if p.Form != AccessError {
		text = strconv.AppendUint(text, uint64(p.Class), 10)
		text = append(text, '.')
	}
	return strconv.AppendUint(text, uint64(p.Code), 10)
}

func (p Problem) String() string { return string(p.Append(nil)) }

// AccessErrorNames names the codes of a variable that could not be read or written.
var AccessErrorNames = []string{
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

// The classes of a reject that can stand in for an answer.
const (
	BadRequest         = 1
	BadPDU             = 5
	BadCancelRequest   = 6
	BadConcludeRequest = 9
)

var rejectReasons = []problemClass{
	BadRequest: {"confirmed-requestPDU", []string{
		"other", "unrecognized-service", "unrecognized-modifier", "invalid-invokeID", "invalid-argument", "invalid-modifier",
		"max-serv-outstanding-exceeded", "", "max-recursion-exceeded", "value-out-of-range",
	}},
	2: {"confirmed-responsePDU", []string{
		"other", "unrecognized-service", "invalid-invokeID", "invalid-result", "", "max-recursion-exceeded", "value-out-of-range",
	}},
	3:                  {"confirmed-errorPDU", []string{"other", "unrecognized-service", "invalid-invokeID", "invalid-serviceError", "value-out-of-range"}},
	4:                  {"unconfirmedPDU", []string{"other", "unrecognized-service", "invalid-argument", "max-recursion-exceeded", "value-out-of-range"}},
	BadPDU:             {"pdu-error", []string{"unknown-pdu-type", "invalid-pdu", "illegal-acse-mapping"}},
	BadCancelRequest:   {"cancel-requestPDU", []string{"other", "invalid-invokeID"}},
	7:                  {"cancel-responsePDU", []string{"other", "invalid-invokeID"}},
	8:                  {"cancel-errorPDU", []string{"other", "invalid-invokeID", "invalid-serviceError", "value-out-of-range"}},
	BadConcludeRequest: {"conclude-requestPDU", []string{"other", "invalid-argument"}},
	10:                 {"conclude-responsePDU", []string{"other", "invalid-result"}},
	11:                 {"conclude-errorPDU", []string{"other", "invalid-serviceError", "value-out-of-range"}},
}
