package pdu

import (
	"math"
	"slices"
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

// Is reports whether the code has one of the names.
func (p Problem) Is(names ...string) bool { return slices.Contains(names, p.Name()) }

// IsMissingObject reports whether the problem is that there is nothing of that name.
func (p Problem) IsMissingObject() bool {
	return p.Is(ObjectNonExistent, ObjectUndefined, FileNonExistent)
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
