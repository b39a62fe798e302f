package mms

import (
	"strconv"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/exchange"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/pdu"
)

// failure is what an answer turns down.
type failure struct {
	problem pdu.Problem
	// object may be empty.
	object  pdu.Object
	routine bool
	// For a list of results: the position of the one that is told, and how many failed of how many.
	position, failed, results int
	// ofDataSet is set if object is a data set, and the results are its members.
	ofDataSet bool
}

// reportFailure reports an error, a reject, or the first variable of a response that failed.
// A refused initiate is left to the association.
func (s *Session) reportFailure(m *Message) {
	var f failure
	switch {
	case m.Kind == pdu.InitiateError:
		return
	case m.Problem().Exists():
		f = m.requestFailure()
	case m.Kind == pdu.ConfirmedResponse:
		f = m.variableFailure()
	}
	if !f.problem.Exists() {
		return
	}

	text := append(m.Out.Room(), m.requestName()...)
	nameAt := len(text)
	if !f.object.IsEmpty() {
		nameAt++
		text = f.object.AppendName(append(text, ' '))
	}
	what := text
	text = f.appendReason(text)

	report := exchange.Failure{
		Rule:      requestFailed,
		Request:   m.request,
		Service:   m.service(),
		Code:      f.problem.Number(),
		What:      what,
		Reason:    text[len(what):],
		Treatment: s.treatment(m, &f, what[nameAt:]),
		Partial:   f.failed < f.results,
	}
	switch f.problem.Form {
	case pdu.AccessError:
		report.Rule = accessFailed
	case pdu.Rejection:
		report.Rule = rejected
	}
	m.Log.ReportFailure(m.Out, report)
}

func (m *Message) requestName() string {
	switch {
	case m.Kind == pdu.ConcludeError:
		return "conclude"
	case m.Kind == pdu.CancelError:
		return "cancel"
	case m.Kind == pdu.Reject && m.request == nil:
		return "some PDU"
	case m.service() == pdu.NoService:
		return "one that was not captured"
	case pdu.ServiceName(m.service()) == "":
		return "an unknown service"
	}
	return pdu.ServiceName(m.service())
}

func (m *Message) requestFailure() failure {
	f := failure{problem: m.Problem()}
	if m.request != nil {
		f.object = pdu.FirstObject(m.request.Service, m.request.Subject)
	}
	f.routine = m.isRoutine(&f.object, f.problem)
	return f
}

// variableFailure returns the first result that failed and is no routine probe, or else the first that failed.
func (m *Message) variableFailure() failure {
	var f failure
	results := m.countedResults()
	m.Damaged = m.Damaged || results.Damaged
	if results.Tagged == 0 {
		return f
	}
	f.results = results.Count
	for _, result := range m.Each(results.List) {
		if pdu.ProblemOf(result).Exists() {
			f.failed++
		}
	}

	variables := m.answeredVariables()
	f.ofDataSet = !variables.List.IsEmpty()
	inHeader := f.ofDataSet && f.failed < f.results
	for position, result := range m.Each(results.List) {
		object := variables.NextVariable()
		problem := pdu.ProblemOf(result)
		inHeader = inHeader && isTransferHeader(&variables.List, position, problem)
		if !problem.Exists() {
			continue
		}
		if f.ofDataSet {
			object = variables.List
		}
		routine := inHeader || m.isRoutine(&object, problem)
		if !f.problem.Exists() || !routine {
			f.problem = problem
			f.object = object
			f.position = position
			f.routine = routine
		}
		if !routine {
			break
		}
	}
	return f
}

// answeredVariables returns the variables that the results of a PDU belong to, as far as they are known.
func (m *Message) answeredVariables() pdu.Variables {
	switch {
	case m.IsInformationReport():
		return pdu.ParseVariables(m.Service.Content)
	case m.request != nil:
		return pdu.RequestedVariables(m.request.Service, m.request.Subject)
	case m.Responds(pdu.Read):
		return m.RepeatedVariables()
	}
	return pdu.Variables{}
}

// appendReason appends "object-non-existent, code 10; name 41 of 386, and 2 more".
func (f *failure) appendReason(text []byte) []byte {
	text = f.problem.Append(text)
	if f.results <= 1 {
		return text
	}
	noun := "name"
	if f.ofDataSet {
		noun = "member"
	}
	text = append(text, "; "...)
	text = append(text, noun...)
	text = strconv.AppendInt(append(text, ' '), int64(f.position+1), 10)
	text = strconv.AppendInt(append(text, " of "...), int64(f.results), 10)
	if f.failed > 1 {
		text = strconv.AppendInt(append(text, ", and "...), int64(f.failed-1), 10)
		text = append(text, " more"...)
	}
	return text
}

// treatment hands a failure to the tracker that can explain it.
func (s *Session) treatment(m *Message, f *failure, name []byte) exchange.Treatment {
	switch {
	case f.routine:
		return exchange.Routine
	case f.problem.Form != pdu.AccessError && s.explainBySize(m):
		return exchange.Explained
	case m.service() == pdu.Write && s.explainByControl(m, name, f.problem):
		return exchange.Explained
	case m.service() == pdu.Write && s.explainByBlock(m, name, f.problem):
		return exchange.Explained
	case m.service() == pdu.Read && s.explainBySelect(m, name, f.problem):
		return exchange.Explained
	case m.service() == pdu.GetNamedVariableListAttributes && f.problem.IsMissingObject():
		// A client may ask whether a data set exists before it defines it.
		if s.missingList == nil {
			s.missingList = &Refusal{What: string(cutText(name)), Asked: m.asked(), Answered: m.Out.Now(), Problem: f.problem, Count: 1}
		}
		return exchange.Explained
	}
	return exchange.Ordinary
}
