// Package proto is the contract between the dissect package and the protocol
// packages: how they define fields, write records and describe a connection.
package proto

import (
	"net/netip"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// Protocol is a protocol that runs straight on TCP. One value serves all the
// flows of an analyzer, so it can relate flows between the same two hosts.
type Protocol interface {
	// Inspect says how sure it is that pdu is one of the protocol's PDUs. pdu
	// holds the first octets, at least the header, of a PDU of that length.
	// It must be strict: it decides on any port, and after gaps.
	Inspect(pdu []byte, length int) Evidence
	// Open starts following one flow.
	Open(flow *Flow) Session
}

// HeaderSize is the size of the TPKT and XOT headers.
const HeaderSize = 4

// Framed is a Protocol whose PDUs start with a header that gives their length.
// The PDUs of any other Protocol end where a TCP segment has PSH set.
type Framed interface {
	Protocol
	// Measure returns the length, header included, of the PDU that starts with
	// these HeaderSize octets, or 0 if they are no legal header.
	Measure(header []byte) int
	// BadHeader is called when Measure refused the octets where a header had to
	// be. If they are a broken header of this protocol it reports the rule, and
	// returns true.
	BadHeader(out *Out, header []byte) bool
}

// Uniform is a Framed protocol whose PDUs in one stream have something in common.
type Uniform interface {
	// Alike reports whether two possible PDUs, or their starts, can be of one stream.
	Alike(a, b []byte) bool
}

// Expecting is a Protocol in which one flow announces another.
type Expecting interface {
	// Expects reports whether a new TCP connection was announced. Open is called next if so.
	Expects(client netip.Addr, server netip.AddrPort) bool
}

// Evidence is the result of Protocol.Inspect.
type Evidence uint8

// The grades of evidence.
const (
	Unsound Evidence = iota // what follows the header does not parse
	Opaque                  // legal, but any octets would be: it proves nothing
	Sound                   // well formed
	Answer                  // a well-formed yes to a connect request: the sender is the server
	Request                 // a well-formed connect request: the sender is the client
)

// Session follows one flow of one protocol.
type Session interface {
	// Decode adds the layers of one PDU to the record that out has begun, and
	// checks it. With out.Partial, pdu is only its start: decode what is there,
	// and blame nobody for the rest.
	Decode(out *Out, pdu []byte)
	// Lost says that PDUs from that side are missing from the capture here.
	Lost(from record.Side)
	// Status sums up the flow so far. It changes nothing.
	Status() Status
	// Describe adds the protocol's own fields to the flow record. It changes nothing.
	Describe(out *Out)
	// End is called once, before the last Status: it reports what only the end
	// can show, and frees what the session holds.
	End(out *Out, end Ending)
}

// Discerning is a Session that can judge a possible PDU better than its
// Protocol, from what the flow has carried so far. It is asked after gaps.
type Discerning interface {
	Inspect(from record.Side, pdu []byte, length int) Evidence
}

// Interleaved is a Session in whose stream there is more than its PDUs.
type Interleaved interface {
	// Foreign is asked about octets that do not start with a header. It returns
	// how many to step over: 0 if they are not expected, Rest for all that
	// follows. head holds at least HeaderSize octets.
	Foreign(from record.Side, head []byte) int
}

// Rest is the answer of Interleaved.Foreign once the stream has left the protocol.
const Rest = -1

// Ending says how TCP ended a flow.
type Ending struct {
	// Closed is false if the capture ended first, or the flow was dropped at a limit.
	Closed bool
	// By sent the first FIN or RST.
	By    record.Side
	Reset bool
}

// Flow is what a session may know of its flow.
type Flow struct {
	Ends *record.Ends // nil for pasted hex, where all PDUs seem to come from the client
	// FromStart is true for a side whose stream was captured from its SYN on.
	FromStart [2]bool
	// Memory is what all flows together may hold for reassembly.
	Memory *Budget

	PDUs, Octets [2]uint64
	Findings     []record.Tally
}

// Phase is how far a connection has come.
type Phase uint8

// The phases.
const (
	Silent    Phase = iota // nothing seen that tells
	Requested              // the connect request waits for its answer
	Connected              // the request was accepted
	Joined                 // data flows, but the set-up was not captured
)

// Status is a session's view of its flow. The dissect package adds what TCP did.
type Status struct {
	Protocol, Payload string
	Phase             Phase
	// Request names the connect request in a sentence, if one was seen:
	// "the CR for TSAP 01.02 (rack 0, slot 2)".
	Request string
	// Advice follows a colon if the request fails with no stated reason: "check rack and slot".
	Advice string

	// Outcome is Closed, Aborted or Refused if the protocol itself ended the
	// connection. Then By did it, and Verdict says so in one sentence.
	Outcome record.Outcome
	By      record.Side
	Verdict string

	// Remark is one more sentence, on trouble while connected; often empty.
	Remark string
}
