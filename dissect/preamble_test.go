package dissect_test

import (
	"testing"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dissecttest"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

// Each handshake is the client's message, the proxy's, the client's, and so on.
var proxyHandshakes = map[string][]string{
	"SOCKS5":               {"\x05\x01\x00", "\x05\x00", "\x05\x01\x00\x01\xc0\x00\x02\x14\x00\x66", "\x05\x00\x00\x01\x00\x00\x00\x00\x00\x00"},
	"SOCKS5 with a login":  {"\x05\x02\x00\x02", "\x05\x02", "\x01\x02op\x03abc", "\x01\x00", "\x05\x01\x00\x03\x03plc\x00\x66", "\x05\x00\x00\x01\x03\x00\x00\x07\x00\x00"},
	"SOCKS4":               {"\x04\x01\x00\x66\xc0\x00\x02\x14op\x00", "\x00\x5a\x00\x00\x00\x00\x00\x00"},
	"HTTP":                 {"CONNECT plc:102 HTTP/1.1\r\nHost: plc\r\n\r\n", "HTTP/1.1 200 Connection established\r\n\r\n"},
	"HTTP with a password": {"CONNECT plc:102 HTTP/1.1\r\n\r\n", "HTTP/1.1 407 Who?\r\n\r\nSay who.", "CONNECT plc:102 HTTP/1.1\r\nProxy-Authorization: Basic b3A=\r\n\r\n", "HTTP/1.0 200 OK\r\n\r\n"},
	"PROXY version 1":      {"PROXY TCP4 192.0.2.1 192.0.2.2 5 102\r\n"},
	"PROXY version 2":      {"\r\n\r\n\x00\r\nQUIT\n\x21\x11\x00\x04abcd"},
}

func TestAProxysHandshakeIsSteppedOver(t *testing.T) {
	for name, messages := range proxyHandshakes {
		for _, cut := range []bool{false, true} {
			var capture traffic.Capture
			conn := capture.Dial(client, "192.0.2.1:1080")
			for i, message := range messages {
				sender := []*traffic.Peer{conn.Client, conn.Server}[i%2]
				segments := [][]byte{[]byte(message)}
				if cut && i > 0 {
					segments = singleOctets([]byte(message))
				}
				for _, segment := range segments {
					sender.Send(segment)
				}
			}
			conn.Client.Send(traffic.TPKT(traffic.CR(1, 0, 0)))
			conn.Server.Send(traffic.TPKT(traffic.CC(1, 2, 0, 0)))
			result := dissecttest.Run(t, &capture, dissect.Options{})
			if len(result.PDUs) != 2 || findings(result) != "" || result.Flows[0].Get("health") != "ok" {
				t.Errorf("%s, cut %v: %d PDUs and %q", name, cut, len(result.PDUs), findings(result))
			}
		}
	}
}

func FuzzProxyHandshake(f *testing.F) {
	for _, messages := range proxyHandshakes {
		messages = append(messages, "", "")
		f.Add([]byte(messages[0]), []byte(messages[1]), []byte(messages[2]))
	}
	f.Fuzz(func(t *testing.T, first, answer, second []byte) {
		if len(first)+len(answer)+len(second) > 1<<15 {
			return
		}
		var capture traffic.Capture
		conn := capture.Dial(client, server)
		conn.Client.Send(first)
		conn.Server.Send(answer)
		conn.Client.Send(second)
		dissecttest.Check(t, &capture, dissect.Options{})
	})
}
