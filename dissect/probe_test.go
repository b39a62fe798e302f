package dissect_test

import (
	"encoding/binary"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dissecttest"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

func TestRecognition(t *testing.T) {
	cr, call := traffic.TPKT(traffic.CR(1, 0, 0)), traffic.X25Call("1234", "", traffic.X25Limits(7, 2))
	get := []byte("GET / HTTP/1.1\r\n\r\n")
	for _, c := range []struct {
		name, port string
		decodeAs   map[uint16]string
		segments   [][]byte
		protocol   string // of the flow; "-" for no flow
		pdus       int
		findings   string
	}{
		{name: "a CR on any port", port: "7000", segments: [][]byte{cr}, protocol: "cotp", pdus: 1},
		{name: "a CR in single octets", port: "7000", segments: singleOctets(cr), protocol: "cotp", pdus: 1},
		{name: "a Call on any port", port: "7000", segments: [][]byte{call}, protocol: "xot", pdus: 1, findings: "note:xot.other_port"},
		{name: "a Call on TPKT's port", port: "102", segments: [][]byte{call}, protocol: "xot", pdus: 1, findings: "note:xot.other_port"},
		{name: "a Yellow Book CONNECT", port: "7000", segments: [][]byte{traffic.YellowCommand(16, "/12+200064+10651/", "/12+1+2/")}, protocol: "yellowbook", pdus: 1},
		{name: "a CR after a line of text", port: "7000", segments: [][]byte{[]byte("HELLO THERE\r\n"), cr}, protocol: "cotp", pdus: 1, findings: "warning:stream.resync"},
		{name: "one odd TPKT proves nothing", port: "7000", segments: [][]byte{traffic.TPKT([]byte("what?"))}, protocol: "-"},
		{name: "two do", port: "7000", segments: [][]byte{traffic.TPKT([]byte("what?")), traffic.TPKT([]byte("that!"))}, protocol: "tpkt", pdus: 2},
		{name: "HTTP on port 102", port: "102", segments: [][]byte{get, get}, findings: "warning:stream.foreign"},
		{name: "HTTP on port 80", port: "80", segments: [][]byte{get}, protocol: "-"},
		{name: "a port turned off", port: "102", decodeAs: map[uint16]string{102: "none"}, segments: [][]byte{cr}, protocol: "-"},
		{name: "a port turned on", port: "7000", decodeAs: map[uint16]string{7000: "tpkt"}, segments: [][]byte{traffic.TPKT([]byte("what?"))}, protocol: "tpkt", pdus: 1},
	} {
		var capture traffic.Capture
		conn := capture.Dial(client, "192.0.2.20:"+c.port)
		for _, segment := range c.segments {
			conn.Client.Send(segment)
		}
		result := dissecttest.Run(t, &capture, dissect.Options{DecodeAs: c.decodeAs})
		protocol := "-"
		if len(result.Flows) > 0 {
			protocol = result.Flows[0].Get("protocol")
		}
		if protocol != c.protocol || len(result.PDUs) != c.pdus || findings(result) != c.findings {
			t.Errorf("%s: got %q, %d PDUs and %q; want %q, %d and %q", c.name, protocol, len(result.PDUs), findings(result), c.protocol, c.pdus, c.findings)
		}
	}
}

func singleOctets(octets []byte) (segments [][]byte) {
	for i := range octets {
		segments = append(segments, octets[i:i+1])
	}
	return segments
}

func TestAClientOnAWellKnownPortIsNotForeign(t *testing.T) {
	var capture traffic.Capture
	capture.Dial("192.0.2.10:1998", "192.0.2.20:8080").Client.Send([]byte("GET / HTTP/1.1\r\n\r\n"))
	capture.Join("192.0.2.11:1998", "192.0.2.20:80").Client.Send([]byte("GET / HTTP/1.1\r\n\r\n"))
	if result := dissecttest.Run(t, &capture, dissect.Options{}); len(result.Flows)+len(result.Findings) > 0 {
		t.Errorf("got %v and %v", result.Flows, result.Findings)
	}
}

func TestAForeignProtocolIsNamed(t *testing.T) {
	var capture traffic.Capture
	conn := capture.Dial(client, server)
	conn.Client.Send(traffic.TLSRecord(22, make([]byte, 100)))
	conn.Server.Reset()
	verdict := dissecttest.Run(t, &capture, dissect.Options{}).Flows[0].Get("verdict")
	if !strings.Contains(verdict, "TLS, with no TPKT") {
		t.Errorf("the verdict is %q", verdict)
	}
}

// Length-prefixed protocols, such as SMB and Kafka, have the very header of XOT.
func TestNoFalseHits(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 3))
	for round := range 600 {
		var capture traffic.Capture
		conn := capture.Join(client, "192.0.2.20:7000")
		if round%2 == 0 {
			conn.Handshake()
		}
		for turn := range 12 {
			message := make([]byte, 5+random.IntN([]int{20, 1400}[random.IntN(2)]))
			for i := range message {
				if round%3 != 1 || random.IntN(4) == 0 { // the others are mostly zeros
					message[i] = byte(random.IntN(256))
				}
			}
			if round%3 == 2 {
				binary.BigEndian.PutUint32(message, uint32(len(message)-4))
			}
			[]*traffic.Peer{conn.Client, conn.Server}[turn%2].Send(message)
		}
		if result := dissecttest.Run(t, &capture, dissect.Options{}); len(result.Flows) > 0 {
			t.Fatalf("round %d: noise was taken for %s", round, result.PDUs[0])
		}
	}
}

func TestPDUsBeforeTheProofAreKept(t *testing.T) {
	var capture traffic.Capture
	conn := capture.Join(client, "192.0.2.20:7000")
	for n := range byte(3) {
		conn.Client.Send(traffic.X25Data(n, 0, []byte("DATA proves nothing")))
		conn.Server.Send(traffic.X25RR(n + 1))
	}
	result := dissecttest.Run(t, &capture, dissect.Options{})
	result.WantFindings(t)
	if len(result.PDUs) != 6 {
		t.Errorf("got %d PDUs", len(result.PDUs))
	}
}
