package diagnose

import (
	"fmt"

	"github.com/tpktdump/tpktdump/dissect/internal/iso/cotp"
	"github.com/tpktdump/tpktdump/dissect/internal/iso/tpdu"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

func (l cotpLayer) rfc983Setup() setupWords {
	words := setupWords{request: "the CR", advice: "Check that this service runs, and that the server speaks TPKT version 1 (RFC 983)."}
	address := tpdu.FindAttribute(l.CalledTSAP, tpdu.AddressAttribute)
	if address == nil {
		return words
	}

	port := address.AddrPort().Port()
	words.request = fmt.Sprintf("the CR for session port %d", port)
	service := tpdu.ServiceName(port)
	if service != "" {
		words.request = fmt.Sprintf("the CR for %s on session port %d", service, port)
	}
	if l.Refused && !l.OtherVersion {
		words.advice = "Check the session port, and that this service runs."
	}
	return words
}

// expeditedAdvice is for a failed negotiation, which in RFC 983 §5 is always about expedited data.
func (l cotpLayer) expeditedAdvice() string {
	if !l.ExpeditedAddress.IsValid() {
		return "A server says that when it wants expedited data, so turn that on at the client."
	}
	return fmt.Sprintf("A server says that when it cannot connect to the client's expedited port: check that %v is open to it.", l.ExpeditedAddress)
}

// missesExpeditedConnection reports whether the client objects to a CC that no second connection came before (RFC 983 §5).
func (l cotpLayer) missesExpeditedConnection() bool {
	objectsToCC := l.Ending.By == l.Caller && l.isProtocolError() && l.DTs == [2]uint64{}
	return objectsToCC && l.ExpeditedAddress.IsValid() && !l.ExpeditedConnected
}

// versionsDiffer: one end speaks TPKT version 1, and the other version 3.
func (l cotpLayer) versionsDiffer(c *Case) {
	if !l.OtherVersion || !l.Refused {
		return
	}
	const version1, version3 = "1 (RFC 983)", "3 (RFC 1006)"
	asked := version3
	answered := version1
	if l.Carrier == cotp.RFC983 {
		asked = version1
		answered = version3
	}
	c.add(record.Diagnosis{
		Cause:  cause.WrongProtocol,
		Text:   fmt.Sprintf("The client speaks TPKT version %s, and the server refused its CR in version %s.", asked, answered),
		Advice: "Set both ends to the same version.",
		Frames: frames(l.Asked, l.Ending.At),
	})
}
