package mms

import (
	"bytes"
	"slices"
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/ber"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/data"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/iec61850"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/pdu"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/internal/names/mmstype"
	"github.com/tpktdump/tpktdump/internal/report/activity"
)

// controlTracker follows the commands of IEC 61850. A server may tell of one failure
// twice, in a LastApplError and in the response, and in either order.
type controlTracker struct {
	failure ControlFailure

	// The latest command.
	asked    proto.Event
	object   []byte
	step     iec61850.Step
	accepted bool
	failed   bool
	// addCause is that of its LastApplError, or ber.NoCode.
	addCause int

	// browsed is when the client last read a command, as only a tool that reads everything does.
	browsed proto.Event
}

// selectPart ends the name that is read to select with normal security.
var selectPart = []byte("$SBO")

// browsingPause is how long after that a read of SBO is taken for more of the same, and not for a select.
const browsingPause = int64(2 * time.Second)

func (t *controlTracker) isBrowsing(now proto.Event) bool {
	return t.browsed.Happened() && now.Time-t.browsed.Time < browsingPause
}

func (s *Session) controlTracker() *controlTracker {
	if s.controls == nil {
		s.controls = &controlTracker{addCause: ber.NoCode}
	}
	return s.controls
}

func (t *controlTracker) start(step iec61850.Step, object []byte, asked proto.Event) {
	t.asked = asked
	t.object = append(t.object[:0], cutText(object)...)
	t.step = step
	t.accepted = false
	t.failed = false
	t.addCause = ber.NoCode
}

// isLatest reports whether the latest command was to an object. A termination may come after commands to others.
func (t *controlTracker) isLatest(object []byte) bool { return bytes.Equal(t.object, cutText(object)) }

// fail counts the failure of a command. It returns the record to add to if that is the flow's first.
func (t *controlTracker) fail(out *proto.Out, step iec61850.Step, object []byte) *ControlFailure {
	failure := &t.failure
	isLatest := t.isLatest(object)
	if !isLatest || !t.failed {
		failure.Count++
	}
	t.failed = t.failed || isLatest
	if failure.What == string(cutText(object)) {
		failure.Worked = proto.Event{}
	}
	if failure.Count > 1 {
		return nil
	}
	if !failure.Answered.Happened() {
		failure.What = string(cutText(object))
		failure.Step = step
		failure.Answered = out.Now()
		if isLatest {
			failure.Asked = t.asked
		}
	}
	return failure
}

// countWrite tells a command from a plain write.
func (s *Session) countWrite(m *Message) {
	variable := pdu.FirstObject(pdu.Write, m.Service.Content)
	step, object := iec61850.ParseControl(variable.AppendName(m.Out.Room()))
	switch step {
	case iec61850.NoStep:
		s.work.Writes++
		s.followBlockRequest(m)
		return
	case iec61850.Operate:
		s.work.Commands++
	}
	s.controlTracker().start(step, object, m.Out.Now())
}

// followCommand reports whether a variable that was written is a step of a control, and follows it if so.
func (s *Session) followCommand(m *Message, name []byte, value ber.Element) bool {
	step, object := iec61850.ParseControl(name)
	if step != iec61850.Operate {
		return step != iec61850.NoStep
	}
	t := s.controlTracker()
	if t.isLatest(object) {
		t.accepted = true
		if t.failed {
			return true // its negative termination overtook the response
		}
	}
	object = cutText(object)
	m.Out.Changed(iec61850.Action(object, value), object, m.asked())
	if t.failure.What == string(object) {
		t.failure.Worked = m.Out.Now()
	}
	return true
}

// followControlRead follows a select with normal security, which is a read whose answer is empty if it fails.
func (s *Session) followControlRead(m *Message, name []byte, value ber.Element) {
	step, object := iec61850.ParseControl(name)
	if step == iec61850.NoStep {
		return
	}
	t := s.controlTracker()
	if !bytes.HasSuffix(name, selectPart) {
		t.browsed = m.Out.Now()
		return
	}
	t.start(iec61850.Select, object, m.asked())
	refused := data.KindOf(value) == mmstype.VisibleString && len(value.Content) == 0
	if refused && !t.isBrowsing(m.Out.Now()) {
		t.fail(m.Out, iec61850.Select, object)
	}
}

