package payload

import (
	"github.com/tpktdump/tpktdump/dissect/internal/payload/contract"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

func mmsProtocol() *contract.Protocol {
	return &contract.Protocol{
		Name:          "osi",
		Catalogue:     mms.Catalogue(),
		Open:          func() contract.Session { return new(mmsSession) },
		RecognizeTSDU: func(out *proto.Out, tsdu []byte) bool { return mms.Recognize(tsdu, out.Partial) },
	}
}

type mmsSession struct{ upper mms.Session }

func (*mmsSession) Continues(tsdu []byte) bool { return tsdu[0] == mms.DataID }

func (s *mmsSession) Decode(out *proto.Out, unit contract.Unit) bool {
	return s.upper.Decode(out, unit.Log, unit.Channel, unit.Octets, unit.MustParse)
}

func (*mmsSession) Lost(record.Side) {}

func (s *mmsSession) Amend(status *proto.Status) {
	status.Payload = s.upper.Application()
	status.Remark = s.upper.Remark()
}
