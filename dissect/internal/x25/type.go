package x25

// Type is a packet type. Its value is the packet type identifier (octet 3),
// without the sequence numbers that share that octet.
type Type uint16

// The packet types. PVCSetup is RFC 1613's, and its body is left to the caller.
const (
	Data                Type = 0x00
	RR                  Type = 0x01
	RNR                 Type = 0x05
	REJ                 Type = 0x09
	Call                Type = 0x0b
	CallConfirm         Type = 0x0f
	Clear               Type = 0x13
	ClearConfirm        Type = 0x17
	Reset               Type = 0x1b
	ResetConfirm        Type = 0x1f
	Interrupt           Type = 0x23
	InterruptConfirm    Type = 0x27
	Diagnostic          Type = 0xf1
	Registration        Type = 0xf3
	PVCSetup            Type = 0xf5
	RegistrationConfirm Type = 0xf7
	Restart             Type = 0xfb
	RestartConfirm      Type = 0xff
	Unknown             Type = 0x100
)

var typeNames = []string{
	Data:                "DATA",
	RR:                  "RR",
	RNR:                 "RNR",
	REJ:                 "REJ",
	Call:                "CALL",
	CallConfirm:         "CALL_CONFIRM",
	Clear:               "CLEAR",
	ClearConfirm:        "CLEAR_CONFIRM",
	Reset:               "RESET",
	ResetConfirm:        "RESET_CONFIRM",
	Interrupt:           "INTERRUPT",
	InterruptConfirm:    "INTERRUPT_CONFIRM",
	Diagnostic:          "DIAGNOSTIC",
	Registration:        "REGISTRATION",
	PVCSetup:            "PVC_SETUP",
	RegistrationConfirm: "REGISTRATION_CONFIRM",
	Restart:             "RESTART",
	RestartConfirm:      "RESTART_CONFIRM",
	Unknown:             "UNKNOWN",
}

func (t Type) String() string { return typeNames[t] }

// Switched reports whether the type sets up or clears a call.
func (t Type) Switched() bool {
	return t == Call || t == CallConfirm || t == Clear || t == ClearConfirm
}

// LineWide reports whether the type concerns a whole X.25 line, and no one circuit.
func (t Type) LineWide() bool {
	switch t {
	case Restart, RestartConfirm, Diagnostic, Registration, RegistrationConfirm:
		return true
	}
	return false
}

// Local reports whether the type has meaning only between a DTE and its DCE.
func (t Type) Local() bool { return t == REJ || t.LineWide() }

func (t Type) flowControl() bool { return t == RR || t == RNR || t == REJ }
