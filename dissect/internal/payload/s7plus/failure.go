package s7plus

import (
	"github.com/tpktdump/tpktdump/dissect/internal/payload/exchange"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
)

func nameOfFunction(function int) string {
	if name, ok := functionNames[function]; ok {
		return name
	}
	return "unknown function"
}

// nameRequest is the hook that names a request that waits.
func nameRequest(r *exchange.Request) string {
	all := itemsOf(r.Subject, nil)
	switch {
	case !all.next() || !all.isVariable():
		return nameOfFunction(r.Service) + " request"
	case r.Service == getMultiVariables:
		return string(all.address.appendName([]byte("read of ")))
	default:
		return string(all.address.appendName([]byte("write of ")))
	}
}

// checkResponse reports a response with an error, of its own or in an item, and
// whether anything worked. r and asked may be nil.
func checkResponse(out *proto.Out, log *exchange.Log, r *exchange.Request, asked, answer data) (worked bool) {
	result, _, _ := answer.result()
	if result == 0 {
		return true
	}
	// A positive code may be a warning that some items failed.
	var failed item
	for all := itemsOf(asked, answer); all.next(); {
		itemFailed := all.result.errorCode() != 0
		firstToFail := itemFailed && failed.result.errorCode() == 0
		if all.number == 1 || firstToFail {
			failed = all.item
		}
		worked = worked || !itemFailed && result.errorCode() == 0
	}
	if failed.result.errorCode() != 0 {
		result = failed.result
	}
	if result.errorCode() == 0 {
		return true
	}

	what := append(out.Room(), nameOfFunction(answer.function())...)
	_, entersPassword := asked.proofOfPassword()
	if entersPassword {
		what = append(what, " with the password"...)
	}
	if failed.located {
		what = failed.address.appendName(append(what, ' '))
	}
	failure := exchange.Failure{
		Rule:    requestFailed,
		Request: r,
		Service: answer.function(),
		Code:    result.errorCode(),
		What:    what,
		Reason:  result.appendReason(what[len(what):]),
		Partial: worked,
	}
	// Engineering tools meet many errors as they explore a CPU.
	if !failed.isVariable() && !entersPassword {
		failure.Treatment = exchange.Routine
	}
	log.ReportFailure(out, failure)
	return worked
}
