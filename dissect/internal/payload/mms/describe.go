package mms

import (
	"github.com/tpktdump/tpktdump/dissect/internal/payload/ber"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
)

// describe adds the session layer; a is nil unless the SPDU opens or ends a connection.
func (s *spdu) describe(out *proto.Out, a *association) {
	out.Open(sessionLayer, s.header)
	if a != nil && a.apdu.Tag != ber.None && s.kind != refuse {
		out.Quiet() // the APDU says the same
	}
	out.CodedAs(spduField, int(s.kind), s.name(), s.header[:1])
	if a != nil && s.kind == refuse {
		describeCode(out, refusalField, s.param(reasonCode))
		describeCode(out, providerReasonField, a.providerReason)
	}
	out.Close()
}

func describeCode(out *proto.Out, f proto.Field, content []byte) {
	if n := code(content); n != absent {
		out.Coded(f, n, content)
	}
}

func (a *association) describe(out *proto.Out, room []byte) {
	if a.apdu.Tag == ber.None || !out.Detailed {
		return
	}
	out.Open(acseLayer, a.apdu.Content)
	out.Number(apduField, a.apdu.Tag.Number(), nil)
	describeOID(out, room, contextField, a.context)
	if name := a.application(); name != "" && len(a.context) > 0 {
		if out.Explain(contextField, append(room, name...), a.context); name == applicationMMS {
			out.Quiet()
		}
	}
	describeOID(out, room, callingTitleField, a.callingTitle)
	describeOID(out, room, calledTitleField, a.calledTitle)
	if a.authenticated {
		out.Flag(authenticatedField, true, nil)
	}
	describeCode(out, resultField, a.result)
	describeCode(out, abortSourceField, a.abortSource)
	if n := code(a.diagnostic); n != absent {
		if out.CodedAs(diagnosticField, n, nameIn(a.diagnosticNames, n), a.diagnostic); n < firstSpecific {
			out.Quiet()
		}
	}
	out.Close()
}

func describeOID(out *proto.Out, room []byte, f proto.Field, content []byte) {
	if len(content) > 0 {
		out.Text(f, ber.AppendOID(room, content), content)
	}
}

// describe adds the mms layer. It reads responses with parsers of its own, so
// that the findings are the same whether or not anybody wants the fields.
func (m *message) describe(octets []byte) {
	out := m.out
	out.Open(layer, octets)
	out.Number(pduField, m.kind, octets[:1])
	if m.invoke != nil {
		out.Number64(invokeField, uint64(m.id), m.invoke)
	}
	m.describeService()
	switch m.kind {
	case initiateRequest, initiateResponse:
		m.describeLimits()
	case confirmedResponse:
		m.describeResponse()
	}
	m.describeFailures()
	m.describeProblem()
	m.request.Describe(out)
	out.Close()
}

func (m *message) describeService() {
	out, content, service := m.out, m.service.Content, m.confirmedService()
	if m.kind == unconfirmed {
		service = m.service.Tag.Number()
		out.CodedAs(serviceField, service, nameIn(unconfirmedNames, service), content)
		out.Number(unconfirmedField, service, content)
		if service == informationReport {
			m.describeObjects(write, content, true) // it names its variables as a write does
		}
		return
	}
	if service == absent {
		return
	}
	out.CodedAs(serviceField, service, nameIn(serviceNames, service), content)
	switch m.kind {
	case confirmedRequest:
		out.Number(requestedField, service, content)
		if !m.describeObjects(service, content, true) {
			m.Damaged = true
		}
	case confirmedResponse:
		out.Number(respondedField, service, content)
	}
	if m.request != nil {
		m.describeObjects(service, m.request.Subject, false)
	}
}

// describeObjects lists the names in a request, and reports whether they
// were sound. own is false if the request is not the current PDU.
func (m *message) describeObjects(service int, content []byte, own bool) bool {
	out, room := m.out, m.out.Room()
	listed := false
	whole := eachObject(service, content, func(o object) {
		if !listed {
			out.Open(objectsField, nil)
			listed = true
		}
		var at []byte
		if own {
			at = o.place()
		}
		out.Text(objectField, o.appendName(room), at)
	})
	if !listed {
		return whole
	}
	out.Close()
	if !whole {
		out.Flag(othersField, true, nil)
	}
	return whole
}

func (m *message) describeLimits() {
	var p ber.Parser
	number := func(f proto.Field, tag ber.Tag) {
		content := p.Find(m.content, tag)
		if n, ok := ber.Uint(content); ok && !p.Damaged {
			m.out.Number64(f, uint64(n), content)
		}
	}
	number(maxSizeField, localDetail)
	number(maxCallingField, outstandingCalling)
	number(maxCalledField, outstandingCalled)
}

func (m *message) describeResponse() {
	var p ber.Parser
	out, content := m.out, m.service.Content
	switch m.service.Tag.Number() {
	case identify:
		for number, f := range [...]proto.Field{vendorField, modelField, revisionField} {
			if text := p.Find(content, ber.Context+ber.Tag(number)); len(text) > 0 {
				out.Text(f, text, text)
			}
		}
	case getNameList:
		list, count := p.Find(content, ber.Context+0), 0
		for rest := list; len(rest) > 0; count++ {
			_, rest = p.Next(rest)
		}
		more := p.Find(content, ber.Context+1)
		if !p.Damaged && !m.Damaged {
			out.Number(namesField, count, list)
			out.Flag(moreField, code(more) != 0, more) // true by default
		}
	}
}

func (m *message) describeFailures() {
	var p ber.Parser
	out, listed := m.out, false
	for position, results := 1, m.results(&p); len(results) > 0; position++ {
		var result ber.Element
		result, results = p.Next(results)
		if result.Tag != failure || code(result.Content) == absent {
			continue
		}
		if !listed {
			out.Open(failuresField, nil)
			listed = true
		}
		out.Open(failureField, result.Content)
		if out.Number(positionField, position, nil); position == 1 && len(results) == 0 {
			out.Quiet()
		}
		out.Coded(failureCodeField, code(result.Content), result.Content)
		out.Close()
	}
	if listed {
		out.Close()
	}
}

func (m *message) describeProblem() {
	if m.problem.Tag == ber.None {
		return
	}
	class, name := m.problemNames()
	if m.kind == reject {
		m.out.CodedAs(rejectedField, m.problem.Tag.Number(), class, m.problem.Content)
	} else if m.out.CodedAs(errorClassField, m.problem.Tag.Number(), class, m.problem.Content); !vague(name) {
		m.out.Quiet()
	}
	m.out.CodedAs(errorField, code(m.problem.Content), name, m.problem.Content)
}
