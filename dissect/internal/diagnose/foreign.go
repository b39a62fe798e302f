package diagnose

import (
	"fmt"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// wrongProtocol: one end does not speak what the other does, or leaves out its framing.
func wrongProtocol(c *Case) {
	foreign := c.Foreign
	if foreign == nil || foreign.Mutual || c.Flow.PDUs[foreign.By] > foreign.PDUs {
		return
	}
	left, ended := c.departure()
	if !ended && !c.stalledAfter(foreign) {
		return
	}

	text := fmt.Sprintf("The %v sent %s, with no %s around it", foreign.By, foreign.Description, foreign.Expected)
	if ended && left.at.Frame >= foreign.At.Frame {
		text += fmt.Sprintf(", and the %v %s the connection", left.by, left.verb)
	}
	d := record.Diagnosis{Cause: cause.WrongProtocol, Text: text + ".", Frames: frames(foreign.At, left.at)}
	switch {
	case foreign.By == record.Server && foreign.Protocol == "TLS":
		d.Advice = "This port wants TLS: turn it on at the client, or use the port without it."
	case foreign.By == record.Server:
		d.Advice = "Check the server's address and port: another service answers there."
	case strings.HasPrefix(foreign.Protocol, "S7"):
		d.Suspect = record.SuspectClient
		d.Advice = "Set the driver to ISO-on-TCP (RFC 1006), not plain TCP: S7 needs TPKT, COTP and a CR first."
	case foreign.Protocol == "TLS" && foreign.PDUs > 0:
		d.Suspect = record.SuspectClient
		d.Advice = "Send the TLS records inside TPKT and COTP, not straight on the socket."
	case foreign.Protocol == "TLS":
		d.Advice = "Turn TLS off at the client, or use the server's TLS port (3782 for IEC 61850)."
	}
	c.add(d)
}

// stalledAfter reports whether the peer said nothing for seconds after the foreign data.
func (c *Case) stalledAfter(foreign *Foreign) bool {
	sawAll := c.TCP != nil && c.TCP.Opened && !c.OneWay
	if !sawAll {
		return false
	}
	answered := c.TCP.Side[foreign.By.Peer()].LastData > foreign.At.Time
	return !answered && c.Watched-foreign.At.Time >= patienceOfCapture
}
