package x25

import "bytes"

// Protocol is what runs on a circuit.
type Protocol uint8

// The protocols that call user data can name.
const (
	NoProtocol Protocol = iota
	PAD
	COTP
	T70 // the telematic transport, which is ISO transport class 0
	CLTP
	IP
	IPv6
	CLNP
	ESIS
	ISIS
	IDRP
	NLSP
	SNAP
	PPP
	QLLC
	Compressed
	Multiplexed
)

var protocolNames = [...]string{
	PAD:         "pad",
	COTP:        "cotp",
	T70:         "t70",
	CLTP:        "cltp",
	IP:          "ip",
	IPv6:        "ipv6",
	CLNP:        "clnp",
	ESIS:        "esis",
	ISIS:        "isis",
	IDRP:        "idrp",
	NLSP:        "nlsp",
	SNAP:        "snap",
	PPP:         "ppp",
	QLLC:        "qllc",
	Compressed:  "compressed",
	Multiplexed: "multiplexed",
}

func (p Protocol) String() string { return protocolNames[p] }

// protocolID is a start of call user data (X.29, X.263, X.264 and RFC 1356 §3.2).
type protocolID struct {
	protocol Protocol
	prefix   []byte
	size     int // of the whole identifier; what follows it is the user's own
}

// The first identifier that matches counts.
var protocolIDs = []protocolID{
	{PAD, []byte{0x01}, 4},
	{T70, []byte{0x02}, 4},
	{COTP, []byte{0x03, 0x01, 0x01}, 4},
	{CLTP, []byte{0x03, 0x01, 0x02}, 4},
	{IP, []byte{0x80, 0, 0, 0, 0x08, 0x00}, 6},
	{IPv6, []byte{0x80, 0, 0, 0, 0x86, 0xdd}, 6},
	{SNAP, []byte{0x80}, 6},
	{CLNP, []byte{0x81}, 1},
	{ESIS, []byte{0x82}, 1},
	{ISIS, []byte{0x83}, 1},
	{IDRP, []byte{0x85}, 1},
	{ESIS, []byte{0x8a}, 1},
	{NLSP, []byte{0x8d}, 1},
	{IPv6, []byte{0x8e}, 1},
	{Compressed, []byte{0xb0}, 1},
	{QLLC, []byte{0xc3}, 1},
	{QLLC, []byte{0xcb}, 1},
	{IP, []byte{0xcc}, 1},
	{PPP, []byte{0xcf}, 1},
}

// nullEncapsulation is the whole user data of a call whose messages each name their protocol (RFC 1356 §3.3).
var nullEncapsulation = protocolID{Multiplexed, []byte{0}, 1}

func (p *Packet) protocolID() protocolID {
	if p.DataLength == nullEncapsulation.size && bytes.Equal(p.Data, nullEncapsulation.prefix) {
		return nullEncapsulation
	}
	for _, id := range protocolIDs {
		if bytes.HasPrefix(p.Data, id.prefix) {
			return id
		}
	}
	return protocolID{}
}

// Protocol returns the protocol that the user data of a Call names.
func (p *Packet) Protocol() Protocol { return p.protocolID().protocol }
