// Package record defines what the dissectors report: PDUs, findings, flows,
// values and a summary, and the definitions of their fields.
package record

import "net/netip"

// Kind is the kind of a record, its "type" in JSON.
type Kind uint8

// The kinds of record.
const (
	PDU Kind = iota
	Finding
	Flow
	Summary
	Problem      // one cause at one server, in the report
	Device       // one host, in the report
	ProcessValue // a value that was read, written or reported
)

var kindNames = []string{
	PDU: "pdu", Finding: "finding", Flow: "flow", Summary: "summary",
	Problem: "problem", Device: "device", ProcessValue: "value",
}

func (k Kind) String() string { return kindNames[k] }

// Side is one end of a flow.
type Side uint8

// The two ends. They can index a [2]T.
const (
	Client Side = iota
	Server
)

var sideNames = []string{Client: "client", Server: "server"}

func (s Side) String() string { return sideNames[s] }

// Peer returns the other end.
func (s Side) Peer() Side { return s ^ 1 }

// Endpoint is the address and port of one end.
type Endpoint struct {
	Address []byte     // as text: an IP address, an NSAP in hex or a MAC address
	IP      netip.Addr // valid if Address is an IP address
	Port    uint16
	MAC     [6]byte // as in the flow's first frame; zero if its link has none
}

// Ends identifies a flow. All its records share one Ends, which never changes,
// so the pointer may be kept.
type Ends struct {
	Flow uint64      // the number of the flow's first frame
	Side [2]Endpoint // indexed by Side
	TCP  bool        // without TCP there are no ports
	VLAN uint16      // as in the flow's first frame; 0 if it has none
}

// Record is one thing to report. A Record passed to a callback, and all it
// points to but Ends, Rule and the Fields, is valid only during the call.
type Record struct {
	Kind Kind
	// From is the sender of a PDU, or of what a finding is about.
	From Side
	// Partial marks a PDU of which only the start was captured.
	Partial bool
	// Ends is nil in the summary, problems and devices, and for pasted hex, which also has no Time or Frame.
	Ends *Ends
	// Time (nanoseconds since 1970) and Frame are those of the frame that
	// brought a PDU's last octet. A flow has those of its first frame.
	Time  int64
	Frame uint64
	// FirstTime and PreviousTime are those of the capture's first frame and of
	// the frame before Frame. They are 0 unless a filter needs them.
	FirstTime, PreviousTime int64

	// Values holds the layers of a PDU, or all else that is not in the Envelope, in
	// order: each Object and List is followed by the values inside it.
	Values []Value
	// Buffers holds the octets that Values refer to.
	Buffers [BufferCount][]byte

	// Rule, Severity and Text are set in a finding.
	Rule     *Rule
	Severity Severity
	Text     []byte

	Report *Report // set in a flow
	Totals *Totals // set in the summary
}

// Totals is the content of the summary.
type Totals struct {
	Frames, Flows, PDUs uint64
	// Failed and Degraded count the flows of that Health.
	Failed, Degraded uint64
	// Findings counts by Severity, also the repeats that got no record.
	Findings [SeverityCount]uint64
	// Unreadable counts the frames of link types that are not known.
	Unreadable uint64
	// Dropped counts the frames that the kernel dropped, if Live.
	Dropped uint64
	Live    bool
}
