package diagnose

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/pdu"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/osi"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// osiLayer words session, presentation and ACSE.
type osiLayer struct{ *osi.Facts }

func osiWording(facts proto.Facts) layer {
	if own, ok := facts.(*osi.Facts); ok {
		return osiLayer{own}
	}
	return nil
}

// usualMMSVersion is the only version that IEC 61850 and TASE.2 know.
const usualMMSVersion = 1

func (l osiLayer) setup(c *Case) setupWords {
	return setupWords{request: l.requestName() + l.parameters(c), advice: l.adviceWithoutReason(c), kind: associationRequest}
}

func (l osiLayer) requestName() string {
	switch l.Application {
	case osi.X400:
		return "the X.400 bind"
	case osi.X500:
		return "the X.500 bind"
	}
	return "the association request"
}

func proposedLimits(c *Case) pdu.Limits {
	if facts, ok := factsOf[*mms.Facts](c); ok {
		return facts.Proposed
	}
	return pdu.Limits{}
}

var credentialsInWords = []string{osi.NoCredentials: "no password", osi.Password: "with a password", osi.Certificate: "with a certificate"}

// parameters lists in brackets what the request asked for, to be compared with the server's settings.
func (l osiLayer) parameters(c *Case) string {
	var parts []string
	if l.Request != nil {
		parts = l.addressParts()
	}
	version := proposedLimits(c).Version
	if version != 0 {
		parts = append(parts, fmt.Sprintf("MMS version %d", version))
	}
	if l.Request != nil && l.showsCredentials() {
		parts = append(parts, credentialsInWords[l.Request.Credentials])
	}
	if len(parts) == 0 {
		return ""
	}
	return " (" + strings.Join(parts, "; ") + ")"
}

// showsCredentials is false for applications that carry their passwords in their own PDUs.
func (l osiLayer) showsCredentials() bool {
	return l.Application == osi.MMS || l.Request.Credentials != osi.NoCredentials
}

func (l osiLayer) addressParts() []string {
	var parts []string
	called := &l.Request.Called
	if l.Request.Calling.Title != "" {
		parts = append(parts, "from "+titleInWords(&l.Request.Calling))
	}
	var target []string
	if called.Title != "" {
		target = append(target, titleInWords(called))
	}
	if called.PresentationSelector != "" {
		target = append(target, "P-selector "+called.PresentationSelector)
	}
	if called.SessionSelector != "" {
		target = append(target, "S-selector "+called.SessionSelector)
	}
	if len(target) > 0 {
		parts = append(parts, "to "+strings.Join(target, ", "))
	}
	if len(parts) == 0 && l.Application == osi.MMS {
		parts = append(parts, "no AP titles or selectors")
	}
	return parts
}

func titleInWords(address *osi.Address) string {
	if address.Qualifier == "" {
		return "AP title " + address.Title
	}
	return "AP title " + address.Title + ", AE qualifier " + address.Qualifier
}

// adviceWithoutReason starts from what is unusual in the request.
func (l osiLayer) adviceWithoutReason(c *Case) string {
	const leastUsualSize = 128
	limits := proposedLimits(c)
	switch {
	case l.acceptedBefore(c):
		return "It accepted the same selectors and AP titles on another connection: check how many associations it allows, and who holds them."
	case limits.Version > usualMMSVersion:
		return fmt.Sprintf("Set the client to MMS version %d: it proposes version %d, which few servers know.", usualMMSVersion, limits.Version)
	case l.Request == nil:
		return "Compare the selectors, AP titles and password with the server's settings."
	case l.Request.Credentials == osi.Password:
		return "Check the password first, then the AP titles and selectors."
	case l.Request.Credentials == osi.Certificate:
		return "Check first that the server trusts the client's certificate and that both clocks are right, then the AP titles."
	case limits.MaxSize > 0 && limits.MaxSize < leastUsualSize:
		return fmt.Sprintf("Raise the client's MMS PDU size from %d octets, then check the AP titles and selectors.", limits.MaxSize)
	case l.Application != osi.MMS:
		return "Compare the name, password and selectors with the server's entry for this client."
	}
	return "Compare the AP titles and selectors with the server's settings, then check whether it wants a password."
}

// acceptedBefore reports whether the server has said yes to the same request from this client.
func (l osiLayer) acceptedBefore(c *Case) bool {
	index := slices.IndexFunc(c.Layers, func(layer proto.LayerFacts) bool { return layer.Own == l.Facts })
	return c.History.AcceptedLayers > index && c.Layers[index].Setup.Target != ""
}

func (l osiLayer) diagnose(c *Case) {
	switch {
	case l.End == nil:
	case c.layerFacts(l.Facts).Setup.Refused:
		l.refused(c)
	default:
		l.aborted(c)
	}
}

func reasonInWords(reason osi.Reason) string {
	switch {
	case reason.Name == "":
		return " and gave no reason"
	case reason.Topic == osi.NoTopic:
		return fmt.Sprintf(" and gave no reason (%s)", reason.Code)
	}
	return fmt.Sprintf(": %s (%s)", reason.Name, reason.Code)
}

