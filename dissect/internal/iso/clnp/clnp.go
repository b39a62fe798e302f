// Package clnp decodes the ISO connectionless network protocol (RFC 994) and
// joins its segments, so that the transport on it can be decoded.
package clnp

import (
	"github.com/tpktdump/tpktdump/dissect/internal/iso/fletcher"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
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

	header  header // of the last segment to come
	damaged bool   // a header's checksum was wrong
}

// Check reports a wrong header checksum.
func (u *Unit) Check(out *proto.Out) {
	if u.damaged {
		out.Report(badChecksum, "the checksum of the CLNP header is wrong")
	}
}

// Describe adds the clnp layer to a record whose octets are the last segment's,
// and makes the unit's data the current buffer.
func (u *Unit) Describe(out *proto.Out) {
	joined := u.Frames != nil
	out.Open(layer, u.header)
	out.Number(typeField, dataType, u.header[typeAt:typeAt+1])
	out.Number(lifetimeField, int(u.header[lifetimeAt]), u.header[lifetimeAt:lifetimeAt+1])
	if u.header.hasChecksum() || u.damaged {
		out.Number(checksumField, fletcher.Result(!u.damaged), u.header[checksumAt:fixedSize])
	}
	if joined {
		out.Number(segmentsField, len(u.Frames), nil)
	}
	out.Close()

	if joined {
		out.Enter(record.Message, u.Data)
	}
}
