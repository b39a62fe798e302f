package diagnose

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// adviser is a layer that knows what its payload's failures mean.
type adviser interface {
	advise(c *Case, failure *proto.Failure) failureWords
}

// failureWords is what a layer adds to the account of a failure. Its zero value adds nothing.
type failureWords struct {
	// note is a sentence that follows the account, and advice the sentence on what to try.
	note, advice string
	// fatal is set if the connection is of no use, although other requests worked.
	fatal bool
	// harmless is set if the failure is a routine probe after all.
	harmless bool
}

type advisedFailure struct {
	*proto.Failure
	failureWords
}

// failedRequests: requests are turned down. The flow has failed if none works.
func failedRequests(c *Case) {
	failures := c.harmfulFailures()
	if len(failures) == 0 {
		return
	}
	chief := slices.MaxFunc(failures, compareFailures)
	d := record.Diagnosis{
		Cause:  cause.RequestFailed,
		Health: c.healthWithFailures(),
		Text:   c.accountOf(chief.Failure, len(failures) > 1),
		Advice: chief.advice,
	}
	if chief.note != "" {
		d.Text += " " + chief.note
	}
	if chief.fatal {
		d.Health = record.Failed
	}
	for _, failure := range failures {
		d.Frames = append(d.Frames, frames(failure.First.Asked, failure.First.Answered)...)
	}
	d.Frames = append(d.Frames, chief.Last.Answered.Frame)
	c.add(d)
}

func (c *Case) harmfulFailures() []advisedFailure {
	var harmful []advisedFailure
	for i := range c.Requests.Failures {
		failure := &c.Requests.Failures[i]
		words := c.wordsOn(failure)
		if !words.harmless {
			harmful = append(harmful, advisedFailure{failure, words})
		}
	}
	return harmful
}

func (c *Case) wordsOn(failure *proto.Failure) failureWords {
	for _, layer := range slices.Backward(c.layers) {
		if knowing, ok := layer.(adviser); ok {
			return knowing.advise(c, failure)
		}
	}
	return failureWords{}
}

// compareFailures ranks a fatal failure highest, then one with a known cure, then a frequent one.
func compareFailures(a, b advisedFailure) int {
	weight := func(failure advisedFailure) int {
		switch {
		case failure.fatal:
			return 2
		case failure.advice != "":
			return 1
		default:
			return 0
		}
	}
	return cmp.Or(cmp.Compare(weight(a), weight(b)), cmp.Compare(a.Count, b.Count))
}

// healthWithFailures is the health of a flow in which some request has failed. Where
// no request is captured with its answer, those that worked cannot be counted.
func (c *Case) healthWithFailures() record.Health {
	if c.Requests.Answered > 0 && c.Requests.Worked == 0 && c.Requests.Unsolicited == 0 {
		return record.Failed
	}
	return record.Degraded
}

// accountOf says how many requests failed, and names one with its reason.
func (c *Case) accountOf(failure *proto.Failure, otherKinds bool) string {
	count := c.Requests.Failed
	link := ": "
	if otherKinds || failure.OtherObjects || failure.Count < count {
		link = ", among them "
	}
	return fmt.Sprintf("%s failed%s%s (%s).", c.shareOfRequests(count), link, failure.Request, failure.Reason)
}

// shareOfRequests starts a sentence with a count of requests. It can exceed those seen, as when one direction is missing.
func (c *Case) shareOfRequests(count uint64) string {
	total := c.Requests.Count
	switch {
	case count < total:
		return fmt.Sprintf("%d of %d requests", count, total)
	case count == total && total == 1:
		return "The only request"
	case count == total && total == 2:
		return "Both requests"
	case count == total:
		return fmt.Sprintf("All %d requests", count)
	default:
		return counted(count, "request", "requests")
	}
}

// storyOfAccess says what a healthy flow with reads and writes did.
func (c *Case) storyOfAccess(reads, writes uint64) string {
	var parts []string
	add := func(count uint64, one, many string) {
		if count > 0 {
			parts = append(parts, counted(count, one, many))
		}
	}
	add(reads, "read", "reads")
	add(writes, "write", "writes")
	others := c.Requests.Count - min(reads+writes, c.Requests.Count)
	if len(parts) == 0 {
		add(others, "request", "requests")
	} else {
		add(others, "other request", "other requests")
	}
	add(c.Requests.Unsolicited, "update from the CPU", "updates from the CPU")
	return listed(parts)
}

// layerFacts returns the facts that all layers have, for the layer with these of its own.
func (c *Case) layerFacts(own proto.Facts) *proto.LayerFacts {
	index := slices.IndexFunc(c.Layers, func(layer proto.LayerFacts) bool { return layer.Own == own })
	return &c.Layers[index]
}
