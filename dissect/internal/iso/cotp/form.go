package cotp

import (
	"github.com/tpktdump/tpktdump/dissect/internal/iso/fletcher"
	"github.com/tpktdump/tpktdump/dissect/internal/iso/tpdu"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
)

// The checks in this file need only the TPDU itself.

type checksumState uint8

const (
	unchecked checksumState = iota
	checksumBad
	checksumGood
)

func (s *Session) verifyChecksum(out *proto.Out, t *tpdu.TPDU) checksumState {
	ignored := s.carrier == RFC983 // RFC 983 §6
	switch {
	case ignored || t.Fault != tpdu.NoFault || out.Partial || !t.Has(tpdu.ChecksumCode):
		return unchecked
	case fletcher.Valid(t.Octets):
		return checksumGood
	}
	return checksumBad
}

func hasChecksum(t *tpdu.TPDU) bool { return t.Has(tpdu.ChecksumCode) || t.Has(tpdu.ATNChecksumCode) }

// hideSecrets masks what may be a password, if that is asked for, and keeps a right checksum right.
func hideSecrets(out *proto.Out, t *tpdu.TPDU, checksum checksumState) {
	if !out.Extras.Mask {
		return
	}
	masked := false
	for secret := range t.Secrets {
		out.Secret(secret)
		masked = masked || len(secret) > 0
	}
	if masked && checksum == checksumGood {
		at := cap(t.Octets) - cap(t.Parameter(tpdu.ChecksumCode))
		fletcher.Fill(t.Octets, at)
	}
}

func (s *Session) checkParameterValues(out *proto.Out, t *tpdu.TPDU) {
	for code, value := range tpdu.Parameters(t.Variable) {
		ignored := s.carrier == RFC983 && code != tpdu.OptionsCode // RFC 983 §6
		if tpdu.IsDefined(code) && !ignored && !tpdu.IsLegal(code, value) {
			out.Report(badParameter, "the %s parameter of this %v has an impossible value: [% x]", tpdu.ParameterName(code), t.Type, value)
		}
	}
}

func reportMalformed(out *proto.Out, t *tpdu.TPDU) {
	if out.Partial {
		return
	}
	switch t.Fault {
	case tpdu.TooShort:
		out.Report(malformed, "%d octets are too few for a TPDU", len(t.Octets))
	case tpdu.UnknownType:
		out.Report(malformed, "0x%02x is no TPDU code", t.Octets[tpdu.CodeAt])
	case tpdu.HeaderPastEnd:
		out.Report(malformed, "the length indicator of this %v is %d, but only %d octets follow it", t.Type, t.LengthIndicator(), len(t.Octets)-1)
	case tpdu.BadLengthIndicator:
		out.Report(malformed, "no %v has a length indicator of %d", t.Type, t.LengthIndicator())
	default:
		out.Report(malformed, "a parameter of this %v runs past the end of the header, whose length indicator is %d", t.Type, t.LengthIndicator())
	}
}

// Limits of RFC 905 §13.3, §13.5.5 and §13.8.5, in octets.
const (
	maxRequest        = 128
	maxConnectData    = 32
	maxDisconnectData = 64
	maxExpeditedData  = 16
)

// checkLength checks a TPDU other than a DT.
func checkLength(out *proto.Out, t *tpdu.TPDU) {
	var limit int
	switch {
	case t.Type.IsConnect() && t.Class != 0: // RFC 1006 lifts the limits in class 0
		limit = maxConnectData
	case t.Type == tpdu.DR:
		limit = maxDisconnectData
	case t.Type == tpdu.ED:
		limit = maxExpeditedData
	default:
		return
	}

	switch {
	case len(t.Data) > limit:
		out.Report(userDataTooLong, "%v with %d octets of user data; at most %d are allowed", t.Type, len(t.Data), limit)
	case t.Type == tpdu.CR && len(t.Octets) > maxRequest && t.Fault == tpdu.NoFault:
		out.Report(sizeExceeded, "CR of %d octets; at most %d are allowed", len(t.Octets), maxRequest)
	}
}

// isWhole reports whether the user data is all there.
func isWhole(out *proto.Out, t *tpdu.TPDU) bool { return t.Fault == tpdu.NoFault && !out.Partial }
