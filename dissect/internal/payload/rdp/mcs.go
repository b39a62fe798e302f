package rdp

import (
	"bytes"
	"encoding/binary"
)

// The PDUs of MCS (T.125 §7) that RDP uses. The first two are in BER, the others in PER.
const (
	connectInitial  = 101
	connectResponse = 102
	disconnect      = 8
	sendRequest     = 25
	sendIndication  = 26

	berTag = 0x7f
	// In PER the kind is in the top six bits of the first octet.
	perKindShift = 2
	perSpareMask = 0x03
)

// The PDUs that send data.
const (
	channelOffset      = 3
	segmentationOffset = 5
	dataLengthOffset   = 6

	segmentationMask = 0x3f
	unsegmented      = 0x30

	// RDP servers assign channels in this range.
	firstChannel = 1001
	lastChannel  = 1100
)

// mcsKind returns the number of the MCS PDU in a TSDU, which must not be empty.
func mcsKind(tsdu []byte) int {
	if tsdu[0] == berTag && len(tsdu) > 1 {
		return int(tsdu[1])
	}
	return int(tsdu[0] >> perKindShift)
}

// recognize reports whether a TSDU is surely RDP, on a connection whose start did not say so.
func recognize(tsdu []byte) bool {
	// T.120 conferences use MCS too, but not these keys (MS-RDPBCGR §4.1.3, §4.1.4).
	switch mcsKind(tsdu) {
	case connectInitial:
		return bytes.Contains(tsdu, []byte("Duca"))
	case connectResponse:
		return bytes.Contains(tsdu, []byte("McDn"))
	case sendRequest, sendIndication:
		data, length := sentData(tsdu)
		return data != nil && len(data) == length
	default:
		return false
	}
}

// sentData returns the data of an unsegmented PDU on one of RDP's channels, and the length that it states; or nil.
func sentData(tsdu []byte) (data []byte, length int) {
	if len(tsdu) < dataLengthOffset+2 || tsdu[0]&perSpareMask != 0 {
		return nil, 0
	}
	channel := binary.BigEndian.Uint16(tsdu[channelOffset:])
	if channel < firstChannel || channel > lastChannel || tsdu[segmentationOffset]&segmentationMask != unsegmented {
		return nil, 0
	}
	length, size := packedLength(tsdu[dataLengthOffset:])
	return tsdu[dataLengthOffset+size:], length
}

// clearLogon is the security header of a Client Info PDU that is not encrypted (MS-RDPBCGR §2.2.1.11).
var clearLogon = []byte{0x40, 0, 0, 0}

// logonOf returns the user's name, password and settings, if a TSDU holds them in the clear.
func logonOf(tsdu []byte) []byte {
	if mcsKind(tsdu) != sendRequest {
		return nil
	}
	data, _ := sentData(tsdu)
	logon, ok := bytes.CutPrefix(data, clearLogon)
	if !ok {
		return nil
	}
	return logon
}

// connectResult returns the result of a connect response: the ENUMERATED that follows its tag and length.
func connectResult(tsdu []byte) (result byte, ok bool) {
	const lengthOffset, longForm = 2, 0x80
	if len(tsdu) <= lengthOffset {
		return 0, false
	}
	start := lengthOffset + 1
	if tsdu[lengthOffset] > longForm {
		start += int(tsdu[lengthOffset] - longForm)
	}
	value, ok := bytes.CutPrefix(tsdu[min(start, len(tsdu)):], []byte{0x0a, 1})
	if !ok || len(value) == 0 {
		return 0, false
	}
	return value[0], true
}

// packedLength reads a length of one octet, or of two if the top bit is set.
func packedLength(octets []byte) (length, size int) {
	const twoOctets = 0x80
	if octets[0]&twoOctets == 0 {
		return int(octets[0]), 1
	}
	return int(octets[0]&^twoOctets)<<8 | int(octets[1]), 2
}

// fastPathLength returns the length of the fast-path PDU that head starts (MS-RDPBCGR §2.2.8.1.2, §2.2.9.1.2), or 0.
func fastPathLength(head []byte) int {
	const actionMask = 0x03
	length, size := packedLength(head[1:])
	if head[0]&actionMask != 0 || length <= size {
		return 0
	}
	return length
}
