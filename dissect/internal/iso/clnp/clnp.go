// Package clnp decodes the ISO connectionless network protocol (RFC 994) and
// joins its segments, so that the transport on it can be decoded.
package clnp

import (
	"encoding/binary"

	"github.com/tpktdump/tpktdump/dissect/internal/iso/fletcher"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/container/fragment"
	"github.com/tpktdump/tpktdump/reassembly"
)

// Places in the fixed part of the header (RFC 994 §7.2).
const (
	headerLengthAt  = 1
	lifetimeAt      = 3
	typeAt          = 4
	segmentLengthAt = 5
	checksumAt      = 7
	fixedSize       = 9
	// segmentationSize is that of the part after the addresses, if segmenting is permitted.
	segmentationSize = 6
)

const (
	segmentingBit = 0x80
	moreBit       = 0x40
	typeMask      = 0x1f
	dataType      = 0x1c
)

var (
	layer         = proto.Layer("clnp", "ISO connectionless network protocol", proto.Brief("CLNP"))
	typeField     = layer.Enum("type", "PDU type", []string{dataType: "DT"}, proto.Wireshark("clnp.cnf.type"))
	lifetimeField = layer.Number("lifetime", "Remaining lifetime, in half seconds", proto.Wireshark("clnp.ttl"))
	checksumField = layer.Enum("checksum", "Whether the header checksums are right, if there are any", fletcher.Results,
		proto.Wireshark("clnp.checksum.status"))
	segmentsField = layer.Number("segments", "Segments that were joined, if more than one",
		proto.Brief("% segments"), proto.Wireshark("clnp.segment.count"))

	rules       proto.Rules
	badChecksum = rules.Define(record.Error, "clnp.bad_checksum", "RFC 994 §6.11",
		"A CLNP header's checksum is wrong, so the receiver discards the PDU.",
		"Look for a router that changes the lifetime without adjusting the checksum.")
)

// Catalogue returns the package's fields and findings.
func Catalogue() proto.Catalogue {
	return proto.Catalogue{PDU: []*record.Field{layer.Field}, Rules: rules}
}

// Unit is a whole data unit.
type Unit struct {
	Data    []byte
	Partial bool // the capture kept only the start of Data
	// Frames holds the frames of its segments, if there were several.
	Frames []uint64

	header  []byte // of the last segment to come
	damaged bool   // a header's checksum was wrong
}

type unitKey struct {
	src, dst reassembly.Address
	id       uint16
}

// maxDamaged is how many unfinished units are remembered to have a bad checksum.
const maxDamaged = 1024

// Receiver joins segments. The zero value is ready.
type Receiver struct {
	joiner  fragment.Joiner[unitKey]
	damaged map[unitKey]bool
}

// Receive takes a CLNP PDU. ok is false unless it is a data PDU that completes a unit.
func (r *Receiver) Receive(p *reassembly.Packet) (unit Unit, ok bool) {
	pdu := p.Payload
	if len(pdu) < fixedSize || pdu[typeAt]&typeMask != dataType {
		return Unit{}, false
	}
	size, length := int(pdu[headerLengthAt]), int(binary.BigEndian.Uint16(pdu[segmentLengthAt:]))
	if size < fixedSize || size > len(pdu) || length < size {
		return Unit{}, false
	}
	unit = Unit{header: pdu[:size], Data: pdu[size:min(length, len(pdu))], Partial: length > len(pdu)}
	unit.damaged = unit.checksummed() && !fletcher.Valid(unit.header)
	if pdu[typeAt]&segmentingBit == 0 {
		return unit, true
	}
	part := afterAddresses(unit.header)
	if len(part) < segmentationSize {
		return Unit{}, false
	}
	piece := fragment.Piece{
		Offset: int(binary.BigEndian.Uint16(part[2:])), Data: unit.Data, Missing: max(length-len(pdu), 0),
		Last: pdu[typeAt]&moreBit == 0, Time: p.Time, Frame: p.Frame,
	}
	if piece.Offset == 0 && piece.Last {
		return unit, true
	}
	return r.join(unitKey{p.Src, p.Dst, binary.BigEndian.Uint16(part)}, piece, unit)
}

func (r *Receiver) join(key unitKey, piece fragment.Piece, unit Unit) (Unit, bool) {
	if unit.damaged {
		if r.damaged == nil || len(r.damaged) == maxDamaged {
			r.damaged = map[unitKey]bool{}
		}
		r.damaged[key] = true
	}
	if unit.Data, unit.Frames = r.joiner.Add(key, piece); unit.Data == nil {
		return Unit{}, false
	}
	unit.Partial, unit.damaged = r.joiner.Missing() > 0, r.damaged[key]
	delete(r.damaged, key)
	return unit, true
}

func afterAddresses(header []byte) []byte {
	rest := header[fixedSize:]
	for range 2 {
		if len(rest) == 0 || int(rest[0]) >= len(rest) {
			return nil
		}
		rest = rest[1+int(rest[0]):]
	}
	return rest
}

// checksummed reports whether the header has a checksum: zero means none (RFC 994 §7.2.9).
func (u *Unit) checksummed() bool { return binary.BigEndian.Uint16(u.header[checksumAt:]) != 0 }

// Check reports a wrong header checksum.
func (u *Unit) Check(out *proto.Out) {
	if u.damaged {
		out.Report(badChecksum, "the checksum of the CLNP header is wrong")
	}
}

// Describe adds the clnp layer to a record whose octets are the last segment's,
// and makes the unit's data the current buffer.
func (u *Unit) Describe(out *proto.Out) {
	out.Open(layer, u.header)
	out.Number(typeField, dataType, u.header[typeAt:typeAt+1])
	out.Number(lifetimeField, int(u.header[lifetimeAt]), u.header[lifetimeAt:lifetimeAt+1])
	if u.checksummed() || u.damaged {
		out.Number(checksumField, fletcher.Result(!u.damaged), u.header[checksumAt:fixedSize])
	}
	if u.Frames != nil {
		out.Number(segmentsField, len(u.Frames), nil)
	}
	out.Close()
	if u.Frames != nil {
		out.Enter(record.Message, u.Data)
	}
}
