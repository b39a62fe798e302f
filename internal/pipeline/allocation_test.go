package pipeline

import (
	"encoding/binary"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

// steadyLoop returns a function that takes two more PDUs from frame to text, for ever.
func steadyLoop(tb testing.TB, address string, format output.Format, request, answer func(turn int) []byte) func() {
	const turns = 8 // one round of X.25's numbers
	var capture traffic.Capture
	conn := capture.Join("10.0.0.1:2000", address)
	first := [2]uint32{conn.Client.Seq, conn.Server.Seq}
	for turn := range turns {
		conn.Client.Send(request(turn))
		conn.Server.Send(answer(turn))
	}
	sent := [2]uint32{conn.Client.Seq - first[0], conn.Server.Seq - first[1]}
	var text []byte
	p := New(Config{})
	p.startSerial(Hooks{Record: func(r *record.Record) error {
		text = format.Append(text[:0], r)
		if r.Kind != record.PDU {
			tb.Fatalf("not a PDU: %s", text)
		}
		return nil
	}})
	var packet reassembly.Packet
	next := 0
	return func() {
		for side := range 2 {
			frame := &capture.Frames[next%len(capture.Frames)]
			text = text[:0]
			noError(tb, p.route(frame, &packet))
			if len(text) == 0 {
				tb.Fatal("no record")
			}
			const seqAt, ackAt = 38, 42
			binary.BigEndian.PutUint32(frame.Data[seqAt:], packet.Seq+sent[side])
			binary.BigEndian.PutUint32(frame.Data[ackAt:], packet.Ack+sent[1-side])
			next++
		}
	}
}

func steadyLoops(tb testing.TB, newFormat func() output.Format) map[string]func() {
	return map[string]func(){
		"S7": steadyLoop(tb, "10.0.0.2:102", newFormat(),
			func(n int) []byte { return data(traffic.S7Read(n, traffic.S7Item(0x84, 1, n, 0, 2, 1))) },
			func(n int) []byte { return data(traffic.S7ReadAnswer(n, traffic.S7Value(1))) }),
		"MMS": steadyLoop(tb, "10.0.0.2:102", newFormat(),
			func(n int) []byte { return data(traffic.OSIData(traffic.MMSRead(n, "bay/breaker"))) },
			func(n int) []byte { return data(traffic.OSIData(traffic.MMSReadResponse(n, traffic.BERInt(0x85, 1)))) }),
		"X.25": steadyLoop(tb, "10.0.0.2:1998", newFormat(),
			func(n int) []byte { return traffic.X25Data(byte(n), 0, []byte("some data")) },
			func(n int) []byte { return traffic.X25RR(byte(n+1) % 8) }),
	}
}

func TestNoAllocationFromFrameToText(t *testing.T) {
	newText := func() output.Format { return output.NewText(output.TextOptions{}) }
	newTree := func() output.Format { return output.NewText(output.TextOptions{Tree: true, HexDump: true}) }
	newCSV := func() output.Format {
		columns := []output.Column{{Fields: record.Envelope(record.PDU)}}
		return output.NewColumns(record.PDU, columns, output.CSV, output.TimeStyle{})
	}
	for _, newFormat := range []func() output.Format{newJSON, newText, newTree, newCSV} {
		for name, twoPDUs := range steadyLoops(t, newFormat) {
			allocations := testing.AllocsPerRun(500, twoPDUs)
			if allocations > 0 {
				t.Errorf("%s as %T: %v allocations for two PDUs", name, newFormat(), allocations)
			}
		}
	}
}

// BenchmarkFrameToJSON takes a request and its answer in each operation.
func BenchmarkFrameToJSON(b *testing.B) {
	for name, twoPDUs := range steadyLoops(b, newJSON) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				twoPDUs()
			}
		})
	}
}
