package proto

import "github.com/tpktdump/tpktdump/dissect/record"

// Event is the frame in which something happened. The zero value says that it did not.
type Event struct {
	Frame uint64
	// Time is on the steady clock: good for spans, and not for printing.
	Time int64
}

// Happened reports whether the event is set.
func (e Event) Happened() bool { return e.Frame != 0 }

// Phase is how far a connection has come.
type Phase uint8

// The phases.
const (
	Silent    Phase = iota // nothing seen that tells
	Requested              // the connect request waits for its answer
	Connected              // the request was accepted
	Joined                 // data flows, but the set-up was not captured
)

// Status holds the facts that a session knows of its flow. Package diagnose puts them into words.
type Status struct {
	Protocol, Payload string
	// Phase is that of the transport connection or circuit.
	Phase Phase
	// Outcome is not Open if some layer has refused the connection, or if the
	// transport or circuit has ended it. Then By did that.
	Outcome record.Outcome
	By      record.Side

	// Layers holds the facts of each layer, the lowest first.
	Layers   []LayerFacts
	Requests Requests
}

// LayerFacts is what one layer knows: what all layers have in common, and its own.
type LayerFacts struct {
	Setup   Setup
	Release Release
	// Own is the layer's own type, which its file in package diagnose reads.
	Own Facts
}

// Facts is a pointer to the struct in which one layer reports what only it can know.
type Facts interface {
	// Layer names the layer for people: "COTP", "S7".
	Layer() string
}

// Setup is a layer's opening exchange: CR and CC, Call and Call Confirm, an association, a negotiation.
type Setup struct {
	By    record.Side // who asked
	Asked Event       // the first request, if it was captured
	// Answered is the yes or the no, if it was captured.
	Answered Event
	Refused  bool
	// AnswerLost is set if the capture may have missed the answer.
	AnswerLost bool
	// Target is what was asked for, such as the called TSAP or X.121 address, to be
	// compared with what the same two hosts asked for on other connections.
	Target string
}

// Pending reports whether the request got no answer.
func (s *Setup) Pending() bool { return s.Asked.Happened() && !s.Answered.Happened() && !s.AnswerLost }

// Accepted reports whether the answer was yes.
func (s *Setup) Accepted() bool { return s.Answered.Happened() && !s.Refused }

// Release is the first PDU with which a layer began to end the connection, in
// order or not: a DR, a Clear, a conclude, an abort. TCP may close after it.
type Release struct {
	By record.Side
	At Event
}

// Requests sums up a payload's requests and answers, its set-up and release aside.
type Requests struct {
	Count    uint64 // requests seen
	Answered uint64 // of those, with a yes or a no
	Failed   uint64 // answers that were a no, routine probes aside
	// Worked counts the answers that carried out their request, or a part of it.
	Worked uint64
	// Failures holds the first few kinds of failure among Failed that no layer explains itself.
	Failures []Failure
	// Skipped counts those that got no answer, although later ones did or their number was used again.
	Skipped uint64
	// Unsolicited counts the reports and cyclic data that came unasked.
	Unsolicited uint64

	// Median and Longest are response times, in nanoseconds.
	Median, Longest int64
	// Slowest and Latest are the exchange that took longest, and the one answered last.
	Slowest, Latest Exchange

	// Waiting counts the requests that are owed an answer which the capture would have shown.
	Waiting int
	// Oldest and Newest are the first and the last of those.
	Oldest, Newest Exchange
}

// Failure is one way in which requests were turned down.
type Failure struct {
	Service, Code int // in the payload's own numbering
	// Request and Reason are those of the first: "read DB5.DBX10.3", "object does not exist, 0x0a".
	Request, Reason string
	// OtherObjects is set if not all of them were about the same object.
	OtherObjects bool
	Count        uint64
	First, Last  Exchange
}

// Exchange is one request.
type Exchange struct {
	By              record.Side
	Asked, Answered Event
	// Name reads well after "the": "read of DB1.DBW0". It is set for a request that
	// waits, and may be empty for others.
	Name string
}

// Violation is a finding of severity error.
type Violation struct {
	Rule *record.Rule
	By   record.Side
	At   Event
	Text string
	// PDUs is how many the flow had carried before it.
	PDUs uint64
}
