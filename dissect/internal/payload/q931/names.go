package q931

// Cause says why a call is cleared (Q.850).
type Cause int

// NoCause stands for a missing Cause element.
const NoCause Cause = -1

// The causes that name no fault.
const (
	normalClearing    = 16
	redirected        = 23
	normalUnspecified = 31
)

var causeNames = []string{
	1: "unallocated number", 2: "no route to transit network", 3: "no route to destination", 6: "channel unacceptable",
	8: "preemption", normalClearing: "normal call clearing", 17: "user busy", 18: "no user responding", 19: "no answer from user",
	20: "subscriber absent", 21: "call rejected", 22: "number changed", redirected: "redirected", 25: "exchange routing error",
	26: "non-selected user clearing", 27: "destination out of order", 28: "invalid number format", 29: "facility rejected",
	30: "response to status enquiry", normalUnspecified: "normal, unspecified", 34: "no circuit available",
	38: "network out of order", 41: "temporary failure", 42: "switching equipment congestion", 43: "access information discarded",
	44: "requested circuit not available", 47: "resource unavailable", 49: "quality of service not available",
	50: "facility not subscribed", 52: "outgoing calls barred", 54: "incoming calls barred", 55: "incoming calls barred within group",
	57: "bearer capability not authorized", 58: "bearer capability not available", 63: "service or option not available",
	65: "bearer capability not implemented", 66: "channel type not implemented", 69: "facility not implemented",
	79: "service or option not implemented", 81: "invalid call reference", 82: "channel does not exist",
	88: "incompatible destination", 91: "invalid transit network", 95: "invalid message", 96: "mandatory element missing",
	97: "message type not implemented", 98: "message not compatible with call state, or not implemented",
	99: "element not implemented", 100: "invalid element contents", 101: "message not compatible with call state",
	102: "recovery on timer expiry", 111: "protocol error", 127: "interworking",
}

// Name returns "" for an unknown cause.
func (c Cause) Name() string { return causeField.NameOf(uint64(c)) }

// Reason is H.225.0's own ReleaseCompleteReason.
type Reason int

// NoReason stands for a missing one.
const NoReason Reason = -1

// The reasons that name no fault.
const (
	undefinedReason  = 11
	callDeflection   = 12
	conferenceInvite = 18
)

var reasonNames = []string{
	0: "no bandwidth", 1: "gatekeeper has no resources", 2: "destination unreachable", 3: "destination rejects the call",
	4: "invalid revision", 5: "no permission", 6: "gatekeeper unreachable", 7: "gateway has no resources",
	8: "badly formed address", 9: "busy under load", 10: "busy in a conference", undefinedReason: "undefined reason",
	callDeflection: "call deflected", 13: "security denied", 14: "called party not registered", 15: "caller not registered",
	16: "new connection needed", 17: "non-standard reason", conferenceInvite: "replaced by a conference invitation",
	19: "reason in generic data", 20: "needed feature not supported", 21: "tunnelled signalling rejected",
	22: "invalid conference id", 23: "security error", 24: "hop count exceeded",
}

// Name returns "" for an unknown reason.
func (r Reason) Name() string { return reasonField.NameOf(uint64(r)) }
