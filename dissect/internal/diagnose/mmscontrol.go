package diagnose

import (
	"fmt"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/ber"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/iec61850"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/pdu"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// addCauseAdvice is indexed by AddCause.
var addCauseAdvice = []string{
	iec61850.NotSupported:                "Check the object's control model (ctlModel), and that the client uses the same.",
	iec61850.BlockedBySwitchingHierarchy: "Check the local/remote switch, and the client's originator category (orCat).",
	iec61850.SelectFailed:                "Check that no other client has the object selected.",
	iec61850.InvalidPosition:             "Check the switch's auxiliary contacts: it is in neither end position.",
	iec61850.PositionReached:             "The switch is already in that position: check the position that the client shows.",
	iec61850.ParameterChangeInExecution:  "Wait until the change of settings has ended.",
	iec61850.StepLimit:                   "The tap changer is at its end position.",
	iec61850.BlockedByMode:               "Check the logical node's mode (Beh), and the command's Test flag.",
	iec61850.BlockedByProcess:            "Check the blocking inputs of the switchgear, such as gas pressure and spring charge.",
	iec61850.BlockedByInterlocking:       "Check the interlocking conditions of that switch (CILO).",
	iec61850.BlockedBySynchrocheck:       "Check voltage, frequency and phase angle on both sides of the breaker.",
	iec61850.CommandAlreadyInExecution:   "Wait until the earlier command has ended.",
	iec61850.BlockedByHealth:             "Read the device's own diagnostics (Health).",
	iec61850.OneOfNControl:               "Wait until the command to another switch has ended.",
	iec61850.AbortionByCancel:            "Find out who cancelled the command.",
	iec61850.TimeLimitOver:               "Check that the switch moves and signals its new position, then the select and operate timeouts.",
	iec61850.AbortionByTrip:              "Read the protection's event list: a trip came first.",
	iec61850.ObjectNotSelected:           "Set the client to select before it operates, and to operate before the selection runs out (sboTimeout).",
	iec61850.ObjectAlreadySelected:       "Cancel the earlier selection, or wait until it runs out.",
	iec61850.NoAccessAuthority:           "Check that this client and its originator (orCat, orIdent) may control the object.",
	iec61850.EndedWithOvershoot:          "Check the drive: it went past the position.",
	iec61850.AbortionDueToDeviation:      "Check the drive: it did not reach the set value.",
	iec61850.AbortionByCommunicationLoss: "Check the link between the IED and the switchgear.",
	iec61850.BlockedByCommand:            "Lift the blocking of commands (CmdBlk).",
	iec61850.InconsistentParameters:      "Make the client send the same value, ctlNum, origin and flags in select and operate.",
	iec61850.LockedByOtherClient:         "Find the other client that has the object selected.",
}

var stepNames = []string{
	iec61850.NoStep:  "command to",
	iec61850.Select:  "select of",
	iec61850.Operate: "command to",
	iec61850.Cancel:  "cancel of",
}

// failedControl: a select or operate fails, at once or in its CommandTermination.
func (l mmsLayer) failedControl(c *Case) {
	failure := l.Control
	if failure == nil {
		return
	}
	command := stepNames[failure.Step] + " " + failure.What
	text := fmt.Sprintf("The server refused the %s%s.", command, controlReason(failure))
	if failure.Late && failure.Asked.Happened() {
		took := span(failure.Explained.Time - failure.Asked.Time)
		text = fmt.Sprintf("The %s was accepted, but failed %s later%s.", command, took, controlReason(failure))
	} else if failure.Late {
		text = fmt.Sprintf("The %s was accepted, but then failed%s.", command, controlReason(failure))
	}
	switch {
	case failure.Worked.Happened():
		text += fmt.Sprintf(" A later command to it was accepted (frame %d).", failure.Worked.Frame)
	case failure.Count > 1:
		text += fmt.Sprintf(" In all, %d selects and commands failed.", failure.Count)
	}
	c.add(record.Diagnosis{
		Cause:  cause.Control,
		Text:   text,
		Advice: controlAdvice(failure),
		Frames: frames(failure.Asked, failure.Explained, failure.Answered),
	})
}

func controlReason(failure *mms.ControlFailure) string {
	switch {
	case failure.Explained.Happened():
		name := ber.NameOf(iec61850.AddCauseNames, failure.AddCause)
		if name == "" {
			name = "an unknown cause"
		}
		errorName := ber.NameOf(iec61850.ControlErrorNames, failure.Error)
		if failure.Error > 1 && errorName != "" {
			return fmt.Sprintf(": %s (AddCause %d; %s, Error %d)", name, failure.AddCause, errorName, failure.Error)
		}
		return fmt.Sprintf(": %s (AddCause %d)", name, failure.AddCause)
	case failure.Problem.Exists():
		return fmt.Sprintf(" (%v), and sent no AddCause", failure.Problem)
	}
	return ", and gave no reason"
}

func controlAdvice(failure *mms.ControlFailure) string {
	advice := ber.NameOf(addCauseAdvice, failure.AddCause)
	switch {
	case failure.Explained.Happened() && advice != "":
		return advice
	case failure.Problem.IsMissingObject():
		return "Check the object's name, and that the client uses its control model (ctlModel)."
	case failure.Problem.Is(pdu.TypeInconsistent):
		return "Check the type of ctlVal, and whether the object's Oper has an operTm."
	case failure.Late:
		return "Read the device's event list for that moment."
	case failure.Step == iec61850.Select:
		return "Check that no other client has it selected, then the local/remote switch and the control model (ctlModel)."
	}
	return "Check that the client uses the object's control model (ctlModel), then the local/remote switch."
}
