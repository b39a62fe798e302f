package lapb

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/x25"
	"github.com/tpktdump/tpktdump/dissect/internal/x25/circuit"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// Channel is the proto.Session of one call or PVC on a line.
type Channel struct {
	circuit circuit.Circuit
	flow    *proto.Flow
}

// NewChannel returns a session that has seen nothing.
func NewChannel(flow *proto.Flow, openTransport circuit.OpenTransport) *Channel {
	return &Channel{circuit: circuit.New(openTransport), flow: flow}
}

// parsePacket reads a packet that ends where its frame does.
func parsePacket(octets []byte, missing int) (packet x25.Packet) {
	packet.Parse(octets, len(octets)+missing)
	return packet
}

// Decode implements proto.Session.
func (c *Channel) Decode(out *proto.Out, octets []byte) { c.DecodeCut(out, octets, 0) }

// DecodeCut is Decode for a packet whose last octets may be missing from the capture.
func (c *Channel) DecodeCut(out *proto.Out, octets []byte, missing int) {
	packet := parsePacket(octets, missing)
	packet.Check(out)
	if packet.Legible() && !packet.Type.LineWide() && packet.Type != x25.PVCSetup {
		c.circuit.Track(out, &packet)
	}
	c.circuit.Show(out, &packet)
}

// EndedBefore reports whether a packet of that type belongs to the next call on the channel.
func (c *Channel) EndedBefore(id x25.Type, from record.Side) bool {
	if id == x25.Call {
		// While a Call waits, another is a repeat or a collision.
		return c.circuit.Phase() != proto.Requested || c.circuit.Cleared()
	}
	return id == x25.CallConfirm && c.circuit.HasCleared(from)
}

// Cleared reports whether a Clear or a Restart has ended the call.
func (c *Channel) Cleared() bool { return c.circuit.Cleared() }

// Restarted says that a Restart has ended the circuit.
func (c *Channel) Restarted(restart circuit.Signal) { c.circuit.Restarted(restart) }

// Lost implements proto.Session.
func (c *Channel) Lost(from record.Side) { c.circuit.Lost(from, c.flow.Memory) }

// Status implements proto.Session.
func (c *Channel) Status() proto.Status {
	facts := c.circuit.Facts(c.flow)
	status := c.circuit.Status(&facts)
	status.Protocol = "x25"
	return status
}

// Describe implements proto.Session.
func (c *Channel) Describe(out *proto.Out) { c.circuit.Describe(out) }

// End implements proto.Session.
func (c *Channel) End(out *proto.Out, ending proto.Ending) { c.circuit.End(out, ending) }
