package main

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/input/capture"
	"github.com/tpktdump/tpktdump/internal/output/extract"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

// What the capture of revealingCapture gives away.
const (
	password       = "Sesame-4711"
	privateComment = "taken at the Northside works"
	privateName    = "northside"
)

var realHosts = []string{"192.0.2.1", "192.0.2.10", "192.0.2.20", "192.0.2.21", "192.0.2.22", "192.0.2.23", "203.0.113.77"}

// revealingCapture has addresses in headers, in ARP, in an ICMP quote, in PDUs and in text, and a password.
func revealingCapture() []byte {
	const callingTSAP, calledTSAP, adminProhibited = 0xc1, 0xc2, 13
	var c traffic.Capture
	c.AskARP(0x1234, "192.0.2.10", "192.0.2.21")
	c.Join("192.0.2.10:49152", "192.0.2.21:102").Client.Segment(reassembly.SYN, nil)
	c.Unreachable("192.0.2.1", adminProhibited, 0)

	association := c.DialCOTP("192.0.2.10:49153", "192.0.2.20:102", 0, 1)
	association.Client.Send(traffic.TPKT(traffic.DT0(traffic.OSIConnect(traffic.MMSContext, password, traffic.MMSInitiate(false)))))
	association.Server.Reset()

	// The expedited address is of a host that sends nothing, and the TPKT's header has its own segment.
	calling := traffic.Param(callingTSAP, traffic.TSAP983("192.0.2.10:4100", "203.0.113.77:5001")...)
	called := traffic.Param(calledTSAP, traffic.TSAP983("192.0.2.22:3")...)
	request := traffic.TPKT1(traffic.CR(0, 0, 0x40, calling, called))
	old := c.Dial("192.0.2.10:49154", "192.0.2.22:102")
	old.Client.Send(request[:4])
	old.Client.Send(request[4:])

	proxied := c.Dial("192.0.2.10:49155", "192.0.2.23:102")
	proxied.Client.Send([]byte("CONNECT 203.0.113.77:102 HTTP/1.1\r\n\r\n"))
	proxied.Server.Send([]byte("HTTP/1.1 200 OK\r\n\r\n"))
	proxied.Client.Send(traffic.TPKT(traffic.CR(1, 0, 0)))
	proxied.Server.Send(traffic.TPKT(traffic.CC(1, 2, 0, 0)))
	proxied.Client.Send(traffic.TPKT(traffic.DT0([]byte("this is 192.0.2.10."))))

	// A report control block names the client that holds it.
	c.DialMMS("192.0.2.10:49157", "192.0.2.20:102").Read("LD/LLN0$BR$brcb01$Owner", traffic.MMSOctets(203, 0, 113, 77, 0, 0))

	polling := c.DialS7("192.0.2.10:49156", "192.0.2.20:102")
	polling.Poll(2, 0)
	return c.Pcap()
}

// withComments turns a capture into pcapng with a comment on the file and on each frame, and a named interface.
func withComments(t *testing.T, pcap []byte) []byte {
	t.Helper()
	var pcapng bytes.Buffer
	file := extract.NewFile(&pcapng)
	file.Begin([]string{privateComment})
	var survey extract.Survey
	survey.NewSelector(0).Add(flowRecord(1), true)
	frames := allFrames(t, pcap)
	for _, frame := range frames {
		survey.AddFrame(frame.Number, 1, nil)
	}
	annotation := capture.Annotation{Interface: &capture.Interface{Name: privateName}, Comments: [][]byte{[]byte(privateComment)}}
	_, err := survey.Copy(file, func(frame *extract.Frame) error {
		*frame = extract.Frame{Frame: frames[frame.Number], Annotation: annotation}
		return nil
	})
	noError(t, err)
	noError(t, file.Finish())
	return pcapng.Bytes()
}

func flowRecord(flow uint64) *record.Record {
	return &record.Record{Kind: record.PDU, Ends: &record.Ends{Flow: flow}}
}

