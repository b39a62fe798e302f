package mask_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/input/capture"
	"github.com/tpktdump/tpktdump/internal/pipeline"
	"github.com/tpktdump/tpktdump/internal/pipeline/mask"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

func open(c *traffic.Capture) capture.Source {
	return capture.Open([]string{"-"}, capture.Options{Stdin: bytes.NewReader(c.Pcap())})
}

func masked(t *testing.T, inner capture.Source) []reassembly.Frame {
	t.Helper()
	source := mask.NewSource(inner, mask.Options{})
	var frames []reassembly.Frame
	for {
		var frame reassembly.Frame
		err := source.Next(&frame)
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			t.Fatal(err)
		}
		frame.Data = bytes.Clone(frame.Data)
		frames = append(frames, frame)
	}
	if err := errors.Join(source.Shortfall(), source.Close()); err != nil {
		t.Fatal(err)
	}
	return frames
}

var anyAddress = regexp.MustCompile(`\d+\.\d+\.\d+\.\d+|[0-9a-f]{2}(:[0-9a-f]{2}){5}`)

// story is all that must outlast masking, and the IP addresses that must not.
func story(t *testing.T, source capture.Source) (lines []string, hosts []netip.Addr) {
	t.Helper()
	_, err := pipeline.New(pipeline.Config{}).Each(source, pipeline.Hooks{Record: func(r *record.Record) error {
		switch r.Kind {
		case record.PDU:
			lines = append(lines, fmt.Sprint("pdu ", r.Frame, len(r.Values)))
		case record.Finding:
			lines = append(lines, fmt.Sprint(r.Rule.ID, r.Frame))
		case record.Flow:
			lines = append(lines, fmt.Sprint(r.Frame, r.Report.Health, r.Report.Outcome, anyAddress.ReplaceAllString(r.Report.Verdict, "")))
			hosts = append(hosts, r.Ends.Side[record.Client].IP, r.Ends.Side[record.Server].IP)
		default:
		}
		return nil
	}})
	if err := errors.Join(err, source.Close()); err != nil {
		t.Fatal(err)
	}
	slices.Sort(lines)
	return lines, slices.DeleteFunc(hosts, func(ip netip.Addr) bool { return !ip.IsValid() })
}

func checkChecksums(t *testing.T, frame *reassembly.Frame) {
	t.Helper()
	packet := gopacket.NewPacket(frame.Data, layers.LayerTypeEthernet, gopacket.Default)
	ip, isIPv4 := packet.NetworkLayer().(*layers.IPv4)
	if !isIPv4 || len(frame.Data) < frame.Length {
		return
	}
	sums := [][]byte{ip.Contents}
	if ip.Protocol == layers.IPProtocolTCP {
		size := len(ip.Payload)
		sums = append(sums, slices.Concat(ip.SrcIP, ip.DstIP, []byte{0, byte(ip.Protocol), byte(size >> 8), byte(size)}, ip.Payload))
	}
	for _, octets := range sums {
		sum := 0
		for i, octet := range octets {
			sum += int(octet) << (8 * (1 - i%2))
		}
		if sum%0xffff != 0 {
			t.Errorf("frame %d has a wrong checksum", frame.Number)
		}
	}
}

func TestTheSamplesKeepTheirStoryAndLoseTheirAddresses(t *testing.T) {
	paths, _ := filepath.Glob("../../../pcaps/*.pcap")
	if len(paths) == 0 {
		t.Fatal("no samples")
	}
	for _, path := range paths {
		sample := func() capture.Source { return capture.Open([]string{path}, capture.Options{}) }
		want, hosts := story(t, sample())
		got, _ := story(t, mask.NewSource(sample(), mask.Options{}))
		if !slices.Equal(got, want) {
			t.Errorf("%s tells\n%q\nand masked\n%q", path, want, got)
		}
		for _, frame := range masked(t, sample()) {
			checkChecksums(t, &frame)
			for _, host := range hosts {
				if bytes.Contains(frame.Data, host.AsSlice()) {
					t.Errorf("%s: frame %d still has %v", path, frame.Number, host)
				}
			}
		}
	}
}

