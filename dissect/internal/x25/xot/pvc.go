package xot

import (
	"fmt"
	"net/netip"
	"strings"
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/x25"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// pvc follows the set-up of a permanent circuit.
type pvc struct {
	initiator, responder channel
	// sent and values say, for each side, whether its set-up was seen, and what that named.
	sent   [2]bool
	values [2]flowValues
	status byte  // the responder's
	time   int64 // of the initiator's set-up
	// answerMissed is set if the responder's set-up may have been sent without being captured.
	answerMissed bool

	key      pvcKey
	twin     *pvc // the same PVC on the other connection of a collision
	collided bool // stays set when the twin has ended
	sentData [2]bool
	// openingResets is how many resets belong to the set-up, and so lose no data.
	openingResets uint64
	// These findings are raised once, as the peer's packet often just echoes the fault.
	reportedPadding, reportedIllegal bool
}

// maxOpeningResets allows each end the one Reset that RFC 1613 §6.5 asks of it.
const maxOpeningResets = 2

// channel is one end of a PVC.
type channel struct {
	name string
	lcn  int
}

func (c channel) String() string {
	return strings.TrimLeft(fmt.Sprintf("%s PVC %d", c.name, c.lcn), " ")
}

func (p *pvc) refused() bool { return p.sent[record.Server] && !accepts(p.status) }

// complementary reports whether what comes in at each end is what goes out at the other.
func (p *pvc) complementary() bool {
	client, server := p.values[record.Client], p.values[record.Server]
	return client.in == server.out && client.out == server.in
}

// limits returns the loosest of the values named. The RFC does not say whether
// a sender's incoming or its outgoing values bind what it sends over TCP.
func (p *pvc) limits() (limits x25.Limits) {
	for _, v := range p.values {
		limits.Size = max(limits.Size, v.in.Size, v.out.Size)
		limits.Window = max(limits.Window, v.in.Window, v.out.Window)
	}
	return limits
}

func (s *session) decodeSetup(out *proto.Out, packet *x25.Packet, setup setup) {
	packet.Emit(out, -1)
	setup.emit(out)
	switch {
	case setup.fault != "":
		packet.Fault = setup.fault
		packet.Check(out)
	case setup.fixed != nil && setup.version() != setupVersion:
		out.Report(pvcVersion, "PVC set-up of version %#02x, but it must be 0x81", setup.version())
	case setup.padded && (s.pvc == nil || !s.pvc.reportedPadding):
		out.Report(pvcPadding, "PVC set-up with padding between or after the interface names")
	}
	switch {
	case s.flow.Ends == nil:
	case setup.fixed == nil:
		s.Lost(out.From)
	default:
		s.trackSetup(out, &setup)
	}
}

func (s *session) trackSetup(out *proto.Out, setup *setup) {
	if s.pvc != nil && s.pvc.refused() && s.pvc.sent[record.Client] && out.From == record.Client {
		s.pvcs.remove(s.pvc) // the initiator tries again
		s.pvc = nil
	}
	if s.carriesCall() || s.pvc != nil && s.pvc.sent[out.From] {
		s.reportSecondCircuit(out, x25.PVCSetup)
		return
	}
	if s.pvc == nil {
		s.pvc = &pvc{
			initiator: channel{string(setup.initiator), setup.lcn(initiatorLCNAt)},
			responder: channel{string(setup.responder), setup.lcn(responderLCNAt)},

			openingResets: maxOpeningResets,
		}
		s.checkPort(out)
	}
	p := s.pvc
	p.sent[out.From], p.values[out.From] = true, setup.flowValues()
	p.reportedPadding = p.reportedPadding || setup.padded
	if out.From == record.Server {
		p.status = setup.status()
	} else {
		s.trackInitiator(out, setup)
	}
	if p.sent[record.Server] && accepts(p.status) {
		s.circuit.Provision(p.limits())
	}
	// With any other refusal the responder may just have sent the packet back.
	if p.sent[record.Client] && p.sent[record.Server] && (accepts(p.status) || p.status == statusFlowMismatch) && !p.complementary() {
		out.Report(pvcFlowMismatch, "%s", p.mismatch())
	}
}

func (s *session) trackInitiator(out *proto.Out, setup *setup) {
	if setup.status() != statusWaiting && s.flow.FromStart[record.Client] {
		out.Report(pvcInitiatorStatus, "the initiator's PVC set-up has status %#02x, but it must be 0", setup.status())
	}
	s.pvc.time = out.Time
	if setup.responder != nil && s.pvcs.add(s.pvc, s.flow.Ends) {
		out.Report(pvcCollision, "%s and %s are being connected from both ends at once", s.pvc.initiator, s.pvc.responder)
	}
}

// admitOnPVC checks a packet on a PVC, and reports whether the circuit should follow it.
func (s *session) admitOnPVC(out *proto.Out, packet *x25.Packet) bool {
	p := s.pvc
	p.answerMissed = p.answerMissed || out.Ahead || out.From == record.Server
	if packet.Type.Switched() {
		if !p.reportedIllegal {
			out.Report(pvcIllegalPacket, "%s on a PVC, which is neither called nor cleared", packet.Type)
		}
		p.reportedIllegal = true
		return false
	}
	if packet.Type != x25.Data || p.sentData[out.From] {
		return true
	}
	if !p.sentData[out.From.Peer()] {
		p.openingResets = min(p.openingResets, s.circuit.Resets)
		// After a collision, the Reset may have gone over the other connection.
		if s.circuit.Resets == 0 && s.circuit.Sure(out) && !p.collided {
			out.Report(pvcNoReset, "DATA on a PVC that has not been reset since its set-up")
		}
	}
	p.sentData[out.From] = true
	// The host that is the client here is the server there.
	if p.twin != nil && p.twin.sentData[out.From.Peer()] {
		out.Report(pvcBothConnections, "the %s sends DATA of this PVC here and on the other connection of the collision", out.From)
	}
	return true
}

// collisionSpan is how long after a set-up that has been accepted one from the
// other end still counts as a collision, and not as a return after a restart.
const collisionSpan = int64(10 * time.Second)

// pvcTable finds the PVCs that are being set up from both ends. It has at most
// one entry for each open flow, so the limit on flows bounds it.
type pvcTable map[pvcKey]*pvc

type pvcKey struct{ initiator, responder pvcEnd }

type pvcEnd struct {
	host netip.Addr
	channel
}

// Interface names are case-blind (RFC 1613 §6.5).
func (c channel) at(host netip.Addr) pvcEnd {
	return pvcEnd{host, channel{strings.ToLower(c.name), c.lcn}}
}

// add enters a PVC, and reports whether it collides with one from the other end.
func (t pvcTable) add(p *pvc, ends *record.Ends) bool {
	p.key = pvcKey{p.initiator.at(ends.Side[record.Client].IP), p.responder.at(ends.Side[record.Server].IP)}
	other := t[pvcKey{p.key.responder, p.key.initiator}]
	t[p.key] = p
	if other == nil || other.twin != nil || other.refused() || other.sent[record.Server] && p.time-other.time > collisionSpan {
		return false
	}
	p.twin, other.twin = other, p
	p.collided, other.collided = true, true
	return true
}

func (t pvcTable) remove(p *pvc) {
	if t[p.key] == p {
		delete(t, p.key)
	}
	if p.twin != nil {
		p.twin.twin, p.twin = nil, nil
	}
}
