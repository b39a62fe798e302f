package circuit

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

var (
	rules proto.Rules

	limitRaised = rules.Define(record.Note, "x25.limit_raised", "X.25 §6.12",
		"A Call Confirm names a packet size or window above both the Call's and the default. Its values are taken as agreed.",
		"If the caller clears the call, give both ends the same packet and window sizes.")
	unexpectedPacket = rules.Define(record.Error, "x25.unexpected_packet", "X.25 §4",
		"A packet is not allowed in the state of the circuit: data before the Call Confirm, during the sender's own Reset or after its Clear, "+
			"a second Interrupt before the first is confirmed, a Call Confirm where only a Clear may answer, or a confirmation of nothing.",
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
