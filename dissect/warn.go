package dissect

import (
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/diagnose"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/reassembly"
)

const (
	// warnEvery is how often a live Analyzer looks for flows in trouble.
	warnEvery = 500 * time.Millisecond
	// warnWithin is how long after a flow's last frame the wait alone can still make its trouble clear.
	warnWithin = 15 * time.Second
)

// warnOfTrouble emits a provisional record for each open flow whose trouble has become clear, or worse.
func (a *Analyzer) warnOfTrouble() {
	if a.elapsed-a.lastWarning < warnEvery {
		return
	}
	a.lastWarning = a.elapsed
	for stream := range a.tcp.Streams {
		if f, ok := stream.(*tcpFlow); ok {
			f.warnOfTrouble()
		}
	}
	for m := range a.packed.byAge.TouchedSince(int64(a.elapsed - warnWithin)) {
		a.packed.change(m, (*tcpFlow).warnOfTrouble)
	}
	for f := range a.datagrams.all {
		if a.elapsed-f.lastSeen > warnWithin {
			continue
		}
		if f.announce(a.datagramCase(f, reassembly.CaptureEnded, true)) {
			a.reportDatagramFlow(f, reassembly.CaptureEnded, true)
		}
	}
	a.warnOfLineTrouble()
}

func (f *tcpFlow) warnOfTrouble() {
	if f.analyzer.elapsed-f.lastSeen > warnWithin || !f.isFlow() {
		return
	}
	if f.flow.announce(f.newCase(reassembly.CaptureEnded, true)) {
		f.report(reassembly.CaptureEnded, true)
	}
}

// announce reports whether a flow is worse off than it was said to be, and notes that it is said now.
func (f *flow) announce(c *diagnose.Case) bool {
	diagnoses := diagnose.Diagnose(c)
	if len(diagnoses) == 0 {
		return false
	}
	if f.trouble != nil && diagnoses[0].Health <= f.trouble.announced.Health {
		return false
	}
	f.needTrouble().announced = diagnoses[0]
	return true
}

func (f *flow) wasAnnounced(diagnoses []record.Diagnosis) bool {
	if f.trouble == nil || len(diagnoses) == 0 {
		return false
	}
	announced := &f.trouble.announced
	return announced.Cause == diagnoses[0].Cause && announced.Health == diagnoses[0].Health
}
