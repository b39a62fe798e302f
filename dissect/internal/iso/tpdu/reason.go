package tpdu

// Reasons of a DR (RFC 905 §13.5.3).
const (
	ReasonUnspecified   = 0
	ReasonCongested     = 1
	ReasonNotAttached   = 2
	ReasonUnknownTSAP   = 3
	ReasonNormal        = 128
	ReasonBusy          = 129
	ReasonNegotiation   = 130
	ReasonDuplicateRef  = 131
	ReasonMismatchedRef = 132
	ReasonProtocolError = 133
	ReasonOverflow      = 135
	ReasonNotOnThisLink = 136
	ReasonBadLength     = 138
)

// ReasonNames is indexed by a DR's reason.
var ReasonNames = []string{
	ReasonUnspecified:   "reason not specified",
	ReasonCongested:     "congestion at TSAP",
	ReasonNotAttached:   "session entity not attached to TSAP",
	ReasonUnknownTSAP:   "address unknown",
	ReasonNormal:        "normal disconnect",
	ReasonBusy:          "congestion at connect request time",
	ReasonNegotiation:   "connection negotiation failed",
	ReasonDuplicateRef:  "duplicate source reference",
	ReasonMismatchedRef: "mismatched references",
	ReasonProtocolError: "protocol error",
	ReasonOverflow:      "reference overflow",
	ReasonNotOnThisLink: "refused on this network connection",
	ReasonBadLength:     "header or parameter length invalid",
}

// CauseNames is indexed by an ER's cause (RFC 905 §13.12.3).
var CauseNames = []string{"reason not specified", "invalid parameter code", "invalid TPDU type", "invalid parameter value"}

// IsOrderly reports whether a DR's reason names no fault.
func IsOrderly(reason byte) bool { return reason == ReasonNormal || reason == ReasonUnspecified }

// ISOReason returns ISO's code for a DR's reason. RFC 983 has its own for a failed negotiation.
func ISOReason(reason byte, rfc983 bool) byte {
	if rfc983 && reason == ReasonDuplicateRef {
		return ReasonNegotiation
	}
	return reason
}
