package traffic

import "slices"

// The Q.931 messages that the samples use.
const (
	Q931Alerting        = 0x01
	Q931Proceeding      = 0x02
	Q931Setup           = 0x05
	Q931Connect         = 0x07
	Q931ReleaseComplete = 0x5a

	// Q931ToOrigin is added to the call reference in messages to the side that chose it.
	Q931ToOrigin = 0x8000
)

// Q931 is a message of H.323's call signalling. Send it in a TPKT, with no COTP.
func Q931(kind byte, callRef int, elements ...[]byte) []byte {
	return slices.Concat([]byte{8, 2}, be16(callRef), []byte{kind}, slices.Concat(elements...))
}

// Q931Calling is the calling party number, with an octet for presentation and screening.
func Q931Calling(digits string) []byte { return Param(0x6c, append([]byte{0x01, 0x80}, digits...)...) }

// Q931Called is the called party number.
func Q931Called(digits string) []byte { return Param(0x70, append([]byte{0x81}, digits...)...) }

// Q931Cause is the cause of a release.
func Q931Cause(cause byte) []byte { return Param(0x08, 0x80, 0x80|cause) }

// H225Reason is the user-user element of a RELEASE COMPLETE with H.225.0's own reason.
func H225Reason(reason int) []byte {
	const firstLaterReason = 12
	choice := []byte{byte(reason << 3)}
	if reason >= firstLaterReason {
		choice = []byte{0x80 | byte(reason-firstLaterReason), 1, 0}
	}
	content := slices.Concat(Hex("05 05 40 06 0008914a0004"), choice)
	return slices.Concat([]byte{0x7e}, be16(len(content)), content)
}
