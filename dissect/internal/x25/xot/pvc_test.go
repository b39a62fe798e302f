package xot

import (
	"net/netip"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dialogue"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

// backLink is link as the other router sets it up, with the names in another case.
var backLink = traffic.PVC{
	Initiator: "SERIAL2", InitiatorLCN: 300, Responder: "serial0", ResponderLCN: 5,
	WindowIn: 3, WindowOut: 2, SizeCodeIn: 8, SizeCodeOut: 7,
}

// crossing returns a connection with a PVC request, and a new one in the other direction.
func crossing(t *testing.T) (first, second *dialogue.Flow) {
	protocol := New(openTransport)
	first = dialogue.Open(t, protocol, dialogue.FromSYN).Play(pvcRequest)
	second = dialogue.Open(t, protocol, dialogue.FromSYN)
	ends := &second.Out.Flow.Ends.Side
	ends[record.Client].IP, ends[record.Server].IP = ends[record.Server].IP, ends[record.Client].IP
	return first, second
}

var backLinkComesUp = steps{client(backLink.Setup(0)), server(backLink.Mirrored().Setup(0)), reset(client), reset(server), data(server, 0, 0)}

func TestCollision(t *testing.T) {
	for _, c := range []struct {
		name    string
		prepare func(first, second *dialogue.Flow)
		want    string
	}{
		{"at once", func(_, _ *dialogue.Flow) {}, "xot.pvc_collision"},
		{"data on one", func(first, _ *dialogue.Flow) {
			first.Play(pvcAnswer, reset(client), reset(server), data(server, 0, 0))
		}, "xot.pvc_collision"},
		{"data on both", func(first, _ *dialogue.Flow) {
			first.Play(pvcAnswer, reset(client), reset(server), data(client, 0, 0))
		}, "xot.pvc_collision xot.pvc_both_connections"},
		{"first refused", func(first, _ *dialogue.Flow) { first.Play(server(link.Setup(0x14))) }, ""},
		{"first ended", func(first, _ *dialogue.Flow) { first.End(first.Out, proto.Ending{Closed: true}) }, ""},
		{"much later", func(first, second *dialogue.Flow) {
			first.Play(pvcAnswer)
			at(second, time.Minute)
		}, ""},
		{"another host", func(_, second *dialogue.Flow) {
			second.Out.Flow.Ends.Side[record.Client].IP = netip.MustParseAddr("192.0.2.30")
		}, ""},
	} {
		first, second := crossing(t)
		c.prepare(first, second)
		second.Play(backLinkComesUp...)
		if second.Findings() != c.want || first.Findings() != "" {
			t.Errorf("%s: got %q and %q, want %q", c.name, first.Findings(), second.Findings(), c.want)
		}
		collided := first.Status().Layers[0].Own.(*PVCFacts).PVC.Collided
		if collided != (c.want != "") {
			t.Errorf("%s: the first connection knows of a collision: %v", c.name, collided)
		}
	}
}

func TestSecondConnectionShouldCloseWithTheFirst(t *testing.T) {
	first, second := crossing(t)
	first.Play(pvcAnswer)
	second.Play(backLinkComesUp...)
	first.End(first.Out, proto.Ending{Closed: true, At: proto.Event{Frame: 1}})

	at(second, time.Second).Play(data(server, 1, 0))
	if second.Findings() != "xot.pvc_collision" {
		t.Errorf("data under way gives %q", second.Findings())
	}
	at(second, time.Minute).Play(data(client, 0, 2), data(client, 1, 2))
	if second.Findings() != "xot.pvc_collision xot.pvc_left_open" {
		t.Errorf("later data gives %q", second.Findings())
	}
}

func TestRetries(t *testing.T) {
	refusal := server(link.Setup(0x16))
	for _, c := range []struct {
		name   string
		period time.Duration
		answer dialogue.Step
		want   string
	}{
		{"refused, and fast", time.Second, refusal, "xot.pvc_fast_retry"},
		{"refused, and slow", time.Minute, refusal, ""},
		{"accepted", time.Second, pvcAnswer, ""},
	} {
		protocol := New(openTransport)
		findings := ""
		for attempt := range time.Duration(6) {
			flow := at(dialogue.Open(t, protocol, dialogue.FromSYN), attempt*c.period).Play(pvcRequest, c.answer)
			flow.End(flow.Out, proto.Ending{Closed: true})
			findings += flow.Findings()
		}
		if findings != c.want {
			t.Errorf("%s: got %q, want %q", c.name, findings, c.want)
		}
	}
}

func TestCountsOfAttemptsAreLimited(t *testing.T) {
	xot := New(openTransport)
	pvc := link
	for pvc.ResponderLCN = range 2 * maxFailing {
		dialogue.Open(t, xot, dialogue.FromSYN).Play(client(pvc.Setup(0)))
	}
	counted := len(xot.(*protocol).pvcs.failing)
	if counted > maxFailing {
		t.Errorf("the attempts of %d PVCs are counted", counted)
	}
}
