package mms

import (
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/learned"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/pdu"
	"github.com/tpktdump/tpktdump/internal/container/pack"
)

// Pack packs or unpacks the session of an idle flow.
func (s *Session) Pack(c *pack.Codec) {
	c.Count(learned.EmptySize) // the flow may be alone in its pair
	s.work.pack(c)
	packLimits(c, &s.proposed)
	packLimits(c, &s.agreed)
	pack.Uint(c, &s.caller)
	c.Bool(&s.saidClockFault)
	c.Bool(&s.saidNamesLimit)

	pack.Keep(c, &s.sizes)
	pack.Keep(c, &s.controls)
	if pack.Keep(c, &s.reports) {
		pack.CountSlice(c, s.reports.denials)
	}
	pack.Keep(c, &s.missingList)
}

func (w *Work) pack(c *pack.Codec) {
	pack.Uint(c, &w.Reads)
	pack.Uint(c, &w.Writes)
	pack.Uint(c, &w.Commands)
	pack.Uint(c, &w.Reports)
	pack.Uint(c, &w.Lookups)
	pack.Uint(c, &w.Files)
	pack.Uint(c, &w.Others)
}

func packLimits(c *pack.Codec, limits *pdu.Limits) {
	pack.Uint(c, &limits.MaxSize)
	pack.Uint(c, &limits.OutstandingCalling)
	pack.Uint(c, &limits.OutstandingCalled)
	pack.Uint(c, &limits.Nesting)
	pack.Uint(c, &limits.Version)
}
