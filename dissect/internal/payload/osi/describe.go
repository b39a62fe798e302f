package osi

import (
	"github.com/tpktdump/tpktdump/dissect/internal/payload/ber"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
)

// describe adds the session layer of an SPDU that neither opens nor ends a connection, and holds so many MMS PDUs.
func (s *spdu) describe(out *proto.Out, pdus int) {
	out.Open(sessionLayer, s.header)
	s.describeKind(out)
	if pdus > 1 {
		out.Number(pdusField, pdus, nil)
	}
	out.Close()
}

func (s *spdu) describeKind(out *proto.Out) {
	out.CodedAs(spduField, int(s.kind), s.name(), s.header[:min(len(s.header), 1)])
}

func (a *associationPDU) describe(out *proto.Out) {
	if !out.Detailed {
		return
	}
	a.describeSession(out)
	if a.acse.Tag != ber.None {
		a.acse.describe(out)
	}
}

func (a *associationPDU) describeSession(out *proto.Out) {
	session := &a.session
	out.Open(sessionLayer, session.header)
	if a.acse.Tag != ber.None && session.kind != refuse {
		out.Quiet() // the APDU says the same
	}
	session.describeKind(out)
	switch session.kind {
	case connect:
		describeOctets(out, callingSelectorField, session.param(callingSelector))
		describeOctets(out, calledSelectorField, session.param(calledSelector))
		describeOctets(out, callingPresentationField, a.presentation.callingSelector)
		describeOctets(out, calledPresentationField, a.presentation.calledSelector)
	case refuse:
		describeCode(out, refusalField, session.firstOctetOf(reasonCode))
		describeCode(out, providerReasonField, a.presentation.refusalReason)
	case abort:
		describeCode(out, abortReasonField, a.presentation.abortReason)
	}
	out.Close()
}

func (a *apdu) describe(out *proto.Out) {
	out.Open(acseLayer, a.Content)
	out.Number(apduField, a.Tag.Number(), nil)
	a.describeContext(out)
	describeOID(out, callingTitleField, a.callingTitle)
	describeSigned(out, callingQualifierField, a.callingQualifier)
	describeOID(out, calledTitleField, a.calledTitle)
	describeSigned(out, calledQualifierField, a.calledQualifier)
	if a.hasCredentials {
		out.Flag(authenticatedField, true, nil)
	}
	describeCode(out, resultField, a.result)
	describeCode(out, abortSourceField, a.abortSource)
	a.describeDiagnostic(out)
	out.Close()
}

func (a *apdu) describeContext(out *proto.Out) {
	describeOID(out, contextField, a.context)
	app := applicationOf(a.context)
	if app == UnknownApplication {
		return
	}
	out.Explain(contextField, append(out.Room(), app.String()...), a.context)
	if app == MMS {
		out.Quiet() // its layer follows
	}
}

func (a *apdu) describeDiagnostic(out *proto.Out) {
	const firstSpecific = 2 // in each of the three lists
	code := ber.Code(a.diagnostic)
	if code == ber.NoCode {
		return
	}
	out.CodedAs(diagnosticField, code, a.diagnostics.entry(code).name, a.diagnostic)
	if code < firstSpecific {
		out.Quiet()
	}
}

// These four add nothing for an element that is missing.

func describeCode(out *proto.Out, f proto.Field, content []byte) {
	code := ber.Code(content)
	if code != ber.NoCode {
		out.Coded(f, code, content)
	}
}

func describeSigned(out *proto.Out, f proto.Field, content []byte) {
	if n, ok := ber.Int(content); ok {
		out.Signed(f, n, content)
	}
}

func describeOctets(out *proto.Out, f proto.Field, content []byte) {
	if len(content) > 0 {
		out.Octets(f, content)
	}
}

func describeOID(out *proto.Out, f proto.Field, content []byte) {
	if len(content) > 0 {
		out.Text(f, ber.AppendOID(out.Room(), content), content)
	}
}