func TestICMPAndARPAreMaskedLikeTheRest(t *testing.T) {
	var c traffic.Capture
	c.AskARP(0x1234, "192.0.2.10", "192.0.2.20")
	c.Join("192.0.2.10:49152", "192.0.2.20:102").Client.Segment(reassembly.SYN, nil)
	c.Unreachable("192.0.2.1", 13, 0)
	var verdict string
	_, err := pipeline.New(pipeline.Config{}).Each(mask.NewSource(open(&c), mask.Options{}), pipeline.Hooks{Record: func(r *record.Record) error {
		if r.Kind == record.Flow {
			verdict = r.Report.Verdict
		}
		return nil
	}})
	if err != nil || !regexp.MustCompile(`^198\.18\.0\.3 .* prohibited`).MatchString(verdict) {
		t.Errorf("got %q, %v", verdict, err)
	}
	for _, frame := range masked(t, open(&c)) {
		if bytes.Contains(frame.Data, []byte{192, 0, 2}) || bytes.Contains(frame.Data, []byte{0, 0, 0x12, 0x34}) {
			t.Errorf("frame %d is % x", frame.Number, frame.Data)
		}
	}
}

func TestAPasswordIsBlankedHoweverItIsCut(t *testing.T) {
	const password = "QWXYZQWXYZ"
	request := traffic.OSIConnect(traffic.MMSContext, password, traffic.MMSInitiate(false))
	whole := traffic.TPKT(traffic.DT0(request))
	inTPKT := bytes.Index(whole, []byte(password)) + 4
	inTSDU := bytes.Index(request, []byte(password)) + 4
	for name, send := range map[string]func(*traffic.Capture, *traffic.Peer){
		"whole": func(_ *traffic.Capture, p *traffic.Peer) { p.Send(whole) },
		"sent again": func(c *traffic.Capture, p *traffic.Peer) {
			p.Send(whole)
			c.Retransmit(c.Last(), 2, time.Second)
		},
		"in two segments": func(_ *traffic.Capture, p *traffic.Peer) {
			p.Send(whole[:inTPKT])
			p.Send(whole[inTPKT:])
		},
		"out of order": func(c *traffic.Capture, p *traffic.Peer) {
			first := p.Hold(reassembly.ACK, whole[:inTPKT])
			p.Send(whole[inTPKT:])
			c.Add(first)
		},
		"in two DTs": func(_ *traffic.Capture, p *traffic.Peer) {
			p.Send(traffic.TPKT([]byte{2, 0xf0, 0}, request[:inTSDU]))
			p.Send(traffic.TPKT(traffic.DT0(request[inTSDU:])))
		},
	} {
		var c traffic.Capture
		send(&c, c.DialCOTP("192.0.2.10:49152", "192.0.2.20:102", 0, 1).Client)
		blanks := 0
		for _, frame := range masked(t, open(&c)) {
			blanks += bytes.Count(frame.Data, []byte("*"))
			if bytes.Contains(frame.Data, []byte("QW")) || bytes.Contains(frame.Data, []byte("XY")) {
				t.Errorf("%s: frame %d has %q", name, frame.Number, frame.Data)
			}
		}
		if blanks < len(password) {
			t.Errorf("%s: only %d octets are blank", name, blanks)
		}
	}
}

func TestAddressesInsideSegmentsAreMasked(t *testing.T) {
	server := []byte{192, 0, 2, 20}
	for name, payload := range map[string][]byte{
		"H.225":   traffic.TPKT(traffic.Q931(5, 1, slices.Concat([]byte{0x7e, 0, 5, 5}, server))),
		"SOCKS 5": slices.Concat([]byte{5, 1, 0, 1}, server, []byte{0, 102}),
		"text":    []byte("v1.2 at 192.0.2.20, "),
	} {
		var c traffic.Capture
		c.Dial("192.0.2.10:49152", "192.0.2.20:1720").Client.Send(payload)
		c.Retransmit(c.Last(), 1, time.Second)
		for _, frame := range masked(t, open(&c)) {
			if bytes.Contains(frame.Data, server) || bytes.Contains(frame.Data, []byte("192.0")) {
				t.Errorf("%s: frame %d is %q", name, frame.Number, frame.Data)
			}
		}
	}
}

