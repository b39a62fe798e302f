package tpkt_test

import (
	"bytes"
	"slices"
	"testing"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/internal/iso/tpkt"
	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dissecttest"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/recordtest"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

const client = "192.0.2.10:49152"

func TestLengths(t *testing.T) {
	rules := tpkt.Catalogue().Rules
	if len(rules) != 1 {
		t.Errorf("%d rules, but only one is tested", len(rules))
	}
	for octets, sound := range map[string]bool{
		"03 00 0000": false, "03 00 0003": false, "03 00 0004": false, "03 00 0006 02 f0": false,
		"03 00 0007 02 f0 00": true, "03 ff 0007 02 f0 00": true,
	} {
		var c traffic.Capture
		conn := c.DialCOTP(client, "192.0.2.20:102", 1, 2)
		conn.Client.Send(traffic.Hex(octets))
		conn.Client.Send(traffic.TPKT(traffic.DT0(bytes.Repeat([]byte{'x'}, 1000))))
		result := dissecttest.Run(t, &c, dissect.Options{})
		pdus := 3
		findings := []string{"tpkt.bad_length"}
		if sound {
			pdus = 4
			findings = nil
		}
		result.WantFindings(t, findings...)
		if len(result.PDUs) != pdus {
			t.Fatalf("%d PDUs with %s, want %d", len(result.PDUs), octets, pdus)
		}
		result.PDUs[pdus-1].Want(t, "tpkt.version=3", "tpkt.length=1007", "tpkt.data=", "cotp.tsdu_length=1000")
	}
}

func TestWithoutCOTP(t *testing.T) {
	var c traffic.Capture
	conn := c.Dial(client, "192.0.2.20:1720")
	conn.Client.Send(traffic.TPKT(traffic.Hex("20 80 01")))
	conn.Server.Send(traffic.TPKT())
	conn.Server.Send(traffic.TPKT(traffic.AK(1, 0, 0)))
	result := dissecttest.Run(t, &c, dissect.Options{})
	result.WantFindings(t)
	result.PDUs[0].Want(t, "tpkt.data_length=3", "tpkt.data=208001", "cotp=")
	result.PDUs[1].Want(t, "tpkt.length=4", "tpkt.data_length=0")
	result.PDUs[2].Want(t, "tpkt.data_length=5", "cotp=")
	result.Flows[0].Want(t, "protocol=tpkt")
}

func TestRDPRequestCutAnywhere(t *testing.T) {
	request := traffic.TPKT(traffic.CR(0, 0, 0, traffic.RDPRequest("operator", 3)))
	for kept := 6; kept < len(request); kept++ {
		var c traffic.Capture
		conn := c.Dial(client, "192.0.2.20:3389")
		conn.Client.Send(request)
		c.Snap(len(c.Frames[len(c.Frames)-1].Data) - len(request) + kept)
		conn.Server.Send(traffic.TPKT(traffic.CC(0, 1, 0, 0, traffic.RDPResponse(2))))
		conn.Client.Send(traffic.TLSRecord(22, make([]byte, 50)))
		result := dissecttest.Run(t, &c, dissect.Options{})
		result.WantFindings(t, "capture.snaplen")
		if len(result.PDUs) != 2 {
			t.Fatalf("cut at %d: %s", kept, result.PDUs)
		}
		result.PDUs[0].Want(t, "partial=true", "cotp.type=CR")
		result.Flows[0].Want(t, "protocol=cotp", "payload=rdp", "outcome=open")
	}
}

func TestConcatenatedTPDUsAreRecognisedOnAnyPort(t *testing.T) {
	var c traffic.Capture
	conn := c.Join(client, "192.0.2.20:7000")
	for number := range 2 {
		conn.Client.Send(traffic.TPKT(traffic.AK(1, 0, 1), traffic.Numbered(0xf0, 1, number, true)))
	}
	result := dissecttest.Run(t, &c, dissect.Options{})
	result.WantFindings(t)
	result.Flows[0].Want(t, "protocol=cotp", "pdus_c2s=4")
}

func TestTheReservedOctetIsIgnored(t *testing.T) {
	tsaps := slices.Concat(traffic.Param(0xc1, traffic.TSAP983("192.0.2.10:4100")...), traffic.Param(0xc2, traffic.TSAP983("192.0.2.20:3")...))
	request := traffic.CR(0, 0, 0x40, tsaps, traffic.Param(0xc6, 0))
	for server, findings := range map[string][]string{"192.0.2.20:102": nil, "192.0.2.20:7000": {"rfc983.irregular"}} {
		var c traffic.Capture
		pdu := traffic.TPKT1(request)
		pdu[1] = 0xff
		c.Dial(client, server).Client.Send(pdu)
		result := dissecttest.Run(t, &c, dissect.Options{})
		result.WantFindings(t, findings...)
		result.Flows[0].Want(t, "protocol=rfc983", "pdus_c2s=1")
	}
}

func FuzzStream(f *testing.F) {
	f.Add(traffic.TPKT(traffic.CR(1, 0, 0, traffic.Param(0xc0, 10))))
	f.Add(traffic.TPKT1(traffic.Hex("03 f0 00 00 78")))
	f.Add(append(traffic.Hex("03 00 0002"), traffic.TPKT(traffic.AK(1, 0, 1), traffic.DT0(nil))...))
	f.Fuzz(func(t *testing.T, octets []byte) {
		dissect.Stream(octets, dissect.Options{RFC1007: true}, func(r *record.Record) { recordtest.Check(t, r) })
	})
}
