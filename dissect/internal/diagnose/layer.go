package diagnose

import "github.com/tpktdump/tpktdump/dissect/internal/proto"

// layer puts the facts of one protocol into words.
type layer interface {
	// setup words the layer's connect request.
	setup(c *Case) setupWords
	// diagnose adds the causes that only this layer can see: an explicit no, an
	// abort, its own flow control, a request that fails.
	diagnose(c *Case)
	// story says what a healthy flow did, as a sentence with no full stop:
	// "412 reads and 3 writes". The highest layer that has a story tells it; the
	// duration, response times, changes and the ending are added to it.
	story(c *Case) string
}

// setupWords serves the rules on a set-up that is closed on, or gets no answer.
type setupWords struct {
	// request reads within a sentence: "the CR for TSAP 01.02 (rack 0, slot 2)".
	request string
	// advice is a sentence for a request that is turned down with no reason: "Check rack and slot."
	advice string
	// kind picks the cause when the server closes on the request.
	kind setupKind
}

type setupKind uint8

const (
	connectRequest      setupKind = iota // setup.refused
	associationRequest                   // setup.association
	securityNegotiation                  // setup.security
)

// wordings has a function for each protocol, which returns nil for the facts of any other.
var wordings = []func(proto.Facts) layer{
	cotpWording, yellowBookWording, x25Wording, osiWording, mmsWording, s7Wording, rdpWording, q931Wording,
}

func layerOf(facts proto.Facts) layer {
	for _, wording := range wordings {
		found := wording(facts)
		if found != nil {
			return found
		}
	}
	return plainLayer{facts}
}

// plainLayer words a protocol that has no file here, from what all layers have in common.
type plainLayer struct{ facts proto.Facts }

func (l plainLayer) setup(*Case) setupWords {
	return setupWords{request: "the " + l.facts.Layer() + " set-up", kind: associationRequest}
}

func (plainLayer) diagnose(*Case) {}

func (plainLayer) story(c *Case) string {
	if c.Requests.Count == 0 {
		return ""
	}
	return counted(c.Requests.Count, "request", "requests")
}
