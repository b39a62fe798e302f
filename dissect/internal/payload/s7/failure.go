package s7

import (
	"github.com/tpktdump/tpktdump/dissect/internal/payload/exchange"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
)

// appendError writes an error's name, if it has one, and its code.
func appendError(text []byte, code int) []byte { return appendReason(text, errorName(code), code, 2) }

func appendReturnCode(text []byte, code byte) []byte {
	return appendReason(text, returnCodeNames[code], int(code), 1)
}

func appendReason(text []byte, name string, code, octets int) []byte {
	if name != "" {
		text = append(text, name...)
		text = append(text, ", "...)
	}
	text = append(text, "error "...)
	return appendHex(text, code, octets)
}

// failure starts the account of a failed request: "read DB5.DBX10.3". Its Reason is an empty buffer.
func (m *message) failure(out *proto.Out, v *variable) exchange.Failure {
	what := append(out.Room(), m.action()...)
	withObject := m.appendObject(append(what, ' '), v)
	if len(withObject) > len(what)+1 {
		what = withObject
	}
	return exchange.Failure{Request: m.request, Service: int(m.service), What: what, Reason: what[len(what):]}
}

// reportError reports an answer that turns down the whole request.
func (s *session) reportError(out *proto.Out, log *exchange.Log, m *message) {
	variables := m.variables()
	variables.next()
	failure := m.failure(out, &variables.variable)
	failure.Rule = requestFailed
	failure.Code = m.errorCode()
	failure.Reason = appendError(failure.Reason, failure.Code)

	reached := s.reachedBy(out.Flow)
	s.state().reached = reached
	bareAck := m.kind() != userData && m.service == unknownService
	mayBeAccess := m.service == read || m.service == write || bareAck
	switch {
	case s.explain(out, m, &failure):
		failure.Treatment = exchange.Explained
	case m.isRoutine(failure.Code):
		failure.Treatment = exchange.Routine
	case failure.Code == NotServed && mayBeAccess && !reached.anything:
		failure.Rule = putGetRefused
		failure.Reason = appendReason(failure.Reason[:0], "PUT/GET not permitted", NotServed, 2)
	}
	log.ReportFailure(out, failure)
}

// checkResults reports the first variable of an answer that failed, and whether any worked.
func (s *session) checkResults(out *proto.Out, log *exchange.Log, m *message) (worked bool) {
	var first variable
	reached := s.reachedBy(out.Flow)
	for variables := m.variables(); variables.next(); {
		switch {
		case len(variables.code) == 0:
		case !variables.failed():
			worked = true
			reached.add(&variables.item)
		case first.code == nil:
			first = variables.variable
		}
	}
	if first.code == nil {
		return worked
	}

	failure := m.failure(out, &first)
	failure.Rule = itemFailed
	failure.Code = ItemFailure + int(first.code[0])
	failure.Reason = appendReturnCode(failure.Reason, first.code[0])
	failure.Partial = worked
	if first.code[0] != NoSuchObject && s.explain(out, m, &failure) {
		failure.Treatment = exchange.Explained
	}
	s.state().reached = reached
	if first.code[0] == OutOfRange || first.code[0] == NoSuchObject {
		s.rare.notePlace(&failure, &first.item)
	}
	log.ReportFailure(out, failure)
	return worked
}

func (r *rareState) notePlace(failure *exchange.Failure, it *item) {
	for i := range r.places {
		known := &r.places[i]
		if known.Service == failure.Service && known.Code == failure.Code {
			known.BlockWorks = known.BlockWorks || r.reached.hasBlock(known.DB)
			return
		}
	}
	place := Place{Service: failure.Service, Code: failure.Code}
	if it.area == dataBlock {
		place.DB = it.db
		place.End = it.position/8 + it.size()
		place.BlockWorks = r.reached.hasBlock(it.db)
	}
	r.places = append(r.places, place)
}

// explain notes a failure that follows from how the request was made, and reports whether it does.
func (s *session) explain(out *proto.Out, m *message, failure *exchange.Failure) bool {
	if m.asked.header == nil || m.service == setup {
		return false
	}
	needed, _ := m.asked.neededSize(m.service)
	var incident *Incident
	switch {
	case s.exceedsPDUSize(needed, failure.Code):
		incident = &s.state().TooLarge
	case m.service == write && s.rare != nil && s.rare.unfilledWrite == m.request.Asked.Frame:
		incident = &s.rare.MissingFill
	default:
		return false
	}
	if incident.add(out, m, needed) {
		incident.Reason = string(failure.Reason)
	}
	return true
}

// smallestPDUSize is what every CPU allows.
const smallestPDUSize = 240

// exceedsPDUSize reports whether a request that failed with that code needed more than was agreed.
func (s *session) exceedsPDUSize(needed, code int) bool {
	if s.pduSize != 0 {
		return needed > int(s.pduSize)
	}
	// The set-up was not captured, so the CPU itself must hint at the size.
	const itemTooLarge = ItemFailure + WrongFrame>>8
	hinted := code == WrongFrame || code == itemTooLarge
	return hinted && needed > max(smallestPDUSize, int(s.largestPDU))
}

// routineErrors are those that only say that nothing needs doing, or that the tool should ask again.
var routineErrors = map[int]bool{
	0xd0a5: true, // the job to delete is gone
	0xd0ad: true, // already in that mode
	0xd2a9: true, // busy with new parameters
	0xd2aa: true,
	0xd403: true, // already subscribed or unsubscribed
	0xd603: true, // no password is needed
	0xd604: true,
	0xd605: true,
	0xd802: true, // the subscription to cancel is gone
}

// missingBlockErrors are the ways in which a CPU says that it has no such block.
var missingBlockErrors = map[int]bool{0x0110: true, 0x0114: true, 0x0120: true, 0xd209: true, 0xd20e: true, 0xd210: true}

// isRoutine reports whether an error is one that engineering tools meet as they find out what a CPU has.
func (m *message) isRoutine(code int) bool {
	switch {
	case routineErrors[code]:
		return true
	case m.service == readStatusList:
		return code>>8 == diagnosticsClass
	case m.service.group() == blockGroup:
		return missingBlockErrors[code]
	case m.service == control:
		invoked, _ := m.asked.program()
		return string(invoked) == deleteProgram && missingBlockErrors[code]
	default:
		return false
	}
}

// IsAccess reports whether the Service of a proto.Failure is a read or a write, or may be one.
func IsAccess(code int) bool {
	return service(code) == read || service(code) == write || service(code) == unknownService
}

// IsWrite reports whether it is a write.
func IsWrite(code int) bool { return service(code) == write }

// IsInquiry reports whether it only asks what the CPU is or holds, which not every CPU tells.
func IsInquiry(code int) bool {
	return service(code) == readStatusList || service(code).group() == blockGroup
}
