package q931

import (
	"fmt"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// Facts is what a connection for call signalling tells the diagnosis. It may carry several calls.
type Facts struct {
	// Calls counts the SETUPs, and Connected the CONNECTs.
	Calls, Connected uint64
	// Latest is the latest call. Failed is the first that was refused or broken off, if Failures counts any.
	Latest, Failed Call
	Failures       uint64
	// Lost is set if the capture lacks part of the connection.
	Lost bool
}

// Layer implements proto.Facts.
func (*Facts) Layer() string { return "H.323" }

// Call is how one call went.
type Call struct {
	Caller record.Side
	// Called is the number, if the SETUP has one.
	Called string
	// Response is the first message that came back.
	Setup, Response, Alerting, Connect proto.Event

	Release proto.Release
	Cause   Cause
	Reason  Reason
}

// Why words the cause and the reason of the release, with their codes. It is "" if there is neither.
func (c *Call) Why() string {
	var parts []string
	if c.Cause != NoCause {
		parts = append(parts, codeInWords("cause", int(c.Cause), c.Cause.Name()))
	}
	if c.Reason != NoReason {
		parts = append(parts, codeInWords("H.225 reason", int(c.Reason), c.Reason.Name()))
	}
	return strings.Join(parts, " and ")
}

func codeInWords(kind string, code int, name string) string {
	if name == "" {
		return fmt.Sprintf("%s %d", kind, code)
	}
	return fmt.Sprintf("%s %d (%s)", kind, code, name)
}

// namesFault reports whether the release tells of a fault. A cause, where there is one, overrules the reason.
func (c *Call) namesFault() bool {
	if c.Cause != NoCause {
		return c.Cause != normalClearing && c.Cause != normalUnspecified && c.Cause != redirected
	}
	return c.Reason != NoReason && c.Reason != undefinedReason && !c.movedOn()
}

// movedOn reports whether the call goes on elsewhere.
func (c *Call) movedOn() bool {
	return c.Cause == redirected || c.Reason == callDeflection || c.Reason == conferenceInvite
}

// Refused reports whether the called end released the call before it was connected.
func (c *Call) Refused() bool {
	releasedByCalled := c.Release.At.Happened() && c.Release.By != c.Caller
	return releasedByCalled && c.Setup.Happened() && !c.Connect.Happened() && !c.movedOn()
}
