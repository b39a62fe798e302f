package tcpfacts

import "github.com/tpktdump/tpktdump/internal/container/pack"

// Pack packs or unpacks what the Observer has seen.
func (o *Observer) Pack(c *pack.Codec) {
	for i := range o.ends {
		o.ends[i].pack(c, i)
		pack.Uint(c, &o.mss[i])
	}
	pack.Span(c, &o.longestSilence)
	pack.Keep(c, &o.close)
	// One keep-alive or silence is enough to have this, so it is not rare where connections are idle.
	if pack.Optional(c, &o.rare) {
		o.rare.pack(c)
	}
	pack.Uint(c, &o.latest)
	c.Bool(&o.latestWasData)
	c.Bool(&o.opened)
	c.Bool(&o.unsettled)
}

func (e *end) pack(c *pack.Codec, index int) {
	e.syn.Pack(c)
	e.oldest.Pack(c)
	c.Time(&e.lastData)
	e.heard.Pack(c)
	pack.Span(c, &e.delay)
	pack.Span(c, &e.handshakeDelay)

	c.Sequence(index, &e.largestEnd)
	c.Sequence(index, &e.acked)
	c.Sequence(index, &e.next)
	pack.Uint(c, &e.segments)
	pack.Uint(c, &e.largest)
	pack.Uint(c, &e.passed)
	pack.Uint(c, &e.window)
	pack.Uint(c, &e.ttl.Low)
	pack.Uint(c, &e.ttl.High)

	c.Bool(&e.started)
	c.Bool(&e.acking)
	c.Bool(&e.peerAcking)
	c.Bool(&e.timed)
	c.Bool(&e.sentFIN)
	c.Bool(&e.sentBareAck)
	c.Bool(&e.copied)
	c.Bool(&e.everCopied)
}

func (r *rare) pack(c *pack.Codec) {
	for i := range r.ends {
		r.ends[i].pack(c)
		r.ends[i].syns.pack(c)
		c.Time(&r.ends[i].lastRepeat)
	}
	r.silence.From.Pack(c)
	r.silence.To.Pack(c)
	c.Bool(&r.silence.Survived)
	for i := range pack.Slice(c, &r.events.events) {
		e := &r.events.events[i]
		e.at.Pack(c)
		pack.Uint(c, &e.kind)
		pack.Uint(c, &e.from)
	}
}

func (t *Trouble) pack(c *pack.Codec) {
	pack.Int(c, &t.Retransmissions)
	pack.Int(c, &t.OutOfOrder)
	pack.Int(c, &t.DuplicateAcks)
	pack.Int(c, &t.Holes)
	pack.Int(c, &t.KeepAlives)
	t.Timeouts.pack(c)

	t.Unanswered.Repeats.pack(c)
	c.Bool(&t.Unanswered.KeepAlives)
	t.Unanswered.Original.Pack(c)

	t.Stuck.Original.Pack(c)
	t.Stuck.Repeats.pack(c)
	pack.Int(c, &t.Stuck.Size)
	pack.Int(c, &t.Stuck.PeerRepeats)

	t.Hole.Seen.Pack(c)
	pack.Int(c, &t.Hole.Size)
	pack.Uint(c, &t.Hole.start)

	t.Window.pack(c)
}

func (w *Window) pack(c *pack.Codec) {
	pack.Int(c, &w.Closings)
	pack.Span(c, &w.Total)
	pack.Span(c, &w.Longest)
	for i := range w.LongestFrames {
		c.Frame(&w.LongestFrames[i])
	}
	w.Closed.pack(c)
	pack.Int(c, &w.Probes)
}

func (s *Series) pack(c *pack.Codec) {
	if !c.Has(*s != Series{}) {
		return
	}
	pack.Int(c, &s.Count)
	s.First.Pack(c)
	for i := range s.early {
		c.Frame(&s.early[i])
	}
	s.Last.Pack(c)
}
