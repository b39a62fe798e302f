package lapb

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/x25"
	"github.com/tpktdump/tpktdump/dissect/internal/x25/circuit"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// Facts is what a line knows, for package diagnose.
type Facts struct {
	// Setup is the last run of SABMs, and its UA or DM. LastRequest is the last SABM.
	Setup       proto.Setup
	LastRequest proto.Event
	Up          bool
	// SharedRole is "DTE" or "DCE" if both ends address their SABMs as that.
	SharedRole string
	// Disconnect is the DISC that ended the link, unless it has come up again.
	Disconnect proto.Release

	Packets, Calls uint64
	// Repeats counts the I frames that were sent again.
	Repeats                 uint64
	FirstRepeat, LastRepeat proto.Event

	FrameRejects uint64
	FrameReject  circuit.Signal
	RejectReason string

	// PendingRestart is a Restart packet that has no answer.
	PendingRestart circuit.Signal
	// Interruptions counts the SABMs and Restarts that came while circuits were in use.
	Interruptions uint64
	Interruption  circuit.Signal
}

// Layer implements proto.Facts.
func (*Facts) Layer() string { return "LAPB" }

// Line follows the link between a DTE and its DCE. It is the proto.Session of the
// packets that concern no one circuit. The zero value has seen nothing.
type Line struct {
	facts   Facts
	numbers [2]numbering
	// modulo is 0 until a frame shows it.
	modulo uint8
	// requestAddress is that of each side's last SABM.
	requestAddress [2]byte
	// inUse is set from a circuit's packet to the next SABM, DISC or Restart.
	inUse bool
}

// Arrival is what a frame brings.
type Arrival struct {
	// Packet is the X.25 packet, of at least x25.MinPacket octets; nil if there is none, or it was seen before.
	Packet []byte
	// Lost is set if packets from its sender are missing before this one.
	Lost bool
	// Ahead is set if its sender had received packets that have not been seen.
	Ahead bool
	// LinkReset is set if packets under way in either direction may be lost.
	LinkReset bool

	frame    Frame
	repeated bool
}

// ForCircuit reports whether the packet belongs to a circuit, and not to the line.
func (a *Arrival) ForCircuit() bool {
	return a.Packet != nil && x25.ChannelOf(a.Packet) != 0
}

// Receive follows a frame. It returns false if the octets are too few for one.
func (l *Line) Receive(from record.Side, octets []byte, whole bool, now proto.Event) (Arrival, bool) {
	if whole {
		l.learnModulo(octets)
	}
	frame, ok := parse(octets, l.modulo == extendedModulo)
	if !ok {
		return Arrival{}, false
	}
	arrival := Arrival{frame: frame}
	if !frame.numbered() {
		l.unnumbered(circuit.Signal{By: from, At: now}, &arrival)
		return arrival, true
	}

	modulo := max(l.modulo, basicModulo)
	arrival.Ahead = l.numbers[from.Peer()].acknowledge(frame.NR, modulo)
	if frame.Type != I {
		return arrival, true
	}
	l.deliver(&arrival, frame.Info, l.numbers[from].send(frame.NS, frame.Info, modulo, now.Time), now)
	return arrival, true
}

// ReceiveBare follows a packet that comes without a LAPB frame. On LLC type 2, number is
// its N(S) plus 1, and else 0. It returns false if the octets are too few for a packet.
func (l *Line) ReceiveBare(from record.Side, packet []byte, number uint32, now proto.Event) (Arrival, bool) {
	if len(packet) < x25.MinPacket {
		return Arrival{}, false
	}
	order := inOrder
	if number != 0 {
		order = l.numbers[from].send(uint8((number-1)%extendedModulo), packet, extendedModulo, now.Time)
	}
	var arrival Arrival
	l.deliver(&arrival, packet, order, now)
	return arrival, !arrival.repeated // without a frame, there is nothing to show of a repeat
}

func (l *Line) deliver(arrival *Arrival, packet []byte, order order, now proto.Event) {
	l.showsLinkUp()
	switch {
	case order == copied:
		arrival.repeated = true
	case order == repeated:
		arrival.repeated = true
		l.countRepeat(now)
	case len(packet) < x25.MinPacket:
		arrival.Lost = true
	default:
		arrival.Lost = order == outOfOrder
		arrival.Packet = packet
		l.countPacket(arrival)
	}
}

// learnModulo goes by the first numbered frame of a link whose set-up was not captured.
func (l *Line) learnModulo(octets []byte) {
	if l.modulo != 0 || len(octets) < basicHeaderSize {
		return
	}
	switch typeOf(octets[controlAt]) {
	case RR, RNR, REJ:
		l.modulo = basicModulo
		if len(octets) == extendedHeaderSize {
			l.modulo = extendedModulo
		}
	case I:
		onlyExtendedFits := len(octets) > extendedHeaderSize && x25.Plausible(octets[extendedHeaderSize:]) && !x25.Plausible(octets[basicHeaderSize:])
		if onlyExtendedFits {
			l.modulo = extendedModulo
		}
	}
}

func (l *Line) countPacket(arrival *Arrival) {
	l.facts.Packets++
	if !arrival.ForCircuit() {
		return
	}
	l.inUse = true
	l.facts.PendingRestart = circuit.Signal{} // its answer must have come
	if x25.Identifier(arrival.Packet) == x25.Call {
		l.facts.Calls++
	}
}

