// Package tpktdump decodes the ISO transport and X.25 in a capture, and says why
// its connections fail. A capture goes in, and records come out: PDUs, findings,
// flows with their health and verdict, and last a summary.
//
// It reads all that the tpktdump command reads, and gives the same records.
package tpktdump

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/google/gopacket"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/filter"
	"github.com/tpktdump/tpktdump/internal/input/capture"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/pipeline"
	"github.com/tpktdump/tpktdump/reassembly"
)

// Options adjusts the decoding. The zero value suits most captures.
type Options struct {
	// Filter is a display filter in Wireshark's syntax. Only the records that
	// match it are handled, and the summary.
	Filter string
	// DecodeAs names the protocol of TCP ports: tpkt, xot, yellowbook or none.
	// It is rarely needed, since protocols are recognised by content.
	DecodeAs map[uint16]string
	// RFC1007 also checks the military profile.
	RFC1007 bool
	// SkipPDUs makes no PDU records, which is faster. All others stay the same.
	SkipPDUs bool
	// Values also makes a record for each process value that S7 or MMS carries.
	Values bool
}

// Handler takes each record in order, on the goroutine that reads. The record is
// valid only during the call. An error ends the reading, and is returned.
type Handler func(*record.Record) error

var (
	// ErrUnknownLink is wrapped by the error for a capture that has frames of a link type that cannot be read.
	ErrUnknownLink = errors.New("unknown link type")
	// ErrStop from a Handler ends the reading without an error.
	ErrStop = errors.New("stop reading")
)

// ReadFile decodes a capture file, or the captures in a folder or an archive.
// If the capture is damaged, all before the damage is handled first.
func ReadFile(path string, options Options, handle Handler) error {
	return decode(capture.Open([]string{path}, capture.Options{}), path, options, handle)
}

// Read is ReadFile for the content of a capture or an archive.
func Read(r io.Reader, options Options, handle Handler) error {
	const name = "capture"
	return decode(capture.FromReader(r, name), name, options, handle)
}

// ReadPackets decodes the frames that source gives until io.EOF. link is their
// link type, numbered as in pcap files.
func ReadPackets(source gopacket.PacketDataSource, link reassembly.LinkType, options Options, handle Handler) error {
	return decode(&packetSource{packets: source, link: link}, "capture", options, handle)
}

// AppendJSON adds a record as the line that "tpktdump --json" prints.
func AppendJSON(dst []byte, r *record.Record) []byte {
	format := jsonFormats.Get().(*output.JSON)
	defer jsonFormats.Put(format)
	return format.Append(dst, r)
}

// jsonFormats keeps the caches that make JSON fast.
var jsonFormats = sync.Pool{New: func() any { return &output.JSON{} }}

func decode(source capture.Source, name string, options Options, handle Handler) (err error) {
	defer func() { err = errors.Join(err, source.Close()) }()
	config, err := options.config()
	if err != nil {
		return err
	}
	selection, err := filter.NewNames(dissect.Catalogue()).Compile(options.Filter)
	if err != nil {
		return fmt.Errorf("filter: %w", err)
	}
	handleMatching := func(r *record.Record) error {
		if !selection.Match(r) {
			return nil
		}
		return handle(r)
	}
	result, err := pipeline.New(config).Each(source, pipeline.Hooks{Record: handleMatching})
	switch {
	case errors.Is(err, ErrStop):
		return nil
	case err == nil && result.Totals.Unreadable > 0:
		return fmt.Errorf("%s: %w: skipped %s", name, ErrUnknownLink, result.Census.UnknownLinks())
	default:
		return err
	}
}

func (o *Options) config() (pipeline.Config, error) {
	protocols := dissect.Protocols()
	for _, port := range slices.Sorted(maps.Keys(o.DecodeAs)) {
		if !slices.Contains(protocols, o.DecodeAs[port]) {
			return pipeline.Config{}, fmt.Errorf("DecodeAs: port %d: %q is not one of %s", port, o.DecodeAs[port], strings.Join(protocols, ", "))
		}
	}
	options := dissect.Options{
		DecodeAs: o.DecodeAs,
		RFC1007:  o.RFC1007,
		SkipPDUs: o.SkipPDUs,
		Values:   o.Values,
	}
	config := pipeline.Config{Dissect: options}
	config.SetMemory(pipeline.DefaultMemory)
	return config, nil
}
