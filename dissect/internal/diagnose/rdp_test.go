package diagnose_test

import (
	"testing"

	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

// RDP's security protocols.
const rdpTLS, rdpNLA = 1, 2

var (
	serverHello  = traffic.TLSRecord(22, traffic.Hex("02 000002 0303"))
	changeCipher = traffic.TLSRecord(20, []byte{1})
)

// clientHello offers at most TLS 1.0 with minor 1, and 1.2 with 3.
func clientHello(minor byte) []byte { return traffic.TLSRecord(22, []byte{1, 0, 0, 2, 3, minor}) }

func fatalAlert(description byte) []byte { return traffic.TLSRecord(21, []byte{2, description}) }

func offerRDP(c *traffic.Capture, offered uint32) traffic.Conn {
	conn := c.Dial(hmi, "192.0.2.20:3389")
	conn.Client.Send(traffic.TPKT(traffic.CR(0, 0, 0, traffic.RDPRequest("operator", offered))))
	return conn
}

func negotiateRDP(c *traffic.Capture, offered uint32, answer []byte) traffic.Conn {
	conn := offerRDP(c, offered)
	conn.Server.Send(traffic.TPKT(traffic.CC(0, 0x1234, 0, 0, answer)))
	return conn
}

func TestRDPNegotiation(t *testing.T) {
	const nlaRequired = 5
	check(t, []situation{
		{"the server demands NLA", func(c *traffic.Capture) {
			negotiateRDP(c, rdpTLS, traffic.RDPFailure(nlaRequired))
		}, "failed setup.security", []string{"code 5", "only TLS", "Turn Network Level Authentication on"}},
		{"it demands what was offered", func(c *traffic.Capture) {
			negotiateRDP(c, rdpTLS|rdpNLA, traffic.RDPFailure(nlaRequired))
		}, "failed setup.security", []string{"was on offer", "!Turn"}},
		{"it closes on a narrow offer", func(c *traffic.Capture) {
			offerRDP(c, 0).Server.Close()
		}, "failed setup.security", []string{"only standard RDP security"}},
		{"it closes on a full offer", func(c *traffic.Capture) {
			offerRDP(c, rdpTLS|rdpNLA).Server.Close()
		}, "failed setup.refused", []string{"!Turn"}},
		{"the client leaves when it gets less than its best", func(c *traffic.Capture) {
			negotiateRDP(c, rdpTLS|rdpNLA, traffic.RDPResponse(rdpTLS)).Client.Close()
		}, "failed setup.security", []string{"insists on NLA"}},
		{"it gets its best, and leaves to ask for the password", func(c *traffic.Capture) {
			negotiateRDP(c, rdpTLS|rdpNLA, traffic.RDPResponse(rdpNLA)).Client.Reset()
		}, "ok", []string{"password prompt"}},
		{"the server refuses the MCS connection", func(c *traffic.Capture) {
			conn := negotiateRDP(c, 0, traffic.RDPResponse(0))
			conn.Client.Send(traffic.TPKT(traffic.DT0(traffic.Hex("7f65 03 040101"))))
			conn.Server.Send(traffic.TPKT(traffic.DT0(traffic.Hex("7f66 03 0a010e"))))
		}, "failed setup.association", []string{"result 14"}},
		{"it closes on the MCS connection", func(c *traffic.Capture) {
			conn := negotiateRDP(c, 0, traffic.RDPResponse(0))
			conn.Client.Send(traffic.TPKT(traffic.DT0(traffic.Hex("7f65 03 040101"))))
			conn.Server.Reset()
		}, "failed setup.security", []string{"encryption level"}},
	})
}

func TestTLSHandshake(t *testing.T) {
	sayHello := func(c *traffic.Capture, minor byte) traffic.Conn {
		conn := negotiateRDP(c, rdpTLS, traffic.RDPResponse(rdpTLS))
		conn.Client.Send(clientHello(minor))
		return conn
	}
	check(t, []situation{
		{"the client is too old", func(c *traffic.Capture) {
			sayHello(c, 1).Server.Send(fatalAlert(70))
		}, "failed setup.security", []string{"alert 70", "TLS 1.0", "Turn TLS 1.2 on"}},
		{"a new client has no cipher in common", func(c *traffic.Capture) {
			sayHello(c, 3).Server.Send(fatalAlert(40))
		}, "failed setup.security", []string{"cipher suite", "!Turn TLS 1.2 on"}},
		{"the certificate has expired", func(c *traffic.Capture) {
			conn := sayHello(c, 3)
			conn.Server.Send(serverHello)
			conn.Client.Send(fatalAlert(45))
		}, "failed setup.security", []string{"The client ended", "server's certificate"}},
		{"the server resets on the hello", func(c *traffic.Capture) {
			sayHello(c, 3).Server.Reset()
		}, "failed setup.security", []string{"ClientHello"}},
		{"the server resets on the key exchange", func(c *traffic.Capture) {
			conn := sayHello(c, 3)
			conn.Server.Send(serverHello)
			conn.Client.Send(changeCipher)
			conn.Server.Reset()
		}, "failed setup.security", []string{"key exchange"}},
		{"the client leaves on the certificate", func(c *traffic.Capture) {
			conn := sayHello(c, 3)
			conn.Server.Send(serverHello)
			conn.Client.Close()
		}, "failed setup.security", []string{"trusts"}},
		{"the hello gets no answer", func(c *traffic.Capture) {
			conn := sayHello(c, 3)
			conn.Server.Ack()
			c.Wait(20 * sec)
			conn.Client.Close()
		}, "failed setup.security", []string{"no answer came in 20 s"}},
		{"the capture ends on the hello", func(c *traffic.Capture) { sayHello(c, 3).Server.Ack() }, "ok", nil},
		{"the capture lacks the server's part", func(c *traffic.Capture) {
			conn := sayHello(c, 3)
			conn.Server.Lose(serverHello, changeCipher)
			conn.Client.Send(changeCipher)
			c.Wait(20 * sec)
			conn.Server.Reset()
		}, "ok", nil},
		{"a whole session, with a warning", func(c *traffic.Capture) {
			conn := sayHello(c, 3)
			conn.Server.Send(traffic.TLSRecord(21, []byte{1, 112}), serverHello)
			conn.Client.Send(changeCipher)
			conn.Server.Send(changeCipher)
			conn.Server.Reset()
		}, "ok", []string{"encrypted with TLS"}},
	})
}
