// Package yellowbook decodes the Yellow Book transport service over TCP (IEN 153).
package yellowbook

import "github.com/tpktdump/tpktdump/dissect/internal/proto"

// keptScratch is the largest buffer for joining fragments that is kept between letters.
const keptScratch = 4 << 10

type protocol struct {
	scratch []byte // shared by all sessions, which decode one letter at a time
}

// New returns the protocol. Its PDUs are letters.
func New() proto.Protocol { return &protocol{scratch: make([]byte, 0, keptScratch)} }

func (p *protocol) Open(flow *proto.Flow) proto.Session {
	return &session{flow: flow, scratch: p.scratch}
}

// Inspect has neither a port nor a length to go by, so it trusts only a CONNECT with readable addresses.
func (p *protocol) Inspect(pdu []byte, length int) proto.Evidence {
	l := parse(pdu)
	mayGoOn := l.endsTooSoon && len(pdu) < length
	switch {
	case l.fault != "" && !mayGoOn:
		return proto.Unsound
	case l.kind == connect && l.namesBothEnds(p.scratch):
		return proto.Request
	}
	return proto.Opaque
}

// namesBothEnds reports whether a CONNECT has two readable addresses, or one in the form that IEN 153 gives.
func (l *letter) namesBothEnds(scratch []byte) bool {
	called := l.parameters[calledAddress]
	calling := l.parameters[callingAddress]
	if called.length() == 0 || !called.readable() || !calling.readable() {
		return false
	}
	if hasTCPComponent(called.appendTo(scratch)) {
		return true
	}
	return calling.length() > 0 && l.fault == ""
}
