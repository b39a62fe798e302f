package tpktdump

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/gopacket/pcapgo"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/reassembly"
)

const sample = "pcaps/s7-session.pcap"

func noError(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func readSample(t *testing.T) []byte {
	t.Helper()
	content, err := os.ReadFile(sample)
	noError(t, err)
	return content
}

// transcript collects the records as JSON.
type transcript struct{ text []byte }

func (t *transcript) add(r *record.Record) error {
	t.text = AppendJSON(t.text, r)
	return nil
}

func (t *transcript) count(kind record.Kind) int {
	return bytes.Count(t.text, []byte(`{"type":"`+kind.String()+`"`))
}

func TestEveryWayInGivesTheSameRecords(t *testing.T) {
	var fromFile, fromReader, fromPackets transcript
	noError(t, ReadFile(sample, Options{}, fromFile.add))
	if fromFile.count(record.PDU) == 0 || fromFile.count(record.Flow) != 1 || fromFile.count(record.Summary) != 1 {
		t.Fatalf("got\n%s", fromFile.text)
	}

	var compressed bytes.Buffer
	compressor := gzip.NewWriter(&compressed)
	_, err := compressor.Write(readSample(t))
	noError(t, errors.Join(err, compressor.Close()))
	noError(t, Read(&compressed, Options{}, fromReader.add))

	packets, err := pcapgo.NewReader(bytes.NewReader(readSample(t)))
	noError(t, err)
	noError(t, ReadPackets(packets, reassembly.LinkType(packets.LinkType()), Options{}, fromPackets.add))

	if !bytes.Equal(fromReader.text, fromFile.text) || !bytes.Equal(fromPackets.text, fromFile.text) {
		t.Errorf("file:\n%s\nreader:\n%s\npackets:\n%s", fromFile.text, fromReader.text, fromPackets.text)
	}
}

func TestOptionsTakeEffect(t *testing.T) {
	for name, test := range map[string]struct {
		options Options
		pdus    int
	}{
		"filter":    {Options{Filter: "cotp.type == CR"}, 1},
		"no PDUs":   {Options{SkipPDUs: true}, 0},
		"port none": {Options{DecodeAs: map[uint16]string{102: "none"}}, 0},
	} {
		var got transcript
		noError(t, ReadFile(sample, test.options, got.add))
		if got.count(record.PDU) != test.pdus || got.count(record.Summary) != 1 {
			t.Errorf("%s: got\n%s", name, got.text)
		}
	}
}

func TestMistakesAreErrors(t *testing.T) {
	for want, test := range map[string]struct {
		path    string
		options Options
	}{
		`"TPKT" is not one of tpkt`: {sample, Options{DecodeAs: map[uint16]string{102: "TPKT"}}},
		`no field "cotp.tpye"`:      {sample, Options{Filter: "cotp.tpye"}},
		"missing.pcap":              {filepath.Join(t.TempDir(), "missing.pcap"), Options{}},
	} {
		var got transcript
		err := ReadFile(test.path, test.options, got.add)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestAnUnknownLinkTypeIsAnError(t *testing.T) {
	packets, err := pcapgo.NewReader(bytes.NewReader(readSample(t)))
	noError(t, err)
	err = ReadPackets(packets, 9999, Options{}, new(transcript).add)
	if !errors.Is(err, ErrUnknownLink) || !strings.Contains(err.Error(), "9999") {
		t.Errorf("got %v", err)
	}
}

func TestRecordsBeforeTheDamageAreHandled(t *testing.T) {
	var got transcript
	err := Read(bytes.NewReader(readSample(t)[:500]), Options{}, got.add)
	if err == nil || got.count(record.PDU) != 2 {
		t.Errorf("got %v, after\n%s", err, got.text)
	}
}

func TestAHandlerEndsTheReading(t *testing.T) {
	for returned, want := range map[error]error{ErrStop: nil, io.ErrShortWrite: io.ErrShortWrite, io.EOF: io.EOF} {
		calls := 0
		err := ReadFile(sample, Options{}, func(*record.Record) error {
			calls++
			return returned
		})
		if !errors.Is(err, want) || calls != 1 {
			t.Errorf("after %v: got %v, and %d calls", returned, err, calls)
		}
	}
}
