// Package payloadtest runs a payload.Decoder without a transport, for the tests of the payloads.
package payloadtest

import (
	"bytes"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/payload"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/testkit/recordtest"
)

// Flow is a connection to port 102, captured from its start. Its PDUs are a millisecond apart.
type Flow struct {
	payload.Decoder
	Out     *proto.Out
	Channel uint16
	// Line and Fields are the summary and all values of the latest PDU or flow.
	Line, Fields string
	// Findings holds "severity id: text" for each finding so far.
	Findings []string
	// Values holds the fields of each value record so far. There are none until Out.WantValues is set.
	Values []string

	t testing.TB
}

// New returns a flow that fails the test at any record that breaks the rules for records.
func New(t testing.TB) *Flow { return newFlow(t, true) }

func newFlow(t testing.TB, detailed bool) *Flow {
	f := &Flow{t: t}
	f.Out = proto.NewOut(f.keep, detailed)
	ends := &record.Ends{TCP: true, Side: [2]record.Endpoint{{Port: 49152}, {Port: 102}}}
	f.Out.Flow = &proto.Flow{Ends: ends, Memory: new(proto.Budget), FromStart: [2]bool{true, true}, PDUs: [2]uint64{1, 1}}
	return f
}

func (f *Flow) keep(r *record.Record) {
	if r.Kind == record.Finding {
		f.Findings = append(f.Findings, r.Severity.String()+" "+r.Rule.ID+": "+string(r.Text))
		return
	}
	recordtest.Check(f.t, r)
	if r.Kind == record.ProcessValue {
		f.Values = append(f.Values, spell(r))
		return
	}
	f.Line = string(output.AppendBrief(nil, r))
	f.Fields = spell(r)
}

// spell writes each value as "path=value;".
func spell(r *record.Record) string {
	var text []byte
	for i := range r.Values {
		v := &r.Values[i]
		if v.Field.Type == record.Object || v.Field.Type == record.List {
			continue
		}
		text = append(text, v.Field.Path+"="...)
		text = output.AppendScalar(text, v.Field, r.Scalar(v))
		text = append(text, ';')
	}
	return string(text)
}

// Decode hands one PDU to the decoder.
type Decode func(f *Flow, pdu []byte)

// TSDU decodes a TSDU.
func TSDU(f *Flow, pdu []byte) { f.TSDU(f.Out, f.Channel, pdu) }

// Send decodes a PDU, and returns its summary.
func (f *Flow) Send(from record.Side, decode Decode, pdu []byte) string {
	f.Wait(time.Millisecond)
	f.Out.From = from
	f.Out.Frame++
	f.Out.Begin(pdu)
	decode(f, pdu)
	f.Out.End()
	return f.Line
}

// Client sends a TSDU to the server, and returns its summary.
func (f *Flow) Client(tsdu []byte) string { return f.Send(record.Client, TSDU, tsdu) }

// Server sends a TSDU to the client, and returns its summary.
func (f *Flow) Server(tsdu []byte) string { return f.Send(record.Server, TSDU, tsdu) }

// Wait lets time pass.
func (f *Flow) Wait(d time.Duration) { f.Out.Time += int64(d) }

// Status returns what the decoder adds to an empty status.
func (f *Flow) Status() proto.Status {
	var status proto.Status
	f.Amend(&status)
	return status
}

// Finish ends the flow, describes it and returns its status.
func (f *Flow) Finish(closed bool) proto.Status {
	f.End(f.Out, proto.Ending{Closed: closed})
	f.Out.EmitFlow(&record.Report{}, 0, f.Describe)
	return f.Status()
}

// Equal fails the test unless got is want.
func Equal[T comparable](t testing.TB, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("\n got %v\nwant %v", got, want)
	}
}

// WantFields wants each "path=value" in the latest record.
func (f *Flow) WantFields(fields ...string) {
	f.t.Helper()
	for _, field := range fields {
		if !strings.Contains(";"+f.Fields, ";"+field+";") {
			f.t.Errorf("no %s in %s", field, f.Fields)
		}
	}
}