func TestAVersionNumberIsNoAddress(t *testing.T) {
	var c traffic.Capture
	c.Dial("192.0.2.10:49152", "192.0.2.20:102").Client.Send([]byte("V4.2.1.0 ... 1.192.0.2.20"))
	frames := masked(t, open(&c))
	last := frames[len(frames)-1].Data
	if !bytes.HasSuffix(last, []byte("V4.2.1.0 ... 1.192.0.2.20")) {
		t.Errorf("got %q", last)
	}
}

func TestRealAddressesInFilters(t *testing.T) {
	for filter, want := range map[string]string{
		"ip.addr==10.0.0.1":                          "10.0.0.1",
		"src in {198.18.0.1, 10.0.0.0/8}":            "10.0.0.0/8",
		"src in {10.0.0.1..10.0.0.9}":                "10.0.0.1",
		"client == 2001:db8::1":                      "2001:db8::1",
		"eth.src == 00:1b:1b:00:00:01":               "00:1b:1b:00:00:01",
		"eth.dst == 02:6d:6b:00:00:01":               "",
		"src == 198.18.0.1 || dst == 2001:2::1":      "",
		"src == 198.0.0.0/8 || src == 127.0.0.1":     "",
		`value == "4.2.1.0"`:                         "",
		"cotp.data contains 01:02:03:04:05:06:07:08": "",
	} {
		got := mask.RealAddressIn(filter)
		if got != want {
			t.Errorf("%s: got %q, want %q", filter, got, want)
		}
	}
}

// tunnelled puts each frame of a source in VXLAN.
type tunnelled struct{ capture.Source }

func (s tunnelled) Next(frame *reassembly.Frame) error {
	if err := s.Source.Next(frame); err != nil {
		return err
	}
	const vxlanPort = 4789
	mac := []byte{0, 0x1b, 0x1b, 7, 7, 7}
	buffer := gopacket.NewSerializeBuffer()
	err := gopacket.SerializeLayers(buffer, gopacket.SerializeOptions{FixLengths: true},
		&layers.Ethernet{SrcMAC: mac, DstMAC: mac, EthernetType: layers.EthernetTypeIPv4},
		&layers.IPv4{Version: 4, Protocol: layers.IPProtocolUDP, SrcIP: []byte{203, 0, 113, 1}, DstIP: []byte{203, 0, 113, 2}},
		&layers.UDP{SrcPort: vxlanPort, DstPort: vxlanPort},
		&layers.VXLAN{ValidIDFlag: true, VNI: 7},
		gopacket.Payload(frame.Data))
	frame.Data = buffer.Bytes()
	frame.Length = len(frame.Data)
	return err
}

func TestATunnelIsDropped(t *testing.T) {
	for _, name := range []string{"s7-read.pcap", "class4.pcap", "x25-line.pcap"} {
		sample := func() capture.Source {
			return tunnelled{capture.Open([]string{"../../../pcaps/" + name}, capture.Options{})}
		}
		want, _ := story(t, sample())
		got, _ := story(t, mask.NewSource(sample(), mask.Options{}))
		if len(want) == 0 || !slices.Equal(got, want) {
			t.Errorf("%s tells\n%q\nand masked\n%q", name, want, got)
		}
		for _, frame := range masked(t, sample()) {
			if bytes.Contains(frame.Data, []byte{203, 0, 113}) || bytes.Contains(frame.Data, []byte{7, 7, 7}) {
				t.Errorf("%s: frame %d is % x", name, frame.Number, frame.Data)
			}
		}
	}
}

func FuzzSource(f *testing.F) {
	paths, _ := filepath.Glob("../../../pcaps/[chmrxy]*.pcap") // the short samples
	for _, path := range paths {
		content, err := os.ReadFile(path)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		source := mask.NewSource(capture.FromReader(bytes.NewReader(content), "input"), mask.Options{})
		var frame reassembly.Frame
		err := source.Next(&frame)
		for err == nil {
			err = source.Next(&frame)
		}
		if strings.Contains(err.Error(), "cannot be masked") {
			t.Error(err)
		}
		_ = source.Close() // the input is in memory
	})
}
