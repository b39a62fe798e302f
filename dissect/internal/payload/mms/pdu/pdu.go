// Package pdu parses the PDUs of MMS (ISO 9506-2). It keeps no state.
package pdu

import "github.com/tpktdump/tpktdump/dissect/internal/payload/ber"

// Kind is the tag number of a PDU (ISO 9506-2 §7).
type Kind uint8

// The kinds.
const (
	ConfirmedRequest Kind = iota
	ConfirmedResponse
	ConfirmedError
	Unconfirmed
	Reject
	CancelRequest
	CancelResponse
	CancelError
	InitiateRequest
	InitiateResponse
	InitiateError
	ConcludeRequest
	ConcludeResponse
	ConcludeError
)

// KindNames is indexed by Kind.
var KindNames = []string{
	"confirmed_request", "confirmed_response", "confirmed_error", "unconfirmed", "reject",
	"cancel_request", "cancel_response", "cancel_error",
	"initiate_request", "initiate_response", "initiate_error",
	"conclude_request", "conclude_response", "conclude_error",
}

// The members of the error and reject PDUs.
const (
	invokeIDTag       = ber.Context + 0
	cancelErrorTag    = ber.Context + 1
	confirmedErrorTag = ber.Context + 2
	errorClassTag     = ber.Context + 0
)

// FailureTag marks a result that is no value, but the code of an access error.
const FailureTag = ber.Context + 0

// PDU is the outline of an MMS PDU.
type PDU struct {
	Kind Kind
	// Octets is the whole PDU, and Content what lies inside its tag.
	Octets, Content []byte
	// Invoke is the content of the invoke id, and ID its value; a reject need not have one.
	Invoke []byte
	ID     uint32
	// Service is the request, response or unconfirmed service, if the kind has one.
	Service ber.Element
	// Fault is the class of an error or the reason of a reject; its content is the code.
	Fault ber.Element
}

// Parse reports whether octets hold a PDU with all that its kind must have.
func (m *PDU) Parse(p *ber.Parser, octets []byte) bool {
	top, rest := p.Next(octets)
	knownKind := top.Tag.Class() == ber.Context && top.Tag.Number() < len(KindNames)
	if !knownKind || len(rest) > 0 {
		return false
	}
	m.Kind = Kind(top.Tag.Number())
	m.Octets = octets
	m.Content = top.Content

	switch m.Kind {
	case ConfirmedRequest, ConfirmedResponse:
		return m.parseConfirmed(p)
	case Unconfirmed:
		m.Service = p.First(m.Content)
		return m.Service.Tag.Class() == ber.Context
	case ConfirmedError:
		return m.setID(p.Find(m.Content, invokeIDTag)) && m.setError(p, p.Find(m.Content, confirmedErrorTag))
	case CancelError:
		return m.setID(p.Find(m.Content, invokeIDTag)) && m.setError(p, p.Find(m.Content, cancelErrorTag))
	case InitiateError, ConcludeError:
		return m.setError(p, m.Content)
	case Reject:
		return m.parseReject(p)
	case CancelRequest, CancelResponse:
		return m.setID(m.Content)
	case InitiateRequest, InitiateResponse:
		return p.Find(m.Content, outstandingCallingTag) != nil && p.Find(m.Content, outstandingCalledTag) != nil
	default:
		return len(m.Content) == 0
	}
}

func (m *PDU) parseConfirmed(p *ber.Parser) bool {
	id, rest := p.Next(m.Content)
	m.Service, rest = p.Next(rest)
	hasModifiers := m.Service.Tag == ber.Sequence
	if hasModifiers {
		m.Service = p.First(rest)
	}
	return id.Tag == ber.Integer && m.setID(id.Content) && m.Service.Tag.Class() == ber.Context
}

func (m *PDU) parseReject(p *ber.Parser) bool {
	first, rest := p.Next(m.Content)
	m.Fault = first
	if first.Tag == invokeIDTag {
		m.setID(first.Content)
		m.Fault = p.First(rest)
	}
	return m.faultIsSound()
}

func (m *PDU) setID(content []byte) bool {
	id, ok := ber.Uint(content)
	if ok {
		m.ID = id
		m.Invoke = content
	}
	return ok
}

func (m *PDU) setError(p *ber.Parser, serviceError []byte) bool {
	m.Fault = p.Explicit(serviceError, errorClassTag)
	return m.faultIsSound()
}

func (m *PDU) faultIsSound() bool {
	return m.Fault.Tag.Class() == ber.Context && ber.Code(m.Fault.Content) != ber.NoCode
}

// Problem returns the error or the reject, if the PDU is one.
func (m *PDU) Problem() Problem {
	if m.Fault.Tag == ber.None {
		return Problem{}
	}
	form := ServiceError
	if m.Kind == Reject {
		form = Rejection
	}
	return newProblem(form, m.Fault.Tag.Number(), ber.Code(m.Fault.Content))
}

// IsDistinctive reports whether the PDU has enough structure to prove that it is
// MMS, where no association has said so.
func (m *PDU) IsDistinctive(p *ber.Parser) bool {
	switch m.Kind {
	case ConfirmedRequest, ConfirmedResponse:
		return ServiceName(m.Service.Tag.Number()) != ""
	case Unconfirmed:
		return m.IsInformationReport() && p.First(m.Service.Content).Tag.Class() == ber.Context
	case ConfirmedError, InitiateRequest, InitiateResponse:
		return true
	}
	return false
}

// IsInformationReport reports whether the PDU carries values unasked.
func (m *PDU) IsInformationReport() bool {
	return m.Kind == Unconfirmed && m.Service.Tag.Number() == informationReport
}

// Responds reports whether the PDU is the response of a service.
func (m *PDU) Responds(service int) bool {
	return m.Kind == ConfirmedResponse && m.Service.Tag.Number() == service
}

// Results returns the list of a read or write response, or of an information
// report. Each of its elements is a value, a success, or has the FailureTag.
func (m *PDU) Results(p *ber.Parser) []byte {
	const readResultsTag = ber.Context + 1
	switch {
	case m.Responds(Read):
		return p.Find(m.Service.Content, readResultsTag)
	case m.Responds(Write):
		return m.Service.Content
	case m.IsInformationReport():
		return ListOfData(p, m.Service.Content)
	}
	return nil
}

// Results is a list of values or results, counted.
type Results struct {
	List []byte
	// Tagged counts those that have the FailureTag.
	Count, Tagged int
	// Cut is set if the list runs past its PDU, and Damaged also if anything in it is not sound.
	Cut, Damaged bool
}

// CountResults counts a list.
func CountResults(list []byte, cut bool) Results {
	var p ber.Parser
	count, tagged := p.CountTagged(list, FailureTag)
	return Results{List: list, Count: count, Tagged: tagged, Cut: cut, Damaged: cut || p.Damaged}
}

// ListOfData returns the values in the content of a write request or an information report.
func ListOfData(p *ber.Parser, content []byte) []byte {
	_, afterNames := p.Next(content)
	return p.First(afterNames).Content
}
