package exchange

import (
	"bytes"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// Ask is the former name of AddRequest.
func (l *Log) Ask(out *proto.Out, key Key, service int, subject []byte) *Request {
	return l.AddRequest(out, key, service, subject)
}

// Answer is the former name of MatchAnswer.
func (l *Log) Answer(out *proto.Out, key Key, service int) *Request {
	return l.MatchAnswer(out, key, service)
}

// Tell is the former name of CountUnconfirmed.
func (l *Log) Tell() { l.CountUnconfirmed() }

// Excuse is the former name of MayGoUnanswered.
func (r *Request) Excuse() { r.MayGoUnanswered() }

// Excuse is the former name of StopExpectingAnswers.
func (l *Log) Excuse(from record.Side) { l.StopExpectingAnswers(from) }

// Change is the former name of MarkChange.
func (l *Log) Change(out *proto.Out) { l.MarkChange(out) }

// CountError is the former name of CountFailure.
func (l *Log) CountError() { l.CountFailure() }

// Fail is the former form of ReportFailure. what ends with the reason in brackets.
func (l *Log) Fail(out *proto.Out, rule *record.Rule, what []byte, _ string) {
	request, reason, _ := bytes.Cut(bytes.TrimSuffix(what, []byte(")")), []byte(" ("))
	l.ReportFailure(out, Failure{Rule: rule, What: request, Reason: reason})
}
