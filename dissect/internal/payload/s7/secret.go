package s7

import (
	"bytes"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
)

// passwordBlock starts the id of SDB0, which holds the password of an S7-300 or S7-400.
var passwordBlock = []byte("0B00000")

// isHarmless reports whether a block is known to hold no password. id is empty if the capture does not tell it.
func isHarmless(id []byte) bool { return len(id) > 0 && !bytes.HasPrefix(id, passwordBlock) }

// maskRequest marks the secrets in a request.
func (s *session) maskRequest(out *proto.Out, m *message) {
	switch m.service {
	case enterPassword:
		out.Secret(m.content())
	case control:
		name, argument := m.program()
		if _, known := programs[string(name)]; !known {
			out.Secret(argument)
		}
	case startUpload:
		s.state().uploadIsHarmless = isHarmless(m.blockIDs(startUpload))
	}
}

// maskAnswer marks the secrets in an answer. Blocks travel in answers in both directions.
func (s *session) maskAnswer(out *proto.Out, m *message) {
	secret := false
	switch m.service {
	case downloadBlock:
		secret = !isHarmless(m.asked.blockIDs(downloadBlock))
	case upload:
		secret = s.rare == nil || !s.rare.uploadIsHarmless
	}
	if secret {
		out.Secret(m.content())
	}
}
