// Package dialogue plays PDUs to a protocol's session without TCP, for tests.
package dialogue

import (
	"encoding/json"
	"net/netip"
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/testkit/recordtest"
)

// Step is one PDU, or if PDU is nil, a gap.
type Step struct {
	From                   record.Side
	PDU                    []byte
	Ahead, Urgent, Partial bool
}

// Client is a PDU from the client.
func Client(pdu []byte) Step { return Step{From: record.Client, PDU: pdu} }

// Server is a PDU from the server.
func Server(pdu []byte) Step { return Step{From: record.Server, PDU: pdu} }

// Early has the PDU come before something that its sender had received.
func (s Step) Early() Step {
	s.Ahead = true
	return s
}

// Urgently has the PDU sent with URG.
func (s Step) Urgently() Step {
	s.Urgent = true
	return s
}

// Cut keeps only the first octets of the PDU.
func (s Step) Cut(octets int) Step {
	s.PDU = s.PDU[:octets]
	s.Partial = true
	return s
}

// Start says how a flow comes to be seen.
type Start uint8

// The starts.
const (
	FromSYN Start = iota
	Midway
	Pasted
)

// Flow is a session under test, and what it has reported.
type Flow struct {
	proto.Session
	Out *proto.Out
	// Lines and JSON have an entry for each PDU.
	Lines, JSON []string

	findings []string
	tb       testing.TB
}

// Open starts a flow from 192.0.2.10 to port 1998 of 192.0.2.20. It fails the test at any record that is not well formed.
func Open(tb testing.TB, protocol proto.Protocol, start Start) *Flow {
	flow := &proto.Flow{Memory: new(proto.Budget), FromStart: [2]bool{start == FromSYN, start == FromSYN}}
	if start != Pasted {
		flow.Ends = &record.Ends{Flow: 1, TCP: true}
		flow.Ends.Side[record.Client] = endpoint("192.0.2.10", 49152)
		flow.Ends.Side[record.Server] = endpoint("192.0.2.20", 1998)
	}
	f := &Flow{Session: protocol.Open(flow), tb: tb}
	f.Out = proto.NewOut(f.take, true)
	f.Out.Flow = flow
	return f
}

func endpoint(address string, port uint16) record.Endpoint {
	return record.Endpoint{Address: []byte(address), IP: netip.MustParseAddr(address), Port: port}
}

// Play passes the steps to the session.
func (f *Flow) Play(steps ...Step) *Flow {
	out := f.Out
	for _, step := range steps {
		out.From = step.From
		out.Ahead = step.Ahead
		out.Urgent = step.Urgent
		out.Partial = step.Partial
		if step.PDU == nil {
			f.Lost(step.From)
			continue
		}
		out.Begin(step.PDU)
		f.Decode(out, step.PDU)
		out.End()
	}
	return f
}

// Findings returns the ids of the findings so far, in order, with spaces between.
func (f *Flow) Findings() string { return strings.Join(f.findings, " ") }

// Described returns the JSON of a flow record with the session's own fields.
func (f *Flow) Described() string {
	f.Out.EmitFlow(&record.Report{}, 0, f.Describe)
	return f.JSON[len(f.JSON)-1]
}

// Allocations returns how many allocations playing the steps once more takes.
func (f *Flow) Allocations(steps ...Step) float64 {
	flow := f.Out.Flow
	f.Out = proto.NewOut(func(r *record.Record) {
		if r.Kind == record.Finding {
			f.take(r)
		}
	}, true)
	f.Out.Flow = flow
	return testing.AllocsPerRun(20, func() { f.Play(steps...) })
}

func (f *Flow) take(r *record.Record) {
	if r.Kind == record.Finding {
		f.findings = append(f.findings, r.Rule.ID)
		return
	}
	recordtest.Check(f.tb, r)
	text := new(output.JSON).Append(nil, r)
	if !json.Valid(text) {
		f.tb.Errorf("not JSON: %s", text)
	}
	f.JSON = append(f.JSON, string(text))
	f.Lines = append(f.Lines, string(output.AppendBrief(nil, r)))
}

// The bits of the octet that starts each step of a script.
const (
	fromServer = 1 << iota
	ahead
	urgent
	gap
)

// Script reads any octets as steps, for fuzzing: each is an octet of flags, a length, and a PDU.
func Script(octets []byte) (steps []Step) {
	const flagsAt, lengthAt, pduAt = 0, 1, 2
	for len(octets) >= pduAt {
		flags := octets[flagsAt]
		end := min(pduAt+int(octets[lengthAt]), len(octets))
		step := Step{From: record.Side(flags & fromServer), Ahead: flags&ahead != 0, Urgent: flags&urgent != 0}
		if flags&gap == 0 {
			step.PDU = octets[pduAt:end]
		}
		steps = append(steps, step)
		octets = octets[end:]
	}
	return steps
}

// Seed returns the script of steps whose PDUs are shorter than 256 octets.
func Seed(steps ...Step) (script []byte) {
	bit := func(set bool, bit byte) byte {
		if set {
			return bit
		}
		return 0
	}
	for _, step := range steps {
		flags := byte(step.From) | bit(step.Ahead, ahead) | bit(step.Urgent, urgent) | bit(step.PDU == nil, gap)
		script = append(script, flags, byte(len(step.PDU)))
		script = append(script, step.PDU...)
	}
	return script
}
