// Package recordtest checks records, and makes those of a toy protocol for
// testing what shows records without depending on what the dissectors say.
package recordtest

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// A toy PDU is a header of two octets, an octet for its type, and a text.
var (
	length  = &record.Field{Name: "length", Path: "head.length", Type: record.Number, Meaning: "Octets in the PDU"}
	head    = &record.Field{Name: "head", Path: "head", Type: record.Object, Meaning: "Header", Children: []*record.Field{length}}
	pduType = &record.Field{
		Name: "type", Path: "toy.type", Type: record.Enum, Meaning: "Kind of PDU", Names: []string{"ASK", "TELL"}, Brief: &record.Brief{},
	}
	text = &record.Field{Name: "text", Path: "toy.text", Type: record.Text, Meaning: "What it says", Brief: &record.Brief{}}
	toy  = &record.Field{
		Name: "toy", Path: "toy", Type: record.Object, Meaning: "Toy", Children: []*record.Field{pduType, text}, Brief: &record.Brief{Before: "TOY"},
	}
)

// The findings.
var (
	Rude = &record.Rule{ID: "toy.rude", Severity: record.Error, Ref: "Toy §2", Meaning: "A peer was rude.", Cure: "Say please."}
	Gap  = &record.Rule{ID: "tcp.gap", Severity: record.Warning, Meaning: "Octets are missing.", Cure: "Capture again."}
)

// Catalogue lists the fields and findings.
func Catalogue() record.Catalogue {
	return record.Catalogue{
		Fields: map[record.Kind][]*record.Field{
			record.PDU:     append(record.Envelope(record.PDU), head, toy),
			record.Finding: record.Envelope(record.Finding),
			record.Flow:    record.Envelope(record.Flow),
			record.Summary: record.Envelope(record.Summary),
		},
		Findings: []*record.Rule{Gap, Rude},
	}
}

// Capture emits records, with frames a millisecond apart.
type Capture struct {
	Emit  func(*record.Record)
	frame uint64
}

var epoch = time.Date(2024, time.March, 1, 8, 0, 0, 0, time.UTC).UnixNano()

func timeOf(frame uint64) int64 { return epoch + int64(frame)*int64(time.Millisecond) }

// Flow is a flow in a Capture.
type Flow struct {
	capture *Capture
	ends    *record.Ends
	report  record.Report
}

// Dial starts a flow with a SYN. The ends are written as "192.0.2.10:49152".
func (c *Capture) Dial(client, server string) *Flow {
	flow := &Flow{capture: c, ends: &record.Ends{Flow: c.frame + 1, TCP: true}}
	for side, end := range []string{client, server} {
		address := netip.MustParseAddrPort(end)
		flow.ends.Side[side] = record.Endpoint{Address: []byte(address.Addr().String()), IP: address.Addr(), Port: address.Port()}
	}
	return flow.Control(record.Client, "SYN")
}

// Paste starts records that have no flow, as those of pasted hex.
func (c *Capture) Paste() *Flow { return &Flow{capture: c} }

// Control adds a TCP control segment.
func (f *Flow) Control(from record.Side, name string) *Flow {
	f.nextFrame()
	f.report.Controls = append(f.report.Controls, record.Control{Name: name, From: from, Time: timeOf(f.capture.frame), Frame: f.capture.frame})
	return f
}

func (f *Flow) nextFrame() {
	f.capture.frame++
	f.report.Frames++
}

func (f *Flow) emit(r *record.Record) {
	if f.ends != nil {
		r.Ends = f.ends
		r.Frame = f.capture.frame
		r.Time = timeOf(f.capture.frame)
	}
	f.capture.Emit(r)
}

// Send emits a PDU: an ASK from the client, or a TELL from the server.
func (f *Flow) Send(from record.Side, says string) *Flow { return f.Finish(from, "", says) }

