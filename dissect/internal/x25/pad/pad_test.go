package pad

import (
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dialogue"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

// carrier passes each PDU to a Session. URG stands for the Q bit.
type carrier struct {
	proto.Protocol
	proto.Session
	terminal Session
}

func (c *carrier) Open(*proto.Flow) proto.Session { return c }

func (c *carrier) Decode(out *proto.Out, pdu []byte) {
	if out.Urgent {
		c.terminal.Control(out, pdu, true)
	} else {
		c.terminal.Text(out, pdu)
	}
}

func control(text string) dialogue.Step { return dialogue.Server(traffic.Hex(text)).Urgently() }

var messages = map[string]string{
	"00 0201 9601":             "PAD parameter indication echo = 1, page wait invalid: no such parameter",
	"01":                       "PAD invitation to clear",
	"02 0200 037e":             "PAD set echo = 0, forwarding characters = 126",
	"03 0801":                  "PAD indication of break discard output = 1",
	"04":                       "PAD read",
	"04 0b00":                  "PAD read speed",
	"05 02 09":                 "PAD error (unknown message code)",
	"06 0000 0201":             "PAD set and read national marker = 0, national parameter = 1",
	"07 03 1230 00 0100000070": "PAD reselection to 123",
	"08 05 131230 00":          "PAD reselection with TOA/NPI to 123",
}

func TestMessages(t *testing.T) {
	for message, want := range messages {
		flow := dialogue.Open(t, new(carrier), dialogue.FromSYN).Play(control(message))
		if flow.Lines[0] != want || flow.Findings() != "" {
			t.Errorf("%s gives %q and %q, want %q", message, flow.Lines[0], flow.Findings(), want)
		}
		whole := control(message)
		for n := 1; n < len(whole.PDU); n++ {
			if flow.Play(whole.Cut(n)); !strings.HasPrefix(flow.Lines[n], "PAD ") {
				t.Errorf("%s cut to %d octets gives %q", message, n, flow.Lines[n])
			}
		}
	}
}

func TestMalformed(t *testing.T) {
	for _, message := range []string{"", "02 02", "01 00", "05", "07", "07 05 12", "09"} {
		flow := dialogue.Open(t, new(carrier), dialogue.FromSYN).Play(control(message))
		if flow.Findings() != "pad.malformed" || IsMessage(traffic.Hex(message)) {
			t.Errorf("%q gives %q", message, flow.Findings())
		}
	}
}

func TestIsMessage(t *testing.T) {
	for message, want := range map[string]bool{"04": true, "02 0200 0000 7001": true, "02 7001": false, "05 02 09": true, "05 73": false, "ff 93": false} {
		if IsMessage(traffic.Hex(message)) != want {
			t.Errorf("%s: want %v", message, want)
		}
	}
}

func TestPasswordsAreHidden(t *testing.T) {
	host := func(text string) dialogue.Step { return dialogue.Server([]byte(text)) }
	user := func(text string) dialogue.Step { return dialogue.Client([]byte(text)) }
	flow := dialogue.Open(t, new(carrier), dialogue.FromSYN).Play(
		host("Your password expires soon.\r\nlogin: "), user("ann\r"),
		host("\r\nPASS"), host("word: "), user("hun"), host("***"), user("ter2\rls\r"), user("pwd"))
	want := []string{`PAD "ann\r"`, `PAD "\r\nPASS"`, `PAD "word: "`, "PAD (password hidden)", `PAD "***"`, `PAD (password hidden) "\rls\r"`, `PAD "pwd"`}
	if got := flow.Lines[1:]; strings.Join(got, "|") != strings.Join(want, "|") {
		t.Errorf("got %q\nwant %q", got, want)
	}
	pasted := dialogue.Open(t, new(carrier), dialogue.Pasted).Play(user("Password:"), user("hunter2\r"))
	if strings.Contains(pasted.JSON[1], "hunter2") {
		t.Errorf("pasted hex gives %s", pasted.JSON[1])
	}
}

func FuzzSession(f *testing.F) {
	for message := range messages {
		f.Add(dialogue.Seed(control(message), dialogue.Server([]byte("Password: ")), dialogue.Client([]byte("x\r"))))
	}
	f.Fuzz(func(t *testing.T, script []byte) {
		flow := dialogue.Open(t, new(carrier), dialogue.FromSYN)
		for _, step := range dialogue.Script(script) {
			if step.PDU == nil {
				continue
			}
			before := flow.Findings()
			if flow.Play(step); IsMessage(step.PDU) && flow.Findings() != before {
				t.Errorf("%x is recognised, but malformed", step.PDU)
			}
		}
	})
}
