package mms

import (
	"strconv"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/ber"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/exchange"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
)

// message is an MMS PDU in its place in an exchange.
type message struct {
	ber.Parser
	pdu
	out     *proto.Out
	log     *exchange.Log
	channel uint16
	request *exchange.Request
}

// decode pairs the parsed PDU and adds its layer.
func (m *message) decode(octets []byte) {
	m.pair()
	if m.out.Detailed {
		m.describe(octets)
	}
	if m.kind != confirmedRequest {
		return
	}
	service := m.service.Tag.Number()
	// describe has checked the names if it ran.
	if !m.out.Detailed && !eachObject(service, m.service.Content, func(object) {}) {
		m.Damaged = true
	}
	if service < len(changingServices) && changingServices[service] {
		m.log.Change(m.out)
	}
}

// key identifies the exchange that a kind of request opens.
func (m *message) key(requestKind uint8) exchange.Key {
	return exchange.Key{Protocol: pairing, ID: m.id, Channel: m.channel, Space: requestKind}
}

func (m *message) pair() {
	answer := func(requestKind uint8) { m.request = m.log.Answer(m.out, m.key(requestKind), exchange.AnyService) }
	switch m.kind {
	case confirmedRequest:
		m.log.Ask(m.out, m.key(confirmedRequest), m.service.Tag.Number(), m.service.Content)
	case cancelRequest, initiateRequest, concludeRequest:
		m.log.Ask(m.out, m.key(uint8(m.kind)), absent, nil)
	case confirmedResponse:
		m.request = m.log.Answer(m.out, m.key(confirmedRequest), m.service.Tag.Number())
	case confirmedError:
		answer(confirmedRequest)
	case cancelResponse, cancelError:
		answer(cancelRequest)
	case initiateResponse, initiateError:
		answer(initiateRequest)
	case concludeResponse, concludeError:
		answer(concludeRequest)
	case reject:
		switch reason := m.problem.Tag.Number(); {
		case reason == badConcludeRequest:
			answer(concludeRequest)
		case m.invoke == nil:
			m.log.Excuse(m.out.From.Peer()) // it may answer any of them
		case reason == badRequest || reason == badPDU:
			answer(confirmedRequest)
		case reason == badCancelRequest:
			answer(cancelRequest)
		}
	}
}

// confirmedService returns the service that the PDU or its request names, or absent.
func (m *message) confirmedService() int {
	switch {
	case m.kind == confirmedRequest || m.kind == confirmedResponse:
		return m.service.Tag.Number()
	case m.request != nil:
		return m.request.Service
	}
	return absent
}

func (m *message) reportFailure() {
	if m.problem.Tag != ber.None {
		m.reportProblem()
		return
	}
	if m.kind != confirmedResponse {
		return
	}
	for index, results := 0, m.results(&m.Parser); len(results) > 0; index++ {
		var result ber.Element
		if result, results = m.Next(results); result.Tag == failure && code(result.Content) != absent {
			m.reportAccess(index, code(result.Content))
			return
		}
	}
}

func (m *message) reportProblem() {
	rule := requestFailed
	if m.kind == reject {
		rule = rejected
	}
	what := append(m.appendProblem(append(m.appendWhat(m.out.Room(), 0), " ("...)), ')')
	_, name := m.problemNames()
	m.log.Fail(m.out, rule, what, adviceOn(name))
}

func (m *message) reportAccess(index, problem int) {
	name := nameIn(accessErrorNames, problem)
	what := append(appendCode(append(m.appendWhat(m.out.Room(), index), " ("...), name, problem), ')')
	m.log.Fail(m.out, accessFailed, what, adviceOn(name))
}

// appendWhat names the service and the object of that index. The results of a named list all go by its name.
func (m *message) appendWhat(text []byte, index int) []byte {
	service := nameIn(serviceNames, m.confirmedService())
	switch {
	case m.kind == initiateError:
		service = "initiate"
	case m.kind == concludeError:
		service = "conclude"
	case m.kind == cancelError:
		service = "cancel"
	case service == "":
		service = "an unknown service"
	}
	text = append(text, service...)
	if m.request == nil {
		return text
	}
	var chosen object
	count := 0
	whole := eachObject(m.request.Service, m.request.Subject, func(o object) {
		if count <= index {
			chosen = o
		}
		count++
	})
	if count > index || count == 1 && whole {
		return chosen.appendName(append(text, ' '))
	}
	if index > 0 {
		return strconv.AppendInt(append(text, " variable #"...), int64(index+1), 10)
	}
	return text
}

// appendProblem names the class too where the code alone says little.
func (m *pdu) appendProblem(text []byte) []byte {
	class, name := m.problemNames()
	if vague(name) || m.kind == reject {
		text = append(appendCode(text, class, m.problem.Tag.Number()), ": "...)
	}
	return appendCode(text, name, code(m.problem.Content))
}

func vague(problem string) bool { return problem == "" || problem == "other" }

func appendCode(text []byte, name string, code int) []byte {
	if name == "" {
		return strconv.AppendInt(append(text, "code "...), int64(code), 10)
	}
	return append(text, name...)
}
