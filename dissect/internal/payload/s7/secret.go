package s7

import (
	"bytes"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
)

// passwordBlock starts the id of SDB0, which holds the password of an S7-300 or S7-400.
var passwordBlock = []byte("0B00000")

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
		s.state().uploadsPassword = bytes.HasPrefix(m.blockIDs(startUpload), passwordBlock)
	}
}

// maskAnswer marks the secrets in an answer. Blocks travel in answers in both directions.
func (s *session) maskAnswer(out *proto.Out, m *message) {
	secret := false
	switch m.service {
	case downloadBlock:
		secret = m.asked.header == nil || bytes.HasPrefix(m.asked.blockIDs(downloadBlock), passwordBlock)
	case upload:
		secret = s.rare == nil || s.rare.uploadsPassword
	}
	if secret { // also where the capture does not tell which block it is
		out.Secret(m.content())
	}
}
