package diagnose

import (
	"fmt"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/rdp"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

func rdpWording(facts proto.Facts) layer {
	own, ok := facts.(*rdp.Facts)
	if !ok {
		return nil
	}
	return rdpLayer{own}
}

type rdpLayer struct{ *rdp.Facts }

func (l rdpLayer) setup(*Case) setupWords {
	words := setupWords{kind: securityNegotiation}
	switch {
	case l.Connect.Asked.Happened():
		words.request = "the MCS connect initial, which has the client's settings for standard RDP security"
		words.advice = "Check the encryption level that the server demands, or turn TLS on at both ends."
	case !l.OfferKnown:
		words.request = "RDP's connection request"
		words.advice = "Check the server's security layer, and its log."
	default:
		words.request = fmt.Sprintf("RDP's connection request, which offers %s", l.offer())
		words.advice = l.adviceOnOffer()
		if l.offersAll() {
			words.kind = connectRequest // no server could ask for more
		}
	}
	return words
}

func (l rdpLayer) offer() string {
	names := listed(strings.Split(l.Offered.String(), ", "))
	if !l.offersAll() {
		return "only " + names
	}
	return names
}

// offersAll reports whether the offer suits any server that has TLS.
func (l rdpLayer) offersAll() bool {
	return l.Offered&rdp.TLS != 0 && l.Offered&rdp.NLA != 0
}

// adviceOnOffer is for an offer on which the server closes, as xrdp and older servers do in place of a failure code.
func (l rdpLayer) adviceOnOffer() string {
	switch {
	case l.Offered == 0:
		return "Turn TLS and NLA on at the client: most servers demand one of them."
	case l.Offered&rdp.TLS == 0:
		return "Let the client offer TLS too: the server may not have NLA."
	case l.Offered&rdp.NLA == 0:
		return "Turn NLA on at the client: the server may demand it."
	default:
		return "Read the server's log, and check its certificate and the hosts that it admits."
	}
}

func (l rdpLayer) story(c *Case) string {
	_, ended := c.departure()
	selectedStandard := l.Negotiation.Accepted() && l.Selected == 0
	switch {
	case l.Connect.Accepted() || selectedStandard:
		return "an RDP session with standard RDP security"
	case !l.Negotiation.Accepted():
		return ""
	case !l.TLS.ClientHello && l.sawAll() && ended:
		return fmt.Sprintf("an RDP negotiation of %v and no session, as before a password prompt,", l.Selected)
	default:
		return fmt.Sprintf("an RDP session, encrypted with %v,", l.Selected)
	}
}

func (l rdpLayer) sawAll() bool { return !l.Lost && !l.TLS.Incomplete }

func (l rdpLayer) diagnose(c *Case) {
	l.negotiationFailed(c)
	l.choiceNotAccepted(c)
	failedHandshake(c, &l.TLS, l.Negotiation.Answered, l.Lost)
	if l.Connect.Refused {
		c.add(record.Diagnosis{
			Cause:  cause.Association,
			Text:   fmt.Sprintf("The server refused the MCS connect initial with result %d.", l.Result),
			Advice: "Check the encryption level that the server demands, and its log.",
			Frames: frames(l.Connect.Asked, l.Connect.Answered),
		})
	}
}

// negotiationFailed: the server takes none of the security protocols on offer.
func (l rdpLayer) negotiationFailed(c *Case) {
	if !l.Negotiation.Refused {
		return
	}
	text := fmt.Sprintf("The server turned down RDP's security negotiation: %v (code %d).", l.Failure, uint32(l.Failure))
	if l.OfferKnown {
		text += fmt.Sprintf(" The client offered %s.", l.offer())
	}
	c.add(record.Diagnosis{
		Cause:  cause.Security,
		Text:   text,
		Advice: l.adviceOnFailure(),
		Frames: frames(l.Negotiation.Asked, l.Negotiation.Answered),
	})
}

func (l rdpLayer) adviceOnFailure() string {
	const unexpected = "That was on offer, so check the server's security policy, and any gateway that rewrites the request."
	switch l.Failure {
	case rdp.TLSRequired:
		if l.Offered&rdp.TLS != 0 {
			return unexpected
		}
		return "Turn TLS on at the client."
	case rdp.TLSNotAllowed:
		return "Let the client use standard RDP security, or set the server's security layer to negotiate."
	case rdp.NoCertificate:
		return "Install a certificate on the server, and check that it can read its key."
	case rdp.InconsistentFlags:
		return "Check the client's security settings against those of the gateway or tunnel that it goes through."
	case rdp.NLARequired:
		if l.Offered&rdp.NLA != 0 {
			return unexpected
		}
		return "Turn Network Level Authentication on at the client."
	case rdp.ClientCertificateRequired:
		return "Give the client a certificate, or stop the server from demanding one."
	case rdp.EntraRequired:
		if l.Offered&rdp.EntraID != 0 {
			return unexpected
		}
		return "Sign in with a web account (Entra ID) at the client."
	default:
		return "Read the server's log."
	}
}

// choiceNotAccepted: the server selects less than the best on offer, and the client leaves at once.
// A client that gets the best may leave too, to ask its user for the password.
func (l rdpLayer) choiceNotAccepted(c *Case) {
	left, ok := c.departure()
	wentOn := l.TLS.ClientHello || l.Connect.Asked.Happened() || c.Flow.PDUs[record.Client] > 1
	clientLeft := ok && left.by == record.Client
	choiceIsKnown := l.sawAll() && l.OfferKnown && l.Negotiation.Accepted()
	if !clientLeft || wentOn || !choiceIsKnown {
		return
	}
	d := record.Diagnosis{Cause: cause.Security, Frames: frames(l.Negotiation.Asked, l.Negotiation.Answered, left.at)}
	switch {
	case l.Selected == 0 && l.Offered != 0:
		d.Advice = "Turn TLS on at the server, or let the client use standard RDP security."
	case l.Selected == rdp.TLS && l.Offered&rdp.NLA != 0:
		d.Advice = "Most likely the client insists on NLA: let it use TLS alone, or turn NLA on at the server. " +
			"If its next connection works, it had only paused to ask its user."
	case l.Selected&^l.Offered != 0:
		d.Advice = fmt.Sprintf("Turn %v on at the client, or change the server's security layer.", l.Selected)
	default:
		return
	}
	d.Text = fmt.Sprintf("The client offered %s, the server selected %v, and then the client %s the connection.",
		l.offer(), l.Selected, left.verb)
	c.add(d)
}
