package s7

import (
	"math"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/exchange"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
)

const fewerItems = "has fewer items than it announces"

// followAccess follows a read, a write or the answer to one. It is the hot path,
// so it steps through the variables only if a quick pass shows something amiss.
// It says how the PDU fails to parse, or returns "".
func (s *session) followAccess(out *proto.Out, log *exchange.Log, m *message) (fault string) {
	if m.role == request && m.service == write {
		log.MarkChange(out)
	}
	switch {
	case m.errorCode() != 0:
		s.reportError(out, log, m)
		return ""
	case m.kind() == ack:
		return ""
	case len(m.params) < firstSpecOffset:
		return "has no item count"
	case m.role == request:
		return s.followAccessRequest(out, m)
	default:
		return s.followAccessAnswer(out, log, m)
	}
}

func (s *session) followAccessRequest(out *proto.Out, m *message) (fault string) {
	needed, whole := m.neededSize(m.service)
	s.waitingPDU = max(s.waitingPDU, clampSize(needed))
	if m.service == write {
		count, _ := m.jobSpecs()
		values, summary := parseValues(m.data, count, reserved)
		whole = whole && summary.whole
		if values.unfilled {
			s.state().unfilledWrite = out.Frame
			out.Report(missingFill, "the write lacks the fill octet after a value of odd length")
		}
	}
	if !whole {
		return fewerItems
	}
	return ""
}

func (s *session) followAccessAnswer(out *proto.Out, log *exchange.Log, m *message) (fault string) {
	count, _ := m.jobSpecs()
	var found summary
	if m.service == read {
		var values valueList
		values, found = parseValues(m.data, count, success)
		if values.unfilled {
			out.Report(missingFill, "the answer lacks the fill octet after a value of odd length")
		}
	} else {
		found = summarizeCodes(m.data, count)
	}

	worked := true
	reached := s.reachedBy(out.Flow)
	if found.regular && !m.asksForAreas() {
		reached.addAll(&m.asked)
	} else {
		worked = s.checkResults(out, log, m)
	}
	if worked {
		reached.anything = true
		s.countAccess(out, m)
	}
	if !found.whole {
		return fewerItems
	}
	return ""
}

// summarizeCodes is valueList.summarize for the answer to a write.
func summarizeCodes(data []byte, count int) summary {
	codes, rest := cut(data, count)
	found := summary{whole: len(codes) == count, exact: len(rest) == 0, regular: len(codes) == count}
	for _, code := range codes {
		if code != success {
			found.regular = false
		}
	}
	return found
}

// asksForAreas reports whether the request lists data block areas, which have return codes inside the value.
func (m *message) asksForAreas() bool {
	_, specs := m.asked.jobSpecs()
	return len(specs) > syntaxOffset && specs[syntaxOffset] == dbAreas
}

func (s *session) countAccess(out *proto.Out, m *message) {
	s.largestPDU = max(s.largestPDU, clampSize(m.size()))
	if m.asked.header != nil {
		s.largestPDU = max(s.largestPDU, clampSize(m.asked.size()))
	}
	if m.service == read {
		s.reads++
		return
	}
	s.writes++
	if m.request != nil {
		m.noteWrite(out)
	}
}

func clampSize(size int) uint16 { return uint16(min(size, math.MaxUint16)) }

// neededSize returns the PDU size that a request needs, for itself or for its
// answer. whole is false if it has fewer items than it announces.
func (p *pdu) neededSize(asked service) (size int, whole bool) {
	if asked != read && asked != write {
		return p.size(), true
	}
	answerSize := ackHeaderSize + firstSpecOffset
	count, specs := p.jobSpecs()
	for range count {
		var spec []byte
		spec, specs = nextSpec(specs)
		if spec == nil {
			return p.size(), false
		}
		fill := answerSize % 2
		answerSize += fill + valueHeaderSize + valueSize(spec)
	}
	if asked == write {
		return p.size(), true
	}
	return max(p.size(), answerSize), true
}
