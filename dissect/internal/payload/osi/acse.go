package osi

import (
	"bytes"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/ber"
)

// The APDUs of ACSE (X.227 §9.1), by their tag numbers.
const (
	aarq = iota
	aare
	rlrq
	rlre
	abrt
)

var apduNames = []string{aarq: "AARQ", aare: "AARE", rlrq: "RLRQ", rlre: "RLRE", abrt: "ABRT"}

// The members of the APDUs.
const (
	contextNameTag     = ber.Context + 1
	userInformationTag = ber.Context + 30

	// In an AARQ.
	calledTitleTag        = ber.Context + 2
	calledQualifierTag    = ber.Context + 3
	callingTitleTag       = ber.Context + 6
	callingQualifierTag   = ber.Context + 7
	callingCredentialsTag = ber.Context + 12

	// In an AARE.
	resultTag                = ber.Context + 2
	diagnosticTag            = ber.Context + 3
	providerDiagnosticTag    = ber.Context + 2 // within that
	respondingCredentialsTag = ber.Context + 10

	// In an ABRT.
	abortSourceTag     = ber.Context + 0
	abortDiagnosticTag = ber.Context + 1

	// passwordTag is the form of credentials that is a string.
	passwordTag = ber.Context + 0
)

// The results of an AARE, and the sources of an ABRT.
const (
	accepted          = 0
	rejectedTransient = 2
	byACSEProvider    = 1
)

var (
	resultNames      = []string{accepted: "accepted", "rejected permanently", rejectedTransient: "rejected for now"}
	abortSourceNames = []string{"user", byACSEProvider: "provider"}
)

// apdu is an ACSE PDU. Each slice is the content of an element, or nil.
type apdu struct {
	// Element has the tag None if there is no APDU.
	ber.Element

	context                           []byte
	calledTitle, callingTitle         []byte
	calledQualifier, callingQualifier []byte
	credentials                       ber.Element
	hasCredentials                    bool

	result, abortSource []byte
	diagnostic          []byte
	diagnostics         *reasonTable

	// value is the application's own PDU.
	value []byte
}

func (a *apdu) parse(p *ber.Parser, octets []byte) {
	top := p.First(octets)
	if top.Tag.Class() != ber.Application || top.Tag.Number() > abrt {
		return
	}
	a.Element = top
	switch top.Tag.Number() {
	case aarq:
		a.parseRequest(p)
	case aare:
		a.parseResponse(p)
	case abrt:
		a.abortSource = p.Find(a.Content, abortSourceTag)
		a.diagnostic = p.Find(a.Content, abortDiagnosticTag)
		a.diagnostics = &abortDiagnostics
	}
	external := p.Find(p.Find(a.Content, userInformationTag), ber.External)
	a.value = encodedValue(p, external).Content
}

func (a *apdu) parseRequest(p *ber.Parser) {
	a.context = p.Explicit(a.Content, contextNameTag).Content
	a.calledTitle = contentIf(ber.OID, p.Explicit(a.Content, calledTitleTag))
	a.calledQualifier = contentIf(ber.Integer, p.Explicit(a.Content, calledQualifierTag))
	a.callingTitle = contentIf(ber.OID, p.Explicit(a.Content, callingTitleTag))
	a.callingQualifier = contentIf(ber.Integer, p.Explicit(a.Content, callingQualifierTag))

	credentials := p.Find(a.Content, callingCredentialsTag)
	a.hasCredentials = credentials != nil
	a.credentials = p.First(credentials)
}

func (a *apdu) parseResponse(p *ber.Parser) {
	a.context = p.Explicit(a.Content, contextNameTag).Content
	a.result = p.Explicit(a.Content, resultTag).Content
	a.credentials = p.Explicit(a.Content, respondingCredentialsTag)

	source := p.Explicit(a.Content, diagnosticTag)
	a.diagnostic = p.First(source.Content).Content
	a.diagnostics = &userDiagnostics
	if source.Tag == providerDiagnosticTag {
		a.diagnostics = &providerDiagnostics
	}
}

// contentIf leaves out the forms of a title or qualifier that are directory names.
func contentIf(tag ber.Tag, form ber.Element) []byte {
	if form.Tag != tag {
		return nil
	}
	return form.Content
}

// Application is what rides on the session.
type Application uint8

// The applications.
const (
	UnknownApplication Application = iota
	MMS
	FTAM
	X500
	X400
	CMIP
)

// applications holds the name of each, and the start of its context names.
var applications = []struct {
	name   string
	prefix []byte
}{
	UnknownApplication: {name: "osi"},
	MMS:                {"mms", []byte{0x28, 0xca, 0x22}},  // 1.0.9506
	FTAM:               {"ftam", []byte{0x28, 0xc2, 0x7b}}, // 1.0.8571
	X500:               {"x500", []byte{0x55}},             // 2.5
	X400:               {"x400", []byte{0x56}},             // 2.6
	CMIP:               {"cmip", []byte{0x59}},             // 2.9
}

// String returns the name of the flow's payload.
func (a Application) String() string { return applications[a].name }

func applicationOf(context []byte) Application {
	for known := MMS; int(known) < len(applications); known++ {
		if bytes.HasPrefix(context, applications[known].prefix) {
			return known
		}
	}
	return UnknownApplication
}
