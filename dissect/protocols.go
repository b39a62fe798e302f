package dissect

import (
	"github.com/tpktdump/tpktdump/dissect/internal/iso/cotp"
	"github.com/tpktdump/tpktdump/dissect/internal/iso/tpkt"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/stream"
	"github.com/tpktdump/tpktdump/dissect/internal/x25/xot"
	"github.com/tpktdump/tpktdump/dissect/internal/yellowbook"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// protocol is a protocol on TCP, with what it takes to recognise it.
type protocol struct {
	proto.Protocol
	name  string // for DecodeAs
	title string // for people
	// port is the well-known one, where a plausible header is enough; 0 if there is none.
	port uint16
	// usualPorts are shared with other protocols; one PDU is enough there.
	usualPorts []uint16
	// Elsewhere it takes a connect request, or quorum PDUs in a row that are each
	// at least as good as grade. With no quorum only the request will do.
	quorum int
	grade  proto.Evidence
	// synRule, if set, forbids data in a SYN.
	synRule *record.Rule

	framing *stream.Framing
}

// framed returns nil for a protocol whose PDUs have no length header.
func (p *protocol) framed() proto.Framed {
	framed, _ := p.Protocol.(proto.Framed)
	return framed
}

func newProtocols(transport *cotp.Shared) []*protocol {
	const q931Port, rdpPort, xotPort = 1720, 3389, 1998
	onCircuit := func(flow *proto.Flow) proto.Session { return transport.Open(flow, cotp.X25) }
	return []*protocol{
		{
			Protocol:   tpkt.Protocol{Transport: transport},
			name:       "tpkt",
			title:      "TPKT",
			port:       tpkt.Port,
			usualPorts: []uint16{q931Port, rdpPort},
			quorum:     2,
			grade:      proto.Opaque,
		},
		{
			Protocol: xot.New(onCircuit),
			name:     "xot",
			title:    "XOT",
			port:     xotPort,
			// Many protocols start with a four-octet length, which looks just like an XOT header.
			quorum:  3,
			grade:   proto.Sound,
			synRule: dataInSYN,
		},
		{
			Protocol: yellowbook.New(),
			name:     "yellowbook",
			title:    "Yellow Book",
		},
	}
}

// protocolNamed returns nil for a name that is none of theirs.
func (a *Analyzer) protocolNamed(name string) *protocol {
	for _, p := range a.protocols {
		if p.name == name {
			return p
		}
	}
	return nil
}

// none turns a port off in Options.DecodeAs.
const none = "none"

// Protocols returns the names that Options.DecodeAs takes.
func Protocols() []string {
	var names []string
	for _, p := range newProtocols(nil) {
		names = append(names, p.name)
	}
	return append(names, none)
}