func allFrames(t *testing.T, content []byte) (frames []reassembly.Frame) {
	t.Helper()
	source := capture.FromReader(bytes.NewReader(content), "capture")
	var frame reassembly.Frame
	for source.Next(&frame) == nil {
		frame.Data = bytes.Clone(frame.Data)
		frames = append(frames, frame)
	}
	noError(t, source.Close())
	return frames
}

// giveaways lists all that must not be found in masked output, as text, as octets and in hex.
func giveaways(t *testing.T, pcap []byte) []string {
	t.Helper()
	octets := [][]byte{[]byte(password), []byte(privateComment), []byte(privateName)}
	var texts []string
	for _, host := range realHosts {
		octets = append(octets, []byte(host), netip.MustParseAddr(host).AsSlice())
	}
	for _, frame := range allFrames(t, pcap) {
		sender := net.HardwareAddr(frame.Data[6:12])
		octets = append(octets, sender)
		texts = append(texts, sender.String())
	}
	for _, secret := range octets {
		texts = append(texts, string(secret), hex.EncodeToString(secret), fmt.Sprintf("% x", secret))
	}
	return texts
}

func TestMaskedOutputGivesNothingAway(t *testing.T) {
	pcap := revealingCapture()
	content := withComments(t, pcap)
	path := filepath.Join(t.TempDir(), privateName+".pcapng")
	noError(t, os.WriteFile(path, content, 0o644))
	secrets := giveaways(t, pcap)

	for _, flags := range []string{
		"", "-V -x", "--json -x", "--flows", "--flows --csv", "--values", "--ladder", "-e eth.src -e eth.dst -e ip.src",
		"--report", "--report --json", "--html -", "-w -", "-c 1 -w -",
	} {
		for _, input := range []string{path, "-"} {
			reveals := func(more ...string) (found []string) {
				var stdout, stderr strings.Builder
				args := slices.Concat(strings.Fields(flags), more, []string{input})
				if status := run(args, bytes.NewReader(content), &stdout, &stderr); status != exitOK || stdout.Len() == 0 {
					t.Fatalf("%q: status %d, and %q", args, status, &stderr)
				}
				isAbsent := func(secret string) bool { return !strings.Contains(stdout.String(), secret) }
				return slices.DeleteFunc(slices.Clone(secrets), isAbsent)
			}
			if len(reveals()) == 0 {
				t.Errorf("%q gives nothing away even without --mask", flags)
			}
			found := reveals("--mask")
			if len(found) > 0 {
				t.Errorf("--mask %s %s gives away %q", flags, input, found)
			}
		}
	}
}

func TestAMaskedFileHasTheSameDiagnosesAndGoodChecksums(t *testing.T) {
	original := writeTemporary(t, revealingCapture())
	masked := filepath.Join(t.TempDir(), "masked.pcapng")
	diagnoses := func(args ...string) string {
		var stdout strings.Builder
		columns := strings.Fields("--flows -e client_port -e outcome -e health -e diagnoses.id -e suspect -e findings -e pdus_c2s")
		run(append(columns, args...), nil, &stdout, io.Discard)
		return stdout.String()
	}
	want := diagnoses(original)
	if !strings.Contains(want, "net.prohibited") {
		t.Fatalf("the capture has lost its fault:\n%s", want)
	}
	for _, args := range [][]string{{"--mask", "-w", masked, original}, {masked}} {
		got := diagnoses(args...)
		if got != want {
			t.Errorf("%q gives\n%swant\n%s", args, got, want)
		}
	}

	if _, err := exec.LookPath("tshark"); err != nil {
		t.Skip("tshark is not installed, so the checksums are not checked")
	}
	const allGood = "ip.checksum.status == 1 && !(ip.checksum.status == 0) && (tcp.checksum.status == 1 || icmp.checksum.status == 1)"
	others, err := exec.CommandContext(t.Context(), "tshark", "-r", masked,
		"-o", "ip.check_checksum:TRUE", "-o", "tcp.check_checksum:TRUE", "-Y", "!("+allGood+")").Output()
	if err != nil || len(others) > 0 {
		t.Errorf("tshark gives %v, and finds no good checksum in\n%s", err, others)
	}
}
