package dissect

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/container/pack"
)

// This file lists the fields of a recognised TCP flow, for packing and unpacking.

// pack packs the flow, or unpacks it into one that has only its analyzer and its member.
// It returns the memory that counts against the budget, which only packing can tell.
func (f *tcpFlow) pack(c *pack.Codec) (size int) {
	f.packObserved(c)
	pack.Span(c, &f.lastSeen)
	pack.Uint(c, &f.client)
	pack.Optional(c, &f.conn)
	f.conn.Pack(c, f)
	f.packEnds(c)
	f.flow.pack(c)
	f.packDecoder(c)

	// Activity grows with what is to be printed, and evictions must not depend on that.
	size = c.Size()
	if pack.Optional(c, &f.flow.Activity) {
		f.flow.Activity.Pack(c)
	}
	return size
}

// packObserved comes first, since it is all that the pair's other flows mostly ask for.
func (f *tcpFlow) packObserved(c *pack.Codec) {
	c.Time(&f.started)
	f.observer.Pack(c)
}

// packEnds packs what of the flow's Ends its Conn does not tell. To unpack, it makes the flow.
func (f *tcpFlow) packEnds(c *pack.Codec) {
	var l link
	if !c.Unpacking() {
		l = f.flow.link()
	}
	c.Octets(l.macs[record.Client][:])
	c.Octets(l.macs[record.Server][:])
	pack.Uint(c, &l.vlan)
	if !c.Unpacking() {
		return
	}

	ends := f.member.ends.Value()
	if ends == nil {
		ends = f.newEnds(l)
	}
	f.flow = f.analyzer.flowOf(ends)
	f.flow.Pair = &f.findPair().Pair
}

func (f *flow) pack(c *pack.Codec) {
	f.Pack(c)
	pack.Uint(c, &f.shown)
	pack.Keep(c, &f.trouble)
}

func (f *tcpFlow) packDecoder(c *pack.Codec) {
	if c.Unpacking() {
		f.decoder = &decoder{analyzer: f.analyzer, flow: f.flow, segments: &f.observer}
	}
	d := f.decoder
	pack.Common(c, &d.protocol)
	for end := range d.cutters {
		d.cutters[end].Pack(c, d.protocol.framing, d)
		pack.Uint(c, &d.lostBy[end])
	}
	pack.Uint(c, &d.client)
	c.Bool(&d.filtered)

	packing, ok := d.protocol.Protocol.(proto.Packing)
	if !ok {
		c.Refuse()
		return
	}
	if c.Unpacking() {
		f.flow.session = packing.Reopen(&f.flow.Flow)
	}
	proto.PackSession(c, f.flow.session)
}
