package mms

import (
	"math"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/ber"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/iec61850"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/pdu"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

const (
	// maxStreams is how many kinds of report a flow checks for gaps.
	maxStreams = 256
	// streamCost is about what a reportStream takes, beside its characters.
	streamCost = 64
)

// reportTracker follows the reports of IEC 61850, and the control blocks that the client asks for.
type reportTracker struct {
	streams []reportStream
	// charged is how much the streams have taken from the budget.
	charged   int
	denials   []Denial
	tookBlock bool
}

// reportStream is the reports of one control block, as far as they can be told from others.
type reportStream struct {
	id, dataSet string
	members     int
	sequence    uint32
	// underway is set once a report has come since the block was enabled, with nothing lost.
	underway bool
	// shared is set once the numbers have gone back, as they do where two blocks have one id.
	shared bool
}

func (s *Session) reportTracker() *reportTracker {
	if s.reports == nil {
		s.reports = new(reportTracker)
	}
	return s.reports
}

// restart says that the next sequence numbers need not follow the last.
func (t *reportTracker) restart() {
	for i := range t.streams {
		t.streams[i].underway = false
	}
}

func (t *reportTracker) release(out *proto.Out) {
	out.Flow.Memory.Names.Return(t.charged)
	t.charged = 0
	t.streams = nil
}

// streamOf returns nil if there is no room for another stream.
func (t *reportTracker) streamOf(out *proto.Out, report *iec61850.Report) *reportStream {
	members := report.Included.Len()
	for i := range t.streams {
		stream := &t.streams[i]
		if stream.members == members && stream.id == string(report.ID) && stream.dataSet == string(report.DataSet) {
			return stream
		}
	}
	cost := streamCost + len(report.ID) + len(report.DataSet)
	if len(t.streams) == maxStreams || !out.Flow.Memory.Names.Take(cost) {
		return nil
	}
	t.charged += cost
	t.streams = append(t.streams, reportStream{id: string(report.ID), dataSet: string(report.DataSet), members: members})
	return &t.streams[len(t.streams)-1]
}

func (s *Session) followUnconfirmed(m *Message) {
	var report iec61850.Report
	if m.parseReport(&report) {
		s.work.Reports++
		s.followReport(m.Out, &report)
		s.checkClock(m, m.results())
		return
	}
	if reason, ok := m.parseLastApplError(); ok {
		s.followLastApplError(m, reason)
		return
	}
	variable := pdu.FirstObject(pdu.Write, m.Service.Content)
	step, _ := iec61850.ParseControl(variable.Item)
	isTermination := step != iec61850.NoStep
	if !isTermination {
		s.work.Reports++
	}
}

func (s *Session) followReport(out *proto.Out, report *iec61850.Report) {
	if report.Sequence == nil && report.Overflow == nil {
		return
	}
	stream := s.reportTracker().streamOf(out, report)
	if stream == nil {
		return
	}
	laterSegment := ber.Code(report.Segment) > 0
	if ber.IsTrue(report.Overflow) && !laterSegment {
		severity := record.Warning
		if !stream.underway {
			severity = record.Note
		}
		out.ReportAs(severity, reportOverflow, "the report %s says that its buffer overflowed, so earlier events may be lost",
			out.Phrase(report.ID))
	}
	if sequence, ok := ber.Uint(report.Sequence); ok {
		stream.checkSequence(out, report, sequence)
		stream.sequence = sequence
	}
	stream.underway = true
}

// wrapMargin is how near the two ends of its range a number must be, to be taken as having wrapped.
const wrapMargin = 16

func (r *reportStream) checkSequence(out *proto.Out, report *iec61850.Report, sequence uint32) {
	// Segments share a number. After a wrap, or a new start, devices count from 0 or from 1.
	if !r.underway || r.shared || sequence == r.sequence || sequence <= 1 {
		return
	}
	missing := sequence - r.sequence - 1
	if sequence < r.sequence {
		// Unbuffered blocks count in 8 bits, and buffered ones in 16.
		missing &= math.MaxUint16
		if r.sequence <= math.MaxUint8 {
			missing &= math.MaxUint8
		}
		r.shared = missing > wrapMargin
	}
	if missing > 0 && !r.shared {
		out.Report(reportGap, "the report %s has number %d after %d: %d %s missing",
			out.Phrase(report.ID), sequence, r.sequence, missing, proto.Plural(int(missing), "is", "are"))
	}
}
