package circuit

import (
	"bytes"
	"encoding/binary"

	"github.com/tpktdump/tpktdump/dissect/internal/iso/tpdu"
	"github.com/tpktdump/tpktdump/dissect/internal/x25"
)

// recognize names the protocol of a message that can hardly be anything else.
func recognize(message []byte) x25.Protocol {
	switch {
	case isTPDU(message):
		return x25.COTP
	case isIPv4(message):
		return x25.IP
	case isIPv6(message):
		return x25.IPv6
	case isCLNP(message):
		return x25.CLNP
	}
	return x25.NoProtocol
}

func lengthAt(message []byte, at int) int { return int(binary.BigEndian.Uint16(message[at:])) }

func isIPv4(message []byte) bool {
	const headerSize, usualFirstOctet, totalLengthAt = 20, 0x45, 2
	return len(message) >= headerSize && message[0] == usualFirstOctet && lengthAt(message, totalLengthAt) == len(message)
}

func isIPv6(message []byte) bool {
	const headerSize, version, payloadLengthAt = 40, 6, 4
	return len(message) >= headerSize && message[0]>>4 == version && lengthAt(message, payloadLengthAt) == len(message)-headerSize
}

func isCLNP(message []byte) bool {
	const fixedSize, identifier, versionAt, segmentLengthAt = 9, 0x81, 2, 5
	if len(message) < fixedSize {
		return false
	}
	return message[0] == identifier && message[versionAt] == 1 && lengthAt(message, segmentLengthAt) == len(message)
}

// lastClass0DT is the header of a class 0 DT that ends its TSDU.
var lastClass0DT = []byte{2, 0xf0, 0x80}

// isTPDU knows the TPDUs that prove themselves.
func isTPDU(message []byte) bool {
	return isConnect(message) || bytes.HasPrefix(message, lastClass0DT)
}

// isConnect reports whether a message is a CR or CC whose parameters fill its header (RFC 905 §13.3, §13.4).
func isConnect(message []byte) bool {
	var t tpdu.TPDU
	t.Parse(message, false)
	isRequest := t.Type == tpdu.CR && t.DstRef == 0
	isConfirm := t.Type == tpdu.CC
	if t.Fault != tpdu.NoFault || t.Class > tpdu.HighestClass {
		return false
	}
	return isRequest || isConfirm
}
