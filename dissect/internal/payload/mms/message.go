package mms

import (
	"github.com/tpktdump/tpktdump/dissect/internal/payload/ber"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/exchange"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/iec61850"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/pdu"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
)

// Message is an MMS PDU in its place in an exchange. One serves all the PDUs of a TSDU, in turn.
type Message struct {
	ber.Parser
	pdu.PDU
	Out     *proto.Out
	Log     *exchange.Log
	Channel uint16

	// request is the one that the PDU answers, if that was captured.
	request *exchange.Request
	// sent is the PDU itself as it waits, if it is a confirmed request.
	sent         *exchange.Request
	namesChecked bool
	// counted is valid once isCounted is set.
	counted   pdu.Results
	isCounted bool
	// A record has room for one mms layer, and one mark of a change.
	hasLayer, hasChangeMark bool
}

// Read parses the next PDU, and reports whether it has all that its kind must have.
func (m *Message) Read(octets []byte) bool {
	m.PDU = pdu.PDU{}
	m.request = nil
	m.sent = nil
	m.namesChecked = false
	m.isCounted = false
	return m.Parse(&m.Parser, octets)
}

func (m *Message) describes() bool { return m.Out.Detailed && !m.hasLayer }

// key identifies the exchange that a kind of request opens.
func (m *Message) key(requestKind pdu.Kind) exchange.Key {
	return exchange.Key{Protocol: pairing, ID: m.ID, Channel: m.Channel, Space: uint8(requestKind)}
}

func (m *Message) pair() {
	switch m.Kind {
	case pdu.ConfirmedRequest:
		m.sent = m.Log.AddRequest(m.Out, m.key(m.Kind), m.Service.Tag.Number(), m.Service.Content)
	case pdu.CancelRequest, pdu.InitiateRequest, pdu.ConcludeRequest:
		m.Log.MarkManagement(m.Log.AddRequest(m.Out, m.key(m.Kind), pdu.NoService, nil))
	case pdu.ConfirmedResponse:
		m.request = m.Log.MatchAnswer(m.Out, m.key(pdu.ConfirmedRequest), m.Service.Tag.Number())
	case pdu.ConfirmedError:
		m.answer(pdu.ConfirmedRequest)
	case pdu.CancelResponse, pdu.CancelError:
		m.answer(pdu.CancelRequest)
	case pdu.InitiateResponse, pdu.InitiateError:
		m.answer(pdu.InitiateRequest)
	case pdu.ConcludeResponse, pdu.ConcludeError:
		m.answer(pdu.ConcludeRequest)
	case pdu.Reject:
		m.pairReject()
	}
}

func (m *Message) answer(requestKind pdu.Kind) {
	m.request = m.Log.MatchAnswer(m.Out, m.key(requestKind), exchange.AnyService)
}

func (m *Message) pairReject() {
	class := m.Problem().Class
	switch {
	case class == pdu.BadConcludeRequest:
		m.answer(pdu.ConcludeRequest)
	case m.Invoke == nil:
		m.Log.StopExpectingAnswers(m.Out.From.Peer()) // it may answer any of them
	case class == pdu.BadRequest || class == pdu.BadPDU:
		m.answer(pdu.ConfirmedRequest)
	case class == pdu.BadCancelRequest:
		m.answer(pdu.CancelRequest)
	}
}

// service returns the confirmed service that the PDU or its request names.
func (m *Message) service() int {
	switch {
	case m.Kind == pdu.ConfirmedRequest || m.Kind == pdu.ConfirmedResponse:
		return m.Service.Tag.Number()
	case m.request != nil:
		return m.request.Service
	}
	return pdu.NoService
}

func (m *Message) results() []byte { return m.Results(&m.Parser) }

// countedResults goes through the results only once, for the values, the fields and the finding.
func (m *Message) countedResults() pdu.Results {
	if !m.isCounted {
		var p ber.Parser
		list := m.Results(&p)
		m.counted = pdu.CountResults(list, p.Damaged)
		m.isCounted = true
	}
	return m.counted
}

// asked returns when the request was sent, if that is known.
func (m *Message) asked() proto.Event {
	if m.request == nil {
		return proto.Event{}
	}
	return m.request.Asked
}

// checkRequest checks the names of a request, and marks one that changes a device.
func (m *Message) checkRequest() {
	if m.Kind != pdu.ConfirmedRequest {
		return
	}
	if !m.namesChecked {
		m.noteNames(pdu.EachObject(m.service(), m.Service.Content, func(pdu.Object) {}))
	}
	if pdu.Change(m.service()) == "" {
		return
	}
	detailed := m.Out.Detailed
	m.Out.Detailed = detailed && !m.hasChangeMark
	m.Log.MarkChange(m.Out)
	m.Out.Detailed = detailed
	m.hasChangeMark = true
}

func (m *Message) noteNames(sound bool) {
	m.namesChecked = true
	m.Damaged = m.Damaged || !sound
}

// parseReport reports whether the PDU is a report of IEC 61850.
func (m *Message) parseReport(report *iec61850.Report) bool {
	if !m.IsInformationReport() {
		return false
	}
	var p ber.Parser
	list := pdu.ParseVariables(m.Service.Content).List
	isReport := len(list.Domain) == 0 && string(list.Item) == iec61850.ReportListName
	return isReport && report.Parse(m.Results(&p))
}

// valueCursor hands out the values of a write request in turn.
type valueCursor struct {
	rest []byte
}

func (m *Message) writtenValues() valueCursor {
	var p ber.Parser
	return valueCursor{pdu.ListOfData(&p, m.request.Subject)}
}

// next returns an element with no tag past the end, and for a value that is cut short.
func (c *valueCursor) next() ber.Element {
	var p ber.Parser
	value, rest := p.Next(c.rest)
	c.rest = rest
	if p.Damaged {
		return ber.Element{}
	}
	return value
}
