package dissect

import (
	"slices"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/stream"
	"github.com/tpktdump/tpktdump/reassembly"
)

// trial cuts a connection as if it were one protocol, and counts the signs for it.
type trial struct {
	probe    *probe
	protocol *protocol
	cutters  [2]stream.Cutter
	votes    int
	found    bool // a PDU, whether or not it got a vote, and nothing against it since
	failed   bool
	// searched is set if the next PDU was found by a search, which tries many places.
	searched bool
	// server is the end that a request or an answer has shown to be it.
	server      int
	knowsServer bool
}

// maxRequestLetter is the most octets that are held to see whether a letter is a connect request.
const maxRequestLetter = 1 << 10

func (t *trial) feed(chunk *reassembly.Chunk) {
	cutter := &t.cutters[chunk.From]
	letterGoesOn := t.protocol.framed() == nil && chunk.Flags&reassembly.PSH == 0
	if letterGoesOn && !t.expected() && cutter.Holding()+len(chunk.Data) > maxRequestLetter {
		t.failed = true
		return
	}
	if chunk.Gap > 0 {
		cutter.Skip(chunk)
	}
	cutter.Feed(chunk)
	if chunk.Cut > 0 {
		cutter.Cut(chunk)
	}
}

// expected reports whether a plausible header is enough.
func (t *trial) expected() bool {
	f := t.probe.flow
	return t.protocol == f.expected && (f.forced || !t.probe.misplaced)
}

func (t *trial) onUsualPort() bool {
	ends := &t.probe.flow.conn.Ends
	return slices.Contains(t.protocol.usualPorts, ends[0].Port) || slices.Contains(t.protocol.usualPorts, ends[1].Port)
}

// PDU and the methods after it implement stream.Sink.
func (t *trial) PDU(octets []byte, partial bool, at *reassembly.Chunk) {
	if t.failed || t.probe.winner != nil {
		return
	}
	length := len(octets)
	framed := t.protocol.framed()
	if framed != nil {
		length = framed.Measure(octets)
	}
	evidence := t.protocol.Inspect(octets, length)
	t.found = true
	tellsEnough := !partial || evidence >= proto.Sound
	if evidence >= t.protocol.grade && tellsEnough {
		t.votes++
	}

	switch {
	case t.isProved(evidence):
		t.probe.winner = t
	case evidence == proto.Unsound || t.protocol.quorum == 0:
		t.failed = true
	}
	t.searched = false
	t.learnServer(evidence, at.From)
}

func (t *trial) isProved(evidence proto.Evidence) bool {
	// A protocol whose header is weak must show its request where a PDU has to start.
	requested := evidence == proto.Request && (!t.searched || t.protocol.grade == proto.Opaque)
	hasQuorum := t.protocol.quorum > 0 && t.votes >= t.protocol.quorum
	oneIsEnough := t.votes > 0 && t.onUsualPort()
	return requested || hasQuorum || oneIsEnough || t.expected()
}

func (t *trial) learnServer(evidence proto.Evidence, sender int) {
	switch evidence {
	case proto.Request:
		t.server = sender ^ 1
		t.knowsServer = true
	case proto.Answer:
		t.server = sender
		t.knowsServer = true
	default:
	}
}

func (t *trial) Inspect(_ int, pdu []byte, length int) proto.Evidence {
	const longestOpaque, longestHeader = 4200, 260
	evidence := t.protocol.Inspect(pdu, length)
	onOwnPort := t.expected() && !t.probe.flow.forced
	tooLittleToTell := len(pdu) < min(length, longestHeader)
	switch {
	case evidence != proto.Opaque:
		return evidence
	case t.protocol.grade > proto.Opaque && t.expected():
		return proto.Sound // where such a protocol is expected, its plainest PDUs will do
	case tooLittleToTell:
		return evidence
	case onOwnPort:
		return proto.Unsound // what has no header of its own runs on other ports
	case length > longestOpaque:
		return proto.Unsound // bulk data has such a false header every few segments, and each would keep it all in memory
	}
	return evidence
}

func (t *trial) Unframed(head []byte, _ *reassembly.Chunk) int {
	if t.probe.winner != nil {
		return proto.Rest
	}
	t.votes = 0
	t.found = false
	framed := t.protocol.framed()
	if framed == nil || !t.expected() {
		return 0
	}
	if framed.BadHeader(t.probe.flow.analyzer.mute, head[:proto.HeaderSize]) {
		t.probe.winner = t
		return proto.Rest
	}
	t.probe.misplaced = true
	return 0
}

func (t *trial) Skipped(int64, bool, *reassembly.Chunk) { t.searched = true }

func (*trial) Unsure(*reassembly.Chunk) {}

func (*trial) Overflow(int, *reassembly.Chunk) {}
