package xot

import (
	"fmt"
	"strings"
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/x25"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// PVC is what the set-up of a permanent circuit has shown.
type PVC struct {
	Initiator, Responder Channel
	// Setups holds each side's set-up packet.
	Setups [2]SetupPacket
	// Collided is set if the same PVC was being set up from the other end too.
	Collided bool
	// Attempts counts the set-ups in a row, up to this one, that came hard on a failed one. FirstAttempt began them.
	Attempts     uint64
	FirstAttempt proto.Event
}

// SetupPacket is one end's PVC set-up.
type SetupPacket struct {
	At     proto.Event
	Seen   bool
	Status Status
	Values FlowValues
}

// Channel is one end of a PVC.
type Channel struct {
	Interface string
	LCN       uint16
}

func (c Channel) String() string {
	return strings.TrimLeft(fmt.Sprintf("%s PVC %d", c.Interface, c.LCN), " ")
}

// Request returns the initiator's set-up.
func (p *PVC) Request() *SetupPacket { return &p.Setups[record.Client] }

// Answer returns the responder's set-up.
func (p *PVC) Answer() *SetupPacket { return &p.Setups[record.Server] }

// Accepted reports whether the responder said yes.
func (p *PVC) Accepted() bool { return p.Answer().Seen && p.Answer().Status.Accepts() }

// Refused reports whether the responder said no.
func (p *PVC) Refused() bool { return p.Answer().Seen && !p.Answer().Status.Accepts() }

// Mismatched reports whether the two ends have named values that are not complementary.
func (p *PVC) Mismatched() bool {
	// With any other refusal the responder may just have sent the packet back.
	answerHasOwnValues := p.Accepted() || p.Refused() && p.Answer().Status == StatusFlowMismatch
	return p.Request().Seen && answerHasOwnValues && p.Request().Values != p.Answer().Values.Mirrored()
}

// limits returns the loosest of the values named. The RFC does not say whether
// a sender's incoming or its outgoing values bind what it sends over TCP.
func (p *PVC) limits() (limits x25.Limits) {
	for _, setup := range p.Setups {
		limits.Size = max(limits.Size, setup.Values.In.Size(), setup.Values.Out.Size())
		limits.Window = max(limits.Window, setup.Values.In.Window, setup.Values.Out.Window)
	}
	return limits
}

// pvcState follows a permanent circuit.
type pvcState struct {
	PVC
	key pvcKey
	// other is the same PVC on the other connection of a collision, while that is open.
	other *pvcState
	// otherClosed is when that connection closed, if both had been accepted.
	otherClosed proto.Event
	// answerMissed is set if the responder's set-up may have been sent without being captured.
	answerMissed bool
	sentData     [2]bool
	// These findings are raised once, as the peer's packet often just echoes the fault.
	reportedNames, reportedValues, reportedIllegal bool
}

func (s *session) decodeSetup(out *proto.Out, packet *x25.Packet, setup setup) {
	packet.Emit(out, x25.NoMessage)
	setup.emit(out)
	s.checkSetup(out, packet, &setup)
	switch {
	case s.pasted():
	case !setup.legible:
		s.Lost(out.From)
	default:
		s.trackSetup(out, &setup)
	}
}

// checkSetup reports the first fault in the format of a set-up.
func (s *session) checkSetup(out *proto.Out, packet *x25.Packet, setup *setup) {
	namesAreNew := s.pvc == nil || !s.pvc.reportedNames
	// A responder that says no need not fill in values of its own.
	valuesCount := setup.status.Accepts() || setup.status == StatusFlowMismatch
	valuesAreNew := s.pvc == nil || !s.pvc.reportedValues
	switch {
	case setup.fault != "":
		packet.Fault = setup.fault
		packet.Check(out)
	case !setup.legible:
	case setup.version != setupVersion:
		out.Report(pvcVersion, "PVC set-up of version %#02x, but it must be 0x81", setup.version)
	case setup.padded && namesAreNew:
		out.Report(pvcPadding, "PVC set-up with padding between or after the interface names")
	case valuesCount && valuesAreNew && setup.values.fault() != "":
		out.Report(pvcBadFlowValues, "PVC set-up with %s", setup.values.fault())
	case s.pvc == nil && setup.highestLCN() > x25.MaxChannel:
		out.Report(pvcBadChannel, "PVC set-up for channel %d, but the channels end at %d", setup.highestLCN(), x25.MaxChannel)
	case namesAreNew && !setup.plainNames():
		out.Report(pvcName, "PVC set-up with an interface name that is not printable ASCII")
	}
}

func (s *setup) highestLCN() uint16 { return max(s.initiatorLCN, s.responderLCN) }

func (s *setup) plainNames() bool {
	return printableASCII(s.initiatorName) && printableASCII(s.responderName)
}

func (s *session) trackSetup(out *proto.Out, setup *setup) {
	triesAgain := s.pvc != nil && s.pvc.Refused() && s.pvc.Request().Seen && out.From == record.Client
	if triesAgain {
		s.pvcs.remove(s.pvc, proto.Event{})
		s.pvc = nil
	}
	repeated := s.pvc != nil && s.pvc.Setups[out.From].Seen
	if repeated || s.circuit.CarriesCall() {
		s.reportSecondCircuit(out, x25.PVCSetup)
		return
	}
	if s.pvc == nil {
		s.beginPVC(out, setup)
	}

	pvc := s.pvc
	pvc.Setups[out.From] = SetupPacket{At: out.Now(), Seen: true, Status: setup.status, Values: setup.values}
	pvc.reportedNames = pvc.reportedNames || setup.padded || !setup.plainNames()
	pvc.reportedValues = pvc.reportedValues || setup.values.fault() != ""
	if out.From == record.Client {
		s.trackRequest(out, setup)
	} else if setup.status.Internal() {
		out.Report(pvcResponderStatus, "the responder's PVC set-up has status %#02x, but only 0 and those from 0x12 on are meant to be sent", byte(setup.status))
	}
	if pvc.Accepted() {
		s.circuit.Provision(pvc.limits())
		s.pvcs.forgetAttempts(pvc)
	}
	if pvc.Mismatched() && !pvc.reportedValues {
		out.Report(pvcFlowMismatch, "%s", mismatch(pvc.Request().Values, pvc.Answer().Values))
	}
}

func (s *session) beginPVC(out *proto.Out, setup *setup) {
	s.pvc = &pvcState{PVC: PVC{
		Initiator: Channel{Interface: string(setup.initiatorName), LCN: setup.initiatorLCN},
		Responder: Channel{Interface: string(setup.responderName), LCN: setup.responderLCN},
	}}
	s.checkOpening(out, x25.PVCSetup)
}

func (s *session) trackRequest(out *proto.Out, setup *setup) {
	pvc := s.pvc
	if setup.status != StatusWaiting && s.flow.FromStart[record.Client] {
		out.Report(pvcInitiatorStatus, "the initiator's PVC set-up has status %#02x, but it must be 0", byte(setup.status))
	}
	if setup.responderName == nil {
		return
	}
	s.pvcs.add(pvc, s.flow.Ends)
	if pvc.Collided {
		out.Report(pvcCollision, "%s and %s are being connected from both ends at once", pvc.Initiator, pvc.Responder)
	}
	if pvc.Attempts == FastAttempts {
		span := time.Duration(out.Now().Time - pvc.FirstAttempt.Time).Round(time.Millisecond)
		out.Report(pvcFastRetry, "%d attempts in %s to connect %s, but 5 minutes are suggested between them", pvc.Attempts, span, pvc.Responder)
	}
}

// admitOnPVC checks a packet on a PVC, and reports whether the circuit should follow it.
func (s *session) admitOnPVC(out *proto.Out, packet *x25.Packet) bool {
	pvc := s.pvc
	if out.Ahead || out.From == record.Server {
		pvc.answerMissed = true
	}
	if packet.Type.Switched() {
		if !pvc.reportedIllegal {
			out.Report(pvcIllegalPacket, "%s on a PVC, which is neither called nor cleared", packet.Type)
		}
		pvc.reportedIllegal = true
		return false
	}
	s.checkAccepted(out, packet.Type)
	if packet.Type != x25.Data {
		return true
	}
	if !pvc.sentData[out.From] {
		s.checkFirstData(out)
		pvc.sentData[out.From] = true
	}
	if pvc.otherClosed.Happened() && out.Now().Time-pvc.otherClosed.Time > closingTime {
		out.Report(pvcLeftOpen, "DATA on a PVC whose other connection closed in frame %d", pvc.otherClosed.Frame)
		pvc.otherClosed = proto.Event{}
	}
	return true
}

// A PVC is connected only once the responder has said yes (RFC 1613 §6.5).
func (s *session) checkAccepted(out *proto.Out, typ x25.Type) {
	pvc := s.pvc
	if pvc.Accepted() || !pvc.Request().Seen || !s.circuit.Sure(out) {
		return
	}
	when := "before the responder has accepted its set-up"
	if pvc.Refused() {
		when = "whose set-up was refused"
	}
	out.Report(packetBeforeCall, "%s on a PVC %s", typ, when)
	s.circuit.Doubt()
}

// checkFirstData checks the first DATA packet that one side sends on a PVC.
func (s *session) checkFirstData(out *proto.Out) {
	pvc := s.pvc
	firstOfBoth := !pvc.sentData[out.From.Peer()]
	// After a collision, the Reset may have gone over the other connection.
	if firstOfBoth && s.circuit.Resets() == 0 && s.circuit.Sure(out) && !pvc.Collided {
		out.Report(pvcNoReset, "DATA on a PVC that has not been reset since its set-up")
	}
	// The host that is the client here is the server there.
	if pvc.other != nil && pvc.other.sentData[out.From.Peer()] {
		out.Report(pvcBothConnections, "the %s sends DATA of this PVC here and on the other connection of the collision", out.From)
	}
}
