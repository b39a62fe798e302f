// Package tls follows the part of a TLS handshake that is sent in the clear (RFC 8446 §5, RFC 5246 §6).
package tls

import (
	"encoding/binary"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// The types of record.
const (
	changeCipherSpec = 20
	alert            = 21
	handshake        = 22
	applicationData  = 23
)

// The header of a record, and the start of what it holds.
const (
	majorOffset  = 1
	minorOffset  = 2
	lengthOffset = 3
	headerSize   = 5

	major     = 3
	lastMinor = 4

	clientHello       = 1
	serverHello       = 2
	helloVersionStart = headerSize + 4

	alertSize  = 2
	fatalLevel = 2
)

// StartsRecord reports whether head starts as a record does.
func StartsRecord(head []byte) bool {
	if len(head) <= minorOffset {
		return false
	}
	knownType := head[0] >= changeCipherSpec && head[0] <= applicationData
	return knownType && head[majorOffset] == major && head[minorOffset] <= lastMinor
}

// recordLength returns the length of the record that head starts, header included, or 0.
func recordLength(head []byte) int {
	if len(head) < headerSize || !StartsRecord(head) {
		return 0
	}
	return headerSize + int(binary.BigEndian.Uint16(head[lengthOffset:]))
}

// IsRecords reports whether octets consist of whole records.
func IsRecords(octets []byte) bool {
	for {
		length := recordLength(octets)
		if length <= headerSize || length > len(octets) {
			return false
		}
		octets = octets[length:]
		if len(octets) == 0 {
			return true
		}
	}
}

// Handshake is how far a handshake has come. The zero value has not begun.
type Handshake struct {
	ClientHello, ServerHello bool
	// Offered is the version in the ClientHello, or 0. TLS 1.3 passes for 1.2 there.
	Offered Version
	// Encrypted is set for a side that has sent its last record in the clear.
	Encrypted [2]bool
	// Incomplete is set if some record could not be read, so that the lack of one proves nothing.
	Incomplete bool

	// Failed is set once a side, FailedBy, has sent a fatal Alert in the clear.
	Failed   bool
	FailedBy record.Side
	Alert    Alert
}

// Follow notes the record that head starts. It returns the record's length, or
// 0 if no more of that side can be read.
func (h *Handshake) Follow(from record.Side, head []byte) int {
	if h.Encrypted[from] {
		return 0
	}
	length := recordLength(head)
	if length == 0 {
		h.Incomplete = true
		return 0
	}
	head = head[:min(length, len(head))]
	content := head[headerSize:]
	switch {
	case head[0] == changeCipherSpec || head[0] == applicationData:
		h.Encrypted[from] = true
		return 0
	case len(content) < alertSize:
		h.Incomplete = true
	case head[0] == handshake:
		h.followHello(from, head)
	case length == headerSize+alertSize && content[0] == fatalLevel && !h.Failed:
		h.Failed = true
		h.FailedBy = from
		h.Alert = Alert(content[1])
	}
	return length
}

func (h *Handshake) followHello(from record.Side, head []byte) {
	switch {
	case from == record.Server && head[headerSize] == serverHello:
		h.ServerHello = true
	case from == record.Client && head[headerSize] == clientHello && !h.ClientHello:
		h.ClientHello = true
		if len(head) >= helloVersionStart+2 {
			h.Offered = Version(binary.BigEndian.Uint16(head[helloVersionStart:]))
		}
	}
}
