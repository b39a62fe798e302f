package mms

import (
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/pdu"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// sizeTracker follows what goes beyond the limits that the two ends agreed on.
type sizeTracker struct {
	fault SizeFault
	// excess is no fault by itself, since many devices take more than they say.
	excess SizeFault
}

func (s *Session) sizeTracker() *sizeTracker {
	if s.sizes == nil {
		s.sizes = new(sizeTracker)
	}
	return s.sizes
}

// sizeLimit returns the largest PDU that a side may send, or 0 if that is not known.
func (s *Session) sizeLimit(sender record.Side) int {
	limit := s.agreed.MaxSize
	callerTakesLess := limit != 0 && s.proposed.MaxSize != 0 && s.proposed.MaxSize < limit
	if sender != s.caller && callerTakesLess {
		limit = s.proposed.MaxSize
	}
	return int(min(limit, 1<<30))
}

// outstandingLimit returns how many requests of a side may wait at once, or 0 if that is not known.
func (s *Session) outstandingLimit(sender record.Side) int {
	if sender == s.caller {
		return int(s.agreed.OutstandingCalling)
	}
	return int(s.agreed.OutstandingCalled)
}

func (s *Session) checkSize(m *Message) {
	if s.sizes != nil && s.sizes.excess.wasTolerated(m) {
		s.sizes.excess = SizeFault{}
	}
	sizeLimit := s.sizeLimit(m.Out.From)
	tooLarge := sizeLimit > 0 && len(m.Octets) > sizeLimit && !m.Out.Partial
	outstandingLimit := s.outstandingLimit(m.Out.From)
	isAnswer := m.Kind == pdu.ConfirmedResponse || m.Kind == pdu.Unconfirmed

	switch {
	case tooLarge && m.Kind == pdu.ConfirmedRequest:
		s.noteExcess(m, RequestTooLarge, len(m.Octets), sizeLimit)
	case tooLarge && isAnswer:
		s.noteExcess(m, AnswerTooLarge, len(m.Octets), sizeLimit)
	case m.sent != nil && outstandingLimit > 0 && int(m.sent.Outstanding) > outstandingLimit:
		s.noteExcess(m, TooManyOutstanding, int(m.sent.Outstanding), outstandingLimit)
	}
}

// noteExcess keeps the first request that waits, or else the latest PDU.
func (s *Session) noteExcess(m *Message, kind SizeKind, size, limit int) {
	excess := &s.sizeTracker().excess
	if excess.Kind == kind && kind != AnswerTooLarge {
		return
	}
	*excess = SizeFault{Kind: kind, By: m.Out.From, Service: m.service(), Size: size, Limit: limit, invokeID: m.ID}
	excess.Asked = m.Out.Now()
}

// wasTolerated reports whether a PDU shows that the receiver of the excess has taken it.
func (f *SizeFault) wasTolerated(m *Message) bool {
	if m.Out.From == f.By {
		return false
	}
	if f.Kind == AnswerTooLarge {
		return m.Kind == pdu.ConfirmedRequest || m.Kind == pdu.ConcludeRequest
	}
	return m.Kind == pdu.ConfirmedResponse && m.ID == f.invokeID
}

// explainBySize reports whether an error or a reject is due to a limit, and keeps it if so.
func (s *Session) explainBySize(m *Message) bool {
	fault := s.sizeFaultOf(m)
	if fault.Kind == 0 {
		return false
	}
	first := &s.sizeTracker().fault
	if first.Count == 0 {
		*first = fault
		first.What = "request"
		if m.request != nil {
			first.What = NameRequest(m.request)
		}
		first.Answered = m.Out.Now()
		first.Problem = m.Problem()
	}
	first.Count++
	return true
}

// smallPDUSize is the largest agreed size at which an error that names no cause is put down to it.
const smallPDUSize = 16 << 10

func (s *Session) sizeFaultOf(m *Message) SizeFault {
	problem := m.Problem()
	excess := s.takeExcess(m)
	outOfResources := problem.ClassName() == pdu.ResourceClass
	switch excess.Kind {
	case RequestTooLarge, AnswerTooLarge:
		if problem.Form == pdu.Rejection || outOfResources || problem.ClassName() == pdu.ServiceClass {
			return excess
		}
	case TooManyOutstanding:
		if outOfResources || problem.IsVague() || problem.Is(pdu.MaxServOutstandingExceeded) {
			return excess
		}
	}

	asker := m.Out.From.Peer()
	fault := SizeFault{By: asker, Service: m.service()}
	fault.Asked = m.asked()
	if problem.Is(pdu.MaxServOutstandingExceeded) {
		fault.Kind = TooManyOutstanding
		fault.Limit = s.outstandingLimit(asker)
		if m.request != nil {
			fault.Size = int(m.request.Outstanding)
		}
		return fault
	}

	// The code pdu-size was withdrawn from MMS, so most servers give a vague one.
	fault.Limit = s.sizeLimit(m.Out.From)
	suggestsSize := hasLongAnswer(fault.Service) && mayBeAboutSize(problem, fault.Limit)
	if problem.Is(pdu.PDUSize) || suggestsSize {
		fault.Kind = AnswerDoesNotFit
	}
	return fault
}

func mayBeAboutSize(problem pdu.Problem, limit int) bool {
	small := limit > 0 && limit <= smallPDUSize
	switch {
	case problem.Is(pdu.MassStorageUnavailable):
		return false
	case problem.ClassName() == pdu.ResourceClass:
		return problem.IsVague() || small
	case problem.ClassName() == pdu.ServiceClass:
		return problem.IsVague() && small
	}
	return false
}

// takeExcess returns the excess that an error or a reject answers, if it answers one.
func (s *Session) takeExcess(m *Message) SizeFault {
	if s.sizes == nil {
		return SizeFault{}
	}
	excess := s.sizes.excess
	sameExchange := m.Invoke == nil || m.ID == excess.invokeID
	if m.Out.From == excess.By || !sameExchange {
		return SizeFault{}
	}
	s.sizes.excess = SizeFault{}
	return excess
}

func hasLongAnswer(service int) bool {
	return service == pdu.Read || service == pdu.GetVariableAccessAttributes || service == pdu.GetNamedVariableListAttributes
}
