package osi

import (
	"strconv"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/ber"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/pdu"
)

// Topic is what a reason is about.
type Topic uint8

// The topics.
const (
	NoTopic Topic = iota // the reason tells nothing, or there is none
	Unspecific
	Credentials
	CalledTitle
	CallingTitle
	SessionSelector
	PresentationSelector
	Busy
	Version
	Context
	Limits
	Encoding
)

// Reason is why an association is refused or aborted, as one layer gives it.
type Reason struct {
	Name string
	// Code says which layer's code it is, and gives its number: "ACSE diagnostic 13".
	Code  string
	Topic Topic
}

// reasonTable holds the codes of one layer.
type reasonTable struct {
	label   string
	entries []reasonEntry
}

type reasonEntry struct {
	name  string
	topic Topic
}

func (t *reasonTable) entry(code int) reasonEntry {
	if code < 0 || code >= len(t.entries) {
		return reasonEntry{}
	}
	return t.entries[code]
}

// names returns the names as a field takes them.
func (t *reasonTable) names() []string {
	names := make([]string, len(t.entries))
	for code, entry := range t.entries {
		names[code] = entry.name
	}
	return names
}

// reason is the zero Reason if content is missing.
func (t *reasonTable) reason(content []byte) Reason {
	code := ber.Code(content)
	if code == ber.NoCode {
		return Reason{}
	}
	entry := t.entry(code)
	if entry.name == "" {
		entry = reasonEntry{"an unknown reason", Unspecific}
	}
	return Reason{Name: entry.name, Code: t.label + " " + strconv.Itoa(code), Topic: entry.topic}
}

// X.225 §8.3.5.8.
var sessionRefusals = reasonTable{"session reason", []reasonEntry{
	0:   {"rejected by the application", NoTopic},
	1:   {"the application is congested", Busy},
	2:   {"rejected by the application", NoTopic},
	129: {"session selector unknown", SessionSelector},
	130: {"no application at the session selector", SessionSelector},
	131: {"the session layer is congested", Busy},
	132: {"session version not supported", Version},
	133: {"rejected by the session layer", Unspecific},
	134: {"restriction of the session layer", Unspecific},
}}

// The bits of the transport disconnect parameter that tell of a fault (X.225 §8.3.9.3).
const (
	sessionProtocolError = 1 << 2
	sessionNoReason      = 1 << 3
	sessionRestriction   = 1 << 4
)

func sessionAbortReason(parameter []byte) Reason {
	flags := max(ber.Code(parameter), 0)
	code := "transport disconnect " + strconv.Itoa(flags)
	switch {
	case flags&sessionProtocolError != 0:
		return Reason{"session protocol error", code, Encoding}
	case flags&sessionRestriction != 0:
		return Reason{"restriction of the session layer", code, Unspecific}
	case flags&sessionNoReason != 0:
		return Reason{"no reason given", code, NoTopic}
	}
	return Reason{}
}

// X.226 §8.2.
var (
	presentationRefusals = reasonTable{"presentation reason", []reasonEntry{
		{"reason not specified", NoTopic},
		{"temporary congestion", Busy},
		{"local limit exceeded", Busy},
		{"presentation selector unknown", PresentationSelector},
		{"presentation version not supported", Version},
		{"default context not supported", Context},
		{"user data not readable", Encoding},
		{"no application at the presentation selector", PresentationSelector},
	}}
	contextRefusals = reasonTable{"presentation context reason", []reasonEntry{
		{"reason not specified", NoTopic},
		{"abstract syntax not supported", Context},
		{"transfer syntaxes not supported", Context},
		{"too many presentation contexts", Context},
	}}
	presentationAborts = reasonTable{"presentation abort reason", []reasonEntry{
		{"reason not specified", Unspecific},
		{"unrecognized PPDU", Encoding},
		{"unexpected PPDU", Encoding},
		{"unexpected session service", Encoding},
		{"unrecognized PPDU parameter", Encoding},
		{"unexpected PPDU parameter", Encoding},
		{"invalid PPDU parameter value", Encoding},
	}}
)

// X.227 §9.1.
var (
	userDiagnostics = reasonTable{"ACSE diagnostic", []reasonEntry{
		{"none", NoTopic},
		{"no reason given", NoTopic},
		{"application context not supported", Context},
		{"calling AP title not recognized", CallingTitle},
		{"calling AP invocation id not recognized", CallingTitle},
		{"calling AE qualifier not recognized", CallingTitle},
		{"calling AE invocation id not recognized", CallingTitle},
		{"called AP title not recognized", CalledTitle},
		{"called AP invocation id not recognized", CalledTitle},
		{"called AE qualifier not recognized", CalledTitle},
		{"called AE invocation id not recognized", CalledTitle},
		{"authentication mechanism not recognized", Credentials},
		{"authentication mechanism required", Credentials},
		{"authentication failure", Credentials},
		{"authentication required", Credentials},
	}}
	providerDiagnostics = reasonTable{"ACSE provider diagnostic", []reasonEntry{
		{"none", NoTopic},
		{"no reason given", NoTopic},
		{"no common ACSE version", Version},
	}}
	abortDiagnostics = reasonTable{"ACSE abort diagnostic", []reasonEntry{
		1: {"no reason given", NoTopic},
		2: {"protocol error", Encoding},
		3: {"authentication mechanism not recognized", Credentials},
		4: {"authentication mechanism required", Credentials},
		5: {"authentication failure", Credentials},
		6: {"authentication required", Credentials},
	}}
)

