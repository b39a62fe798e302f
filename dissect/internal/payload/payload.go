// Package payload chooses, by content, the protocol that a transport connection carries.
package payload

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// Catalogue returns the fields and findings of all payloads.
func Catalogue() proto.Catalogue { return proto.Catalogue{} }

// Decoder follows the payload of one flow. The zero value is ready.
type Decoder struct{}

// TSDU decodes a whole TSDU, or the user data of a CR, CC or DR.
func (d *Decoder) TSDU(out *proto.Out, channel uint16, tsdu []byte) {}

// IsNegotiation reports whether the variable part of a class 0 CR or CC is RDP's.
func IsNegotiation(variablePart []byte) bool { return false }

// Negotiation adds the rdp layer of a CR or CC.
func (d *Decoder) Negotiation(out *proto.Out, confirm bool, variablePart []byte) {}

// IsPlain reports whether a TPKT body is surely Q.931.
func IsPlain(body []byte) bool { return false }

// Plain decodes the body of a TPKT with no COTP.
func (d *Decoder) Plain(out *proto.Out, body []byte) {}

// Foreign is as in proto.Interleaved.
func (d *Decoder) Foreign(flow *proto.Flow, from record.Side, head []byte) int { return 0 }

// Lost says that PDUs from that side are missing from the capture.
func (d *Decoder) Lost(from record.Side) {}

// Amend adds what the payload shows to the transport's status.
func (d *Decoder) Amend(status *proto.Status) {}

// Describe adds the payload's fields to the flow record.
func (d *Decoder) Describe(out *proto.Out) {}

// End reports what only the end of the flow can show.
func (d *Decoder) End(out *proto.Out, end proto.Ending) {}
