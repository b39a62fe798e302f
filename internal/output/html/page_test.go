package html_test

import (
	"bytes"
	"fmt"
	"html"
	"io"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/command"
	"github.com/tpktdump/tpktdump/internal/pipeline"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

const (
	client = "192.0.2.10:49152"
	server = "192.0.2.20:102"
	sample = "../../../pcaps/plant.pcap"
)

// pageOf returns the page of a file, or with "-" that of stdin.
func pageOf(t *testing.T, path string, stdin []byte) string {
	t.Helper()
	settings := command.Settings{Files: []string{path}, Memory: pipeline.DefaultMemory, Rows: record.Problem, Layout: command.Silent, HTML: "-"}
	var page bytes.Buffer
	if err := command.Run(settings, command.Streams{In: bytes.NewReader(stdin), Out: &page, Err: io.Discard}); err != nil {
		t.Fatal(err)
	}
	return page.String()
}

var rungPattern = regexp.MustCompile(`<tr class="\w+ (\w+)( proof)?">.*?<td class="rails">([^<]*)`)

// rungs returns the labels of a page's ladders, each after "*" if it is proof and "<" if the server sent it.
func rungs(page string) []string {
	var labels []string
	for _, match := range rungPattern.FindAllStringSubmatch(page, -1) {
		label := html.UnescapeString(match[3])
		if match[1] == "server" {
			label = "<" + label
		}
		if match[2] != "" {
			label = "*" + label
		}
		labels = append(labels, label)
	}
	return labels
}

// wantRungs looks for labels that start so, in that order.
func wantRungs(t *testing.T, page string, starts ...string) {
	t.Helper()
	rest := rungs(page)
	for _, start := range starts {
		found := slices.IndexFunc(rest, func(label string) bool { return strings.HasPrefix(label, start) })
		if found < 0 {
			t.Fatalf("no %q in its place among:\n%s", start, strings.Join(rungs(page), "\n"))
		}
		rest = rest[found+1:]
	}
}

func pulledCable(c *traffic.Capture, client, server string) {
	cpu := c.DialS7(client, server)
	cpu.Poll(50, time.Second)
	cpu.Ask()
	c.Retransmit(c.Last(), 6, 200*time.Millisecond)
}

func TestLadderShowsTheProofWithTCP(t *testing.T) {
	var c traffic.Capture
	pulledCable(&c, client, server)
	page := pageOf(t, "-", c.Pcap())
	wantRungs(t, page, "⋮", "<S7 answer read", "*S7 job read", "*TCP retransmission, 31 octets", "6.4 s later", "*TCP retransmission")
	if count := len(rungs(page)); count > 20 {
		t.Errorf("%d rungs", count)
	}
}

func TestLadderOfALongFlow(t *testing.T) {
	var c traffic.Capture
	cpu := c.DialS7(client, server)
	cpu.Poll(9000, 0)
	cpu.Ask()
	cpu.Server.Close()
	page := pageOf(t, "-", c.Pcap())
	wantRungs(t, page, "⋮", "S7 job read", "<S7 answer read", "*S7 job read", "*<TCP FIN")
	if strings.Contains(page, "hole") {
		t.Error("the frames that were passed over show as a hole")
	}
}

func TestLadderShowsProofFromOutsideTheFlow(t *testing.T) {
	var c traffic.Capture
	cpu := c.DialS7(client, server)
	cpu.Poll(5, time.Second)
	cpu.Ask()
	cpu.Server.Close()
	again := c.Join("192.0.2.10:49153", server)
	again.Client.Segment(reassembly.SYN, nil)
	again.Server.Reset()
	wantRungs(t, pageOf(t, "-", c.Pcap()), "*<TCP FIN", "*TCP SYN, on another connection (192.0.2.10:49153)", "*<TCP RST, TTL 64, on another")

	c = traffic.Capture{}
	for range 3 {
		c.AskARP(0x10, "192.0.2.10", "192.0.2.20")
		c.Wait(time.Second)
	}
	wantRungs(t, pageOf(t, "-", c.Pcap()), "*ARP: 192.0.2.10 at 02:00:00:00:00:10 asks for 192.0.2.20")
}

func TestLadderShowsWindowsKeepAlivesAndICMP(t *testing.T) {
	var c traffic.Capture
	cpu := c.DialS7(client, server)
	cpu.Poll(3, time.Second)
	cpu.Ask()
	for range 5 {
		cpu.Server.Ack()
		c.SetWindow(0)
		c.Wait(3 * time.Second)
		cpu.Client.KeepAlive()
	}
	wantRungs(t, pageOf(t, "-", c.Pcap()), "*<TCP ACK, zero window", "TCP keep-alive or window probe")

	c = traffic.Capture{}
	c.Join(client, server).Client.Segment(reassembly.SYN, nil)
	c.Unreachable("192.0.2.1", 13, 0)
	wantRungs(t, pageOf(t, "-", c.Pcap()), "*TCP SYN", "*<ICMP type 3 code 13 from 192.0.2.1")
}

func TestLadderOfALineWithoutIP(t *testing.T) {
	wantRungs(t, pageOf(t, "../../../pcaps/x25-line.pcap", nil), "*X.25 CALL", "*<X.25 CLEAR")
}

func TestWithoutASecondPassTheLadderHasTCP(t *testing.T) {
	var c traffic.Capture
	pulledCable(&c, client, server)
	for _, name := range []string{"TMPDIR", "TMP", "TEMP"} {
		t.Setenv(name, "/no/such/folder") // so a pipe cannot be read again, like an interface
	}
	page := pageOf(t, "-", c.Pcap())
	wantRungs(t, page, "TCP SYN", "<TCP SYN-ACK", "*TCP retransmission")
	if !strings.Contains(page, "Only TCP's part is drawn") {
		t.Error("the page does not say that the PDUs are missing")
	}
}

func TestSamplesPage(t *testing.T) {
	page := pageOf(t, sample, nil)
	for pattern, want := range map[string]int{
		`<table class="ladder">`:                         2,
		`<div class="band">`:                             6,
		`<figure`:                                        3,
		`<g class="mark failed">.*>1</text>`:             6, // three resets, at both ends
		`<g class="mark degraded">.*>2</text>`:           2,
		`cx="33.4\d%".*>1</text>`:                        2, // the first reset comes 401 s into 20 minutes
		`<text x="[\d.]+%" y="15"[^>]*>08:[012]0</text>`: 3,
		`pcaps`: 0,
	} {
		if got := len(regexp.MustCompile(pattern).FindAllString(page, -1)); got != want {
			t.Errorf("%s: %d times, want %d", pattern, got, want)
		}
	}
}

// crowdedCapture fills each part of the page past its limit. Only its last problem is of another kind.
func crowdedCapture() []byte {
	var c traffic.Capture
	for i := range 250 {
		cpu := c.DialS7(fmt.Sprintf("[2001:db8:1111:2222:3333:4444:%d:1]:49152", i), fmt.Sprintf("[2001:db8:1111:2222:3333:4444:%d:2]:102", i))
		cpu.Client.Send(traffic.TPKT(traffic.DT0(traffic.S7Write(99, traffic.S7Item(traffic.S7Flags, 0, i, 0, traffic.S7Byte, 1), 1))))
		cpu.Server.Send(traffic.TPKT(traffic.DT0(traffic.S7WriteAnswer(99, 0xff))))
		cpu.Poll(5, time.Minute)
		cpu.Ask()
		cpu.Server.Close()
	}
	pulledCable(&c, client, server)
	return c.Pcap()
}

func TestPageCountsWhatItLeavesOut(t *testing.T) {
	page := pageOf(t, "-", crowdedCapture())
	for _, want := range []string{
		`<article id="problem-15"`, `<article id="problem-251"`,
		"Problems left out: 35.", "Devices not drawn: 486.", "Devices left out: 302.", "Changes left out: 50.",
	} {
		if !strings.Contains(page, want) {
			t.Errorf("%q is not on the page", want)
		}
	}
	if len(page) > 1<<20 {
		t.Errorf("the page has %d octets", len(page))
	}
}