// The tags with which reliable transfer (X.228 §9) and remote operations (X.219) refuse or abort.
const (
	bindErrorTag    = ber.Context + 18 // and RTORJ
	rtseAbortTag    = ber.Context + 22
	rtseReasonTag   = ber.Context + 0
	rtseUserDataTag = ber.Context + 1

	// In the bind error of the directory (X.511 §8.1).
	directoryServiceTag  = ber.Context + 1
	directorySecurityTag = ber.Context + 2
)

var (
	rtseRefusals = reasonTable{"RTSE reason", []reasonEntry{
		{"busy", Busy},
		{"cannot recover", Unspecific},
		{"validation failure", Credentials},
		{"unacceptable dialogue mode", Unspecific},
	}}
	rtseAborts = reasonTable{"RTSE abort reason", []reasonEntry{
		{"local system problem", Unspecific},
		{"invalid parameter", Encoding},
		{"unrecognized activity", Unspecific},
		{"temporary problem", Busy},
		{"protocol error", Encoding},
		{"permanent problem", Unspecific},
		{"user error", Unspecific},
		{"transfer completed", NoTopic},
	}}
	// X.411 §12.2.
	mailBindErrors = reasonTable{"X.400 bind error", []reasonEntry{
		0: {"busy", Busy},
		2: {"authentication error", Credentials},
		3: {"unacceptable dialogue mode", Unspecific},
		4: {"unacceptable security context", Credentials},
		5: {"inadequate confidentiality", Credentials},
	}}
	directoryServiceErrors = reasonTable{"X.500 service problem", []reasonEntry{
		1: {"busy", Busy},
		2: {"unavailable", Busy},
	}}
	directorySecurityErrors = reasonTable{"X.500 security problem", []reasonEntry{
		1: {"inappropriate authentication", Credentials},
		2: {"invalid credentials", Credentials},
	}}
)

// applicationReason reads the reason in the own PDU of X.400 or X.500.
func applicationReason(app Application, value []byte) Reason {
	var p ber.Parser
	top := p.First(value)
	inner := p.First(top.Content)
	switch {
	case app != X400 && app != X500:
		return Reason{}
	case top.Tag == rtseAbortTag:
		return rtseAborts.reason(p.Find(top.Content, rtseReasonTag))
	case top.Tag != bindErrorTag:
		return Reason{}
	case inner.Tag == ber.Set && app == X500:
		return mostSpecific(
			directorySecurityErrors.reason(p.Explicit(inner.Content, directorySecurityTag).Content),
			directoryServiceErrors.reason(p.Explicit(inner.Content, directoryServiceTag).Content))
	case inner.Tag == ber.Integer:
		return mailBindErrors.reason(inner.Content)
	}
	bindError := p.Explicit(p.Find(top.Content, rtseUserDataTag), bindErrorTag)
	return mostSpecific(
		mailBindErrors.reason(contentIf(ber.Integer, bindError)),
		rtseRefusals.reason(p.Find(top.Content, rtseReasonTag)))
}

// initiateReason returns the reason in an MMS initiate error.
func initiateReason(problem pdu.Problem) Reason {
	if !problem.Exists() {
		return Reason{}
	}
	reason := Reason{
		Name:  string(problem.AppendName(nil)),
		Code:  "MMS error " + strconv.Itoa(int(problem.Class)) + "." + strconv.Itoa(int(problem.Code)),
		Topic: Unspecific,
	}
	switch {
	case problem.ClassName() == pdu.ResourceClass:
		reason.Topic = Busy
	case problem.Is(pdu.VersionIncompatible):
		reason.Topic = Version
	case problem.ClassName() == pdu.InitiateClass && problem.Name() == "other":
		reason.Topic = NoTopic
	case problem.ClassName() == pdu.InitiateClass:
		reason.Topic = Limits
	}
	return reason
}

// mostSpecific returns the first reason that has a topic, or else the first that says anything.
func mostSpecific(reasons ...Reason) Reason {
	rank := func(r Reason) Topic { return min(r.Topic, Unspecific+1) }
	var best Reason
	for _, reason := range reasons {
		if rank(reason) > rank(best) || best.Name == "" {
			best = reason
		}
	}
	return best
}
