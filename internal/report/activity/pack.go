package activity

import "github.com/tpktdump/tpktdump/internal/container/pack"

// Pack packs or unpacks what an idle flow did.
func (f *Flow) Pack(c *pack.Codec) {
	for side := range f.Identity {
		f.Identity[side].pack(c)
	}
	for i := range pack.Slice(c, &f.Changes) {
		f.Changes[i].pack(c)
	}
	for i := range pack.Slice(c, &f.Blocks) {
		c.String(&f.Blocks[i].Name)
		c.Frame(&f.Blocks[i].Frame)
	}
	c.String(&f.Wanted)
	f.Times.Pack(c)
	c.String(&f.Target)
	c.Bool(&f.Accepted)
	c.Bool(&f.ClosedOn)
	c.Bool(&f.OneWay)
}

func (i *Identity) pack(c *pack.Codec) {
	c.String(&i.Vendor)
	c.String(&i.Model)
	c.String(&i.Revision)
	c.String(&i.Name)
}

func (change *Change) pack(c *pack.Codec) {
	c.String(&change.Action)
	c.String(&change.Object)
	c.Bool(&change.Others)
	pack.Uint(c, &change.Count)
	c.Frame(&change.Frame)
	c.Time(&change.Time)
}

// Pack packs or unpacks the times.
func (t *Times) Pack(c *pack.Codec) {
	t.Histogram.Pack(c)
	for i := range pack.Slice(c, &t.Slots) {
		slot := &t.Slots[i]
		c.Time(&slot.Start)
		pack.Int(c, &slot.Count)
		pack.Span(c, &slot.Total)
		pack.Span(c, &slot.Longest)
	}
	pack.Int(c, &t.widenings)
}

// Pack packs or unpacks the histogram.
func (h *Histogram) Pack(c *pack.Codec) {
	pack.Uint(c, &h.Count)
	pack.Span(c, &h.Shortest)
	pack.Span(c, &h.Longest)
	for i := range pack.Slice(c, &h.exact) {
		pack.Span(c, &h.exact[i])
	}
	for i := range pack.Slice(c, &h.buckets) {
		pack.Uint(c, &h.buckets[i])
	}
	pack.Int(c, &h.first)
}
