package cotp

import (
	"github.com/tpktdump/tpktdump/dissect/internal/iso/tpdu"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// segment is the user data of a DT.
type segment struct {
	data  []byte
	eot   bool
	whole bool // data is all there
}

func (s *Session) data(out *proto.Out, c *connection, t *tpdu.TPDU, done *delivery) {
	c.dts[out.From]++
	s.checkSize(out, c, t)
	part := segment{data: t.Data, eot: t.EOT, whole: isWhole(out, t)}

	class := c.class
	if !c.confirmed && class != 0 {
		class = UnknownClass // the CC may have chosen another than the CR's
	}
	if class > 0 && s.carrier != RFC983 {
		checkEmptyData(out, c, part)
	}

	mustBeClass0 := class == 0 || s.carrier == RFC1006
	hasNoFlowControl := class == 2 && !c.flowControlled()
	switch {
	case s.carrier == RFC983:
		part.eot = true // every DT is a whole TSDU
	case t.Format == tpdu.Short && class != 1:
		if t.Number != 0 && mustBeClass0 {
			out.Report(class0Number, "class 0 DT with the number %d in place of 0", t.Number)
		}
	case s.isPasted() || class == 0 || hasNoFlowControl:
		// The numbers mean nothing (RFC 905 §10.2.3).
	case class == 2 && s.carrier != Datagram:
		s.countClass2(out, c, t)
	case class != UnknownClass || s.carrier == Datagram || t.Has(tpdu.ChecksumCode):
		s.resequence(out, c, t, part, done)
		return
	}
	c.addSegment(out, part, done)
}

// checkEmptyData applies RFC 905 §6.3.3. In class 0 such DTs are everyday traffic.
func checkEmptyData(out *proto.Out, c *connection, part segment) {
	if part.whole && !part.eot && len(part.data) == 0 && c.reported.first(onceEmptyData) {
		out.Report(irregular, "DT with no data that does not end a TSDU")
	}
}

// addSegment adds the next DT in order to its sender's TSDU.
func (c *connection) addSegment(out *proto.Out, part segment, done *delivery) {
	if c.joining == nil {
		if part.whole && part.eot {
			done.tsdu = part.data
			done.length = int64(len(part.data))
			return
		}
		if part.whole && len(part.data) == 0 {
			return
		}
		c.joining = new([2]proto.Message)
	}

	tsdu := &c.joining[out.From]
	if part.whole {
		done.tsdu, done.length = tsdu.Add(out, part.data, part.eot)
		done.missed = part.eot && done.tsdu == nil
		return
	}

	done.missed = part.eot
	if out.Partial && part.eot && !tsdu.Unfinished() {
		done.tsdu = part.data // its start still says what was asked
	}
	if part.eot {
		tsdu.Reset(out.Flow.Memory)
	} else {
		tsdu.Tear(out.Flow.Memory)
	}
}

// tearTSDU says that a DT is missing from the TSDU that a side has begun, if it has.
func (c *connection) tearTSDU(from record.Side, memory *proto.Budget) {
	if c.joining != nil && c.joining[from].Unfinished() {
		c.joining[from].Tear(memory)
	}
}

// countClass2 follows the numbers of class 2, which has no retransmission.
func (s *Session) countClass2(out *proto.Out, c *connection, t *tpdu.TPDU) {
	own := c.end(out.From)
	s.checkCredit(out, c, t)
	switch {
	case !own.counting || t.Number == own.next:
	case c.incomplete && t.Number != 0:
		c.tearTSDU(out.From, s.flow.Memory)
	case c.negotiated() && !c.incomplete && !c.disputed && !own.window.exceeded:
		severity := record.Error
		if t.Number == 0 {
			severity = record.Note // peers that trust the network often never count
		}
		c.incomplete = true
		out.ReportAs(severity, badNumber, "DT number %d, but %d was next", t.Number, own.next)
	}
	own.counting = true
	own.next = t.Numbering().Add(t.Number, 1)
}
