package cotp_test

import (
	"slices"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dissecttest"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

func add(analyzer *dissect.Analyzer, decoder *reassembly.Decoder, packet *reassembly.Packet, frames []reassembly.Frame) {
	for i := range frames {
		if decoder.Decode(&frames[i], packet) == reassembly.Carried {
			analyzer.Add(packet)
		}
	}
}

// The bits of the octet before each NSDU of a fuzzed script. A length octet follows it.
const (
	fromServer = 1 << iota
	dropped
	snapped
	doubled
	delayed
)

func play(l link, script []byte) {
	for len(script) >= 2 {
		flags := script[0]
		nsdu := script[2:min(len(script), 2+int(script[1]))]
		script = script[2+len(nsdu):]
		if flags&delayed != 0 {
			l.Wait(20 * time.Second)
		}
		frame := len(l.Frames)
		pick(flags&fromServer != 0, l.server, l.client)(nsdu)
		data := &l.Frames[frame].Data
		switch {
		case flags&dropped != 0:
			*data = nil
		case flags&snapped != 0:
			*data = (*data)[:len(*data)-len(nsdu)/2]
		case flags&doubled != 0:
			l.Add(*data)
		}
	}
}

func FuzzSession(f *testing.F) {
	carriers := []carrier{tcp, joined, version1, x25, clnp, lan, ip, loopback}
	step := func(flags byte, tpdu []byte) []byte { return append([]byte{flags, byte(len(tpdu))}, tpdu...) }
	all := slices.Concat(step(0, requestFrom(1, 8, class4)), step(fromServer, traffic.CC(1, 2, 8, class4)))
	reordered := slices.Clone(all)
	for _, sample := range samples {
		all = append(all, step(0, traffic.Hex(sample.octets))...)
	}
	for _, number := range []int{1, 2, 4, 0, 6} {
		reordered = slices.Concat(reordered, step(doubled, append(traffic.Numbered(codeDT, 2, number, number != 0), 'x')),
			step(fromServer, traffic.AK(1, number, 4)))
	}
	addressed := step(0, traffic.CR(0, 0, class4, tsap983(0xc1, "192.0.2.10:4100", "192.0.2.10:5001"), called983))
	for on := range carriers {
		for _, script := range [][]byte{all, reordered, addressed} {
			f.Add(uint8(on), false, script)
			f.Add(uint8(on), true, script)
		}
	}
	f.Fuzz(func(t *testing.T, on uint8, profile bool, script []byte) {
		dissecttest.Check(t, carriers[int(on)%len(carriers)].capture(func(l link) { play(l, script) }), dissect.Options{RFC1007: profile})
	})
}

func TestTransferAllocatesNothing(t *testing.T) {
	const rounds = 50
	for _, on := range everywhere {
		var starts []int
		capture := on.capture(func(l link) {
			l.client(traffic.Checksummed(traffic.CR(clientRef, 8, profile4)))
			l.server(traffic.Checksummed(traffic.CC(clientRef, serverRef, 8, profile4)))
			for round := range rounds + 1 { // AllocsPerRun begins with a run that it does not count
				starts = append(starts, len(l.Frames))
				l.client(traffic.Checksummed(traffic.Extended(codeDT, serverRef, 2*round, false), filler(50)...))
				l.client(traffic.Checksummed(traffic.Extended(codeDT, serverRef, 2*round+1, true), filler(50)...))
				l.server(traffic.Checksummed(traffic.ExtendedAK(clientRef, 2*round+2, 8)))
			}
			starts = append(starts, len(l.Frames))
		})
		analyzer := dissect.New(dissect.Options{RFC1007: true}, func(*record.Record) {})
		decoder := new(reassembly.Decoder)
		packet := new(reassembly.Packet)
		add(analyzer, decoder, packet, capture.Frames[:starts[0]])
		allocations := testing.AllocsPerRun(rounds, func() {
			add(analyzer, decoder, packet, capture.Frames[starts[0]:starts[1]])
			starts = starts[1:]
		})
		totals := dissect.Close(analyzer)
		if allocations > 0 || totals.PDUs < 3*rounds || totals.Findings != [record.SeverityCount]uint64{} {
			t.Errorf("on %s, %v allocations for two DTs and an AK; totals %+v", on.name, allocations, totals)
		}
	}
}