// Finish emits a PDU that ends a TSDU, of which earlier came in other PDUs.
func (f *Flow) Finish(from record.Side, earlier, says string) *Flow {
	f.nextFrame()
	wire := append([]byte{3, byte(3 + len(says)), byte(from)}, says...)
	whole := []byte(earlier + says)
	size := uint32(len(wire))
	f.report.Protocol = "toy"
	f.report.PDUs[from]++
	f.report.Octets[from] += uint64(size)
	f.emit(&record.Record{
		Kind: record.PDU, From: from,
		Buffers: [record.BufferCount][]byte{record.Wire: wire, record.TSDU: whole, record.Strings: whole},
		Values: []record.Value{
			{Field: head, Num: 1, End: 2},
			{Field: length, Num: uint64(size), Start: 1, End: 2},
			{Field: toy, Num: 2, Start: 2, End: size},
			{Field: pduType, Num: uint64(from), Start: 2, End: 3},
			{Field: text, Num: uint64(len(whole)), End: uint32(len(whole)), In: record.TSDU},
		},
	})
	return f
}

// Find emits a finding about the PDU before it; a Gap stands alone, in a frame of its own.
func (f *Flow) Find(rule *record.Rule, says string) *Flow {
	if rule == Gap {
		f.nextFrame()
	}
	at := slices.IndexFunc(f.report.Findings, func(t record.Tally) bool { return t.Rule == rule })
	if at < 0 {
		at = len(f.report.Findings)
		f.report.Findings = append(f.report.Findings, record.Tally{Rule: rule, Worst: rule.Severity})
	}
	f.report.Findings[at].Count++
	f.emit(&record.Record{Kind: record.Finding, Rule: rule, Severity: rule.Severity, Text: []byte(says)})
	return f
}

// Snapshot emits a provisional flow record.
func (f *Flow) Snapshot(verdict string) *Flow {
	f.emitReport(record.Open, verdict, true)
	return f
}

// End emits the flow record.
func (f *Flow) End(outcome record.Outcome, verdict string) { f.emitReport(outcome, verdict, false) }

func (f *Flow) emitReport(outcome record.Outcome, verdict string, provisional bool) {
	start := timeOf(f.ends.Flow)
	report := f.report
	report.Outcome = outcome
	report.Verdict = verdict
	report.Provisional = provisional
	report.Duration = timeOf(f.capture.frame) - start
	report.Findings = slices.SortedFunc(slices.Values(report.Findings), func(a, b record.Tally) int { return cmp.Compare(a.Rule.ID, b.Rule.ID) })
	f.capture.Emit(&record.Record{Kind: record.Flow, Ends: f.ends, Frame: f.ends.Flow, Time: start, Report: &report})
}

// Plant emits three flows: a healthy one, one with findings, and a refused one with no PDUs.
func Plant(emit func(*record.Record)) {
	const c, s = record.Client, record.Server
	capture := Capture{Emit: emit}
	good := capture.Dial("192.0.2.10:49152", "192.0.2.20:102").Control(s, "SYN-ACK").Send(c, "hello")
	bad := capture.Dial("192.0.2.9:49153", "192.0.2.21:102").Control(s, "SYN-ACK").Send(c, "read the meter")
	good.Finish(s, "good ", "morning")
	bad.Send(s, "go away").Find(Rude, "the server said go away").Find(Gap, "12 octets are missing").Send(c, "please")
	bad.Control(s, "RST").End(record.Aborted, "The server reset the connection after 3 PDUs: check its log.")
	capture.Dial("192.0.2.11:49154", "192.0.2.22:102").Control(s, "RST").
		End(record.Refused, "The server answered the SYN with a reset, so nothing listens on its port 102: check that the service is enabled.")
	good.Send(c, "bye").Control(c, "FIN").Control(s, "FIN").End(record.Closed, "The client closed the connection.")
	emit(&record.Record{Kind: record.Summary, Totals: &record.Totals{}})
}
