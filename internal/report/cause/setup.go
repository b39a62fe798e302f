package cause

import "github.com/tpktdump/tpktdump/dissect/record"

// Faults in how the two ends are set up, or speak.
var (
	WrongProtocol = &record.Cause{
		ID:       "setup.wrong_protocol",
		Title:    "The two ends speak different protocols",
		Meaning:  "One end does not speak what the other does, or leaves out its framing.",
		Advice:   "Check the driver or protocol that the client is set to, and the port.",
		Mildest:  record.Failed,
		Worst:    record.Failed,
		Explains: []*record.Cause{Violation, SetupRefused, SetupUnanswered, Association, Security, PeerHungUp, PeerHung, PeerRestarted, PeerFull},
	}

	Security = &record.Cause{
		ID:       "setup.security",
		Title:    "The ends agree on no security",
		Meaning:  "RDP's negotiation or the TLS handshake fails.",
		Advice:   "Give both ends a security protocol and a TLS version in common.",
		Mildest:  record.Failed,
		Worst:    record.Failed,
		Explains: []*record.Cause{SetupRefused, Association, PeerHungUp, PeerAborted},
	}

	Association = &record.Cause{
		ID:       "setup.association",
		Title:    "The association is refused",
		Meaning:  "The association, bind or S7 set-up is refused, or the server closes on it.",
		Advice:   "Compare the selectors, AP titles, version and password with the server's settings.",
		Mildest:  record.Failed,
		Worst:    record.Failed,
		Explains: []*record.Cause{SetupRefused, PeerHungUp, PeerAborted, RequestFailed},
	}

	SetupRefused = &record.Cause{
		ID:       "setup.refused",
		Title:    "The connection is refused",
		Meaning:  "A CR, Call, PVC set-up, CONNECT or H.323 SETUP gets a no.",
		Advice:   "Check the address that the request names, and the reason if one is given.",
		Mildest:  record.Failed,
		Worst:    record.Failed,
		Explains: []*record.Cause{PeerHungUp, PeerAborted},
	}

	SetupUnanswered = &record.Cause{
		ID:      "setup.unanswered",
		Title:   "The connect request gets no answer",
		Meaning: "A CR, Call, PVC set-up, CONNECT or H.323 SETUP gets nothing.",
		Advice:  "Check the address that the request names, and what lies behind the server.",
		Mildest: record.Failed,
		Worst:   record.Failed,
	}

	Mismatch = &record.Cause{
		ID:       "setup.mismatch",
		Title:    "The settings of the two ends do not fit",
		Meaning:  "Windows, sizes or timers do not fit each other, or the round trip.",
		Advice:   "Set the same values at both ends.",
		Mildest:  record.Degraded,
		Worst:    record.Failed,
		Explains: []*record.Cause{PeerNotReading, PeerSlow, NetSlow, Loss, PeerHungUp},
	}

	Violation = &record.Cause{
		ID:       "protocol.violation",
		Title:    "One end breaks the protocol",
		Meaning:  "There is a finding of severity error. The flow has failed if it ends or stalls after that.",
		Advice:   "Show the finding and its clause to the maker of that end.",
		Mildest:  record.Degraded,
		Worst:    record.Failed,
		Explains: []*record.Cause{PeerHungUp, PeerAborted, PeerResets, PeerRestarted, PeerHung, PeerNotReading, SetupUnanswered, RequestUnanswered},
	}
)
