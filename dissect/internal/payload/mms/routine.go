package mms

import (
	"bytes"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/iec61850"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/pdu"
)

// isRoutine reports whether healthy clients meet a failure in the ordinary course.
func (m *Message) isRoutine(object *pdu.Object, problem pdu.Problem) bool {
	if m.request == nil && object.IsEmpty() {
		return mayAnswerProbe(m.service(), problem)
	}
	switch m.service() {
	case pdu.DeleteNamedVariableList, pdu.DeleteVariableAccess, pdu.DeleteNamedType:
		return problem.IsMissingObject() // delete before define
	case pdu.Identify, pdu.Status, pdu.GetCapabilityList, pdu.GetNameList, pdu.FileDirectory:
		return isUnsupported(problem) // a tool asks for all that a device may have
	case pdu.Read, pdu.GetVariableAccessAttributes:
		return isRoutineRead(object.Item, problem)
	case pdu.Write:
		return problem.IsMissingObject() && isOptionalAttribute(iec61850.ParseItem(object.Item))
	}
	return false
}

func isUnsupported(problem pdu.Problem) bool {
	return problem.Is(pdu.UnrecognizedService, pdu.ObjectAccessUnsupported)
}

// mayAnswerProbe judges a failure whose request the capture lacks, and so cannot tell from a routine one.
func mayAnswerProbe(service int, problem pdu.Problem) bool {
	if service == pdu.Write {
		return problem.IsMissingObject()
	}
	return problem.IsMissingObject() || isUnsupported(problem) || problem.Is(pdu.ObjectAccessDenied, pdu.TemporarilyUnavailable)
}

func isRoutineRead(name []byte, problem pdu.Problem) bool {
	item := iec61850.ParseItem(name)
	if problem.IsMissingObject() {
		// Name spaces show the edition, and most data has none.
		return item.Has("EX") || isOptionalAttribute(item)
	}
	// Settings can be read under SE only during an edit, and commands need not be readable at all.
	isCommand := item.IsControl() && !bytes.HasSuffix(name, selectPart)
	mayBeUnreadable := item.Has("SE") || isCommand || iec61850.IsTransferVariable(name)
	return mayBeUnreadable && !problem.IsVague()
}

// isOptionalAttribute reports whether an item is one that the first edition's blocks lack.
func isOptionalAttribute(item iec61850.Item) bool {
	return item.IsReportBlock() && (string(item.Attribute) == "Owner" || string(item.Attribute) == "ResvTms")
}

// isTransferHeader reports whether the member of a data set that could not be read is one of those
// that TASE.2 puts first, and that have a value only in a report. All before it must have failed too.
func isTransferHeader(list *pdu.Object, position int, problem pdu.Problem) bool {
	unreadable := problem.Is(pdu.ObjectAccessDenied, pdu.ObjectAccessUnsupported)
	return unreadable && position < iec61850.TransferVariables && !isOfIEC61850(list.Item)
}
