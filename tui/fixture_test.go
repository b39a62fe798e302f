package tui

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/input/capture"
	"github.com/tpktdump/tpktdump/internal/pipeline"
	"github.com/tpktdump/tpktdump/internal/report/cause"
	"github.com/tpktdump/tpktdump/internal/testkit/recordtest"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

// plant emits three toy flows: a healthy one, one that the server resets, and a refused one.
func plant(emit func(*record.Record)) {
	diagnoses := map[record.Outcome]record.Diagnosis{
		record.Aborted: {Cause: cause.PeerHungUp, Frames: []uint64{10, 11}},
		record.Refused: {Cause: cause.PeerPortClosed, Frames: []uint64{12, 13}},
	}
	recordtest.Plant(func(r *record.Record) {
		if r.Kind == record.Flow {
			if diagnosis, ok := diagnoses[r.Report.Outcome]; ok {
				diagnose(r.Report, diagnosis)
			}
		}
		emit(r)
	})
}

// diagnose fails a flow, in the words of its verdict.
func diagnose(report *record.Report, diagnosis record.Diagnosis) {
	diagnosis.Health = record.Failed
	diagnosis.Suspect = record.SuspectServer
	diagnosis.Text, diagnosis.Advice, _ = strings.Cut(report.Verdict, ": ")
	report.Health = record.Failed
	report.Diagnoses = []record.Diagnosis{diagnosis}
}

// chatter emits one flow of numbered PDUs.
func chatter(pdus int) func(func(*record.Record)) {
	return func(emit func(*record.Record)) {
		flow := dial(&recordtest.Capture{Emit: emit})
		for i := range pdus {
			flow.Send(record.Side(i%2), fmt.Sprintf("number %d.", i))
		}
		flow.End(record.Open, "Still open.")
	}
}

// decoded browses capture files through the real dissectors.
func decoded(paths ...string) Config {
	var options pipeline.Config
	options.Dissect.Values = true
	options.Dissect.Extras.Report = true
	packets := &Packets{}
	options.Watch = packets.Add
	read := func(_ context.Context, emit func(*record.Record)) error {
		source := capture.Open(paths, capture.Options{})
		defer func() { _ = source.Close() }()
		_, err := pipeline.New(options).Each(source, pipeline.Hooks{Record: func(r *record.Record) error {
			emit(r)
			return nil
		}})
		return err
	}
	return Config{Name: filepath.Base(paths[0]), Catalogue: dissect.Catalogue(), Read: read, Packets: packets}
}

// captured browses a capture that a test has built.
func captured(t *testing.T, frames *traffic.Capture) Config {
	t.Helper()
	path := filepath.Join(t.TempDir(), "plant.pcap")
	if err := os.WriteFile(path, frames.Pcap(), 0o644); err != nil {
		t.Fatal(err)
	}
	return decoded(path)
}
