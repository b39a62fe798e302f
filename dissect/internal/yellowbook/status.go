package yellowbook

import (
	"net/netip"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// Facts is what a session knows of its connection.
type Facts struct {
	// Called is the address in the CONNECT, and CalledTCP its TCP component if it has one.
	Called    string
	CalledTCP netip.AddrPort
	Asked     proto.Event

	DataLetters uint64 // DATA and EXPEDITED

	Resets          uint64
	LastReset       *Command
	ResetUnanswered bool

	// Disconnect is the first DISCONNECT, or nil.
	Disconnect  *Command
	Termination Termination
}

// Layer implements proto.Facts.
func (*Facts) Layer() string { return "Yellow Book" }

// Command is a DISCONNECT or RESET.
type Command struct {
	By        record.Side
	At        proto.Event
	Reason    byte
	HasReason bool
	Text      string
}

// Termination is the way in which a connection ended (IEN 153 §4.4.3).
type Termination uint8

// The terminations.
const (
	NotTerminated Termination = iota
	Rejection                 // a DISCONNECT answers the CONNECT
	Withdrawal                // the caller disconnects before the answer
	Normal                    // a DISCONNECT, then a FIN or nothing yet
	Error                     // a DISCONNECT, then a TCP reset
	AfterReset                // a DISCONNECT answers a RESET
	NoDisconnect              // TCP alone ends it
)

func (s *session) termination() Termination {
	switch {
	case s.closedWithoutDisconnect():
		return NoDisconnect
	case s.disconnect == nil:
		return NotTerminated
	case s.refused():
		return Rejection
	case s.phase == proto.Requested:
		return Withdrawal
	case s.closing.Reset:
		return Error
	case s.disconnectAnsweredReset:
		return AfterReset
	}
	return Normal
}

func (s *session) Status() proto.Status {
	facts := &Facts{
		Called:          s.called,
		Asked:           s.asked,
		DataLetters:     s.dataLetters,
		Resets:          s.resets,
		LastReset:       s.lastReset,
		ResetUnanswered: s.resetIsUnanswered(),
		Disconnect:      s.disconnect,
		Termination:     s.termination(),
	}
	facts.CalledTCP, _ = findTCPAddress([]byte(s.called))

	layer := proto.LayerFacts{Own: facts}
	layer.Setup = proto.Setup{
		By:         record.Client,
		Asked:      s.asked,
		Answered:   s.accepted,
		AnswerLost: s.phase == proto.Joined,
		Target:     s.called,
	}
	status := proto.Status{Protocol: "yellowbook", Phase: s.phase}
	if s.disconnect != nil {
		layer.Release = proto.Release{By: s.disconnect.By, At: s.disconnect.At}
		status.By = s.disconnect.By
		status.Outcome = record.Closed
	}
	switch facts.Termination {
	case Rejection:
		layer.Setup.Answered = s.disconnect.At
		layer.Setup.Refused = true
		status.Outcome = record.Refused
	case Withdrawal:
		status.Outcome = record.Unanswered
	default:
	}
	status.Layers = []proto.LayerFacts{layer}
	return status
}
