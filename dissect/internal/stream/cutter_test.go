package stream

import (
	"fmt"
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/reassembly"
)

// letters is a protocol whose PDUs end at PSH.
type letters struct{}

func (letters) Inspect([]byte, int) proto.Evidence { return proto.Sound }
func (letters) Open(*proto.Flow) proto.Session     { return nil }

// toy is a protocol with a header: '<', a zero, a channel, and the PDU's length.
type toy struct{ letters }

const channelAt, lengthAt = 2, 3

func (toy) Measure(header []byte) int {
	if header[0] != '<' || header[1] != 0 || header[lengthAt] < proto.HeaderSize {
		return 0
	}
	return int(header[lengthAt])
}

func (toy) BadHeader(*proto.Out, []byte) bool { return false }

func (toy) Alike(a, b []byte) bool { return a[channelAt] == b[channelAt] }

func onChannel(channel byte, text string) string {
	return string([]byte{'<', 0, channel, byte(proto.HeaderSize + len(text))}) + text
}

func pdu(text string) string { return onChannel(1, text) }

// transcript is a Sink that notes what it is told.
type transcript struct {
	Cutter
	told []string
}

func newTranscript(protocol proto.Protocol, aligned bool, memory int) *transcript {
	pool := NewPool(memory)
	t := new(transcript)
	t.Cutter = NewCutter(NewFraming(protocol, &pool), t, aligned)
	return t
}

func (t *transcript) PDU(octets []byte, partial bool, at *reassembly.Chunk) {
	if t.framed != nil {
		octets = octets[proto.HeaderSize:]
	}
	text := string(octets)
	if partial {
		text += "..."
	}
	if at.Flags&reassembly.URG != 0 {
		text += "!"
	}
	t.told = append(t.told, text)
}

func (*transcript) Inspect(int, []byte, int) proto.Evidence { return proto.Sound }
func (*transcript) Unframed([]byte, *reassembly.Chunk) int  { return 0 }
func (*transcript) Unsure(*reassembly.Chunk)                {}

func (t *transcript) Skipped(octets int64, _ bool, _ *reassembly.Chunk) {
	t.told = append(t.told, fmt.Sprint("skip:", octets))
}

func (t *transcript) Overflow(octets int, _ *reassembly.Chunk) {
	t.told = append(t.told, fmt.Sprint("overflow:", octets))
}

func (t *transcript) send(flags reassembly.Flags, segments ...string) {
	for _, segment := range segments {
		t.Feed(&reassembly.Chunk{Data: []byte(segment), Flags: flags})
	}
}

func (t *transcript) want(tb testing.TB, want string) {
	tb.Helper()
	t.End(&reassembly.Chunk{})
	got := strings.Join(t.told, " ")
	if got != want {
		tb.Errorf("got %q, want %q", got, want)
	}
	if t.pool.held != 0 {
		tb.Errorf("%d octets are still counted", t.pool.held)
	}
}

const plenty = 1 << 20

func TestAStreamMayBeCutAnywhere(t *testing.T) {
	whole := pdu("one") + pdu("") + pdu("three")
	for place := range len(whole) {
		cutter := newTranscript(toy{}, true, plenty)
		cutter.send(0, whole[:place], whole[place:])
		cutter.want(t, "one  three")
	}
}

func TestTheSearchChecksTheHeaderAfterACandidate(t *testing.T) {
	for name, test := range map[string]struct{ afterDecoy, want string }{
		"no header follows":            {"....", "skip:14 real"},
		"an unlike header follows":     {onChannel(2, "other"), "skip:19 real"},
		"a header like itself follows": {pdu("next"), "skip:1 decoy next real"},
	} {
		t.Run(name, func(t *testing.T) {
			cutter := newTranscript(toy{}, false, plenty)
			cutter.send(0, "."+pdu("decoy")+test.afterDecoy+pdu("real"))
			cutter.want(t, test.want)
		})
	}
}

func TestAGapInsideAPDUNeedsNoSearch(t *testing.T) {
	long := pdu("abcdef" + pdu("decoy"))
	cutter := newTranscript(toy{}, true, plenty)
	cutter.send(0, long[:6])
	cutter.Skip(&reassembly.Chunk{Gap: 4})
	cutter.send(0, long[10:], pdu("next"))
	cutter.want(t, "ab... next")
}

func TestALetterEndsAtPushAndStaysUrgent(t *testing.T) {
	cutter := newTranscript(letters{}, true, plenty)
	cutter.send(reassembly.URG, "ur")
	cutter.send(reassembly.PSH, "gent", "plain")
	cutter.want(t, "urgent! plain")
}

func TestAFullPoolGivesUpOnlyTheUnfinishedPDU(t *testing.T) {
	long := pdu("0123456789abcdef")
	cutter := newTranscript(toy{}, true, 10)
	cutter.send(0, long[:12], long[12:], pdu("next"))
	cutter.want(t, "overflow:12 01234567... next")
}
