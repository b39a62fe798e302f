package exchange

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

var (
	pduRoot            = proto.Root()
	changesDeviceField = pduRoot.Flag("changes_device",
		"The PDU asks to write, download, start, stop, delete or transfer a file", proto.Brief("[changes device]"))

	flowRoot        = proto.Root()
	requestsField   = flowRoot.Number("requests", "Requests of the payload protocol, from either end", proto.Brief("% requests"))
	errorsField     = flowRoot.Number("errors", "Answers that report an error", proto.Brief("% failed"))
	unansweredField = flowRoot.Number("unanswered", "Requests that got no answer", proto.Brief("% unanswered"))
	evictedField    = flowRoot.Number("evicted_requests", "Requests that were not kept until their answer, for want of room; absent if none")
	changesField    = flowRoot.Number("changes", "Requests that change a device", proto.Brief("% changes"))
	timesField      = flowRoot.Object("response_times", "Times from request to answer")
	medianField     = timesField.Duration("median", "Their median; within 7% if there are more than 16", proto.Brief("median %"))
	p95Field        = timesField.Duration("p95", "Their 95th percentile; within 7% if there are more than 16")
	maxField        = timesField.Duration("max", "The longest", proto.Brief("max %"))
)

var (
	rules proto.Rules

	tooManyRequests = rules.Define(record.Note, "limit.requests", "",
		"More requests wait for their answers than can be kept. The oldest are evicted: their answers are decoded, but not paired. It is said once for a flow.",
		"Check why the device does not answer. If many flows have this note, raise --memory.")
)

// Catalogue returns the fields and findings that all payloads share.
func Catalogue() proto.Catalogue {
	return proto.Catalogue{PDU: pduRoot.Children, Flow: flowRoot.Children, Rules: rules}
}

// Protocol holds the fields and the finding that pairing gives one protocol.
type Protocol struct {
	requestFrame, responseTime proto.Field
	unanswered                 *record.Rule
	hooks                      Hooks
}

// Hooks are how a Log calls on a protocol. Each may be nil.
type Hooks struct {
	// Name names a request that waits or was slow, to read well after "the": "read of DB1.DBW0".
	Name func(r *Request) string
	// Dropped is given each request that will never be paired with an answer.
	Dropped func(out *proto.Out, r *Request)
}

// Define adds the fields of an answer to a layer. With rules it also defines the
// finding LAYER.unanswered; without, every request must be marked MayGoUnanswered.
func Define(layer proto.Field, rules *proto.Rules) *Protocol {
	p := &Protocol{
		requestFrame: layer.Number("request_frame", "Frame of the request that this PDU answers"),
		responseTime: layer.Duration("response_time", "Time since that request", proto.Brief("in %")),
	}
	if rules != nil {
		p.unanswered = rules.Define(record.Warning, layer.Name+".unanswered", "",
			"A request got no answer, although the capture holds the other direction. It is a note if the connection closed before the answer was due.",
			"Check the load on the device, and how many requests the client sends without waiting.")
	}
	return p
}

// With sets the protocol's hooks, and returns it.
func (p *Protocol) With(hooks Hooks) *Protocol {
	p.hooks = hooks
	return p
}

func (p *Protocol) dropped(out *proto.Out, r *Request) {
	if p.hooks.Dropped != nil {
		p.hooks.Dropped(out, r)
	}
}

// Describe adds the counts and times to the flow record.
func (l *Log) Describe(out *proto.Out) {
	counts := l.countsSoFar()
	if l.requests == 0 && counts.errors == 0 {
		return
	}
	describeCount(out, requestsField, l.requests)
	describeCount(out, errorsField, counts.errors)
	describeCount(out, unansweredField, counts.unanswered)
	if counts.evicted > 0 {
		out.Number64(evictedField, counts.evicted, nil)
	}
	describeCount(out, changesField, counts.changes)
	times := l.allTimes()
	if times.Count > 0 {
		out.Open(timesField, nil)
		out.Duration(medianField, times.Percentile(50))
		out.Duration(p95Field, times.Percentile(95))
		out.Duration(maxField, times.Longest)
		out.Close()
	}
}

func describeCount(out *proto.Out, f proto.Field, n uint64) {
	out.Number64(f, n, nil)
	if n == 0 {
		out.Quiet()
	}
}
