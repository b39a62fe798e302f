package xot

import (
	"bytes"
	"encoding/binary"
)

// Offsets in a PVC set-up packet (RFC 1613 §6.5).
const (
	versionAt             = 3
	statusAt              = 4
	initiatorNameLengthAt = 5
	initiatorLCNAt        = 6
	responderNameLengthAt = 8
	responderLCNAt        = 9
	windowInAt            = 11
	windowOutAt           = 12
	sizeInAt              = 13
	sizeOutAt             = 14
	namesAt               = 15
)

const (
	setupVersion = 0x81
	lcnSize      = 2
)

// Status is that of a PVC set-up packet.
type Status byte

// The statuses that are more than a name.
const (
	StatusWaiting         Status = 0x00
	StatusConnected       Status = 0x12
	StatusNoInterface     Status = 0x13
	StatusInterfaceDown   Status = 0x14
	StatusNotX25          Status = 0x15
	StatusNoPVC           Status = 0x16
	StatusConfigMismatch  Status = 0x17
	StatusFlowMismatch    Status = 0x18
	StatusFlowUnsupported Status = 0x19
	StatusProtocolError   Status = 0x1a
)

var statusNames = []string{
	StatusWaiting:         "waiting to connect",
	0x08:                  "destination disconnected",
	0x09:                  "PVC/TCP connection refused",
	0x0a:                  "PVC/TCP routing error",
	0x0b:                  "PVC/TCP connect timed out",
	0x10:                  "trying to connect via TCP",
	0x11:                  "awaiting PVC set-up reply",
	StatusConnected:       "connected",
	StatusNoInterface:     "no such destination interface",
	StatusInterfaceDown:   "destination interface is not up",
	StatusNotX25:          "non-X.25 destination interface",
	StatusNoPVC:           "no such destination PVC",
	StatusConfigMismatch:  "destination PVC configuration mismatch",
	StatusFlowMismatch:    "mismatched flow control values",
	StatusFlowUnsupported: "can't support flow control values",
	StatusProtocolError:   "PVC set-up protocol error",
}

// Name names the status, or returns "".
func (s Status) Name() string { return statusField.NameOf(uint64(s)) }

// Accepts reports whether a responder's status is a yes. The RFC's text says 0
// and its table 0x12; both are in use.
func (s Status) Accepts() bool { return s == StatusWaiting || s == StatusConnected }

// Internal reports whether the status is a router's own state, and not meant to be sent.
func (s Status) Internal() bool { return StatusWaiting < s && s < StatusConnected }

// setup is a parsed PVC set-up packet.
type setup struct {
	octets []byte
	fault  string
	// legible is set if all before the names was captured.
	legible bool

	version                    byte
	status                     Status
	initiatorLCN, responderLCN uint16
	values                     FlowValues
	// The interface names are nil if they were not captured.
	initiatorName, responderName []byte
	padded                       bool
}

// parseSetup reads an X.25 packet of that length, of which octets were captured.
func parseSetup(octets []byte, length int) setup {
	s := setup{octets: octets}
	if length < namesAt {
		s.fault = "it ends before its interface names"
	}
	if len(octets) < namesAt {
		return s
	}
	s.legible = true
	s.version = octets[versionAt]
	s.status = Status(octets[statusAt])
	s.initiatorLCN = binary.BigEndian.Uint16(octets[initiatorLCNAt:])
	s.responderLCN = binary.BigEndian.Uint16(octets[responderLCNAt:])
	s.values.In = Direction{Window: octets[windowInAt], SizeCode: octets[sizeInAt]}
	s.values.Out = Direction{Window: octets[windowOutAt], SizeCode: octets[sizeOutAt]}
	s.parseNames(length)
	return s
}

func (s *setup) parseNames(length int) {
	responderAt := namesAt + int(s.octets[initiatorNameLengthAt])
	end := responderAt + int(s.octets[responderNameLengthAt])
	if end > length {
		s.fault = "its interface names run past its end"
	}
	if responderAt <= len(s.octets) {
		s.initiatorName = s.octets[namesAt:responderAt]
	}
	if end <= len(s.octets) {
		s.responderName = s.octets[responderAt:end]
	}
	s.padded = end < length || endsInZero(s.initiatorName) || endsInZero(s.responderName)
}

func endsInZero(name []byte) bool { return bytes.HasSuffix(name, []byte{0}) }

func printableASCII(name []byte) bool {
	for _, c := range name {
		if c < ' ' || c > '~' {
			return false
		}
	}
	return true
}
