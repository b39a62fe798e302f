package tpkt

import (
	"github.com/tpktdump/tpktdump/dissect/internal/iso/cotp"
	"github.com/tpktdump/tpktdump/dissect/internal/iso/tpdu"
	"github.com/tpktdump/tpktdump/dissect/internal/payload"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// session decides whether a flow's TPKTs hold COTP, and passes on what they hold.
type session struct {
	// transport follows COTP. Until a TPKT proves to hold that, only its Payload is used.
	transport cotp.Session
	holdsCOTP bool
	// sawPlain is set once a TPKT has held something else.
	sawPlain bool
	// onISOPort is set if COTP is to be expected.
	onISOPort bool
	// lost is set for a side whose CR or CC may have gone unseen.
	lost [2]bool
}

func (s *session) Decode(out *proto.Out, pdu []byte) {
	if !s.holdsCOTP && s.provesCOTP(out, pdu) {
		s.startCOTP(carrierOf(pdu))
	}
	if s.holdsCOTP {
		s.decodeCOTP(out, pdu)
	} else {
		s.decodePlain(out, pdu)
	}
}

// DecodeBare decodes a TPDU that was pasted without its TPKT header.
func (s *session) DecodeBare(out *proto.Out, nsdu []byte) {
	if !s.holdsCOTP {
		s.startCOTP(cotp.RFC1006)
	}
	s.transport.Decode(out, nsdu)
}

func (s *session) decodeCOTP(out *proto.Out, pdu []byte) {
	if bodyLength(pdu) < tpdu.ShortSize {
		out.Report(badLength, "TPKT of length %d, which is too small for any TPDU", lengthOf(pdu))
		out.Discard()
		s.transport.Unreadable(out.From)
		return
	}

	if out.WantsAllFields() {
		out.Open(layer, pdu[:proto.HeaderSize])
		out.Quiet()
		describeHeader(out, pdu)
		out.Close()
	}
	body := pdu[proto.HeaderSize:]
	if carrierOf(pdu) != s.transport.Carrier() {
		s.transport.OtherVersion(out, pdu[versionAt], body)
	}
	s.transport.Decode(out, body)
}

func (s *session) decodePlain(out *proto.Out, pdu []byte) {
	body := pdu[proto.HeaderSize:]
	out.Open(layer, pdu[:proto.HeaderSize])
	describeHeader(out, pdu)
	if out.Partial { // it may have been a CR or CC, cut too short to tell
		s.lost[out.From] = true
		s.sawPlain = s.sawPlain || payload.IsPlain(body)
	} else {
		s.sawPlain = s.sawPlain || len(body) > 0
		out.Number(dataLengthField, len(body), body)
		out.Octets(dataField, body)
	}
	out.Close()
	s.transport.Payload.Plain(out, body)
}

func describeHeader(out *proto.Out, pdu []byte) {
	out.Number(versionField, int(pdu[versionAt]), pdu[versionAt:reservedAt])
	out.Number(lengthField, lengthOf(pdu), pdu[lengthAt:proto.HeaderSize])
}

// provesCOTP decides on COTP for good. H.245 can look like an odd TPDU, so after
// it only the common ones count.
func (s *session) provesCOTP(out *proto.Out, pdu []byte) bool {
	body := pdu[proto.HeaderSize:]
	switch {
	case pdu[versionAt] == version1 || cotp.Resembles(body, bodyLength(pdu)):
		return true
	case s.sawPlain || payload.IsPlain(body):
		return false
	case out.Flow.Ends == nil: // pasted hex
		return bodyLength(pdu) > 0
	}
	return s.onISOPort || cotp.Inspect(body, bodyLength(pdu), cotp.RFC1006) >= proto.Sound
}

func (s *session) startCOTP(carrier cotp.Carrier) {
	s.holdsCOTP = true
	s.transport.SetCarrier(carrier)
	for side, lost := range s.lost {
		if lost {
			s.transport.Lost(record.Side(side))
		}
	}
}

// Inspect implements proto.Discerning: where COTP was seen or belongs, nothing else will do.
func (s *session) Inspect(_ record.Side, pdu []byte, length int) proto.Evidence {
	mayBePlain := s.sawPlain || !s.onISOPort
	switch {
	case !s.holdsCOTP && mayBePlain:
		return Protocol{}.Inspect(pdu, length)
	case s.holdsCOTP && carrierOf(pdu) != s.transport.Carrier():
		return proto.Unsound
	}
	return cotp.Inspect(pdu[proto.HeaderSize:], length-proto.HeaderSize, carrierOf(pdu))
}

// Foreign implements proto.Interleaved: RDP mixes its own PDUs in, or goes over to TLS.
func (s *session) Foreign(from record.Side, head []byte) int {
	if !s.holdsCOTP {
		return 0
	}
	return s.transport.Foreign(from, head)
}

func (s *session) Lost(from record.Side) {
	if s.holdsCOTP {
		s.transport.Lost(from)
		return
	}
	s.lost[from] = true
	s.transport.Payload.Lost(from)
}

func (s *session) Status() proto.Status {
	if s.holdsCOTP {
		return s.transport.Status()
	}
	status := proto.Status{Protocol: "tpkt"}
	s.transport.Payload.Amend(&status)
	return status
}

func (s *session) Describe(out *proto.Out) { s.transport.Describe(out) }

func (s *session) End(out *proto.Out, end proto.Ending) { s.transport.End(out, end) }
