// Package contract says what a payload protocol gives to the payload package,
// which lists them all and chooses among them.
package contract

import (
	"github.com/tpktdump/tpktdump/dissect/internal/payload/exchange"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// Protocol describes one payload. Its recognisers must be strict, for they
// decide on any port. It leaves out those of carriers that it does not use.
type Protocol struct {
	// Name is the flow's payload, unless the session knows a better one.
	Name string
	// BareName is set for a payload that RecognizeTSDU may also be asked about where
	// there is no transport at all, as in pasted hex. It names it for people.
	BareName  string
	Catalogue proto.Catalogue
	// Open starts following the payload on one flow.
	Open func() Session

	// RecognizeTSDU is given a TSDU or, with out.Partial, its start.
	RecognizeTSDU func(out *proto.Out, tsdu []byte) bool
	// RecognizeVariablePart is given the variable part of a class 0 CR or CC.
	RecognizeVariablePart func(variablePart []byte) bool
	// RecognizeTPKT is given the body of a TPKT that holds no COTP, or its start.
	RecognizeTPKT func(body []byte) bool

	// MeasurePreamble returns how many octets its clients send before their first TPKT, if head starts those, or else 0.
	MeasurePreamble func(head []byte) int

	// InterleavedPort is for a payload whose Session is proto.Interleaved. On this
	// port it is asked about octets between TPKTs even before it is recognised.
	InterleavedPort uint16
}

// Session follows one payload on one flow.
type Session interface {
	// Continues reports whether a TSDU starts as this payload's do, which spares
	// it the strict check. The TSDU is not empty.
	Continues(tsdu []byte) bool
	// Decode adds the layers of one unit, and reports whether it parsed.
	Decode(out *proto.Out, unit Unit) bool
	// Lost says that units from that side are missing from the capture here.
	Lost(from record.Side)
	// Amend adds the payload's facts to the status, whose Requests are already set.
	// It changes nothing in the session.
	Amend(status *proto.Status)
}

// Ender is a Session that holds some of the analyzer's budget.
type Ender interface {
	// End gives it back. It is called once, before the last Amend.
	End(out *proto.Out)
}

// AddLayer adds a layer's facts to a status. If its set-up was refused, so is the flow.
func AddLayer(status *proto.Status, layer proto.LayerFacts) {
	status.Layers = append(status.Layers, layer)
	if layer.Setup.Refused {
		status.Outcome = record.Refused
		status.By = layer.Setup.By.Peer()
	}
}

// Carrier says where the octets of a payload lie.
type Carrier uint8

// The carriers.
const (
	TSDU           Carrier = iota // also the user data of a CR, CC or DR
	CRVariablePart                // in place of COTP's parameters
	CCVariablePart
	TPKT // with no COTP
)

// Unit is one piece of payload, as the transport delivers it.
type Unit struct {
	// Octets lie in the current buffer, and are not empty.
	Octets []byte
	// Log holds the requests of the flow.
	Log *exchange.Log
	// Channel tells multiplexed transport connections apart.
	Channel uint16
	Carrier Carrier
	// MustParse is set if the unit is surely whole and surely of this payload.
	// Only then is one that does not parse reported as malformed.
	MustParse bool
}

// OnPort reports whether either end of a flow has that TCP port.
func OnPort(flow *proto.Flow, port uint16) bool {
	ends := flow.Ends
	if ends == nil || !ends.TCP {
		return false
	}
	return ends.Side[record.Server].Port == port || ends.Side[record.Client].Port == port
}
