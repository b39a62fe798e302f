package tpkt

import (
	"github.com/tpktdump/tpktdump/dissect/internal/cotp"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// Inspect implements proto.Discerning: once a flow has carried COTP, nothing else will do.
func (s *session) Inspect(_ record.Side, pdu []byte, length int) proto.Evidence {
	if s.transport == nil {
		return Protocol{}.Inspect(pdu, length)
	}
	return cotp.Inspect(pdu[proto.HeaderSize:], length-proto.HeaderSize, carrierOf(pdu))
}
