package osi

import (
	"github.com/tpktdump/tpktdump/dissect/internal/payload/ber"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/pdu"
)

// associationPDU is what all three layers say in a TSDU that opens or ends a connection.
type associationPDU struct {
	session      spdu
	presentation ppdu
	acse         apdu
}

func (a *associationPDU) parse(p *ber.Parser) {
	a.presentation.parse(p, a.session.kind, a.session.userData)
	a.acse.parse(p, a.presentation.value)
}

func (a *associationPDU) application() Application {
	if a.presentation.x410 {
		return X400
	}
	return applicationOf(a.acse.context)
}

func (a *associationPDU) isRefusal() bool {
	return a.session.kind == refuse || ber.Code(a.acse.result) > accepted
}

// isProviderAbort reports whether a layer below the application has aborted, which is always for a fault.
func (a *associationPDU) isProviderAbort() bool {
	return a.presentation.byProvider || ber.Code(a.acse.abortSource) == byACSEProvider
}

// reason returns the most specific cause that any layer gives for a refusal or an abort.
func (a *associationPDU) reason(app Application, initiateError pdu.Problem) Reason {
	var ofACSE Reason
	if a.acse.diagnostics != nil && ber.Code(a.acse.diagnostic) > 0 {
		ofACSE = a.acse.diagnostics.reason(a.acse.diagnostic)
	}
	ofApplication := mostSpecific(initiateReason(initiateError), applicationReason(app, a.acse.value))
	if a.session.kind == abort {
		return mostSpecific(ofACSE, ofApplication,
			rtseAborts.reason(a.presentation.x410Reason),
			presentationAborts.reason(a.presentation.abortReason),
			sessionAbortReason(a.session.firstOctetOf(transportDisconnect)))
	}

	var transient Reason
	if ber.Code(a.acse.result) == rejectedTransient {
		transient = Reason{resultNames[rejectedTransient], "ACSE result 2", Busy}
	}
	return mostSpecific(ofACSE, ofApplication,
		rtseRefusals.reason(a.presentation.x410Reason),
		presentationRefusals.reason(a.presentation.refusalReason),
		contextRefusals.reason(a.presentation.contextReason),
		sessionRefusals.reason(a.session.firstOctetOf(reasonCode)),
		transient)
}

// request returns what a connect asks for.
func (a *associationPDU) request() *Request {
	request := &Request{
		Called:  newAddress(a.session.param(calledSelector), a.presentation.calledSelector, a.acse.calledTitle, a.acse.calledQualifier),
		Calling: newAddress(a.session.param(callingSelector), a.presentation.callingSelector, a.acse.callingTitle, a.acse.callingQualifier),
		Context: oidText(a.acse.context),
	}
	switch {
	case a.acse.credentials.Tag == passwordTag:
		request.Credentials = Password
	case a.acse.hasCredentials:
		request.Credentials = Certificate
	}
	return request
}
