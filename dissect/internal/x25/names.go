package x25

const dteOriginated = "DTE originated"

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
	46: "TOA/NPI addresses not subscribed to",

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

var addressTypeNames = []string{
	0: "network dependent",
	1: "international",
	2: "national",
	3: "network specific",
	4: "complementary",
	5: "alternative",
}

var numberingPlanNames = []string{
	1: "E.164 digital",
	2: "E.164 analogue",
	3: "X.121",
	4: "F.69 telex",
	5: "private",
}

var icrdNames = []string{
	1: "prevention requested",
	2: "allowance requested",
}

// The reasons for a redirection from these on are a DTE's.
const (
	firstDTERedirection = 0x80
	firstDeflection     = 0xc0
)

var redirectionNames = [firstDTERedirection]string{
	0x01: "the called DTE is busy",
	0x07: "distributed within a hunt group",
	0x09: "the called DTE is out of order",
	0x0f: "systematic redirection",
}

// redirectionName names why a call went to another address than the one called.
func redirectionName(reason byte) string {
	switch {
	case reason >= firstDeflection:
		return "deflected by the called DTE"
	case reason >= firstDTERedirection:
		return dteOriginated
	}
	return redirectionNames[reason]
}

var basicThroughputs = [...]int{3: 75, 150, 300, 600, 1200, 2400, 4800, 9600, 19200, 48000, 64000, 128000, 192000}

// throughputOf returns the bits per second of a throughput class, or 0 if it is reserved.
func throughputOf(class byte) int {
	// The extended format goes on in even steps, up to 2,048,000.
	const lastBasic, lastExtended, step = len(basicThroughputs) - 1, 44, 64000
	switch {
	case int(class) <= lastBasic:
		return basicThroughputs[class]
	case class <= lastExtended:
		return basicThroughputs[lastBasic] + (int(class)-lastBasic)*step
	}
	return 0
}
