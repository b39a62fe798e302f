package x25

import (
	"fmt"

	"github.com/tpktdump/tpktdump/dissect/record"
)

const dteOriginated = "DTE originated"

// Reason is the cause and the diagnostic of a Clear, Reset, Restart or Registration Confirm.
type Reason struct {
	Type  Type
	Cause byte
	// Diagnostic is also 0 if the packet has none.
	Diagnostic byte
}

func (p *Packet) reason() Reason {
	reason := Reason{Type: p.Type}
	if p.cause != nil {
		reason.Cause = p.cause[0]
	}
	if p.diagnostic != nil {
		reason.Diagnostic = p.diagnostic[0]
	}
	return reason
}

// ByDTE reports whether the equipment at the end of the circuit, and not the network, gave the cause.
func (r Reason) ByDTE() bool { return r.Cause == 0 || r.Cause >= 0x80 }

func (r Reason) causeName() string {
	switch {
	case r.Type == RegistrationConfirm:
		return registrationCauses[r.Cause]
	case r.ByDTE():
		return dteOriginated
	case r.Type == Clear:
		return clearCauses[r.Cause]
	case r.Type == Reset:
		return resetCauses[r.Cause]
	}
	return restartCauses[r.Cause]
}

// String gives the reason in words, as in "not obtainable; invalid called address".
func (r Reason) String() string {
	text := r.causeName()
	switch text {
	case "":
		text = fmt.Sprintf("cause %d", r.Cause)
	case dteOriginated:
		text = "the end system's own decision"
	}
	switch name := diagnosticNames[r.Diagnostic]; {
	case r.Diagnostic == 0:
		return text
	case name == "":
		return fmt.Sprintf("%s; diagnostic %d", text, r.Diagnostic)
	default:
		return text + "; " + name
	}
}

var clearCauses = [256]string{
	0x01: "number busy",
	0x03: "invalid facility request",
	0x05: "network congestion",
	0x09: "out of order",
	0x0b: "access barred",
	0x0d: "not obtainable",
	0x11: "remote procedure error",
	0x13: "local procedure error",
	0x15: "RPOA out of order",
	0x19: "reverse charging not subscribed",
	0x21: "incompatible destination",
	0x29: "fast select not subscribed",
	0x39: "ship absent",
}

var resetCauses = [256]string{
	0x01: "out of order",
	0x03: "remote procedure error",
	0x05: "local procedure error",
	0x07: "network congestion",
	0x09: "remote DTE operational",
	0x0f: "network operational",
	0x11: "incompatible destination",
	0x1d: "network out of order",
}

var restartCauses = [256]string{
	0x01: "local procedure error",
	0x03: "network congestion",
	0x07: "network operational",
	0x7f: "registration or cancellation confirmed",
}

var registrationCauses = [256]string{
	0x03: "invalid facility request",
	0x05: "network congestion",
	0x13: "local procedure error",
	0x7f: "registration or cancellation confirmed",
}

// firstPrivateDiagnostic starts the codes that X.25 leaves to each network.
const firstPrivateDiagnostic = 128

func diagnosticName(code byte) string {
	switch {
	case diagnosticNames[code] != "":
		return diagnosticNames[code]
	case code >= firstPrivateDiagnostic:
		return "specific to the network or the DTE"
	}
	return record.Unknown
}

