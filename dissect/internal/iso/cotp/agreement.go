package cotp

import (
	"github.com/tpktdump/tpktdump/dissect/internal/iso/tpdu"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

var formatNames = [...]string{
	tpdu.Short:    "the short format",
	tpdu.Normal:   "the normal format",
	tpdu.Extended: "the extended format",
	tpdu.Version1: "the format of RFC 983",
}

// checkAgreement holds a TPDU against what the CR and CC settled.
func (s *Session) checkAgreement(out *proto.Out, c *connection, t *tpdu.TPDU) {
	settled := c.choice.seen && c.state == open && !c.disputed
	if !settled || s.carrier == RFC983 || s.isPasted() || t.Type.IsConnect() || t.Fault != tpdu.NoFault {
		return
	}
	switch {
	case !c.permitsFormat(t):
		c.disputed = true
		out.Report(wrongFormat, "%v in %s, but the CC chose class %d in %s", t.Type, formatNames[t.Format], c.class, formatNames[c.format()])
	case !s.permitsType(c, t.Type):
		c.disputed = true
		out.Report(wrongFormat, "%v, which class %d with the agreed options does not have", t.Type, c.class)
	case c.checksumAgreed() && !hasChecksum(t):
		c.disputed = true
		out.Report(missingChecksum, "%v with no checksum, but the CR and CC agreed on checksums", t.Type)
	case len(t.Variable) > 0:
		s.checkParametersOfClass(out, c, t)
	}
}

func (c *connection) permitsFormat(t *tpdu.TPDU) bool {
	switch {
	case t.Format == tpdu.Unnumbered || t.Format == c.format():
		return true
	case c.class == 0:
		return t.Type == tpdu.ED && t.Format == tpdu.Normal // RFC 1006 draws its ED both ways
	}
	return c.class == 1 && t.Type != tpdu.DT && t.Format == tpdu.Normal
}

// permitsType applies RFC 905 table 8.
func (s *Session) permitsType(c *connection, typ tpdu.Type) bool {
	withoutFlowControl := c.class == 2 && !c.flowControlled()
	switch typ {
	case tpdu.RJ:
		return c.class == 1 || c.class == 3
	case tpdu.AK:
		withReceipts := c.class == 1 && c.agreedOn(tpdu.ReceiptBit)
		return !withoutFlowControl && !withReceipts
	case tpdu.ED, tpdu.EA:
		return !withoutFlowControl || s.onTCP() // RFC 2126 §4.2.2
	default:
		return true
	}
}

// checkParametersOfClass looks for the parameters of class 4 in classes 1 to 3.
func (s *Session) checkParametersOfClass(out *proto.Out, c *connection, t *tpdu.TPDU) {
	if c.class == 0 || c.class == 4 {
		return
	}
	for _, code := range [...]byte{tpdu.ChecksumCode, tpdu.AckTimeCode, tpdu.SubsequenceCode, tpdu.ConfirmationCode} {
		leftToProfile := code == tpdu.ChecksumCode && s.shared.Profile
		if t.Has(code) && !leftToProfile && c.reported.first(onceForeignParameter) {
			out.Report(parameterOfClass4, "%v of class %d with the %s parameter, which only class 4 has", t.Type, c.class, tpdu.ParameterName(code))
		}
	}
}

// checkUndefinedParameter applies RFC 905 §13.2.3. c may be nil.
func (s *Session) checkUndefinedParameter(out *proto.Out, c *connection, t *tpdu.TPDU) {
	if t.Type == tpdu.CR || t.Fault != tpdu.NoFault || s.carrier == RFC983 {
		return
	}
	code, found := t.FirstUndefined()
	if !found {
		return
	}
	if c != nil {
		agreesToIt := t.Type == tpdu.CC && code != 0 && code == c.proposal.privateCode
		if agreesToIt || c.privateParameterAgreed() {
			return
		}
		s.awaitRejection(out, c, t)
	}
	out.Report(unknownParameter, "%v with the undefined parameter 0x%02x", t.Type, code)
}

// checkSize holds a DT against the TPDU size.
func (s *Session) checkSize(out *proto.Out, c *connection, t *tpdu.TPDU) {
	size := len(t.Octets)
	if size <= defaultSize {
		return
	}
	agreed := s.agreedSize(c)
	proposed := int(c.proposal.size)
	switch {
	case agreed > 0 && size > agreed:
		out.Report(sizeExceeded, "DT of %d octets, but %d were agreed", size, agreed)
	case agreed > 0 || s.onTCP() || !c.negotiated():
		// On TCP a CC that names no size takes all that a TPKT holds (RFC 2126 §6.4).
	case proposed > 0 && size > proposed:
		out.Report(sizeExceeded, "DT of %d octets, but the CR proposed only %d", size, proposed)
	case c.reported.first(onceDefaultSize):
		out.ReportAs(record.Note, sizeExceeded, "DT of %d octets, but the CC named no size, and a strict receiver then takes only %d", size, defaultSize)
	}
}
