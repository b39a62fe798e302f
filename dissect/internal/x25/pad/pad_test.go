package pad

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dialogue"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

// carrier passes each PDU to a Session whose terminal is the client. URG stands for the Q bit.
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

type steps = []dialogue.Step

func open(t *testing.T) *dialogue.Flow { return dialogue.Open(t, new(carrier), dialogue.FromSYN) }

func control(text string) dialogue.Step { return dialogue.Server(traffic.Hex(text)).Urgently() }
func host(text string) dialogue.Step    { return dialogue.Server([]byte(text)) }
func user(text string) dialogue.Step    { return dialogue.Client([]byte(text)) }

var messages = map[string]string{
	"00 0201 9601":             "PAD parameter indication echo = 1, page wait invalid: no such parameter",
	"01":                       "PAD invitation to clear",
	"02 0200 037e":             "PAD set echo = 0, forwarding characters = 126",
	"02 7f03 09 1701":          "PAD set 130 = 9, input field size = 1",
	"03 0801":                  "PAD indication of break discard output = 1",
	"03 0102":                  "PAD indication of break change in PAD aspect = 2",
	"04":                       "PAD read",
	"04 0b00":                  "PAD read speed",
	"05 02 09":                 "PAD error (unknown message code)",
	"06 0000 0201":             "PAD set and read national marker = 0, national parameter = 1",
	"07 03 1230 00 0100000070": "PAD reselection to 123",
	"08 05 131230 00":          "PAD reselection with TOA/NPI to 123",
	"40 0102 03":               "PAD message of Videotex or another service",
}

func TestMessages(t *testing.T) {
	for message, want := range messages {
		whole := control(message)
		flow := open(t).Play(whole)
		if flow.Lines[0] != want || flow.Findings() != "" {
			t.Errorf("%s gives %q and %q, want %q", message, flow.Lines[0], flow.Findings(), want)
		}
		for n := 1; n < len(whole.PDU); n++ {
			flow.Play(whole.Cut(n))
			if !strings.HasPrefix(flow.Lines[n], "PAD ") {
				t.Errorf("%s cut to %d octets gives %q", message, n, flow.Lines[n])
			}
		}
	}
}

func TestMalformed(t *testing.T) {
	for _, message := range []string{"", "02 02", "02 7f03", "01 00", "05", "07", "07 05 12", "09"} {
		flow := open(t).Play(control(message))
		if flow.Findings() != "pad.malformed" || IsMessage(traffic.Hex(message)) {
			t.Errorf("%q gives %q", message, flow.Findings())
		}
	}
}

func TestIsMessage(t *testing.T) {
	for message, want := range map[string]bool{
		"04":                true,
		"02 0200 0000 7001": true,
		"02 7001":           false,
		"05 02 09":          true,
		"05 73":             false,
		"ff 93":             false,
	} {
		if IsMessage(traffic.Hex(message)) != want {
			t.Errorf("%s: want %v", message, want)
		}
	}
}

func withParity(text []byte, wanted parity) []byte {
	text = bytes.Clone(text)
	for i, c := range text {
		if parityOf(c) != wanted {
			text[i] |= parityBit
		}
	}
	return text
}

func TestParity(t *testing.T) {
	for _, wanted := range []parity{evenParity, oddParity} {
		flow := open(t).Play(dialogue.Server(withParity([]byte("Welcome\r\n"), wanted)))
		want := `"text":"Welcome\r\n","parity":"` + parityNames[wanted]
		if !strings.Contains(flow.JSON[0], want) {
			t.Errorf("got %s, want %s", flow.JSON[0], want)
		}
	}
	// Both octets of this letter happen to have even parity.
	flow := open(t).Play(host("menu du jour: caf"), host("é"))
	if strings.Contains(flow.JSON[1], "parity") {
		t.Errorf("eight-bit text is taken for parity: %s", flow.JSON[1])
	}
}

// The secret is made of characters that nothing else in these stories has.
const secret = "ZQ7ZQ9"

var (
	echoOff = control("02 0200")
	echoOn  = control("02 0201")
	typed   = user(secret + "\r")
)

func after(prompt string) steps { return steps{host(prompt), typed} }

var secretStories = map[string]steps{
	"English":                        after("\r\nPassword: "),
	"French":                         after("Mot de passe : "),
	"a German compound":              after("Benutzerkennwort? "),
	"Spanish in Latin-1":             after("Contrase\xf1a: "),
	"Russian":                        after("Пароль: "),
	"no punctuation":                 after("ENTER PASSWORD "),
	"on a line of its own":           after("Enter your PIN\r\n> "),
	"colours":                        after("\x1b[1mPass\x1b[0mword: \x1b[8m"),
	"overprinted":                    after("PASSWORD:\r\nXXXXXXXX\rMMMMMMMM\r"),
	"after a long banner":            after(strings.Repeat("banner ", 30) + "\r\nPassword:"),
	"a prompt in two packets":        {host("\r\nPASS"), host("word: "), typed},
	"stars for an echo":              {host("Password: "), user(secret[:3]), host("***"), user(secret[3:] + "\r")},
	"the host echoes it":             {host("Password: "), typed, host(secret + "\r\n")},
	"the client asks":                {user("Password: "), host(secret + "\r")},
	"echo is turned off":             {echoOff, host("Code ? "), typed, echoOn},
	"the host stops echoing":         {host("Name? "), user("ann\r"), host("ann\r\nCode? "), typed, host("\r\n> ")},
	"no echo after a command prompt": {host("Name? "), user("ann\r"), host("ANN\r\nKEY> "), typed},
}

