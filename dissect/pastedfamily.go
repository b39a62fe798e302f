package dissect

import (
	"bytes"

	"github.com/tpktdump/tpktdump/dissect/internal/iso/cotp"
	"github.com/tpktdump/tpktdump/dissect/internal/iso/tpkt"
	"github.com/tpktdump/tpktdump/dissect/internal/payload"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/x25/xot"
)

// pastedFamily is a protocol with a header, and the messages that a log may show without it.
type pastedFamily struct {
	name   string
	framed proto.Framed
	// minEvidence is what a PDU with its header must show, to count as one among bare messages.
	minEvidence proto.Evidence
	// whole recognises a message that proves where it ends, and so may go on over lines.
	whole func(message []byte) pieceKind
	// line recognises a message that only the end of its line ends. previous is the last message, or nil.
	line func(message, previous []byte) pieceKind
}

var pastedFamilies = []*pastedFamily{
	{name: "tpkt", framed: tpkt.Protocol{}, minEvidence: proto.Sound, whole: wholeISO, line: lineOfISO},
	{name: "xot", framed: xot.New(nil), minEvidence: proto.Opaque, whole: wholeX25, line: lineOfX25},
}

// lastDT is the header of a class 0 DT that ends its TSDU.
var lastDT = []byte{0x02, 0xf0, 0x80}

func wholeISO(message []byte) pieceKind {
	if payload.IsBare(message) {
		return payloadPiece
	}
	if data, ok := bytes.CutPrefix(message, lastDT); ok && payload.IsBare(data) {
		return barePiece
	}
	isAllHeader := int(message[0])+1 == len(message)
	if isAllHeader && cotp.Inspect(message, len(message), cotp.RFC1006) >= proto.Answer {
		return barePiece
	}
	return unknownPiece
}

func lineOfISO(message, _ []byte) pieceKind {
	if cotp.Inspect(message, len(message), cotp.RFC1006) >= proto.Sound {
		return barePiece
	}
	return unknownPiece
}

func wholeX25(message []byte) pieceKind {
	if xot.InspectBare(message) == proto.Request {
		return barePiece
	}
	return unknownPiece
}

// lineOfX25 asks more of a DATA packet, which a quarter of all octet strings could
// be: it must be in the first group of channels, or on that of the packet before.
func lineOfX25(message, previous []byte) pieceKind {
	const groupBits = 0x0f
	switch xot.InspectBare(message) {
	case proto.Unsound:
		return unknownPiece
	case proto.Opaque:
		group := message[0] & groupBits
		sameChannel := len(previous) > 1 && previous[0]&groupBits == group && previous[1] == message[1]
		if group != 0 && !sameChannel {
			return unknownPiece
		}
	}
	return barePiece
}
