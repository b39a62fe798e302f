package command

import (
	"bytes"
	"errors"
	"io"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/input/capture"
	"github.com/tpktdump/tpktdump/internal/pipeline"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

// browsedCapture has two flows, the second from frame 6, and returns the frames of that one.
func browsedCapture(client string) (pcap []byte, second [][]byte) {
	var c traffic.Capture
	other := c.DialCOTP("192.0.2.10:49152", "192.0.2.20:102", 1, 2)
	c.DialCOTP(client, "192.0.2.21:102", 1, 2).Client.Close()
	for _, frame := range c.Frames[5:] {
		second = append(second, frame.Data)
	}
	other.Server.Reset()
	return c.Pcap(), second
}

// readForBrowsing reads an input as --tui does, and returns the ends of the flow from frame 6.
func readForBrowsing(t *testing.T, settings Settings, stdin []byte) (b *browsing, flow *record.Ends) {
	t.Helper()
	settings.Layout = Browser
	settings.Memory = pipeline.DefaultMemory
	b = &browsing{run: newRun(settings, Streams{In: bytes.NewReader(stdin)})}
	if err := b.prepareCapture(); err != nil {
		t.Fatal(err)
	}
	err := b.read(t.Context(), func(r *record.Record) {
		if r.Kind == record.Flow && r.Ends.Flow == 6 {
			flow = r.Ends
		}
	})
	if err = errors.Join(err, b.source.Close()); err != nil {
		t.Fatal(err)
	}
	return b, flow
}

func writeBrowsed(t *testing.T, path string, pcap []byte) {
	t.Helper()
	if err := os.WriteFile(path, pcap, 0o644); err != nil {
		t.Fatal(err)
	}
}

func TestTUISavesAFlowFromAFileOrAPipe(t *testing.T) {
	pcap, want := browsedCapture("192.0.2.11:49153")
	path := filepath.Join(t.TempDir(), "two.pcap")
	writeBrowsed(t, path, pcap)
	for _, input := range []string{path, "-"} {
		b, flow := readForBrowsing(t, Settings{Files: []string{input}}, pcap)
		finding := &record.Record{Kind: record.Finding, Ends: flow, Frame: 9, Rule: &record.Rule{ID: "some.finding"}}
		var saved bytes.Buffer
		if _, err := b.saveFlow(t.Context(), &saved, flow, slices.Values([]*record.Record{finding})); err != nil {
			t.Fatal(err)
		}
		if !strings.Contains(saved.String(), "some.finding") {
			t.Errorf("%s: the finding is in no comment", input)
		}
		var got [][]byte
		var frame reassembly.Frame
		source := capture.FromReader(&saved, "saved")
		for source.Next(&frame) == nil {
			got = append(got, slices.Clone(frame.Data))
		}
		if err := source.Close(); err != nil || !slices.EqualFunc(got, want, bytes.Equal) {
			t.Errorf("%s: saved %d frames, want %d; %v", input, len(got), len(want), err)
		}
	}
}

func TestTUIWithMaskShowsAndSavesOnlyMaskedFrames(t *testing.T) {
	pcap, _ := browsedCapture("192.0.2.11:49153")
	path := filepath.Join(t.TempDir(), "two.pcap")
	writeBrowsed(t, path, pcap)
	for _, input := range []string{path, "-"} {
		b, flow := readForBrowsing(t, Settings{Files: []string{input}, Mask: true}, pcap)
		client := flow.Side[record.Client].Address
		if bytes.HasPrefix(client, []byte("192.0.2.")) {
			t.Errorf("%s: the client shows as %s", input, client)
		}
		var saved bytes.Buffer
		if _, err := b.saveFlow(t.Context(), &saved, flow, slices.Values([]*record.Record{})); err != nil {
			t.Fatal(err)
		}
		hasReal := bytes.Contains(saved.Bytes(), []byte{192, 0, 2})
		hasMasked := bytes.Contains(saved.Bytes(), netip.MustParseAddr(string(client)).AsSlice())
		if hasReal || !hasMasked {
			t.Errorf("%s: saved a real address: %t; saved the masked one: %t", input, hasReal, hasMasked)
		}
	}
}

func TestTUIDoesNotSaveFromAChangedFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "ring.pcap")
	before, _ := browsedCapture("192.0.2.11:49153")
	after, _ := browsedCapture("192.0.2.12:49153")
	writeBrowsed(t, path, before)
	b, flow := readForBrowsing(t, Settings{Files: []string{path}}, nil)
	writeBrowsed(t, path, after)
	_, err := b.saveFlow(t.Context(), io.Discard, flow, slices.Values([]*record.Record{}))
	if err == nil || !strings.Contains(err.Error(), "has changed") {
		t.Errorf("got %v", err)
	}
}
