package osi

import (
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/pdu"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// association follows how an association opens and ends.
type association struct {
	setup    proto.Setup
	released proto.Release
	// request is dropped once it is accepted, so that an idle flow is small.
	request *Request
	end     *End
}

// ask notes a connect request. request is nil for bare MMS.
func (a *association) ask(out *proto.Out, request *Request, proposed pdu.Limits) {
	if a.setup.Pending() {
		return
	}
	if a.setup.Asked.Happened() {
		*a = association{} // another try on the same transport connection
	}
	a.setup.By = out.From
	a.setup.Asked = out.Now()
	a.setup.AnswerLost = out.Ahead
	if request != nil {
		a.setup.Target = request.target(proposed)
	}
	if !a.setup.Accepted() {
		a.request = request
	}
}

func (a *association) answer(out *proto.Out) {
	a.setup.By = out.From.Peer()
	a.setup.Answered = out.Now()
}

func (a *association) accept(out *proto.Out) {
	a.answer(out)
	a.request = nil
}

// mayHaveMissed says that what a side sent is missing, unreadable or data: the answer may have gone unseen.
func (a *association) mayHaveMissed(from record.Side) {
	if a.setup.Pending() && from != a.setup.By {
		a.setup.AnswerLost = true
	}
}

func (a *association) release(out *proto.Out) {
	if !a.released.At.Happened() {
		a.released = proto.Release{By: out.From, At: out.Now()}
	}
}

func (a *association) refuse(m *mms.Message, reason Reason) {
	out := m.Out
	a.answer(out)
	a.setup.Refused = true
	a.end = &End{By: out.From, At: out.Now(), Reason: reason}
	m.Log.CountFailure()
	m.Log.StopExpectingAnswers(out.From.Peer())
	report(out, refused, "refused", reason)
}

// abort notes an abort. In place of an answer to the connect request, it is a refusal.
func (a *association) abort(m *mms.Message, reason Reason, byProvider bool) {
	out := m.Out
	report(out, aborted, "aborted", reason)
	if a.end != nil {
		return
	}
	a.end = &End{By: out.From, At: out.Now(), IsAbort: true, ByProvider: byProvider, Reason: reason}
	for request := range m.Log.Waiting() {
		if request.From != out.From {
			a.end.Owed = proto.Exchange{By: request.From, Asked: request.Asked, Name: mms.NameRequest(request)}
			break
		}
	}
	m.Log.StopExpectingAnswers(out.From.Peer())

	if a.setup.Pending() && out.From != a.setup.By {
		a.answer(out)
		a.setup.Refused = true
		return
	}
	a.release(out)
}

func report(out *proto.Out, rule *record.Rule, verb string, reason Reason) {
	if reason.Name == "" {
		out.Report(rule, "the %v %s the association", out.From, verb)
		return
	}
	out.Report(rule, "the %v %s the association (%s, %s)", out.From, verb, reason.Name, reason.Code)
}
