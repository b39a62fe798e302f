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
	badFacility = rules.Define(record.Error, "x25.bad_facility", "X.25 §7.3.1",
		"A packet size is not 16 to 4096 octets, or a window is zero or too large for the modulus.",
		"Correct the sender's packet and window sizes. A window above 7 needs modulo 128.")
	userDataTooLong = rules.Define(record.Error, "x25.user_data_too_long", "X.25 §5.2",
		"A Call carries more than 16 octets of user data, or a Call Confirm or Clear any at all. With fast select, each may carry 128.",
		"Shorten the user data, or have the caller ask for fast select.")
)

// Limits on the user data of packets that set up or clear a call.
const (
	maxCallData       = 16
	maxFastSelectData = 128
)

// Check reports what is wrong with the packet whatever came before it.
func (p *Packet) Check(out *proto.Out) {
	switch {
	case p.Fault != "":
		out.Report(malformed, "%s packet of %d octets: %s", p.Type, p.length, p.Fault)
	case p.Type == Call:
		p.checkLimits(out)
		p.checkCallData(out)
	case p.Type == CallConfirm:
		p.checkLimits(out)
		p.checkFastSelectData(out)
	case p.Type == Clear:
		p.checkFastSelectData(out)
	}
}

func (p *Packet) checkLimits(out *proto.Out) {
	for _, code := range p.facilities.find(packetSizeFacility) {
		if PacketSize(code) == 0 {
			out.Report(badFacility, "packet size code %d, but only 4 (16 octets) to 12 (4096 octets) exist", code)
			break
		}
	}
	for _, window := range p.facilities.find(windowFacility) {
		if !LegalWindow(window, p.Modulo) {
			out.Report(badFacility, "window of %d, but modulo %d allows 1 to %d", window, p.Modulo, p.Modulo-1)
			break
		}
	}
}

func (p *Packet) checkCallData(out *proto.Out) {
	if p.Options().FastSelect() {
		p.checkFastSelectData(out)
	} else if p.DataLength > maxCallData {
		out.Report(userDataTooLong, "Call with %d octets of user data, but %d is the limit without fast select", p.DataLength, maxCallData)
	}
}

func (p *Packet) checkFastSelectData(out *proto.Out) {
	if p.DataLength > maxFastSelectData {
		out.Report(userDataTooLong, "%s with %d octets of user data, but %d is the limit even with fast select",
			p.Type, p.DataLength, maxFastSelectData)
	}
}

// CheckWithoutFastSelect checks a Call Confirm or Clear of a call that did not ask for fast select.
func (p *Packet) CheckWithoutFastSelect(out *proto.Out) {
	reportedByCheck := p.Fault != "" || p.DataLength > maxFastSelectData
	// A Clear that deflects the call passes the Call's user data on.
	if p.DataLength > 0 && !reportedByCheck && !p.Deflects() {
		out.Report(userDataTooLong, "%s with %d octets of user data, but the Call did not ask for fast select", p.Type, p.DataLength)
	}
}