// WantFindings wants exactly as many findings as starts, each starting so.
func (f *Flow) WantFindings(starts ...string) {
	f.t.Helper()
	if !slices.EqualFunc(f.Findings, starts, strings.HasPrefix) {
		f.t.Errorf("findings:\n got %q\nwant %q", f.Findings, starts)
	}
}

// WantValues wants exactly these value records, each as "path=value;" for all its fields, and forgets them.
func (f *Flow) WantValues(rows ...string) {
	f.t.Helper()
	if !slices.Equal(f.Values, rows) {
		f.t.Errorf("values:\n got %q\nwant %q", f.Values, rows)
	}
	f.Values = nil
}

// FactsOf returns the facts that the flow's layer of that type has so far.
func FactsOf[T proto.Facts](f *Flow) T {
	f.t.Helper()
	for _, layer := range f.Status().Layers {
		if facts, ok := layer.Own.(T); ok {
			return facts
		}
	}
	var none T
	f.t.Fatalf("the flow has no %T", none)
	return none
}

// CutEverywhere cuts each PDU of a healthy dialogue, in which the ends take
// turns, at every length. A partial PDU must not be blamed, nor leave its
// request unanswered; a whole one that short must still give a lawful record.
func CutEverywhere(t *testing.T, decode Decode, dialogue ...[]byte) {
	t.Helper()
	for victim, whole := range dialogue {
		for length := 1; length < len(whole); length++ {
			for _, partial := range []bool{true, false} {
				f := New(t)
				for i, pdu := range dialogue {
					f.Out.Partial = partial && i == victim
					if i == victim {
						pdu = pdu[:length]
					}
					f.Send(record.Side(i%2), decode, pdu)
				}
				f.Finish(true)
				blames := func(finding string) bool {
					return !strings.HasPrefix(finding, "note") || strings.Contains(finding, "unanswered")
				}
				if partial && slices.ContainsFunc(f.Findings, blames) {
					t.Fatalf("PDU %d cut to %d octets: %q", victim, length, f.Findings)
				}
			}
		}
	}
}

// WantNoAllocations repeats a dialogue, with fields and without.
func WantNoAllocations(t *testing.T, dialogue ...[]byte) {
	t.Helper()
	for _, detailed := range []bool{true, false} {
		f := New(t)
		flow := f.Out.Flow
		f.Out = proto.NewOut(func(*record.Record) {}, detailed)
		f.Out.Flow = flow
		converse := func() {
			for i, tsdu := range dialogue {
				f.Send(record.Side(i%2), TSDU, tsdu)
			}
		}
		for range proto.MaxRepeats + 1 {
			converse()
		}
		allocations := testing.AllocsPerRun(20, converse)
		if allocations != 0 {
			t.Errorf("%v allocations, with Detailed %v", allocations, detailed)
		}
	}
}

// Fuzz mutates pairs of PDUs of a dialogue. The records must be lawful, and the
// findings and the status the same whether or not fields are wanted.
func Fuzz(fuzzer *testing.F, decode Decode, dialogue ...[]byte) {
	for i := 0; i+1 < len(dialogue); i += 2 {
		fuzzer.Add(dialogue[i], dialogue[i+1], false)
	}
	fuzzer.Fuzz(func(t *testing.T, request, answer []byte, partial bool) {
		run := func(f *Flow) (*Flow, proto.Status) {
			for i, pdu := range [][]byte{dialogue[0], dialogue[1], request, answer, answer, request} {
				f.Out.Partial = partial && i > 1
				f.Send(record.Side(i%2), decode, bytes.Clone(pdu))
			}
			return f, f.Finish(true)
		}
		withValues := newFlow(t, true)
		withValues.Out.WantValues = true
		run(withValues)
		detailed, status := run(newFlow(t, true))
		plain, plainStatus := run(newFlow(t, false))
		Equal(t, reflect.DeepEqual(plainStatus, status), true)
		Equal(t, strings.Join(plain.Findings, "\n"), strings.Join(detailed.Findings, "\n"))
	})
}
