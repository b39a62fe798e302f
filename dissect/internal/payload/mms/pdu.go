package mms

import "github.com/tpktdump/tpktdump/dissect/internal/payload/ber"

// The kinds of PDU, by their tag numbers (ISO 9506-2 §7).
const (
	confirmedRequest = iota
	confirmedResponse
	confirmedError
	unconfirmed
	reject
	cancelRequest
	cancelResponse
	cancelError
	initiateRequest
	initiateResponse
	initiateError
	concludeRequest
	concludeResponse
	concludeError
)

// pdu is the outline of an MMS PDU.
type pdu struct {
	kind    int
	content []byte
	// invoke is the content of the invoke id, and id its value; a reject need not have one.
	invoke []byte
	id     uint32
	// service is the request, response or unconfirmed service, if the kind has one.
	service ber.Element
	// problem is the class of an error or the reason of a reject; its content is the code.
	problem ber.Element
}

// parse reports whether octets hold a PDU with all that its kind must have.
func (m *pdu) parse(p *ber.Parser, octets []byte) bool {
	top, rest := p.Next(octets)
	if top.Tag.Class() != ber.Context || top.Tag.Number() > concludeError || len(rest) > 0 {
		return false
	}
	m.kind, m.content = top.Tag.Number(), top.Content
	switch m.kind {
	case confirmedRequest, confirmedResponse:
		id, rest := p.Next(m.content)
		if m.service, rest = p.Next(rest); m.service.Tag == ber.Sequence {
			m.service = p.First(rest) // past the modifiers
		}
		return id.Tag == ber.Integer && m.setID(id.Content) && m.service.Tag.Class() == ber.Context
	case unconfirmed:
		m.service = p.First(m.content)
		return m.service.Tag.Class() == ber.Context
	case confirmedError:
		return m.setID(p.Find(m.content, ber.Context+0)) && m.setError(p, p.Find(m.content, ber.Context+2))
	case cancelError:
		return m.setID(p.Find(m.content, ber.Context+0)) && m.setError(p, p.Find(m.content, ber.Context+1))
	case initiateError, concludeError:
		return m.setError(p, m.content)
	case reject:
		return m.parseReject(p)
	case cancelRequest, cancelResponse:
		return m.setID(m.content)
	case initiateRequest, initiateResponse:
		return p.Find(m.content, outstandingCalling) != nil && p.Find(m.content, outstandingCalled) != nil
	default:
		return len(m.content) == 0
	}
}

// The members of an initiate request and response.
const (
	localDetail = ber.Context + iota
	outstandingCalling
	outstandingCalled
)

func (m *pdu) setID(content []byte) (ok bool) {
	if m.id, ok = ber.Uint(content); ok {
		m.invoke = content
	}
	return ok
}

func (m *pdu) setError(p *ber.Parser, serviceError []byte) bool {
	m.problem = p.First(p.Find(serviceError, ber.Context+0))
	return m.hasProblem()
}

func (m *pdu) parseReject(p *ber.Parser) bool {
	var rest []byte
	if m.problem, rest = p.Next(m.content); m.problem.Tag == ber.Context+0 {
		m.setID(m.problem.Content)
		m.problem = p.First(rest)
	}
	return m.hasProblem()
}

func (m *pdu) hasProblem() bool {
	return m.problem.Tag.Class() == ber.Context && code(m.problem.Content) != absent
}

// problemNames returns the names of the class and of the code; "" for one that has none.
func (m *pdu) problemNames() (class, name string) {
	classes := errorClasses
	if m.kind == reject {
		classes = rejectReasons
	}
	if n := m.problem.Tag.Number(); n < len(classes) {
		return classes[n].name, nameIn(classes[n].codes, code(m.problem.Content))
	}
	return "", ""
}

// telling reports whether the PDU has enough structure to prove that it is MMS,
// where no association has said so.
func (m *pdu) telling(p *ber.Parser) bool {
	switch m.kind {
	case confirmedRequest, confirmedResponse:
		return m.service.Tag.Number() < len(serviceNames)
	case unconfirmed:
		return m.service.Tag.Number() == informationReport && p.First(m.service.Content).Tag.Class() == ber.Context
	case confirmedError, initiateRequest, initiateResponse:
		return true
	}
	return false
}

// results returns the list of a read or write response, or of an information
// report. Its elements are values, or failures with the tag failure.
func (m *pdu) results(p *ber.Parser) []byte {
	switch service := m.service.Tag.Number(); {
	case m.kind == confirmedResponse && service == read:
		return p.Find(m.service.Content, ber.Context+1)
	case m.kind == confirmedResponse && service == write:
		return m.service.Content
	case m.kind == unconfirmed && service == informationReport:
		_, rest := p.Next(m.service.Content)
		return p.First(rest).Content
	}
	return nil
}

const failure = ber.Context + 0