func (l *Line) countRepeat(now proto.Event) {
	if l.facts.Repeats == 0 {
		l.facts.FirstRepeat = now
	}
	l.facts.Repeats++
	l.facts.LastRepeat = now
}

// showsLinkUp follows a packet, which is sent only on a link that is up.
func (l *Line) showsLinkUp() {
	if l.facts.Setup.Pending() {
		l.facts.Setup.AnswerLost = true
	}
	l.facts.Up = true
}

func (l *Line) unnumbered(signal circuit.Signal, arrival *Arrival) {
	facts := &l.facts
	switch arrival.frame.Type {
	case SABM, SABME:
		l.request(signal, &arrival.frame)
		arrival.LinkReset = true
	case UA, DM:
		l.answer(signal, arrival.frame.Type == UA)
	case DISC:
		// An end may also send DISC before its SABM, to be sure of the state.
		if facts.Up {
			facts.Disconnect = proto.Release{By: signal.By, At: signal.At}
		}
		facts.Up = false
		facts.PendingRestart = circuit.Signal{}
		l.inUse = false
		arrival.LinkReset = true
	case FRMR:
		facts.FrameRejects++
		facts.FrameReject = signal
		facts.RejectReason = arrival.frame.rejectReason()
	}
}

func (l *Line) request(signal circuit.Signal, frame *Frame) {
	facts := &l.facts
	l.interrupt(signal)
	l.modulo = basicModulo
	if frame.Type == SABME {
		l.modulo = extendedModulo
	}
	l.numbers[signal.By].restart()

	facts.Up = false
	facts.Disconnect = proto.Release{}
	facts.PendingRestart = circuit.Signal{}
	facts.LastRequest = signal.At
	if !facts.Setup.Pending() && !facts.Setup.Refused {
		facts.Setup = proto.Setup{By: signal.By, Asked: signal.At}
	}

	l.requestAddress[signal.By] = frame.Address
	facts.SharedRole = ""
	if l.requestAddress[signal.By.Peer()] == frame.Address {
		facts.SharedRole = roleOf(frame.Address)
	}
}

// roleOf names the end that sends its commands to an address.
func roleOf(address byte) string {
	switch address {
	case addressB:
		return "DTE"
	case addressA:
		return "DCE"
	}
	return ""
}

// answer follows a UA or a DM.
func (l *Line) answer(signal circuit.Signal, yes bool) {
	setup := &l.facts.Setup
	peerAsked := l.requestAddress[signal.By.Peer()] != 0
	stillAsking := setup.Pending() || setup.Refused
	if !peerAsked || !stillAsking {
		return // it answers a DISC, or just says that the link is down
	}
	setup.By = signal.By.Peer()
	setup.Answered = signal.At
	setup.Refused = !yes
	l.facts.Up = yes
	l.numbers[signal.By].restart()
}

func (l *Line) interrupt(signal circuit.Signal) {
	if l.inUse {
		l.facts.Interruptions++
		l.facts.Interruption = signal
	}
	l.inUse = false
}

// Decode implements proto.Session, for the packets on channel 0.
func (l *Line) Decode(out *proto.Out, octets []byte) { l.DecodeCut(out, octets, 0) }

// DecodeCut is Decode for a packet whose last octets may be missing from the capture.
func (l *Line) DecodeCut(out *proto.Out, octets []byte, missing int) {
	packet := parsePacket(octets, missing)
	packet.Check(out)
	packet.MarkSecrets(out)
	packet.Emit(out, x25.NoMessage)

	pending := &l.facts.PendingRestart
	answers := pending.At.Happened() && pending.By != out.From
	switch {
	case packet.Type == x25.RestartConfirm, packet.Type == x25.Restart && answers:
		*pending = circuit.Signal{} // two Restarts that collide answer each other
	case packet.Type == x25.Restart && !pending.At.Happened():
		*pending = circuit.Signal{By: out.From, At: out.Now(), Reason: packet.Reason()}
		l.interrupt(*pending)
	}
}

// Restart returns the Restart that the current packet began, if it did.
func (l *Line) Restart(out *proto.Out) (restart circuit.Signal, ok bool) {
	restart = l.facts.PendingRestart
	return restart, restart.At.Frame == out.Frame
}

// Lost implements proto.Session.
func (l *Line) Lost(from record.Side) {
	if l.facts.PendingRestart.By != from {
		l.facts.PendingRestart = circuit.Signal{} // the answer may be among them
	}
}

// Status implements proto.Session.
func (l *Line) Status() proto.Status {
	facts := l.facts
	status := proto.Status{
		Protocol: "lapb",
		Layers:   []proto.LayerFacts{{Setup: facts.Setup, Release: facts.Disconnect, Own: &facts}},
	}
	switch {
	case facts.Setup.Refused:
		status.Phase = proto.Requested
		status.Outcome = record.Refused
		status.By = facts.Setup.By.Peer()
	case facts.Setup.Pending():
		status.Phase = proto.Requested
	case facts.Setup.Accepted():
		status.Phase = proto.Connected
	default:
		status.Phase = proto.Joined
	}
	if facts.Disconnect.At.Happened() {
		status.Outcome = record.Closed
		status.By = facts.Disconnect.By
	}
	return status
}

// Describe implements proto.Session. A line has no fields of its own.
func (*Line) Describe(*proto.Out) {}

// End implements proto.Session. A line holds no shared memory.
func (*Line) End(*proto.Out, proto.Ending) {}
