package diagnose

import (
	"fmt"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/tls"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

const tlsInCommon = "Give both ends a TLS version and a cipher suite in common."

// failedHandshake: TLS ends with an alert in the clear, or stops in the middle
// of the handshake. agreed is when the two ends agreed to start TLS.
func failedHandshake(c *Case, handshake *tls.Handshake, agreed proto.Event, lost bool) {
	left, hasLeft := c.departure()
	if handshake.Failed {
		c.add(record.Diagnosis{
			Cause:  cause.Security,
			Text:   fmt.Sprintf("The %v ended the TLS handshake with %s.%s", handshake.FailedBy, alertInWords(handshake.Alert), oldOffer(handshake)),
			Advice: adviceOnAlert(handshake),
			Frames: frames(agreed, left.at),
		})
		return
	}
	allSeen := !lost && !handshake.Incomplete && !c.OneWay && !c.AnswerMissed
	if !allSeen || !handshake.ClientHello {
		return
	}
	if hasLeft {
		leftInHandshake(c, handshake, agreed, left)
	}
	serverLeft := hasLeft && left.by == record.Server
	if !handshake.ServerHello && !serverLeft {
		unansweredHello(c, agreed)
	}
}

// leftInHandshake: an end closes with no alert, when it was its turn in the handshake.
func leftInHandshake(c *Case, handshake *tls.Handshake, agreed proto.Event, left departure) {
	const checkKey = "check that the server can read its certificate and key."
	d := record.Diagnosis{Cause: cause.Security, Frames: frames(agreed, left.at)}
	switch {
	case handshake.Encrypted[left.by]:
		return
	case left.by == record.Server && !handshake.ServerHello:
		d.Text = fmt.Sprintf("The server %s the connection on the client's TLS ClientHello, with no alert.%s", left.verb, oldOffer(handshake))
		d.Advice = "Give both ends a TLS version and a cipher suite in common, then " + checkKey
	case left.by == record.Server && handshake.Encrypted[record.Client]:
		d.Text = fmt.Sprintf("The server %s the connection on the client's TLS key exchange, with no alert.", left.verb)
		d.Advice = "Read the server's log, and " + checkKey
	case left.by == record.Client && handshake.ServerHello:
		d.Text = fmt.Sprintf("The client %s the connection on the server's TLS hello and certificate, with no alert.", left.verb)
		d.Advice = "Check that the client trusts the server's certificate, and allows the TLS version that the server chose."
	default:
		return
	}
	c.add(d)
}

// unansweredHello: TCP acknowledges the ClientHello, and nothing answers it.
func unansweredHello(c *Case, agreed proto.Event) {
	if !c.delivered(record.Client) {
		return
	}
	hello := proto.Event{Frame: agreed.Frame, Time: c.TCP.Side[record.Client].LastData}
	waited := c.waitedSince(hello)
	if waited < patienceOfCapture || c.TCP.Side[record.Server].LastData > hello.Time {
		return
	}
	c.add(record.Diagnosis{
		Cause: cause.Security,
		Text:  fmt.Sprintf("The server's TCP acknowledged the TLS ClientHello, but no answer came in %s%s.", span(waited), c.andGaveUp()),
		Advice: "Check whether the server's program hangs, then the MTU of the path: the answer is the first large packet. " +
			"A capture at the server would tell which.",
		Frames: frames(agreed, c.TCP.Side[record.Server].Heard, c.Ending.At),
	})
}

func alertInWords(alert tls.Alert) string {
	if alert.Name() == "" {
		return fmt.Sprintf("alert %d", alert)
	}
	return fmt.Sprintf("alert %d (%s)", alert, alert.Name())
}

func offersOldTLS(handshake *tls.Handshake) bool {
	return handshake.Offered < tls.TLS12 && handshake.Offered.Name() != ""
}

// oldOffer is a sentence, with its leading space, on a client that offers only an old version; or empty.
func oldOffer(handshake *tls.Handshake) string {
	if !offersOldTLS(handshake) {
		return ""
	}
	return fmt.Sprintf(" The client offers at most %s.", handshake.Offered.Name())
}

func adviceOnAlert(handshake *tls.Handshake) string {
	sender := handshake.FailedBy
	switch handshake.Alert {
	case tls.ProtocolVersion, tls.HandshakeFailure, tls.InsufficientSecurity:
		if offersOldTLS(handshake) && sender == record.Server {
			return "Turn TLS 1.2 on at the client, or update it."
		}
		return tlsInCommon
	case tls.CertificateExpired:
		return fmt.Sprintf("Check the dates of the %v's certificate, and the %v's clock.", sender.Peer(), sender)
	case tls.BadCertificate, tls.UnsupportedCertificate, tls.CertificateRevoked, tls.CertificateUnknown, tls.UnknownCA:
		return fmt.Sprintf("Make the %v trust the %v's certificate, or replace it.", sender, sender.Peer())
	case tls.CertificateRequired:
		return "Give the client a certificate."
	case tls.InternalError:
		return fmt.Sprintf("Read the %v's log, and check that it can read its certificate and key.", sender)
	default:
		return fmt.Sprintf("Read the %v's log, and check any proxy on the path.", sender)
	}
}
