package dissect

import (
	"bytes"
	"fmt"

	"github.com/tpktdump/tpktdump/dissect/internal/diagnose"
	"github.com/tpktdump/tpktdump/dissect/internal/payload"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/reassembly"
)

// How many first octets of a stream are kept to tell what it is, and how many are quoted as text and in hex.
const (
	signatureSize = 256
	quotedText    = 16
	quotedOctets  = 8
)

var signatures = []struct{ prefix, name string }{
	{"\x16\x03", "TLS"},
	{"\x17\x03", "TLS"},
	{"\x15\x03", "TLS"},
	{"GET ", "HTTP"},
	{"POST ", "HTTP"},
	{"HEAD ", "HTTP"},
	{"PUT ", "HTTP"},
	{"OPTIONS ", "HTTP"},
	{"CONNECT ", "HTTP"},
	{"HTTP/", "HTTP"},
	{"PRI * HTTP/2", "HTTP/2"},
	{"SSH-", "SSH"},
	{"\xff\xfd", "Telnet"},
	{"\xff\xfb", "Telnet"},
	{"HELF", "OPC UA"},
	{"\x05\x64", "DNP3"},
	{"\x68\x04", "IEC 60870-5-104"},
}

// signatureOf names a well-known protocol by its first octets, or returns "".
func signatureOf(head []byte) string {
	for _, signature := range signatures {
		if bytes.HasPrefix(head, []byte(signature.prefix)) {
			return signature.name
		}
	}
	if isModbus(head) {
		return "Modbus/TCP"
	}
	return payload.NameBare(head)
}

// isModbus looks for a protocol id of zero, and a length that covers the rest.
func isModbus(head []byte) bool {
	const protocolAt, lengthAt, headerSize = 2, 5, 6
	if len(head) < headerSize+2 {
		return false
	}
	return bytes.Equal(head[protocolAt:lengthAt], []byte{0, 0, 0}) && int(head[lengthAt]) == len(head)-headerSize
}

func newForeign(head []byte, expected *protocol, from record.Side, at *reassembly.Chunk) *diagnose.Foreign {
	return &diagnose.Foreign{
		Protocol:    signatureOf(head),
		Description: describeForeign(head),
		Expected:    expected.title,
		By:          from,
		At:          proto.Event{Frame: at.Frame, Time: at.Time - at.ClockStep},
	}
}

func describeForeign(head []byte) string {
	name := signatureOf(head)
	if name != "" {
		return "what looks like " + name
	}
	text := head[:min(len(head), quotedText)]
	if !bytes.ContainsFunc(text, isNotText) {
		return fmt.Sprintf("text that starts with %q", text)
	}
	return fmt.Sprintf("data that starts with % x", head[:min(len(head), quotedOctets)])
}

func isNotText(r rune) bool {
	printable := r >= ' ' && r <= '~'
	return !printable && r != '\r' && r != '\n'
}