// diagnosticNames has the codes of X.25 below 128, and those of ISO 8208 above.
var diagnosticNames = [256]string{
	0: "no additional information",
	1: "invalid P(S)",
	2: "invalid P(R)",

	16: "packet type invalid",
	17: "packet type invalid while the interface is ready (r1)",
	18: "packet type invalid during the DTE's restart (r2)",
	19: "packet type invalid during the DCE's restart (r3)",
	20: "packet type invalid with no call (p1)",
	21: "packet type invalid while the DTE's call waits (p2)",
	22: "packet type invalid while an incoming call waits (p3)",
	23: "packet type invalid during data transfer (p4)",
	24: "packet type invalid in a call collision (p5)",
	25: "packet type invalid during the DTE's clear (p6)",
	26: "packet type invalid during the DCE's clear (p7)",
	27: "packet type invalid while flow control is ready (d1)",
	28: "packet type invalid during the DTE's reset (d2)",
	29: "packet type invalid during the DCE's reset (d3)",

	32: "packet not allowed",
	33: "unidentifiable packet",
	34: "call on a one-way logical channel",
	35: "invalid packet type on a PVC",
	36: "packet on an unassigned logical channel",
	37: "reject not subscribed to",
	38: "packet too short",
	39: "packet too long",
	40: "invalid general format identifier",
	41: "restart or registration with a channel number other than zero",
	42: "packet type not compatible with a facility",
	43: "interrupt confirmation with no interrupt",
	44: "interrupt before the last was confirmed",
	45: "unauthorized reject",

	48: "time expired",
	49: "time expired for an incoming call",
	50: "time expired for a clear indication",
	51: "time expired for a reset indication",
	52: "time expired for a restart indication",
	53: "time expired for a call deflection",

	64: "call set-up, clearing or registration problem",
	65: "facility or registration code not allowed",
	66: "facility parameter not allowed",
	67: "invalid called address",
	68: "invalid calling address",
	69: "invalid facility or registration length",
	70: "incoming call barred",
	71: "no logical channel available",
	72: "call collision",
	73: "duplicate facility requested",
	74: "address length is not zero",
	75: "facility length is not zero",
	76: "an expected facility is missing",
	77: "invalid ITU-T DTE facility",
	78: "too many call redirections or deflections",

	80: "miscellaneous",
	81: "improper cause code from the DTE",
	82: "not a whole number of octets",
	83: "inconsistent Q bit",
	84: "network user identification problem",
	85: "problem with a call redirected between networks",

	112: "international problem",
	113: "remote network problem",
	114: "international protocol problem",
	115: "international link out of order",
	116: "international link busy",
	117: "transit network facility problem",
	118: "remote network facility problem",
	119: "international routing problem",
	120: "temporary routing problem",
	121: "unknown called network (DNIC)",
	122: "maintenance action",

	144: "timer expired or too many retries",
	145: "timer expired or too many retries for an interrupt",
	146: "timer expired or too many retries for data",
	147: "timer expired or too many retries for a reject",

	160: "DTE-specific signal",
	161: "DTE operational",
	162: "DTE not operational",
	163: "DTE short of resources",
	164: "fast select not subscribed",
	165: "invalid partly full data packet",
	166: "D bit not supported",
	167: "registration or cancellation confirmed",

	224: "OSI network service problem",
	225: "disconnected, transient condition",
	226: "disconnected, permanent condition",
	227: "rejected with no reason, transient condition",
	228: "rejected with no reason, permanent condition",
	229: "quality of service not available, transient condition",
	230: "quality of service not available, permanent condition",
	231: "NSAP unreachable, transient condition",
	232: "NSAP unreachable, permanent condition",
	233: "reset with no reason",
	234: "reset for congestion",
	235: "NSAP address unknown",

	240: "initiated by a higher layer",
	241: "normal disconnection by a higher layer",
	242: "abnormal disconnection by a higher layer",
	243: "disconnected for incompatible user data",
	244: "rejected by a higher layer, transient condition",
	245: "rejected by a higher layer, permanent condition",
	246: "a higher layer lacks the quality of service, transient condition",
	247: "a higher layer lacks the quality of service, permanent condition",
	248: "rejected for incompatible user data",
	249: "unrecognizable protocol identifier in the user data",
	250: "reset by the user to resynchronize",
}

var addressTypeNames = []string{"network dependent", "international", "national", "network specific", "complementary", "alternative"}

var numberingPlanNames = []string{1: "E.164 digital", 2: "E.164 analogue", 3: "X.121", 4: "F.69 telex", 5: "private"}

// redirectionName names why a call went to another address than the one called.
func redirectionName(reason byte) string {
	switch {
	case reason >= 0xc0:
		return "deflected by the called DTE"
	case reason >= 0x80:
		return dteOriginated
	}
	return redirectionNames[reason]
}

var redirectionNames = [0x80]string{
	0x01: "the called DTE is busy",
	0x07: "distributed within a hunt group",
	0x09: "the called DTE is out of order",
	0x0f: "systematic redirection",
}

// throughputs gives the bits per second of each throughput class; 0 is reserved.
var throughputs = [16]int{3: 75, 150, 300, 600, 1200, 2400, 4800, 9600, 19200, 48000, 64000, 128000, 192000}