// explainBySelect reports whether a read that failed is a select, and keeps it if so.
func (s *Session) explainBySelect(m *Message, name []byte, problem pdu.Problem) bool {
	step, object := iec61850.ParseControl(name)
	if step != iec61850.Select || !bytes.HasSuffix(name, selectPart) {
		return false
	}
	t := s.controlTracker()
	t.start(step, object, m.asked())
	return t.isBrowsing(m.Out.Now()) || s.explainByControl(m, name, problem)
}

// explainByControl reports whether a request that failed is a step of a control, and keeps it if so.
func (s *Session) explainByControl(m *Message, name []byte, problem pdu.Problem) bool {
	step, object := iec61850.ParseControl(name)
	if step == iec61850.NoStep {
		return false
	}
	failure := s.controlTracker().fail(m.Out, step, object)
	if failure != nil {
		failure.Problem = problem
		failure.Answered = m.Out.Now()
	}
	return true
}

// parseLastApplError reports whether the PDU is an information report that starts with that variable.
func (m *Message) parseLastApplError() (iec61850.LastApplError, bool) {
	variable := pdu.FirstObject(pdu.Write, m.Service.Content)
	if !m.IsInformationReport() || string(variable.Item) != iec61850.LastApplErrorName {
		return iec61850.LastApplError{}, false
	}
	var p ber.Parser
	return iec61850.ParseLastApplError(p.First(m.Results(&p)))
}

// commandOf returns the command that failed. Some servers name it in a form of their own, and then mean the latest.
func (t *controlTracker) commandOf(reason iec61850.LastApplError) (iec61850.Step, []byte) {
	step, object := iec61850.ParseControl(reason.Variable)
	inOwnForm := step == iec61850.NoStep || bytes.IndexByte(object, '/') < 0
	if t.asked.Happened() && inOwnForm {
		return t.step, t.object
	}
	if !t.asked.Happened() && step != iec61850.NoStep {
		t.start(step, object, proto.Event{}) // the capture lacks the request
	}
	return step, object
}

func (s *Session) followLastApplError(m *Message, reason iec61850.LastApplError) {
	t := s.controlTracker()
	step, object := t.commandOf(reason)
	isLatest := t.isLatest(object)
	if isLatest {
		t.addCause = reason.AddCause
	}
	text := append(m.Out.Room(), cutText(reason.Variable)...)
	text = append(text, ": "...)
	text = append(text, ber.NameOf(iec61850.AddCauseNames, reason.AddCause)...)
	m.Out.Report(controlFailed, "%s (AddCause %d)", m.Out.Phrase(text), reason.AddCause)

	// A negative CommandTermination repeats the command after the error.
	results := valueCursor{m.results()}
	results.next()
	command := results.next()
	wasAccepted := isLatest && t.accepted && step == iec61850.Operate
	late := command.Tag != ber.None || wasAccepted
	if late {
		withdrawCommand(m.Out, cutText(object), command)
	}
	if isLatest && t.step == iec61850.Cancel && reason.AddCause == iec61850.AbortionByCancel {
		return // as the client asked
	}

	failure := t.fail(m.Out, step, object)
	if failure != nil {
		failure.Explained = m.Out.Now()
		failure.AddCause = reason.AddCause
		failure.Error = reason.Error
		failure.Late = late
	}
}

// withdrawCommand takes a command that was accepted, and then failed, off the list of changes.
func withdrawCommand(out *proto.Out, object []byte, command ber.Element) {
	flow := out.Flow.Activity
	if flow == nil {
		return
	}
	action := iec61850.Action(object, command)
	for i := range slices.Backward(flow.Changes) {
		change := &flow.Changes[i]
		sameAction := change.Action == action || command.Tag == ber.None
		if sameAction && change.Object == string(object) {
			change.Count--
			break
		}
	}
	flow.Changes = slices.DeleteFunc(flow.Changes, func(change activity.Change) bool { return change.Count == 0 })
}
