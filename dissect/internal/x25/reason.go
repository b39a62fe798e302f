package x25

import "github.com/tpktdump/tpktdump/dissect/record"

// Reason is the cause and the diagnostic of a Clear, Reset, Restart or Registration Confirm.
type Reason struct {
	Type  Type
	Cause byte
	// Diagnostic is also 0 if the packet has none.
	Diagnostic byte
}

// Reason returns the packet's.
func (p *Packet) Reason() Reason {
	reason := Reason{Type: p.Type}
	if p.cause != nil {
		reason.Cause = p.cause[0]
	}
	if p.diagnostic != nil {
		reason.Diagnostic = p.diagnostic[0]
	}
	return reason
}

// privateBit marks a cause that no public network gave. A private network adds
// it to the usual causes, and a DTE may use the other values as it likes.
const privateBit = 0x80

// The causes of a Clear.
const (
	NumberBusy        = 0x01
	InvalidFacility   = 0x03
	ClearCongestion   = 0x05
	ClearOutOfOrder   = 0x09
	AccessBarred      = 0x0b
	NotObtainable     = 0x0d
	ClearRemoteError  = 0x11
	ClearLocalError   = 0x13
	TransitOutOfOrder = 0x15
	NoReverseCharging = 0x19
	ClearIncompatible = 0x21
	NoFastSelect      = 0x29
	ShipAbsent        = 0x39
)

// The causes of a Reset.
const (
	ResetOutOfOrder    = 0x01
	ResetRemoteError   = 0x03
	ResetLocalError    = 0x05
	ResetCongestion    = 0x07
	RemoteOperational  = 0x09
	NetworkOperational = 0x0f
	ResetIncompatible  = 0x11
	NetworkOutOfOrder  = 0x1d
)

// The causes of a Restart.
const (
	restartLocalError     = 0x01
	restartCongestion     = 0x03
	restartOperational    = 0x07
	registrationConfirmed = 0x7f
)

// causeNames names the causes that a network gives.
type causeNames [privateBit]string

var clearCauses = causeNames{
	NumberBusy:        "number busy",
	InvalidFacility:   "invalid facility request",
	ClearCongestion:   "network congestion",
	ClearOutOfOrder:   "out of order",
	AccessBarred:      "access barred",
	NotObtainable:     "not obtainable",
	ClearRemoteError:  "remote procedure error",
	ClearLocalError:   "local procedure error",
	TransitOutOfOrder: "RPOA out of order",
	NoReverseCharging: "reverse charging not subscribed",
	ClearIncompatible: "incompatible destination",
	NoFastSelect:      "fast select not subscribed",
	ShipAbsent:        "ship absent",
}

var resetCauses = causeNames{
	ResetOutOfOrder:    "out of order",
	ResetRemoteError:   "remote procedure error",
	ResetLocalError:    "local procedure error",
	ResetCongestion:    "network congestion",
	RemoteOperational:  "remote DTE operational",
	NetworkOperational: "network operational",
	ResetIncompatible:  "incompatible destination",
	NetworkOutOfOrder:  "network out of order",
}

var restartCauses = causeNames{
	restartLocalError:     "local procedure error",
	restartCongestion:     "network congestion",
	restartOperational:    "network operational",
	registrationConfirmed: "registration or cancellation confirmed",
}

var registrationCauses = causeNames{
	InvalidFacility:       "invalid facility request",
	ClearCongestion:       "network congestion",
	ClearLocalError:       "local procedure error",
	registrationConfirmed: "registration or cancellation confirmed",
}

func (t Type) causes() *causeNames {
	switch t {
	case Clear:
		return &clearCauses
	case Reset:
		return &resetCauses
	case RegistrationConfirm:
		return &registrationCauses
	}
	return &restartCauses
}

// NetworkCause returns the cause that a public or private network gave, in the
// public network's code. It is 0 if the equipment at the end of the circuit gave it.
func (r Reason) NetworkCause() byte {
	if r.Cause&privateBit == 0 {
		return r.Cause
	}
	usual := r.Cause &^ privateBit
	if r.Type.causes()[usual] == "" {
		return 0
	}
	return usual
}

// Private reports whether a private network gave the cause.
func (r Reason) Private() bool { return r.Cause&privateBit != 0 && !r.ByDTE() }

// ByDTE reports whether the equipment at the end of the circuit, and not a network, gave the cause.
func (r Reason) ByDTE() bool { return r.NetworkCause() == 0 }

// CauseName names the cause, or returns "". For a private network's, that is the usual name.
func (r Reason) CauseName() string {
	if r.ByDTE() && r.Type != RegistrationConfirm {
		return dteOriginated
	}
	return r.Type.causes()[r.NetworkCause()]
}

// DiagnosticName names the diagnostic, or returns "".
func (r Reason) DiagnosticName() string { return diagnosticNames[r.Diagnostic] }

// diagnosticText is the diagnostic's NAME_text.
func (r Reason) diagnosticText() string {
	switch {
	case r.DiagnosticName() != "":
		return r.DiagnosticName()
	case r.Diagnostic >= firstPrivateDiagnostic:
		return "specific to the network or the DTE"
	}
	return record.Unknown
}

// The diagnostics that mean more than their name.
const (
	MaintenanceAction      = 122
	firstPrivateDiagnostic = 128 // X.25 leaves the rest to each network; ISO 8208 names some
	dteSpecific            = 160
	dteOperational         = 161
	dteNotOperational      = 162
	higherLayerInitiated   = 240
	normalDisconnection    = 241
	resynchronization      = 250
)

// NamesFault reports whether the cause or the diagnostic says that something went wrong.
func (r Reason) NamesFault() bool {
	if r.Operational() {
		return false
	}
	if !r.ByDTE() {
		return true
	}
	switch r.Diagnostic {
	case 0, MaintenanceAction, dteSpecific, higherLayerInitiated, normalDisconnection, resynchronization:
		return false
	}
	return r.DiagnosticName() != ""
}

// Operational reports whether a Reset or Restart says that the way is open again.
func (r Reason) Operational() bool {
	cause := r.NetworkCause()
	switch {
	case r.ByDTE():
		return r.Diagnostic == dteOperational
	case r.Type == Reset:
		return cause == RemoteOperational || cause == NetworkOperational
	default:
		return r.Type == Restart && cause == restartOperational
	}
}

// OutOfService reports whether a Reset says that a PVC leads nowhere until further notice.
func (r Reason) OutOfService() bool {
	if r.ByDTE() {
		return r.Diagnostic == dteNotOperational
	}
	cause := r.NetworkCause()
	return r.Type == Reset && (cause == ResetOutOfOrder || cause == NetworkOutOfOrder)
}

// DiagnosticGroup returns the first diagnostic of the sixteen that X.25 keeps for one kind of trouble.
func (r Reason) DiagnosticGroup() byte { return r.Diagnostic &^ 0x0f }

// The groups of diagnostics.
const (
	SequenceGroup    = 0
	WrongStateGroup  = 16
	NotAllowedGroup  = 32
	TimeExpiredGroup = 48
	SetupGroup       = 64
	DTETimerGroup    = 144
)

// TimerExpired reports whether the diagnostic says that an answer did not come in time.
func (r Reason) TimerExpired() bool {
	return r.DiagnosticGroup() == TimeExpiredGroup || r.DiagnosticGroup() == DTETimerGroup
}
