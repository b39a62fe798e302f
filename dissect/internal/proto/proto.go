// Package proto is the contract between the dissect package and the protocol
// packages: how they define fields, write records and describe a connection.
package proto

import (
	"net/netip"
	"unsafe"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/activity"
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
	// and report nothing about the rest.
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
	At    Event // of that FIN or RST
}

// Flow is what a session may know of its flow.
type Flow struct {
	Ends *record.Ends // nil for pasted hex, where all PDUs seem to come from the client
	// FromStart is true for a side whose stream was captured from its SYN on.
	FromStart [2]bool
	// Memory is what all flows together may hold.
	Memory *Budget
	// Pair is shared by the flows between the same two hosts. It may be nil.
	Pair *Pair

	PDUs, Octets [2]uint64
	Findings     []record.Tally
	// Violation is the flow's first finding of severity error, if it has one.
	Violation *Violation
	// Activity is nil until there is something to note; see Out.Activity.
	Activity *activity.Flow

	allowances *allowance // the first of a list
}

// Pair is what outlasts the connections between two hosts.
type Pair struct {
	// learned holds what each payload has learned from earlier connections.
	learned *learnedList
}

// learnedList is smaller than a slice, for a pair with one payload or none.
type learnedList struct {
	Learned
	next *learnedList
}

// LearnedOverhead is what a Pair holds for each Learned, beside that itself.
const LearnedOverhead = int(unsafe.Sizeof(learnedList{}))

// LearnedBy returns what a payload keeps for a pair, which it makes if there is none yet.
func LearnedBy[T any, P interface {
	*T
	Learned
}](pair *Pair) P {
	for l := pair.learned; l != nil; l = l.next {
		if own, ok := l.Learned.(P); ok {
			return own
		}
	}
	own := P(new(T))
	pair.learned = &learnedList{Learned: own, next: pair.learned}
	return own
}

// Size is how much all that was learned has taken from Budget.Names.
func (p *Pair) Size() (octets int) {
	for l := p.learned; l != nil; l = l.next {
		octets += l.Size()
	}
	return octets
}

// Forget gives back the memory of all that was learned.
func (p *Pair) Forget(budget *Budget) {
	budget.Names.Return(p.Size())
	p.learned = nil
}

// Learned is what a payload keeps for a Pair.
type Learned interface {
	// Size is how much it has taken from Budget.Names, which is given back when the Pair is forgotten.
	Size() int
}
