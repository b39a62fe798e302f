package diagnose

import (
	"fmt"

	"github.com/tpktdump/tpktdump/dissect/internal/x25"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// x25ReasonInWords gives the codes with their meanings: "cause 13, not obtainable; diagnostic 67, invalid called address".
func x25ReasonInWords(reason x25.Reason) string {
	text := fmt.Sprintf("cause %d", reason.Cause)
	switch {
	case reason.ByDTE():
		text += ", from the end system"
	case reason.Private():
		text += ", " + reason.CauseName() + " in a private network"
	case reason.CauseName() != "":
		text += ", " + reason.CauseName()
	}
	switch {
	case reason.Diagnostic == 0 && reason.ByDTE():
		return text + "; no diagnostic"
	case reason.Diagnostic == 0:
		return text
	case reason.DiagnosticName() == "":
		return fmt.Sprintf("%s; diagnostic %d", text, reason.Diagnostic)
	}
	return fmt.Sprintf("%s; diagnostic %d, %s", text, reason.Diagnostic, reason.DiagnosticName())
}

// x25Reading is what a reason means beyond its standard name, and what to try. Each is a sentence, or empty.
type x25Reading struct{ meaning, advice string }

// after returns a text with the meaning, if there is one, as its next sentence.
func (r x25Reading) after(text string) string {
	if r.meaning == "" {
		return text
	}
	return text + " " + r.meaning
}

func x25ReadingOf(reason x25.Reason) x25Reading {
	if reading, ok := x25CiscoReadings[reason.Diagnostic]; ok {
		return reading
	}
	return x25Reading{advice: x25Advice(reason)}
}

// x25CiscoReadings has the diagnostics to which Cisco IOS gives a meaning of its own.
var x25CiscoReadings = map[byte]x25Reading{
	115: {
		"From a Cisco router it means that a PVC could not be connected or reset.",
		"Check the state of that PVC on the router, and its XOT peer.",
	},
	119: {
		"From a Cisco router it means that the next XOT peer closed its TCP connection.",
		"Read the log of the XOT peer behind that router.",
	},
	120: {
		"From a Cisco router it means that the next XOT peer's IP network is unreachable.",
		"Ping the next XOT peer from that router.",
	},
	x25.MaintenanceAction: {
		"From a Cisco router it means an operator's command, an idle timer or a call that it could not pass on.",
		"Read that router's log, and check its X.25 idle timer.",
	},
}

// x25Advice goes by the diagnostic, which is the more exact, and else by the cause.
func x25Advice(reason x25.Reason) string {
	if advice, ok := x25DiagnosticAdvice[reason.Diagnostic]; ok {
		return advice
	}
	group := reason.DiagnosticGroup()
	switch {
	case reason.TimerExpired():
		return "An answer did not come in time: check whether the other end hangs or is overloaded, then the X.25 timers."
	case group == x25.WrongStateGroup:
		return "The two ends disagree on the state of the circuit: look at the packets just before this one."
	case group == x25.NotAllowedGroup:
		return "A packet was not allowed: look at the one just before, and compare the X.25 settings of both ends."
	case reason.Type == x25.Reset:
		return x25ResetAdvice[reason.NetworkCause()]
	}
	return x25ClearAdvice[reason.NetworkCause()]
}

const (
	x25RestartAdvice  = "Check whether that end was restarted or lost its link."
	x25SequenceAdvice = "Packets were lost or renumbered: check the X.25 line and any gateway between the two end systems."
	x25FacilityAdvice = "Take the less usual facilities out of the Call, and try packet size 128 and window 2."
	x25UserDataAdvice = "Send the call user data that the called program expects."
	x25ResourceAdvice = "Check the load on that system, and its free channels."
	x25NSAPAdvice     = "Check the called address extension (NSAP)."
	x25QualityAdvice  = "Ask for a lower throughput class, or a longer transit delay."
)

var x25DiagnosticAdvice = map[byte]string{
	1:   x25SequenceAdvice,
	2:   x25SequenceAdvice,
	34:  "Give both ends the same ranges of one-way and two-way channels.",
	35:  "Set the channel up as a PVC at both ends, or at neither.",
	36:  "Give both ends the same range of channel numbers.",
	39:  "Give both ends the same packet size, and keep call user data to 16 octets without fast select.",
	40:  "Set the same modulo at both ends.",
	46:  "Send addresses without their type and numbering plan (the A bit).",
	65:  x25FacilityAdvice,
	66:  x25FacilityAdvice,
	67:  "Check the called address.",
	68:  "Check the calling address: the far end may want one, or another one.",
	69:  x25FacilityAdvice,
	70:  "Check that the called end takes incoming calls, and from this caller.",
	71:  "Check for free channels at the called end, and for calls that were never cleared.",
	72:  "Call again; if it repeats, let one end use the highest channels and the other the lowest.",
	73:  x25FacilityAdvice,
	76:  "Turn on flow control negotiation at the caller, and check which other facilities the called end needs.",
	77:  x25FacilityAdvice,
	78:  "Look for a loop in the redirections of the called address.",
	81:  "Make the end system send cause 0, or one from 128 on.",
	83:  "Make the sender keep the Q bit the same in all packets of a message.",
	84:  "Check the network user identification and its password.",
	121: "Check the first four digits of the called address.",
	162: "Check that the program at that end runs.",
	163: x25ResourceAdvice,
	164: "Call without fast select.",
	165: "Give both ends the same packet size: a packet with the M bit must be full.",
	166: "Turn off delivery confirmation (the D bit) at the sender.",
	229: x25QualityAdvice,
	230: x25QualityAdvice,
	231: x25NSAPAdvice,
	232: x25NSAPAdvice,
	234: x25ResourceAdvice,
	235: x25NSAPAdvice,
	243: x25UserDataAdvice,
	244: "Call again later, and check the load on the called program.",
	246: x25QualityAdvice,
	247: x25QualityAdvice,
	248: x25UserDataAdvice,
	249: x25UserDataAdvice,
}

const (
	x25CongestionAdvice = "Check the gateway and the X.25 network on that side: they are overloaded, or a part has stopped."
	x25LineAdvice       = "Check the X.25 line on that side, and the system at its end."
	x25RemoteAdvice     = "Check the X.25 settings of the end system on that side."
	x25LocalAdvice      = "Check that both ends have the same X.25 settings."
	x25ServiceAdvice    = "Check that the called system offers this service."
)

var x25ClearAdvice = map[byte]string{
	x25.NumberBusy:        "Check for free channels at the called end.",
	x25.InvalidFacility:   x25FacilityAdvice,
	x25.ClearCongestion:   x25CongestionAdvice,
	x25.ClearOutOfOrder:   x25LineAdvice,
	x25.AccessBarred:      "Check the closed user groups and access lists for this calling address.",
	x25.NotObtainable:     "Check the called address, and the X.25 routes to it.",
	x25.ClearRemoteError:  x25RemoteAdvice,
	x25.ClearLocalError:   x25LocalAdvice,
	x25.TransitOutOfOrder: "Check the transit network that the caller chose.",
	x25.NoReverseCharging: "Call without reverse charging.",
	x25.ClearIncompatible: x25ServiceAdvice,
	x25.NoFastSelect:      "Call without fast select.",
	x25.ShipAbsent:        "Call again when the mobile station can be reached.",
}

var x25ResetAdvice = map[byte]string{
	x25.ResetOutOfOrder:    x25LineAdvice,
	x25.ResetRemoteError:   x25RemoteAdvice,
	x25.ResetLocalError:    x25LocalAdvice,
	x25.ResetCongestion:    x25CongestionAdvice,
	x25.RemoteOperational:  "The far end has come back: check why its line or system was down.",
	x25.NetworkOperational: "The network has come back: check why its line or gateway was down.",
	x25.ResetIncompatible:  x25ServiceAdvice,
	x25.NetworkOutOfOrder:  x25LineAdvice,
}

// x25FaultsCall reports whether a Clear finds fault with a packet, rather than with the destination.
func x25FaultsCall(reason x25.Reason) bool {
	const facilityNotAllowed, facilityParameter, facilityMissing = 65, 66, 76
	switch reason.Diagnostic {
	case facilityNotAllowed, facilityParameter, facilityMissing:
		return true
	}
	cause := reason.NetworkCause()
	return cause == x25.InvalidFacility || cause == x25.ClearRemoteError || cause == x25.ClearLocalError
}

// x25FaultsAddress reports whether a Clear says that the called address leads nowhere.
func x25FaultsAddress(reason x25.Reason) bool {
	const invalidCalledAddress, unknownNetwork = 67, 121
	return reason.NetworkCause() == x25.NotObtainable || reason.Diagnostic == invalidCalledAddress || reason.Diagnostic == unknownNetwork
}

// x25Suspect returns where the fault lies that a side's Clear or Reset tells of.
func x25Suspect(by record.Side, reason x25.Reason) record.Suspect {
	group := reason.DiagnosticGroup()
	objectsToPacket := reason.Diagnostic != 0 && (group == x25.SequenceGroup || group == x25.WrongStateGroup || group == x25.NotAllowedGroup)
	if objectsToPacket || reason.TimerExpired() {
		return record.NoSuspect // the sender objects to what it got, from this connection or from behind it
	}
	return suspect(by)
}