// refused: the association or bind gets a no from some layer, or an abort.
func (l osiLayer) refused(c *Case) {
	end := l.End
	how := ""
	if end.IsAbort {
		how = " with an abort"
	}
	d := record.Diagnosis{
		Cause:  cause.Association,
		Text:   fmt.Sprintf("The %v refused %s%s%s.", end.By, l.requestName(), how, reasonInWords(end.Reason)),
		Advice: l.adviceOnRefusal(c),
		Frames: frames(c.layerFacts(l.Facts).Setup.Asked, end.At),
	}
	parameters := strings.Trim(l.parameters(c), " ()")
	if parameters != "" {
		d.Text += " The request: " + parameters + "."
	}
	if end.Reason.Topic == osi.Busy {
		d.Suspect = suspect(end.By)
	}
	c.add(d)
}

func (l osiLayer) adviceOnRefusal(c *Case) string {
	limits := proposedLimits(c)
	switch l.End.Reason.Topic {
	case osi.Credentials:
		return l.adviceOnCredentials()
	case osi.CalledTitle:
		return "Enter the server's own AP title and AE qualifier in the client."
	case osi.CallingTitle:
		return "Enter the client's AP title and AE qualifier in the server's list of peers, or correct them in the client."
	case osi.SessionSelector:
		return "Enter the server's session selector (S-selector) in the client."
	case osi.PresentationSelector:
		return "Enter the server's presentation selector (P-selector) in the client."
	case osi.Busy:
		return "Try again later; if it lasts, check how many associations the server allows, and who holds them."
	case osi.Context:
		return "Check that this port and these selectors lead to the application that the client speaks."
	case osi.Encoding:
		return "The server could not read the request: check the selectors, then show these frames to the makers of both ends."
	case osi.Limits:
		return fmt.Sprintf("Compare what the client proposes with the server's limits: PDU size %d, %d and %d requests outstanding, nesting %d.",
			limits.MaxSize, limits.OutstandingCalling, limits.OutstandingCalled, limits.Nesting)
	case osi.Version:
		if limits.Version <= usualMMSVersion {
			return "Set both ends to a protocol version that they have in common."
		}
	}
	return l.adviceWithoutReason(c)
}

func (l osiLayer) adviceOnCredentials() string {
	switch {
	case l.Request == nil || !l.showsCredentials():
		return "Check the name and password at both ends."
	case l.Request.Credentials == osi.NoCredentials:
		return "Turn on authentication in the client, and enter the server's password."
	case l.Request.Credentials == osi.Certificate:
		return "Check that the server trusts the client's certificate, and that both clocks are right."
	}
	return "Check the password at both ends, and that the server is set to ask for one."
}

// aborted: an abort names a fault, or comes from the end that was asked. A client may always just abort.
func (l osiLayer) aborted(c *Case) {
	end := l.End
	common := c.layerFacts(l.Facts)
	asker := record.Client
	if common.Setup.Asked.Happened() {
		asker = common.Setup.By
	}
	afterRelease := common.Release.At.Frame < end.At.Frame
	namesFault := end.Reason.Topic != osi.NoTopic || end.ByProvider
	gaveUp := common.Setup.Pending()
	justLeft := end.By == asker && !namesFault
	if afterRelease || gaveUp || justLeft {
		return
	}

	d := record.Diagnosis{
		Cause:   cause.PeerAborted,
		Suspect: suspect(end.By),
		Advice:  fmt.Sprintf("Read the %v's log for that moment.", end.By),
		Frames:  frames(end.Owed.Asked, end.At),
	}
	when := ""
	if end.Owed.Asked.Happened() {
		when = fmt.Sprintf(" %s after the %s", span(end.At.Time-end.Owed.Asked.Time), end.Owed.Name)
		d.Advice = fmt.Sprintf("Check whether the %v supports that request, and read its log for that moment.", end.By)
	}
	d.Text = fmt.Sprintf("The %v aborted the association%s%s.", end.By, when, reasonInWords(end.Reason))
	switch end.Reason.Topic {
	case osi.Encoding:
		d.Suspect = record.NoSuspect
		d.Advice = fmt.Sprintf("It could not read what the %v sent last: show these frames to the makers of both ends.", end.By.Peer())
	case osi.Credentials:
		d.Suspect = record.NoSuspect
		d.Advice = "Check the password or certificate at both ends."
	}
	c.add(d)
}

func (l osiLayer) story(c *Case) string {
	if !c.layerFacts(l.Facts).Setup.Accepted() {
		return ""
	}
	switch l.Application {
	case osi.MMS:
		return "an MMS association with no requests"
	case osi.X400:
		return "an X.400 association"
	case osi.X500:
		return "an X.500 association"
	case osi.UnknownApplication:
		return "an OSI association"
	}
	return "an association for " + strings.ToUpper(l.Application.String())
}
