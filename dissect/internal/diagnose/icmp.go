package diagnose

import (
	"fmt"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// The types of ICMP (RFC 792) and ICMPv6 (RFC 4443) errors.
const (
	icmpUnreachable      = 3
	icmpTimeExceeded     = 11
	icmpv6Unreachable    = 1
	icmpv6TooBig         = 2
	icmpv6TimeExceeded   = 3
	codeFragmentsNeeded  = 4
	codeReassemblyFailed = 1
)

// icmpMeaning is what one code of "destination unreachable" tells.
type icmpMeaning struct {
	name   string
	cause  *record.Cause
	advice string
}

const (
	routeAdvice = "Check the address, and that this router has a route to its network."
	hostAdvice  = "Check that the host is on and plugged in, and that its address is right."
)

var (
	icmpCodes = map[uint8]icmpMeaning{
		0:  {"network unreachable", cause.Unreachable, routeAdvice},
		1:  {"host unreachable", cause.Unreachable, hostAdvice},
		2:  {"protocol unreachable", cause.Unreachable, "Check that this protocol is turned on at the host."},
		3:  {"port unreachable", cause.Prohibited, ""}, // a host itself would answer TCP with a reset
		6:  {"network unknown", cause.Unreachable, routeAdvice},
		7:  {"host unknown", cause.Unreachable, hostAdvice},
		9:  {"network administratively prohibited", cause.Prohibited, ""},
		10: {"host administratively prohibited", cause.Prohibited, ""},
		13: {"administratively prohibited", cause.Prohibited, ""},
	}
	icmpv6Codes = map[uint8]icmpMeaning{
		0: {"no route to destination", cause.Unreachable, routeAdvice},
		1: {"administratively prohibited", cause.Prohibited, ""},
		2: {"beyond scope of source address", cause.Unreachable, "Use a source address that is not link-local."},
		3: {"address unreachable", cause.Unreachable, hostAdvice},
		4: {"port unreachable", cause.Prohibited, ""},
		5: {"source address failed policy", cause.Prohibited, ""},
		6: {"reject route", cause.Prohibited, ""},
	}
	routingLoop = icmpMeaning{"time exceeded", cause.Unreachable, "Look for a routing loop, or raise the sender's TTL."}
	tooBig      = icmpMeaning{name: "fragmentation needed"}
)

func (e *ICMP) meaning() icmpMeaning {
	codes := icmpCodes
	unreachable := uint8(icmpUnreachable)
	timeExceeded := uint8(icmpTimeExceeded)
	if e.Sender.Is6() {
		codes = icmpv6Codes
		unreachable = icmpv6Unreachable
		timeExceeded = icmpv6TimeExceeded
	}
	switch {
	case e.TooBig():
		return tooBig
	case e.Type == timeExceeded && e.Code != codeReassemblyFailed:
		return routingLoop
	case e.Type == unreachable && codes[e.Code].name != "":
		return codes[e.Code]
	case e.Type == unreachable:
		return icmpMeaning{name: "destination unreachable", cause: cause.Unreachable}
	}
	return icmpMeaning{name: "error"}
}

// TooBig reports whether the error asks for smaller packets.
func (e *ICMP) TooBig() bool {
	if e.Sender.Is6() {
		return e.Type == icmpv6TooBig
	}
	return e.Type == icmpUnreachable && e.Code == codeFragmentsNeeded
}

// Name words the error: "ICMP host unreachable".
func (e *ICMP) Name() string {
	if e.Sender.Is6() {
		return "ICMPv6 " + e.meaning().name
	}
	return "ICMP " + e.meaning().name
}

// icmpError: an ICMP error quotes the connection, and the connection does not get over it.
func icmpError(c *Case) {
	e := c.ICMP
	if e == nil || e.meaning().cause == nil || c.recoveredFrom(e) {
		return
	}
	meaning := e.meaning()
	what := "a packet of the " + e.Quoted.String()
	if c.inHandshake() && e.Quoted == record.Client {
		what = "the TCP connection request"
	}
	d := record.Diagnosis{
		Cause:   meaning.cause,
		Suspect: record.SuspectNetwork,
		Text:    fmt.Sprintf("%s answered %s with %s (type %d, code %d).", e.Sender, what, e.Name(), e.Type, e.Code),
		Advice:  meaning.advice,
		Frames:  frames(c.lastFrom(e.Quoted), e.At),
	}
	target := e.Quoted.Peer()
	if e.Sender == c.Flow.Ends.Side[target].IP {
		d.Suspect = suspect(target)
	}
	if meaning.cause == cause.Prohibited {
		d.Advice = fmt.Sprintf("Allow this connection in the firewall of %s.", e.Sender)
	}
	c.add(d)
}

// recoveredFrom reports whether the error did no harm: the end that could not be reached was heard again, or had left.
func (c *Case) recoveredFrom(e *ICMP) bool {
	left, ok := c.departure()
	if ok && left.at.Frame < e.At.Frame {
		return true
	}
	if c.TCP == nil {
		return c.Last.Frame > e.At.Frame && c.Phase != proto.Requested
	}
	target := &c.TCP.Side[e.Quoted.Peer()]
	// A repeated SYN-ACK shows only that the other direction works.
	heardAgain := target.Heard.Frame > e.At.Frame && !c.inHandshake()
	repeats := c.TCP.Side[e.Quoted].Unanswered.Repeats.Count
	senderContent := c.OneWay && c.TCP.Established && repeats == 0
	return heardAgain || senderContent
}

func (c *Case) lastFrom(side record.Side) proto.Event {
	if c.TCP == nil || c.inHandshake() {
		return c.First
	}
	return c.TCP.Side[side].Heard
}
