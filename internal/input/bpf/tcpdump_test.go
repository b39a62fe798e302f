package bpf

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/google/gopacket/pcapgo"

	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

func compareWithTcpdump(t *testing.T, text string, frames []reassembly.Frame) {
	t.Helper()
	if _, err := exec.LookPath("tcpdump"); err != nil {
		t.Skip("tcpdump is not installed")
	}
	filter := mustCompile(t, text)
	var ours []int64
	var capture traffic.Capture
	for i, frame := range frames {
		capture.Add(frame.Data)
		if matches(t, filter, frame) {
			ours = append(ours, capture.Frames[i].Time)
		}
	}
	file := capture.Pcap()
	binary.LittleEndian.PutUint32(file[20:], uint32(frames[0].Link))
	theirs := timesKept(t, text, file)
	if !slices.Equal(ours, theirs) {
		t.Errorf("%s on %v: kept the frames at %v, tcpdump those at %v", text, frames[0].Link, ours, theirs)
	}
}

func timesKept(t *testing.T, text string, file []byte) (times []int64) {
	t.Helper()
	// With its optimizer on, tcpdump refuses a filter that nothing can match.
	command := exec.Command("tcpdump", "-O", "-r", "-", "-w", "-", text)
	var complaint strings.Builder
	command.Stdin = bytes.NewReader(file)
	command.Stderr = &complaint
	kept, err := command.Output()
	if err != nil {
		t.Fatalf("%s: %v: %s", text, err, &complaint)
	}
	reader, err := pcapgo.NewReader(bytes.NewReader(kept))
	if err != nil {
		t.Fatal(err)
	}
	for {
		_, info, err := reader.ReadPacketData()
		if errors.Is(err, io.EOF) {
			return times
		}
		if err != nil {
			t.Fatal(err)
		}
		times = append(times, info.Timestamp.UnixNano())
	}
}

// randomComparison starts with an accessor, since tcpdump requires the protocol only of an operator's left side.
func randomComparison(random *rand.Rand) string {
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	text := pick("tcp[13]", "tcp[2:2]", "udp[0:4]", "ip[9]", "ip[ip[0] & 7]", "ip6[6]", "ether[12:2]", "icmp[0]", "arp[7]")
	for range random.IntN(4) {
		text += pick(" + ", " - ", " * ", " & ", " | ", " ^ ") + pick("1", "6", "0x66", "len", "(len / 7)", "(len % 9 << 2)", "(len >> 3)")
	}
	return text + pick(" = ", " != ", " < ", " <= ", " > ", " >= ") + pick("0", "6", "102", "len")
}

func randomFilter(random *rand.Rand, depth int) string {
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	end := pick("", "", "src ", "dst ", "src or dst ", "src and dst ")
	choice := random.IntN(8)
	switch {
	case depth > 0 && choice < 5:
		return randomFilter(random, depth-1) + pick(" and ", " or ", " && ", " || ", " or ") + randomFilter(random, depth-1)
	case depth > 0 && choice < 7:
		return pick("", "not ", "!") + "(" + randomFilter(random, depth-1) + ")"
	default:
		return pick("", "", "not ") + pick(
			pick("tcp", "udp", "ip", "ip6", "iso", "vlan", "vlan 5", "proto 29", "ip6 proto 6", "iso proto 0"),
			pick("arp", "icmp", "icmp6", "broadcast", "multicast", "ip multicast", "greater 110", "less 102"),
			randomComparison(random),
			pick("", "tcp ", "udp ")+end+pick("port 102", "port 53 or 1998", "port 102 and not 49152", "portrange 53-102"),
			end+pick("host 192.0.2.1", "host 10.1.2.3 or 2001:db8::1", "net 192.0.2", "net (10.0.0.0/8 or 2001:db8:1::/48)"),
			"ether "+end+"host 02:00:00:00:00:0"+pick("1", "2", "3"),
		)
	}
}

func TestSameAsTcpdumpOnEthernet(t *testing.T) {
	var frames []reassembly.Frame
	for _, sample := range samples {
		frames = append(frames, frameOf(ethernet, sample.hex))
	}
	for text := range meanings {
		compareWithTcpdump(t, text, frames)
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		compareWithTcpdump(t, randomFilter(random, 3), frames)
	}
}

func TestSameAsTcpdumpOnOtherLinks(t *testing.T) {
	for _, test := range linkHeaders {
		if !test.tcpdump {
			continue
		}
		var frames []reassembly.Frame
		for i, header := range test.headers {
			if header != "-" {
				frames = append(frames, frameOf(test.link, header+linkPayloads[i]))
			}
		}
		for _, text := range linkFilters {
			compareWithTcpdump(t, text, frames)
		}
	}
}
