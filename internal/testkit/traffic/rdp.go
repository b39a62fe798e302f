package traffic

import (
	"encoding/binary"
	"slices"
)

func rdpNegotiation(kind byte, value uint32) []byte {
	return binary.LittleEndian.AppendUint32([]byte{kind, 0, 8, 0}, value)
}

// RDPRequest is the variable part of RDP's CR: a cookie, and the security protocols on offer.
func RDPRequest(user string, protocols uint32) []byte {
	return append([]byte("Cookie: mstshash="+user+"\r\n"), rdpNegotiation(1, protocols)...)
}

// RDPResponse is the variable part of a CC that selects a protocol.
func RDPResponse(protocol uint32) []byte { return rdpNegotiation(2, protocol) }

// RDPFailure is the variable part of a CC that selects none.
func RDPFailure(code uint32) []byte { return rdpNegotiation(3, code) }

// TLSRecord is a TLS 1.2 record: 22 for the handshake, 23 for data.
func TLSRecord(kind byte, content []byte) []byte {
	return slices.Concat([]byte{kind, 3, 3}, be16(len(content)), content)
}
