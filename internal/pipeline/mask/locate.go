package mask

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/tpktdump/tpktdump/internal/pipeline/extras"
	"github.com/tpktdump/tpktdump/reassembly"
)

// locate returns the last place of a secret in its sender's stream, or nil.
func locate(secret extras.Secret, stream []byte) []piece {
	inPDU := offsetIn(secret.PDU, secret.Octets)
	pduAt := bytes.LastIndex(stream, secret.PDU)
	if inPDU >= 0 && pduAt >= 0 {
		return []piece{{start: pduAt + inPDU, size: len(secret.Octets)}}
	}
	for start := len(stream) - 1; start >= 0; start-- {
		pieces := findPieces(stream, start, secret.Octets)
		if pieces != nil {
			return pieces
		}
	}
	return nil
}

func sendersPackets(secret extras.Secret, waiting []*heldFrame) []*reassembly.Packet {
	sender := &secret.Ends.Side[secret.From]
	receiver := &secret.Ends.Side[secret.From.Peer()]
	var packets []*reassembly.Packet
	for _, held := range waiting {
		p := &held.packet
		samePorts := p.SrcPort == sender.Port && p.DstPort == receiver.Port
		sameHosts := p.Src.IP() == sender.IP && p.Dst.IP() == receiver.IP
		hasData := held.result == reassembly.Carried && len(p.Payload) > 0
		if samePorts && sameHosts && hasData {
			packets = append(packets, p)
		}
	}
	if secret.Ends.TCP && len(packets) > 0 {
		first := packets[0].Seq
		slices.SortStableFunc(packets, func(a, b *reassembly.Packet) int { return cmp.Compare(int32(a.Seq-first), int32(b.Seq-first)) })
	}
	return packets
}

// joined is the payloads of packets, one after the other, without what TCP repeats.
type joined struct {
	octets []byte
	parts  []part
}

type part struct {
	packet *reassembly.Packet
	// start is the place in joined.octets of the payload's first octet, were none left out.
	start int
}

func joinPayloads(packets []*reassembly.Packet) joined {
	var j joined
	var next uint32
	for i, p := range packets {
		repeated := 0
		if p.Carrier == reassembly.TCP && i > 0 {
			repeated = min(max(int(int32(next-p.Seq)), 0), len(p.Payload))
		}
		j.parts = append(j.parts, part{packet: p, start: len(j.octets) - repeated})
		j.octets = append(j.octets, p.Payload[repeated:]...)
		if repeated < len(p.Payload) {
			next = p.Seq + uint32(len(p.Payload))
		}
	}
	return j
}

type piece struct{ start, size int }

// findPieces matches a secret from a place on, stepping over the headers that lie between the parts of a message.
func findPieces(stream []byte, start int, secret []byte) []piece {
	const longestHeaders = 64
	matched := 0
	for matched < len(secret) && start+matched < len(stream) && stream[start+matched] == secret[matched] {
		matched++
	}
	first := piece{start, matched}
	switch matched {
	case 0:
		return nil
	case len(secret):
		return []piece{first}
	}
	after := stream[start+matched:]
	rest := secret[matched:]
	at := bytes.Index(after[:min(len(after), longestHeaders+len(rest))], rest)
	if at < 0 {
		return nil
	}
	return []piece{first, {start + matched + at, len(rest)}}
}
