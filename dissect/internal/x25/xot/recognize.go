package xot

import (
	"bytes"
	"encoding/binary"

	"github.com/tpktdump/tpktdump/dissect/internal/x25"
)

// recognize names the protocol of a message that can hardly be anything else, or returns "".
func recognize(message []byte) string {
	switch {
	case isTPDU(message):
		return x25.COTP
	case len(message) >= 20 && message[0] == 0x45 && lengthAt(message, 2) == len(message):
		return x25.IP
	case len(message) >= 40 && message[0]>>4 == 6 && lengthAt(message, 4) == len(message)-40:
		return x25.IPv6
	case len(message) >= 9 && message[0] == 0x81 && message[2] == 1 && lengthAt(message, 5) == len(message):
		return x25.CLNP
	}
	return ""
}

func lengthAt(message []byte, at int) int { return int(binary.BigEndian.Uint16(message[at:])) }

// isTPDU knows the TPDUs that prove themselves: a CR, a CC, and a class 0 DT that ends its TSDU.
func isTPDU(message []byte) bool {
	return isConnect(message) || bytes.HasPrefix(message, []byte{2, 0xf0, 0x80})
}

// isConnect reports whether a message is a CR or CC whose parameters fill its header (RFC 905 §13.3, §13.4).
func isConnect(message []byte) bool {
	const fixedSize, cr, cc, highestClass = 7, 0xe, 0xd, 4
	if len(message) < fixedSize {
		return false
	}
	end, code := int(message[0])+1, message[1]>>4
	hasDestination := message[2]|message[3] != 0
	if end < fixedSize || end > len(message) || message[6]>>4 > highestClass || code != cc && (code != cr || hasDestination) {
		return false
	}
	at := fixedSize
	for at+1 < end {
		at += 2 + int(message[at+1])
	}
	return at == end
}
