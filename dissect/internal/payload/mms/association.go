package mms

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

// fullyEncoded is the tag of presentation user data (X.226 §8.2).
const fullyEncoded = ber.Application + 1

// presentationValue returns the first value in fully encoded data, and whether more follow.
func presentationValue(p *ber.Parser, data []byte) (value []byte, more bool) {
	list, rest := p.Next(data)
	if list.Tag != ber.Sequence {
		return nil, false
	}
	return singleValue(p, list.Content), len(rest) > 0
}

// singleValue returns the value in a PDV-list or an EXTERNAL, as an ASN.1 type or as octets.
func singleValue(p *ber.Parser, content []byte) []byte {
	for len(content) > 0 {
		var e ber.Element
		if e, content = p.Next(content); e.Tag == ber.Context+0 || e.Tag == ber.Context+1 {
			return e.Content
		}
	}
	return nil
}

// association is what presentation and ACSE say in an SPDU that opens or ends a
// connection. Each member is the content of an element, or nil.
type association struct {
	x410           bool // X.400 (1984), which has no ACSE
	providerReason []byte

	apdu ber.Element // its tag is None if there is none

	context, calledTitle, callingTitle []byte
	result, abortSource                []byte
	diagnostic                         []byte
	diagnosticNames                    []string
	authenticated                      bool
	// value is the application's own PDU.
	value []byte
}

// parse reads a CP, CPA, CPR, ARU or ARP PPDU, or the user data of a release (X.226 §8.2).
func (a *association) parse(p *ber.Parser, kind byte, ppdu []byte) {
	top := p.First(ppdu)
	var data []byte
	switch top.Tag {
	case ber.Set:
		const modeSelector, x410Mode, normalMode = ber.Context + 0, 0, ber.Context + 2
		a.x410 = code(p.Find(p.Find(top.Content, modeSelector), ber.Context+0)) == x410Mode
		data = p.Find(p.Find(top.Content, normalMode), fullyEncoded)
	case ber.Sequence, ber.Context + 0:
		data = p.Find(top.Content, fullyEncoded)
		if kind == refuse {
			a.providerReason = p.Find(top.Content, ber.Context+10)
		}
	case fullyEncoded:
		data = top.Content
	}
	value, _ := presentationValue(p, data)
	if apdu := p.First(value); apdu.Tag.Class() == ber.Application && apdu.Tag.Number() <= abrt {
		a.apdu = apdu
		a.parseAPDU(p)
	}
}

func (a *association) parseAPDU(p *ber.Parser) {
	const userInformation = ber.Context + 30
	content := a.apdu.Content
	explicit := func(number ber.Tag) ber.Element { return p.First(p.Find(content, ber.Context+number)) }
	title := func(number ber.Tag) []byte {
		if form := explicit(number); form.Tag == ber.OID {
			return form.Content
		}
		return nil
	}
	switch a.apdu.Tag.Number() {
	case aarq:
		a.context, a.calledTitle, a.callingTitle = explicit(1).Content, title(2), title(6)
		a.authenticated = p.Find(content, ber.Context+12) != nil
	case aare:
		a.context, a.result = explicit(1).Content, explicit(2).Content
		source := explicit(3)
		a.diagnostic, a.diagnosticNames = p.First(source.Content).Content, userDiagnosticNames
		if source.Tag == ber.Context+2 {
			a.diagnosticNames = providerDiagnosticNames
		}
	case abrt:
		a.abortSource = p.Find(content, ber.Context+0)
		a.diagnostic, a.diagnosticNames = p.Find(content, ber.Context+1), abortDiagnosticNames
	}
	a.value = singleValue(p, p.Find(p.Find(content, userInformation), ber.External))
}

// The names of applications that need more than a name.
const (
	applicationMMS  = "mms"
	applicationX400 = "x400"
)

// applications holds the starts of application context names.
var applications = []struct {
	prefix []byte
	name   string
}{
	{[]byte{0x28, 0xca, 0x22}, applicationMMS}, // 1.0.9506
	{[]byte{0x28, 0xc2, 0x7b}, "ftam"},         // 1.0.8571
	{[]byte{0x55}, "x500"},                     // 2.5
	{[]byte{0x56}, applicationX400},            // 2.6
	{[]byte{0x59}, "cmip"},                     // 2.9
}

// application returns "" if the association does not name a known one.
func (a *association) application() string {
	if a.x410 {
		return applicationX400
	}
	for _, known := range applications {
		if bytes.HasPrefix(a.context, known.prefix) {
			return known.name
		}
	}
	return ""
}

// absent is the code of an element that is missing, or too large to be one.
const absent = -1

// code reads a small INTEGER or ENUMERATED.
func code(content []byte) int {
	if n, ok := ber.Uint(content); ok && n <= 0xffff {
		return int(n)
	}
	return absent
}
