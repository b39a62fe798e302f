package tpdu

// SplitQuote divides the rejected TPDU that an ER quotes before the first octet
// that may be a secret: the value of a protection parameter, or user data.
func SplitQuote(quote []byte) (public, secret []byte) {
	end := publicLength(quote)
	return quote[:end], quote[end:]
}

func publicLength(quote []byte) int {
	var rejected TPDU
	rejected.Parse(quote, false)
	if !rejected.HasFixedPart {
		return min(len(quote), ConnectSize)
	}

	// The quote may end inside a parameter, so this cannot use Parameters.
	offset := rejected.fixedSize()
	headerEnd := offset + len(rejected.Variable)
	for offset+parameterHeaderSize <= headerEnd {
		code := quote[offset]
		length := int(quote[offset+1])
		offset += parameterHeaderSize
		// A wrong length may have swallowed a protection parameter.
		pastHeader := offset+length > rejected.LengthIndicator()+1
		if code == ProtectionCode || pastHeader {
			return offset
		}
		offset += length
	}
	return headerEnd
}

// Secrets yields the octets of the header that may hold a password.
func (t *TPDU) Secrets(yield func([]byte) bool) {
	for code, value := range Parameters(t.Variable) {
		if !yield(t.secretIn(code, value)) {
			return
		}
	}
	cutParameter := afterParameters(t.Variable)
	if len(cutParameter) > parameterHeaderSize {
		yield(t.secretIn(cutParameter[0], cutParameter[parameterHeaderSize:]))
	}
}

func (t *TPDU) secretIn(code byte, value []byte) []byte {
	switch {
	case code == ProtectionCode:
		return value
	case code == InvalidTPDUCode && t.Type == ER:
		_, secret := SplitQuote(value)
		return secret
	}
	return nil
}
