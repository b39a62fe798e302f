package iec61850

import (
	"bytes"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/ber"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/data"
	"github.com/tpktdump/tpktdump/internal/names/mmstype"
)

// Step is one service of the control model (IEC 61850-8-1 §20).
type Step uint8

// The steps.
const (
	NoStep Step = iota
	Select
	Operate
	Cancel
)

// ParseControl returns the step that a variable's name stands for, and the name of the controlled object.
func ParseControl(name []byte) (step Step, object []byte) {
	item := ParseItem(name)
	// The first edition has analogue controls under SP.
	if !item.IsControl() && !item.Has("SP") {
		return NoStep, name
	}
	for rest := item.Attribute; len(rest) > 0; {
		object = name[:len(name)-len(rest)-1]
		var component []byte
		component, rest = cutComponent(rest)
		switch string(component) {
		case "SBO", "SBOw":
			return Select, object
		case "Oper":
			return Operate, object
		case "Cancel":
			return Cancel, object
		}
	}
	return NoStep, name
}

// Action says in the past tense what an operate with that value does to an object.
func Action(object []byte, value ber.Element) string {
	var p ber.Parser
	isTest := false
	var first ber.Element
	for position, component := range p.Each(partsOf(value)) {
		if position == 0 {
			first = component
		} else if data.KindOf(component) == mmstype.Boolean && ber.IsTrue(component.Content) {
			isTest = true // the only boolean after ctlVal
		}
	}
	switch {
	case isTest:
		return "sent a test command to"
	case data.KindOf(first) != mmstype.Boolean || !bytes.HasSuffix(object, []byte("$Pos")):
		return "operated"
	case ber.IsTrue(first.Content):
		return "switched on (closed)"
	}
	return "switched off (opened)"
}

func partsOf(value ber.Element) []byte {
	if !data.HasParts(value) {
		return nil
	}
	return value.Content
}

// LastApplErrorName is the variable in which a server tells why a control failed.
const LastApplErrorName = "LastApplError"

// LastApplError says why a control failed (IEC 61850-8-1 §20.11).
type LastApplError struct {
	Variable []byte
	Error    int
	AddCause int
	// AddCauseAt is the content that AddCause was read from.
	AddCauseAt []byte
}

// ParseLastApplError reports whether a value has that variable's type.
func ParseLastApplError(value ber.Element) (LastApplError, bool) {
	const variableAt, errorAt, addCauseAt = 0, 1, 4
	var result LastApplError
	if !data.Fits(&lastApplError, value) {
		return result, false
	}
	var p ber.Parser
	for position, component := range p.Each(value.Content) {
		switch position {
		case variableAt:
			result.Variable = component.Content
		case errorAt:
			result.Error = ber.Code(component.Content)
		case addCauseAt:
			result.AddCause = ber.Code(component.Content)
			result.AddCauseAt = component.Content
		}
	}
	return result, !p.Damaged && result.AddCause != ber.NoCode
}

// ControlErrorNames names the Error of a LastApplError.
var ControlErrorNames = []string{"no-error", "unknown", "timeout-test-not-ok", "operator-test-not-ok"}

// The values of AddCause (IEC 61850-7-2 §20.5.2.9).
const (
	UnknownCause = iota
	NotSupported
	BlockedBySwitchingHierarchy
	SelectFailed
	InvalidPosition
	PositionReached
	ParameterChangeInExecution
	StepLimit
	BlockedByMode
	BlockedByProcess
	BlockedByInterlocking
	BlockedBySynchrocheck
	CommandAlreadyInExecution
	BlockedByHealth
	OneOfNControl
	AbortionByCancel
	TimeLimitOver
	AbortionByTrip
	ObjectNotSelected
	ObjectAlreadySelected
	NoAccessAuthority
	EndedWithOvershoot
	AbortionDueToDeviation
	AbortionByCommunicationLoss
	BlockedByCommand
	NoCause
	InconsistentParameters
	LockedByOtherClient
)

// AddCauseNames is indexed by AddCause.
var AddCauseNames = []string{
	"unknown", "not-supported", "blocked-by-switching-hierarchy", "select-failed", "invalid-position", "position-reached",
	"parameter-change-in-execution", "step-limit", "blocked-by-mode", "blocked-by-process", "blocked-by-interlocking",
	"blocked-by-synchrocheck", "command-already-in-execution", "blocked-by-health", "1-of-n-control", "abortion-by-cancel",
	"time-limit-over", "abortion-by-trip", "object-not-selected", "object-already-selected", "no-access-authority",
	"ended-with-overshoot", "abortion-due-to-deviation", "abortion-by-communication-loss", "blocked-by-command", "none",
	"inconsistent-parameters", "locked-by-other-client",
}