// variants returns a story as it is, with parity, and with each typed character in a packet of its own.
func variants(story steps) map[string]steps {
	var sevenBits, keystrokes steps
	for _, step := range story {
		changed := step
		if !step.Urgent && !slices.ContainsFunc(step.PDU, func(c byte) bool { return c >= parityBit }) {
			changed.PDU = withParity(step.PDU, evenParity)
		}
		sevenBits = append(sevenBits, changed)

		if step.Urgent || !bytes.ContainsAny(step.PDU, secret) {
			keystrokes = append(keystrokes, step)
			continue
		}
		for keystroke := range slices.Chunk(step.PDU, 1) {
			keystrokes = append(keystrokes, dialogue.Step{From: step.From, PDU: keystroke})
		}
	}
	return map[string]steps{"plain": story, "with parity": sevenBits, "key by key": keystrokes}
}

func TestSecretsAreHidden(t *testing.T) {
	for name, story := range secretStories {
		for variant, story := range variants(story) {
			flow := open(t).Play(story...).Play(host("\r\n> "), user("balance\r"), host("balance\r\n"))
			shown := strings.Join(flow.Lines, "\n")
			if strings.ContainsAny(shown, secret) || !strings.Contains(shown, "balance") {
				t.Errorf("%s, %s:\n%s", name, variant, shown)
			}
		}
	}
}

func TestSecretsAreMasked(t *testing.T) {
	for name, story := range secretStories {
		flow := open(t)
		flow.Out.Extras.Mask = true
		flow.Out.Detailed = false
		for _, step := range story {
			step.PDU = bytes.Clone(step.PDU)
			flow.Play(step)
			if bytes.ContainsAny(step.PDU, secret) {
				t.Errorf("%s: %q is left", name, step.PDU)
			}
		}
	}

	reselection := control("07 03 1230 00 0100000070")
	flow := open(t)
	flow.Out.Extras.Mask = true
	flow.Play(reselection)
	if string(reselection.PDU) != "\x07\x03\x12\x30******" {
		t.Errorf("a Reselection becomes %q", reselection.PDU)
	}
}

func TestOrdinaryTextIsShown(t *testing.T) {
	for name, story := range map[string]steps{
		"a warning before the prompt":  {host("Your password expires soon.\r\nlogin: "), user("shown\r")},
		"a complaint":                  {host("Invalid password\r\n> "), user("shown\r")},
		"a word inside another":        {host("Shipping: "), user("shown\r")},
		"after the password's line":    {host("Password: "), user("x\rshown\r")},
		"the answer to a command":      {user("passwd"), host("shown")},
		"a command to an echoing host": {echoOff, host("login: "), user("ann\r"), host("ann\r\n$ "), user("shown\r"), host("shown\r\n")},
		"keys after the first echo":    {echoOff, host("login: "), user("a"), host("a"), user("shown")},
	} {
		lines := open(t).Play(story...).Lines
		if !strings.Contains(lines[len(lines)-1], "shown") {
			t.Errorf("%s: got %q", name, lines)
		}
	}
}

func TestPastedPasswordIsHidden(t *testing.T) {
	flow := dialogue.Open(t, new(carrier), dialogue.Pasted).Play(user("Password:"), typed)
	if flow.Lines[1] != `PAD (password hidden) "\r"` {
		t.Errorf("got %q", flow.Lines[1])
	}
}

func TestTextCostsNoAllocation(t *testing.T) {
	story := secretStories["the host stops echoing"]
	allocations := open(t).Allocations(slices.Concat(story, variants(story)["with parity"])...)
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func FuzzSession(f *testing.F) {
	for message := range messages {
		f.Add(dialogue.Seed(control(message)))
	}
	for _, story := range secretStories {
		f.Add(dialogue.Seed(story...))
	}
	f.Fuzz(func(t *testing.T, script []byte) {
		flow := open(t)
		for _, step := range dialogue.Script(script) {
			if step.PDU == nil {
				continue
			}
			before := flow.Findings()
			flow.Play(step)
			if IsMessage(step.PDU) && flow.Findings() != before {
				t.Errorf("%x is recognised, but malformed", step.PDU)
			}
		}
	})
}
