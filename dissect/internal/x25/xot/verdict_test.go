package xot

import (
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dialogue"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

func TestVerdicts(t *testing.T) {
	for _, c := range []struct {
		steps   steps
		phase   proto.Phase
		outcome record.Outcome
		text    string
	}{
		{steps{call}, proto.Requested, record.Open, ""},
		{steps{call, gap(server)}, proto.Joined, record.Open, ""},
		{connected(), proto.Connected, record.Open, ""},
		{connected(hangUp(client)), proto.Connected, record.Closed, "The client ended the X.25 call to 1234 in good order."},
		{steps{padCall, confirm, server(traffic.X25Qualified(0, 0, 1)), hangUp(client)}, proto.Connected, record.Closed, "as the server had asked"},
		{connected(server(traffic.X25Clear(9, 0))), proto.Connected, record.Aborted, "broke off the X.25 call to 1234 (out of order)"},
		{steps{call, server(traffic.X25Clear(0x0d, 67))}, proto.Requested, record.Refused, "(not obtainable; invalid called address): check the called address"},
		{steps{bareCall, server(traffic.X25Clear(3, 66))}, proto.Requested, record.Refused, "names no packet size or window size"},
		{steps{bareCall, server(traffic.X25Clear(1, 0))}, proto.Requested, record.Refused, "(number busy): check for free channels"},
		{steps{server(traffic.X25Clear(1, 0)).Early(), call}, proto.Requested, record.Refused, "refused the X.25 call to 1234"},
		{steps{call, gap(server), hangUp(server)}, proto.Joined, record.Closed, "The server ended"},
		{steps{call, hangUp(client)}, proto.Requested, record.Unanswered, "The client gave up"},
		{steps{call.Early(), hangUp(client).Early()}, proto.Joined, record.Closed, "The client ended"},
		{connected(reset(server)), proto.Connected, record.Open, "no answer to the server's Reset"},
		{connected(reset(server), resetConfirm(client)), proto.Connected, record.Open, "The server reset the circuit once (network congestion)"},
		{connected(server(hex("1001 05"))), proto.Connected, record.Open, "no more data"},
		{steps{call, server(hex("2001 0f"))}, proto.Connected, record.Open, "set the same modulo"},
		{steps{pvcRequest, reset(client)}, proto.Requested, record.Open, ""},
		{steps{pvcRequest, reset(client).Early()}, proto.Joined, record.Open, ""},
		{onPVC(reset(server), resetConfirm(client), reset(client), resetConfirm(server), data(client, 0, 0)), proto.Connected, record.Open, ""},
		{onPVC(reset(server), reset(client), data(client, 0, 0), reset(client), resetConfirm(server)), proto.Connected, record.Open, "reset the circuit once"},
		{steps{pvcRequest, server(link.Setup(0x16))}, proto.Requested, record.Refused, "the set-up of Serial2 PVC 300 (no such destination PVC)"},
		{steps{pvcRequest, server(link.Setup(0x18))}, proto.Requested, record.Refused, "the client needs 3 in and 2 out, but has 2 and 3"},
	} {
		got := open(t, dialogue.FromSYN).Play(c.steps...).Status()
		text := got.Verdict + got.Remark
		if got.Phase != c.phase || got.Outcome != c.outcome || !strings.Contains(text, c.text) || c.text == "" && text != "" {
			t.Errorf("got %+v\nwant phase %d, %s and %q", got, c.phase, c.outcome, c.text)
		}
	}
}

func TestTransportRefusalIsTheVerdict(t *testing.T) {
	log := transportLog{status: proto.Status{Phase: proto.Requested, Outcome: record.Refused, By: record.Server, Verdict: "No."}}
	flow := dialogue.Open(t, New(func(*proto.Flow) proto.Session { return &log }), dialogue.FromSYN)
	got := flow.Play(transportCall, confirm, data(client, 0, 0), hangUp(client)).Status()
	if got.Outcome != record.Refused || got.By != record.Server || got.Verdict != "No." || got.Payload != "cotp" {
		t.Errorf("got %+v", got)
	}
}

func TestFlowFields(t *testing.T) {
	for want, steps := range map[string]steps{
		`"circuit":"svc","vc":{"called":"1234","calling":"5678","modulo":8,"packet_size_c2s":64,"packet_size_s2c":128,"window_c2s":2,"window_s2c":2,"cause":0,"calls":1,"resets":0,"interrupts":1}`: {
			call, server(traffic.X25Confirm(0x42, 7, 6)), interrupt(client), hangUp(client),
		},
		`"circuit":"pvc","vc":{"initiator":"Serial0 PVC 5","responder":"Serial2 PVC 300","modulo":8,"resets":1,"interrupts":0}`: onPVC(reset(client), reset(server)),
	} {
		if got := open(t, dialogue.FromSYN).Play(steps...).Described(); !strings.Contains(got, want) {
			t.Errorf("got %s\nwant %s", got, want)
		}
	}
}
