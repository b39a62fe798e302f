package x25

import "bytes"

// The protocols that the caller of this package decodes or recognises by content.
const (
	PAD  = "pad"
	COTP = "cotp"
	IP   = "ip"
	IPv6 = "ipv6"
	CLNP = "clnp"
)

// protocolIDs holds the starts of call user data (X.29, X.264 and RFC 1356
// §3.2). The first that matches counts.
var protocolIDs = []struct {
	prefix []byte
	name   string
}{
	{[]byte{0x01}, PAD},
	{[]byte{0x03, 0x01, 0x01}, COTP},
	{[]byte{0x03, 0x01, 0x02}, "cltp"},
	{[]byte{0x80, 0, 0, 0, 0x08, 0x00}, IP},
	{[]byte{0x80, 0, 0, 0, 0x86, 0xdd}, IPv6},
	{[]byte{0x80}, "snap"},
	{[]byte{0x81}, CLNP},
	{[]byte{0x82}, "esis"},
	{[]byte{0x83}, "isis"},
	{[]byte{0x8e}, IPv6},
	{[]byte{0xc3}, "qllc"},
	{[]byte{0xcc}, IP},
	{[]byte{0xcf}, "ppp"},
}

// Protocol returns the protocol that the user data of a Call names, or "".
func (p *Packet) Protocol() string {
	if p.DataLength == 1 && bytes.Equal(p.Data, []byte{0}) {
		return "multiplexed" // RFC 1356 §3.3
	}
	for _, id := range protocolIDs {
		if bytes.HasPrefix(p.Data, id.prefix) {
			return id.name
		}
	}
	return ""
}
