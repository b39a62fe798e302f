package xot

import (
	"bytes"
	"encoding/binary"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/x25"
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

const setupVersion = 0x81

// The statuses that are more than a name here.
const (
	statusWaiting         = 0x00
	statusConnected       = 0x12
	statusNoInterface     = 0x13
	statusInterfaceDown   = 0x14
	statusNotX25          = 0x15
	statusNoPVC           = 0x16
	statusConfigMismatch  = 0x17
	statusFlowMismatch    = 0x18
	statusFlowUnsupported = 0x19
)

var statusNames = []string{
	statusWaiting:         "waiting to connect",
	0x08:                  "destination disconnected",
	0x09:                  "PVC/TCP connection refused",
	0x0a:                  "PVC/TCP routing error",
	0x0b:                  "PVC/TCP connect timed out",
	0x10:                  "trying to connect via TCP",
	0x11:                  "awaiting PVC set-up reply",
	statusConnected:       "connected",
	statusNoInterface:     "no such destination interface",
	statusInterfaceDown:   "destination interface is not up",
	statusNotX25:          "non-X.25 destination interface",
	statusNoPVC:           "no such destination PVC",
	statusConfigMismatch:  "destination PVC configuration mismatch",
	statusFlowMismatch:    "mismatched flow control values",
	statusFlowUnsupported: "can't support flow control values",
	0x1a:                  "PVC set-up protocol error",
}

// accepts reports whether a responder's status is a yes. The RFC's text says 0
// and its table 0x12; both are in use.
func accepts(status byte) bool { return status == statusWaiting || status == statusConnected }

// setup is a parsed PVC set-up packet. A part that is not there is nil.
type setup struct {
	octets               []byte
	fixed                []byte // all before the names
	initiator, responder []byte // the interface names
	padded               bool
	fault                string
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
	s.fixed = octets[:namesAt]
	middle := namesAt + int(octets[initiatorNameLengthAt])
	end := middle + int(octets[responderNameLengthAt])
	if end > length {
		s.fault = "its interface names run past its end"
	}
	if middle <= len(octets) {
		s.initiator = octets[namesAt:middle]
	}
	if end <= len(octets) {
		s.responder = octets[middle:end]
	}
	s.padded = end < length || bytes.HasSuffix(s.initiator, []byte{0}) || bytes.HasSuffix(s.responder, []byte{0})
	return s
}

func (s *setup) version() byte { return s.fixed[versionAt] }
func (s *setup) status() byte  { return s.fixed[statusAt] }

func (s *setup) lcn(at int) int { return int(binary.BigEndian.Uint16(s.fixed[at:])) }

// flowValues are the limits on the X.25 interface of a set-up's sender.
type flowValues struct{ in, out x25.Limits }

func (s *setup) flowValues() flowValues {
	return flowValues{
		in:  x25.Limits{Size: x25.PacketSize(s.fixed[sizeInAt]), Window: int(s.fixed[windowInAt])},
		out: x25.Limits{Size: x25.PacketSize(s.fixed[sizeOutAt]), Window: int(s.fixed[windowOutAt])},
	}
}

func (s *setup) emit(out *proto.Out) {
	if s.fixed == nil || !out.Detailed {
		return
	}
	octet := func(at int) []byte { return s.fixed[at : at+1] }
	out.Open(setupLayer, s.octets[versionAt:])
	out.Number(setupVersionField, int(s.version()), octet(versionAt))
	out.Coded(statusField, int(s.status()), octet(statusAt))
	if s.status() == statusWaiting {
		out.Quiet()
	}
	if len(s.initiator) > 0 {
		out.Text(initiatorNameField, s.initiator, s.initiator)
	}
	out.Number(initiatorLCNField, s.lcn(initiatorLCNAt), s.fixed[initiatorLCNAt:][:2])
	if len(s.responder) > 0 {
		out.Text(responderNameField, s.responder, s.responder)
	}
	out.Number(responderLCNField, s.lcn(responderLCNAt), s.fixed[responderLCNAt:][:2])
	values := s.flowValues()
	out.Number(windowInField, values.in.Window, octet(windowInAt))
	out.Number(windowOutField, values.out.Window, octet(windowOutAt))
	if values.in.Size != 0 {
		out.Number(sizeInField, values.in.Size, octet(sizeInAt))
	}
	if values.out.Size != 0 {
		out.Number(sizeOutField, values.out.Size, octet(sizeOutAt))
	}
	out.Close()
}
