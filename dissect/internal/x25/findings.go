package x25

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

var (
	rules proto.Rules

	malformed = rules.Define(record.Error, "x25.malformed", "X.25 §5",
		"An X.25 packet does not parse. It still gets its record, with the fields before the fault.",
		"The sender builds its packets wrongly. Expect the receiver to reset or clear the circuit.")
	badFacility = rules.Define(record.Error, "x25.bad_facility", "X.25 §7.2.2",
		"A packet size is not 16 to 4096 octets, or a window is zero or too large for the modulus.",
		"Correct the sender's packet and window sizes. A window above 7 needs modulo 128.")
	userDataTooLong = rules.Define(record.Error, "x25.user_data_too_long", "X.25 §5.2.2",
		"A Call carries more than 16 octets of user data, or more than 128 with fast select.",
		"Shorten the call user data, or have the caller ask for fast select.")
	limitRaised = rules.Define(record.Note, "x25.limit_raised", "X.25 §6.12",
		"A Call Confirm names a packet size or window above both the Call's and the default. Its values are taken as agreed.",
		"If the caller clears the call, give both ends the same packet and window sizes.")
	unexpectedPacket = rules.Define(record.Error, "x25.unexpected_packet", "X.25 §4",
		"A packet is not allowed in the state of the circuit: data before the Call Confirm, during the sender's own Reset or after its Clear, "+
			"a second Interrupt before the first is confirmed, or a confirmation of nothing.",
		"The sender does not wait for its answers. Look at its X.25 timers and software version.")
	badPS = rules.Define(record.Error, "x25.bad_ps", "X.25 §4.4.1",
		"A DATA packet is out of sequence.",
		"TCP loses nothing, so packets were dropped or repeated before they reached it: check the X.25 line behind the sender.")
	badPR = rules.Define(record.Error, "x25.bad_pr", "X.25 §4.4.1",
		"P(R) acknowledges packets that were not sent, or takes an acknowledgement back.",
		"The ends disagree on the numbering, often after a Reset that one of them did not pass on.")
	windowExceeded = rules.Define(record.Error, "x25.window_exceeded", "X.25 §4.4.1",
		"More DATA packets are unacknowledged than the agreed window allows.",
		"Give both ends the same window, or make the sender obey the Call Confirm.")
	sizeExceeded = rules.Define(record.Error, "x25.size_exceeded", "X.25 §4.3.2",
		"A DATA packet is larger than the agreed packet size.",
		"Give both ends the same packet size, or make the sender obey the Call Confirm.")
	moduloMismatch = rules.Define(record.Warning, "x25.modulo_mismatch", "RFC 1613 §6",
		"Modulo 8 and modulo 128 are mixed on one circuit. Sequence numbers are not checked from there on.",
		"Set the same modulo on both X.25 interfaces; few gateways translate between the two.")
)

// Limits on the user data of a Call.
const (
	maxCallData       = 16
	maxFastSelectData = 128
)

// Check reports what is wrong with the packet whatever came before it.
func (p *Packet) Check(out *proto.Out) {
	switch {
	case p.Fault != "":
		out.Report(malformed, "%s packet of %d octets: %s", p.Type, len(p.octets)+p.missing, p.Fault)
	case p.Type == Call:
		p.checkFacilities(out)
		p.checkCallData(out)
	case p.Type == CallConfirm:
		p.checkFacilities(out)
	}
}

func (p *Packet) checkFacilities(out *proto.Out) {
	for _, code := range p.facilities.find(packetSizeFacility) {
		if PacketSize(code) == 0 {
			out.Report(badFacility, "packet size code %d, but only 4 (16 octets) to 12 (4096 octets) exist", code)
			break
		}
	}
	for _, window := range p.facilities.find(windowFacility) {
		if !p.legalWindow(window) {
			out.Report(badFacility, "window of %d, but modulo %d allows 1 to %d", window, p.Modulo, p.Modulo-1)
			break
		}
	}
}

func (p *Packet) checkCallData(out *proto.Out) {
	limit, with := maxCallData, "without"
	if p.facilities.options()&fastSelectBit != 0 {
		limit, with = maxFastSelectData, "with"
	}
	if p.DataLength > limit {
		out.Report(userDataTooLong, "Call with %d octets of user data, but %d is the limit %s fast select", p.DataLength, limit, with)
	}
}
