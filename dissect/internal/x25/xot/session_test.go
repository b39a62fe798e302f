package xot

import (
	"slices"
	"strings"
	"testing"
	"time"
	"unsafe"

	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dialogue"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

type (
	steps  = []dialogue.Step
	sender = func([]byte) dialogue.Step
)

var (
	client sender = dialogue.Client
	server sender = dialogue.Server

	call           = client(traffic.X25Call("1234", "5678", traffic.X25Limits(7, 2)))
	padCall        = client(traffic.X25Call("1234", "5678", traffic.X25Limits(7, 2), 1, 0, 0, 0))
	bareCall       = client(traffic.X25Call("1234", "5678", nil))
	fastCall       = client(traffic.X25Call("1234", "5678", append(traffic.X25Limits(7, 2), 1, 0x80)))
	restrictedCall = client(traffic.X25Call("1234", "5678", append(traffic.X25Limits(7, 2), 1, 0xc0)))
	confirm        = server(traffic.X25Confirm())

	link = traffic.PVC{Initiator: "Serial0", InitiatorLCN: 5, Responder: "Serial2", ResponderLCN: 300, WindowIn: 2, WindowOut: 3, SizeCodeIn: 7, SizeCodeOut: 8}

	pvcRequest = client(link.Setup(0))
	pvcAnswer  = server(link.Mirrored().Setup(0x12))
)

func open(tb testing.TB, start dialogue.Start) *dialogue.Flow {
	return dialogue.Open(tb, New(openTransport), start)
}

func data(from sender, ps, pr byte) dialogue.Step { return from(traffic.X25Data(ps, pr, []byte("x"))) }
func sized(from sender, n int) dialogue.Step      { return from(traffic.X25Data(0, 0, make([]byte, n))) }
func rr(from sender, pr byte) dialogue.Step       { return from(traffic.X25RR(pr)) }
func reset(from sender) dialogue.Step             { return from(traffic.X25Reset(7, 0)) }
func resetConfirm(from sender) dialogue.Step      { return from(traffic.X25ResetConfirm()) }
func hangUp(from sender) dialogue.Step            { return from(traffic.X25Clear(0, 0)) }
func interrupt(from sender) dialogue.Step         { return from(traffic.X25Interrupt()) }
func gap(from sender) dialogue.Step               { return from(nil) }
func connected(more ...dialogue.Step) steps       { return append(steps{call, confirm}, more...) }
func onPVC(more ...dialogue.Step) steps           { return append(steps{pvcRequest, pvcAnswer}, more...) }

// No damage to the capture of a healthy call may be laid to its peers.
func TestDamageRaisesNothing(t *testing.T) {
	healthy := connected(data(client, 0, 0), data(client, 1, 0), data(server, 0, 2), interrupt(client), server(hex("1001 27")),
		data(client, 2, 1), reset(server), data(client, 3, 1), resetConfirm(client), data(server, 0, 0), data(client, 0, 1),
		data(client, 1, 1), rr(server, 2), data(client, 2, 1), hangUp(client), server(traffic.X25ClearConfirm()))
	for i, step := range healthy {
		lost := slices.Clone(healthy)
		lost[i].PDU = nil
		cut := slices.Clone(healthy)
		cut[i] = step.Cut(len(step.PDU) - 1)
		flows := map[string]*dialogue.Flow{
			"lost":   open(t, dialogue.FromSYN).Play(lost...),
			"cut":    open(t, dialogue.FromSYN).Play(cut...),
			"joined": open(t, dialogue.Midway).Play(healthy[i:]...),
		}
		if i > 0 && healthy[i-1].From != step.From {
			skewed := slices.Clone(healthy)
			skewed[i-1] = step.Early()
			skewed[i] = healthy[i-1]
			flows["skewed"] = open(t, dialogue.FromSYN).Play(skewed...)
		}
		for damage, flow := range flows {
			if flow.Findings() != "" {
				t.Errorf("%s at packet %d: %s", damage, i, flow.Findings())
			}
		}
	}
}

func TestOtherPort(t *testing.T) {
	flow := open(t, dialogue.FromSYN)
	flow.Out.Flow.Ends.Side[record.Server].Port = 2001
	got := flow.Play(call, confirm).Findings()
	if got != "xot.other_port" {
		t.Errorf("got %q", got)
	}
}

// at makes what follows happen in a later frame, at that time.
func at(flow *dialogue.Flow, elapsed time.Duration) *dialogue.Flow {
	flow.Out.Frame++
	flow.Out.Time = int64(elapsed)
	return flow
}

func TestReceiverOfBadHeaderMustClose(t *testing.T) {
	for elapsed, want := range map[time.Duration]string{
		time.Second: "xot.bad_version",
		time.Minute: "xot.bad_version xot.bad_header_ignored",
	} {
		flow := open(t, dialogue.FromSYN).Play(call, confirm)
		flow.Out.From = record.Client
		New(nil).BadHeader(flow.Out, traffic.Hex("0001 0003"))
		got := at(flow, elapsed).Play(rr(client, 0), rr(server, 0), rr(server, 0)).Findings()
		if got != want {
			t.Errorf("after %s: got %q, want %q", elapsed, got, want)
		}
	}
}

func TestFlowFields(t *testing.T) {
	for _, c := range []struct {
		steps steps
		want  string
	}{
		{
			steps{call, server(traffic.X25Confirm(0x42, 7, 6)), interrupt(client), hangUp(client)},
			`"circuit":"svc","vc":{"called":"1234","calling":"5678","modulo":8,"packet_size_c2s":64,"packet_size_s2c":128,` +
				`"window_c2s":2,"window_s2c":2,"cause":0,"calls":1,"resets":0,"interrupts":1}`,
		},
		{
			onPVC(reset(client), reset(server)),
			`"circuit":"pvc","vc":{"initiator":"Serial0 PVC 5","responder":"Serial2 PVC 300","modulo":8,"resets":1,"interrupts":0}`,
		},
	} {
		got := open(t, dialogue.FromSYN).Play(c.steps...).Described()
		if !strings.Contains(got, c.want) {
			t.Errorf("got %s\nwant %s", got, c.want)
		}
	}
}

func TestIdleCircuitIsSmall(t *testing.T) {
	const limit = 288
	size := unsafe.Sizeof(session{})
	if size > limit {
		t.Errorf("a session takes %d octets, want at most %d", size, limit)
	}
	protocol := New(nil)
	flow := open(t, dialogue.FromSYN)
	flow.Out.Detailed = false
	story := connected(sized(client, 100), rr(server, 1))
	allocations := testing.AllocsPerRun(5, func() {
		flow.Session = protocol.Open(flow.Out.Flow)
		flow.Out.Flow.PDUs = [2]uint64{}
		flow.Play(story...)
	})
	if allocations != 2 {
		t.Errorf("a call takes %v allocations, want one for its session and one for its addresses", allocations)
	}
}
