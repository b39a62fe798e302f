package xot

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dialogue"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

// transportLog stands in for ISO transport, and writes down what it is told.
type transportLog struct {
	calls  []string
	status proto.Status
}

func openTransport(*proto.Flow) proto.Session { return new(transportLog) }

func (l *transportLog) Decode(_ *proto.Out, pdu []byte) {
	l.calls = append(l.calls, fmt.Sprintf("%x", pdu))
}
func (l *transportLog) Lost(from record.Side)        { l.calls = append(l.calls, "lost:"+from.String()) }
func (l *transportLog) End(*proto.Out, proto.Ending) { l.calls = append(l.calls, "end") }
func (l *transportLog) Status() proto.Status         { return l.status }
func (l *transportLog) Describe(*proto.Out)          {}

var transportCall = client(traffic.X25Call("1234", "", traffic.X25Limits(7, 7), 3, 1, 1, 0))

func TestTransport(t *testing.T) {
	cr := traffic.CR(1, 0, 0)
	a := []byte{0xa}
	b := []byte{0xb}
	for _, c := range []struct {
		name  string
		start dialogue.Start
		steps steps
		want  string
	}{
		{name: "named", steps: steps{transportCall, confirm, client(traffic.X25More(0, 0, a)), client(traffic.X25Data(1, 0, b))}, want: "0a0b end"},
		{name: "by its CR", steps: connected(client(traffic.X25Data(0, 0, cr))), want: "06e00000000100 end"},
		{name: "a CR on a PAD call", steps: steps{padCall, confirm, client(traffic.X25Data(0, 0, cr))}},
		{name: "other data", steps: connected(client(traffic.X25Data(0, 0, a)))},
		{name: "midway, after a tail", start: dialogue.Midway,
			steps: steps{client(traffic.X25Data(3, 0, traffic.DT0(a))), server(traffic.X25Data(0, 4, a)), server(traffic.X25Data(1, 4, b))},
			want:  "lost:client lost:server 02f0800a 0b end"},
		{name: "a part is lost",
			steps: steps{transportCall, confirm, client(traffic.X25Data(0, 0, a)), gap(client), client(traffic.X25Data(2, 0, a)), client(traffic.X25Data(3, 0, b))},
			want:  "0a lost:client lost:client 0b end"},
		{name: "a Reset drops half a message",
			steps: steps{transportCall, confirm, client(traffic.X25More(0, 0, a)), reset(server), resetConfirm(client), client(traffic.X25Data(0, 0, b))},
			want:  "0b end"},
	} {
		var log transportLog
		flow := dialogue.Open(t, New(func(*proto.Flow) proto.Session { return &log }), c.start).Play(c.steps...)
		flow.End(flow.Out, proto.Ending{})
		got := strings.Join(log.calls, " ")
		if got != c.want {
			t.Errorf("%s: the transport got %q, want %q", c.name, got, c.want)
		}
	}
}

func TestTransportRefusalIsTheOutcome(t *testing.T) {
	log := transportLog{status: proto.Status{Outcome: record.Refused, By: record.Server, Layers: make([]proto.LayerFacts, 1)}}
	flow := dialogue.Open(t, New(func(*proto.Flow) proto.Session { return &log }), dialogue.FromSYN)
	got := flow.Play(transportCall, confirm, data(client, 0, 0), hangUp(client)).Status()
	if got.Outcome != record.Refused || got.By != record.Server || len(got.Layers) != 2 || got.Payload != "cotp" {
		t.Errorf("got %+v", got)
	}
}

func TestPayloadByContent(t *testing.T) {
	for want, message := range map[string][]byte{
		"pad":  traffic.X25Qualified(0, 0, 2, 2, 0),
		"ip":   traffic.X25Data(0, 0, traffic.Hex("4500 0014 0000 0000 4006 0000 c000020a c0000214")),
		"clnp": traffic.X25Data(0, 0, traffic.Hex("81 09 01 20 1c 0009 0000")),
		"":     traffic.X25Data(0, 0, []byte("Eleven pipers piping, ten lords a-leaping")),
	} {
		got := open(t, dialogue.Midway).Play(client(message)).Status().Payload
		if got != want {
			t.Errorf("%x is taken for %q, want %q", message, got, want)
		}
	}
}

func TestTextIsShownPacketByPacket(t *testing.T) {
	flow := open(t, dialogue.FromSYN).Play(padCall, confirm,
		server(traffic.X25More(0, 0, []byte("log"))),
		server(traffic.X25Data(1, 0, []byte("in:"))),
		server(traffic.X25More(2, 0, []byte("bye"))),
		server(traffic.X25Qualified(3, 0, 1)))
	want := []string{
		`X.25 DATA lcn 1 ps 0 pr 0 more len 3  PAD "log"`,
		`X.25 DATA lcn 1 ps 1 pr 0 len 3 message 6  PAD "in:"`,
		`X.25 DATA lcn 1 ps 2 pr 0 more len 3  PAD "bye"`,
		`X.25 DATA lcn 1 Q ps 3 pr 0 len 1  PAD invitation to clear`,
	}
	if !slices.Equal(flow.Lines[2:], want) {
		t.Errorf("got %q\nwant %q", flow.Lines[2:], want)
	}
}

func TestTerminalWithoutCallUserData(t *testing.T) {
	text := func(from sender, ps, pr byte, text string) dialogue.Step {
		return from(traffic.X25Data(ps, pr, []byte(text)))
	}
	for _, c := range []struct {
		name  string
		start dialogue.Start
		steps steps
		want  string // the end of the last line
	}{
		{name: "a prompt", steps: connected(text(server, 0, 0, "login: ")), want: `PAD "login: "`},
		{name: "a typed line", steps: connected(text(client, 0, 0, "help\r")), want: `PAD "help\r"`},
		{name: "a typed line whose prompt is not known", start: dialogue.Midway, steps: steps{text(client, 0, 0, "hunter2\r")}, want: "len 8"},
		{name: "a prompt that proves nothing", steps: connected(text(server, 0, 0, "ENTER PASSWORD"), text(client, 0, 1, "hunter2\r")),
			want: `PAD (password hidden) "\r"`},
		{name: "text after binary data", steps: connected(text(client, 0, 0, "\x01\x02"), text(client, 1, 0, "ok\r\n")), want: "len 4"},
		{name: "binary data after text", steps: connected(text(client, 0, 0, "ok\r\n"), text(client, 1, 0, "\x01\x02")), want: "len 2"},
	} {
		lines := open(t, c.start).Play(c.steps...).Lines
		last := lines[len(lines)-1]
		if !strings.HasSuffix(last, c.want) {
			t.Errorf("%s: got %q, want it to end in %q", c.name, last, c.want)
		}
	}
}
