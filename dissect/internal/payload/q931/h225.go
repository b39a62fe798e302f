package q931

// The start of H.225.0's RELEASE COMPLETE, in aligned PER.
const (
	// asn1Discriminator starts the user-user element.
	asn1Discriminator = 0x05

	// The next octet ends with the choice of message body, after four flags for extensions and options.
	bodyOffset          = 1
	bodyMask            = 0x0f
	releaseCompleteBody = 5

	// Then come the body's own flags, and its protocol identifier with one octet of length.
	optionsOffset    = 2
	hasReasonFlag    = 0x40
	identifierOffset = 3

	// The reason is a choice: four bits after a flag for those added later, which have six.
	laterReasonFlag  = 0x80
	firstReasonShift = 3
	laterReasonMask  = 0x3f
	firstLaterReason = 12
)

// releaseReason returns H.225.0's own reason for a release and its octet, or NoReason.
func (m *message) releaseReason() (reason Reason, at []byte) {
	content := m.userUser
	if m.kind[0] != releaseComplete || len(content) <= identifierOffset || content[0] != asn1Discriminator {
		return NoReason, nil
	}
	if content[bodyOffset]&bodyMask != releaseCompleteBody || content[optionsOffset]&hasReasonFlag == 0 {
		return NoReason, nil
	}
	offset := identifierOffset + 1 + int(content[identifierOffset])
	if offset >= len(content) {
		return NoReason, nil
	}
	at = content[offset : offset+1]
	if at[0]&laterReasonFlag != 0 {
		return firstLaterReason + Reason(at[0]&laterReasonMask), at
	}
	return Reason(at[0] >> firstReasonShift), at
}
