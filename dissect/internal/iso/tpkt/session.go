package tpkt

import (
	"github.com/tpktdump/tpktdump/dissect/internal/iso/cotp"
	"github.com/tpktdump/tpktdump/dissect/internal/payload"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// minTPDU is the size of the smallest TPDU, an empty class 0 DT.
const minTPDU = 3

// session decides whether a flow's TPKTs hold COTP, and passes on what they hold.
type session struct {
	shared    *cotp.Shared
	flow      *proto.Flow
	transport *cotp.Session // nil until a TPKT proves to hold COTP
	plain     payload.Decoder
	carrier   cotp.Carrier // of transport
	sawPlain  bool
	lost      [2]bool
}

func (s *session) Decode(out *proto.Out, pdu []byte) {
	body, length := pdu[proto.HeaderSize:], lengthOf(pdu)
	if s.transport == nil && s.holdsTransport(pdu, length) {
		s.openTransport(carrierOf(pdu))
	}
	if s.transport != nil && length < proto.HeaderSize+minTPDU {
		out.Report(badLength, "TPKT of length %d, which is too small for any TPDU", length)
		out.Discard()
		return
	}
	out.Open(layer, pdu[:proto.HeaderSize])
	if s.transport != nil {
		out.Quiet()
	}
	out.Number(versionField, int(pdu[0]), pdu[:1])
	out.Number(lengthField, length, pdu[2:4])
	if s.transport != nil {
		out.Close()
		s.transport.Decode(out, body)
		return
	}
	if out.Partial { // it may have been a CR or CC, cut too short to tell
		s.lost[out.From] = true
		s.sawPlain = s.sawPlain || payload.IsPlain(body)
	} else {
		s.sawPlain = s.sawPlain || len(body) > 0
		out.Number(dataLengthField, len(body), body)
		out.Octets(dataField, body)
	}
	out.Close()
	s.plain.Plain(out, body)
}

// holdsTransport decides on COTP for good. H.245 can look like an odd TPDU, so
// after it only the common ones count.
func (s *session) holdsTransport(pdu []byte, length int) bool {
	body := pdu[proto.HeaderSize:]
	switch {
	case pdu[0] == version1 || cotp.Resembles(body, length-proto.HeaderSize):
		return true
	case s.sawPlain || payload.IsPlain(body):
		return false
	case s.flow.Ends == nil:
		return length > proto.HeaderSize
	}
	return s.flow.Ends.Side[record.Server].Port == Port || cotp.Inspect(body, length-proto.HeaderSize, cotp.RFC1006) >= proto.Sound
}

func (s *session) openTransport(carrier cotp.Carrier) {
	s.transport, s.carrier = s.shared.Open(s.flow, carrier), carrier
	for side, lost := range s.lost {
		if lost {
			s.transport.Lost(record.Side(side))
		}
	}
}

// Inspect implements proto.Discerning: where COTP was seen or belongs, nothing else will do.
func (s *session) Inspect(_ record.Side, pdu []byte, length int) proto.Evidence {
	switch {
	case s.transport == nil && (s.sawPlain || s.flow.Ends == nil || s.flow.Ends.Side[record.Server].Port != Port):
		return Protocol{}.Inspect(pdu, length)
	case s.transport != nil && carrierOf(pdu) != s.carrier:
		return proto.Unsound
	}
	return cotp.Inspect(pdu[proto.HeaderSize:], length-proto.HeaderSize, carrierOf(pdu))
}

// Foreign implements proto.Interleaved: RDP mixes its own PDUs in, or goes over to TLS.
func (s *session) Foreign(from record.Side, head []byte) int {
	if s.transport == nil {
		return 0
	}
	return s.transport.Payload.Foreign(s.flow, from, head)
}

func (s *session) Lost(from record.Side) {
	if s.transport != nil {
		s.transport.Lost(from)
		return
	}
	s.lost[from] = true
	s.plain.Lost(from)
}

func (s *session) Status() proto.Status {
	if s.transport != nil {
		return s.transport.Status()
	}
	status := proto.Status{Protocol: "tpkt"}
	s.plain.Amend(&status)
	return status
}

func (s *session) Describe(out *proto.Out) {
	if s.transport != nil {
		s.transport.Describe(out)
	} else {
		s.plain.Describe(out)
	}
}

func (s *session) End(out *proto.Out, end proto.Ending) {
	if s.transport != nil {
		s.transport.End(out, end)
	} else {
		s.plain.End(out, end)
	}
}
