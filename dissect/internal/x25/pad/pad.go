// Package pad decodes a terminal session on an X.25 circuit: the X.29 messages
// that control the PAD, with their X.3 parameters, and the terminal's text.
package pad

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/x25"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// Session follows one terminal session.
type Session struct {
	secrets secrets
	parity  [2]parityDetector
	invited [2]bool
}

// NewSession returns a session whose terminal is taken to be at that side, until X.29 shows otherwise.
func NewSession(terminal record.Side) *Session {
	return &Session{secrets: secrets{terminal: terminal}}
}

// InvitedToClear reports whether that side was asked to clear the call.
func (s *Session) InvitedToClear(side record.Side) bool { return s.invited[side] }

// Control decodes a message that was sent with the Q bit. It reports a malformed one only if strict.
func (s *Session) Control(out *proto.Out, octets []byte, strict bool) {
	m := parse(octets)
	if m.fault != "" && strict {
		out.Report(malformed, "X.29 message of %d octets: %s", len(octets), m.fault)
	}
	if len(octets) == 0 {
		return
	}
	s.follow(&m, out.From)
	out.Secret(m.credentials)
	if out.Detailed {
		m.emit(out, octets)
	}
}

func (s *Session) follow(m *message, from record.Side) {
	switch m.code {
	case invitationToClear:
		if m.fault == "" {
			s.invited[from.Peer()] = true
		}
	case set, setAndRead:
		s.secrets.terminal = from.Peer()
		for p := range m.parameters.all {
			if p.reference == echoParameter && !p.national {
				s.secrets.setEcho(p.value != 0)
			}
		}
	}
}

// Text decodes terminal data.
func (s *Session) Text(out *proto.Out, data []byte) { s.decodeText(out, data, out.Detailed) }

// Watch follows data that may be terminal text without showing it, so that no
// password prompt is missed while the use of the circuit is unknown.
func (s *Session) Watch(out *proto.Out, data []byte) { s.decodeText(out, data, false) }

func (s *Session) decodeText(out *proto.Out, data []byte, show bool) {
	wanted := out.Detailed || out.Extras.Mask
	if !wanted || len(data) == 0 {
		return
	}
	parity := s.parity[out.From].detect(data)
	if parity == noParity {
		s.decodeCharacters(out, data, data, parity, show)
		return
	}
	var room [x25.MaxPacket]byte
	s.decodeCharacters(out, appendSevenBits(room[:0], data), data, parity, show)
}

// decodeCharacters takes the text of one packet, and the octets that it was read from.
func (s *Session) decodeCharacters(out *proto.Out, text, wire []byte, parity parity, show bool) {
	var hidden hiddenText
	if out.Flow.Ends == nil {
		hidden = s.secrets.findPasted(text)
	} else {
		hidden = s.secrets.find(out.From, text)
	}
	secret := wire[:hidden.length]
	out.Secret(secret)
	if !show {
		return
	}

	out.Open(layer, wire)
	if hidden.length > 0 {
		out.Flag(hiddenField, true, secret)
		if hidden.reason == unechoed {
			out.Quiet()
			out.Flag(unechoedField, true, secret)
		}
	}
	if hidden.length < len(text) {
		out.Text(textField, text[hidden.length:], wire[hidden.length:])
	}
	if parity != noParity {
		out.Number(parityField, int(parity), nil)
	}
	out.Close()
}
