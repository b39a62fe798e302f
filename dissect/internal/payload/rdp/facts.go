package rdp

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/tls"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// Protocols is a set of security protocols. The empty set stands for RDP's own encryption.
type Protocols uint32

// The security protocols (MS-RDPBCGR §2.2.1.1.1).
const (
	TLS Protocols = 1 << iota
	CredSSP
	RDSTLS
	CredSSPEarly
	EntraID

	// NLA is either form of Network Level Authentication.
	NLA = CredSSP | CredSSPEarly
)

var protocolNames = []string{"TLS", "CredSSP (NLA)", "RDSTLS", "CredSSP with early authorization", "Entra ID"}

// String lists the protocols by name.
func (p Protocols) String() string { return string(p.appendNames(nil)) }

func (p Protocols) appendNames(text []byte) []byte {
	if p == 0 {
		return append(text, "standard RDP security"...)
	}
	separator := ""
	for bit, name := range protocolNames {
		if p&(1<<bit) != 0 {
			text = append(text, separator...)
			text = append(text, name...)
			separator = ", "
		}
	}
	if p>>len(protocolNames) != 0 {
		text = append(text, separator...)
		text = append(text, record.Unknown...)
	}
	return text
}

// Failure is why a server takes none of the protocols on offer (MS-RDPBCGR §2.2.1.2.2).
type Failure uint32

// The failures.
const (
	TLSRequired Failure = 1 + iota
	TLSNotAllowed
	NoCertificate
	InconsistentFlags
	NLARequired
	ClientCertificateRequired
	EntraRequired
)

var failureNames = []string{
	TLSRequired:               "TLS required by server",
	TLSNotAllowed:             "TLS not allowed by server",
	NoCertificate:             "no certificate on server",
	InconsistentFlags:         "inconsistent flags",
	NLARequired:               "NLA (CredSSP) required by server",
	ClientCertificateRequired: "TLS with user authentication required by server",
	EntraRequired:             "Entra ID authentication required by server",
}

// String returns the failure's name, or "unknown".
func (f Failure) String() string {
	if f == 0 || f > EntraRequired {
		return record.Unknown
	}
	return failureNames[f]
}

// Facts is what an RDP connection tells the diagnosis.
type Facts struct {
	// Negotiation is the exchange in the CR and the CC.
	Negotiation proto.Setup
	// Offered is valid if the CR was captured whole, as OfferKnown says.
	Offered    Protocols
	OfferKnown bool
	// Selected is valid if the negotiation was accepted, and Failure if it was refused.
	Selected Protocols
	Failure  Failure

	TLS tls.Handshake
	// Connect is the MCS connect initial and its response, which TLS would hide. Result is that of a refusal.
	Connect proto.Setup
	Result  int
	// Lost is set if the capture lacks part of the connection.
	Lost bool
}

// Layer implements proto.Facts.
func (*Facts) Layer() string { return "RDP" }
