package rdp_test

import (
	"testing"

	"github.com/tpktdump/tpktdump/dissect/internal/payload"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/payloadtest"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/rdp"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

func negotiation(f *payloadtest.Flow, variablePart []byte) {
	if rdp.IsNegotiation(variablePart) {
		f.Negotiation(f.Out, f.Out.From == record.Server, variablePart)
	}
}

func negotiate(t *testing.T, answer []byte) *payloadtest.Flow {
	f := payloadtest.New(t)
	payloadtest.Equal(t, f.Send(record.Client, negotiation, traffic.RDPRequest("alice", 3)), "RDP user alice offers TLS, CredSSP (NLA)")
	f.WantFields("rdp.cookie=Cookie: mstshash=alice", "rdp.requested_protocols=3")
	f.Send(record.Server, negotiation, answer)
	return f
}

func TestIsNegotiation(t *testing.T) {
	for variablePart, want := range map[string]bool{
		string(traffic.RDPResponse(0)): true, "Cookie: msts=1.2.0000\r\n": true, "tsv://farm\r\n\x01\x00\x08\x00\x00\x00\x00\x00": true,
		"": false, "\xc1\x02\x01\x00\xc2\x02\x01\x02": false, "\x01\x06abcdef": false, "\xc2\x09Cookie:\r\n": false, "A\x03x\r\n": false,
	} {
		if rdp.IsNegotiation([]byte(variablePart)) != want {
			t.Errorf("%q: want %v", variablePart, want)
		}
	}
}

func TestTLSEndsTheStream(t *testing.T) {
	f := negotiate(t, traffic.RDPResponse(2))
	payloadtest.Equal(t, f.Line, "RDP selects CredSSP (NLA) in 1 ms")
	payloadtest.Equal(t, f.Foreign(f.Out.Flow, record.Client, traffic.Hex("04 10 00 00")), proto.Rest)
	payloadtest.Equal(t, payloadtest.FactsOf[*rdp.Facts](f).Selected, rdp.CredSSP)
	f.WantFindings()
}

func TestFastPath(t *testing.T) {
	f := negotiate(t, traffic.RDPResponse(0))
	for head, want := range map[string]int{
		"840a0000": 10, "80812c00": 300, "00020000": 2, "00010000": 0, "00800200": 0, "41100000": 0, "17030300": proto.Rest,
	} {
		payloadtest.Equal(t, f.Foreign(f.Out.Flow, record.Server, traffic.Hex(head)), want)
	}
}

func TestJoinedInTheMiddle(t *testing.T) {
	fastPath := traffic.Hex("840a0000")
	f := payloadtest.New(t)
	payloadtest.Equal(t, f.Client(traffic.Hex("64 0006 03eb 70 03 aabb")), "")
	payloadtest.Equal(t, f.Foreign(f.Out.Flow, record.Server, fastPath), 0)
	payloadtest.Equal(t, f.Client(traffic.Hex("64 0006 03eb 70 02 aabb")), "RDP send data")
	payloadtest.Equal(t, f.Foreign(f.Out.Flow, record.Server, fastPath), 10)

	f = payloadtest.New(t)
	f.Out.Flow.Ends.Side[record.Server].Port = rdp.Port
	payloadtest.Equal(t, f.Foreign(f.Out.Flow, record.Server, fastPath), 10)
}

func TestFailure(t *testing.T) {
	f := negotiate(t, traffic.RDPFailure(5))
	payloadtest.Equal(t, f.Line, "RDP failure (NLA (CredSSP) required by server) in 1 ms")
	f.WantFindings("note rdp.negotiation_failed")
	payloadtest.Equal(t, f.Status().Outcome, record.Refused)
	payloadtest.Equal(t, payloadtest.FactsOf[*rdp.Facts](f).Failure, rdp.NLARequired)
	negotiate(t, traffic.RDPFailure(1<<31)).WantFindings("note rdp.negotiation_failed: the server turned down the security negotiation: unknown (code 2147483648)")
}

func TestPreconnectionPDU(t *testing.T) {
	for head, want := range map[string]int{
		"10000000 00000000 01000000 07000000":           16,
		"16000000 00000000 02000000 07000000 0200 4100": 22,
		"17000000 00000000 02000000 07000000 0200 4100": 0,
		"10000000 01000000 01000000 07000000":           0,
		"03000013 0ee00000 00000001 00080003":           0,
	} {
		payloadtest.Equal(t, payload.PreambleLength(traffic.Hex(head)), want)
	}
}

func TestALogonInTheClearIsMasked(t *testing.T) {
	f := negotiate(t, traffic.RDPResponse(0))
	f.Out.Extras.Mask = true
	logon := append(traffic.Hex("64 0006 03eb 70 0a 40000000"), "sesame"...)
	f.Client(logon)
	payloadtest.Equal(t, string(logon[len(logon)-6:]), "******")
}

func TestMalformed(t *testing.T) {
	f := payloadtest.New(t)
	f.Send(record.Client, negotiation, []byte("Cookie: mstshash=bob\r\n"))
	f.WantFindings()
	f.Send(record.Client, negotiation, []byte("Cookie: mstshash=bob\r\n\x01\x00"))
	f.WantFindings("error rdp.malformed")
}

func TestCutEverywhere(t *testing.T) {
	payloadtest.CutEverywhere(t, negotiation, traffic.RDPRequest("alice", 3), traffic.RDPResponse(1))
}

func FuzzRDP(f *testing.F) {
	decode := func(f *payloadtest.Flow, pdu []byte) {
		if rdp.IsNegotiation(pdu) {
			negotiation(f, pdu)
		} else {
			payloadtest.TSDU(f, pdu)
		}
		if len(pdu) >= proto.HeaderSize {
			f.Foreign(f.Out.Flow, f.Out.From, pdu)
		}
		payload.PreambleLength(pdu)
	}
	payloadtest.Fuzz(f, decode, traffic.RDPRequest("alice", 3), traffic.RDPResponse(0), traffic.Hex("64000603eb7002aabb"), traffic.RDPFailure(5))
}

func TestACutCookieIsLeftOut(t *testing.T) {
	f := payloadtest.New(t)
	f.Out.Partial = true
	payloadtest.Equal(t, f.Send(record.Client, negotiation, []byte("Cookie: mstshash=op")), "RDP [partial]")
	payloadtest.Equal(t, f.Send(record.Client, negotiation, []byte("Cookie: mstshash=op\r\n")), "RDP user op [partial]")
}
