package record

import "github.com/tpktdump/tpktdump/internal/report/activity"

// Outcome says how a flow went.
type Outcome uint8

// The outcomes.
const (
	Open       Outcome = iota // connected, or joined in the middle, and the capture ends first
	Closed                    // connected, then ended in good order
	Aborted                   // connected, then broken off
	Refused                   // the SYN or the connect request got a no
	Unanswered                // the SYN or the connect request got nothing
)

var outcomeNames = []string{Open: "open", Closed: "closed", Aborted: "aborted", Refused: "refused", Unanswered: "unanswered"}

func (o Outcome) String() string { return outcomeNames[o] }

// Report is the content of a flow record.
type Report struct {
	CommunityID string // empty without IP
	Protocol    string // empty if nothing was recognised
	Payload     string // empty if not known
	Duration    int64  // nanoseconds
	Frames      uint64
	PDUs        [2]uint64 // by sender
	Octets      [2]uint64 // of those PDUs
	Outcome     Outcome
	// ClosedBy is the end that ended or refused the connection, if Ended.
	ClosedBy Side
	Ended    bool
	Verdict  string
	Findings []Tally // sorted by id
	// Controls holds the first SYN, FIN and RST of each end, in the order they came.
	Controls []Control
	// Provisional marks the state so far of a flow that has not ended.
	Provisional bool
	// Announced is set if a provisional record of a live capture has told of the same cause.
	Announced bool

	Health Health
	// Diagnoses says what is wrong, the deepest cause first.
	Diagnoses []Diagnosis
	// Events holds the first few and the last few of TCP's troubles, in the order
	// they came: retransmissions, keep-alives, zero windows, silences and ICMP errors.
	Events []Control
	// Activity serves the tpktdump command's report. Its type is internal, and it may be nil.
	Activity *activity.Flow
}

// Tally counts one kind of finding in a flow.
type Tally struct {
	Rule  *Rule
	Worst Severity
	Count uint64
}

// Control is a frame that tells of TCP itself.
type Control struct {
	Name  string // "SYN", "SYN-ACK", "FIN" or "RST"; in Events, a few words
	From  Side
	Time  int64
	Frame uint64
}
