package dissect

import (
	"bytes"
	"fmt"
)

// signatureSize is how many first octets are enough to tell what a stream is.
const signatureSize = 16

var signatures = []struct{ prefix, name string }{
	{"\x16\x03", "TLS"}, {"\x17\x03", "TLS"}, {"\x15\x03", "TLS"},
	{"GET ", "HTTP"}, {"POST ", "HTTP"}, {"HEAD ", "HTTP"}, {"PUT ", "HTTP"}, {"OPTIONS ", "HTTP"}, {"CONNECT ", "HTTP"},
	{"HTTP/", "HTTP"}, {"PRI * HTTP/2", "HTTP/2"}, {"SSH-", "SSH"}, {"PROXY ", "a proxy's header"},
	{"\xff\xfd", "Telnet"}, {"\xff\xfb", "Telnet"}, {"HELF", "OPC UA"}, {"\x05\x64", "DNP3"}, {"\x68\x04", "IEC 60870-5-104"},
}

// signatureOf names a well-known protocol by its first octets, or returns "".
func signatureOf(head []byte) string {
	for _, signature := range signatures {
		if bytes.HasPrefix(head, []byte(signature.prefix)) {
			return signature.name
		}
	}
	return ""
}

func describeStranger(head []byte) string {
	if name := signatureOf(head); name != "" {
		return "what looks like " + name
	}
	if !bytes.ContainsFunc(head, func(r rune) bool { return (r < ' ' || r > '~') && r != '\r' && r != '\n' }) {
		return fmt.Sprintf("text that starts with %q", head)
	}
	return fmt.Sprintf("data that starts with % x", head[:min(len(head), 8)])
}
