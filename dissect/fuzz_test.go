package dissect_test

import (
	"encoding/json"
	"slices"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dissecttest"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

// The bits of a step's first octet, in a fuzzed connection.
const (
	fromServer = 1 << iota
	controlBits
	snapped
	delayed
	unpushed
)

// step is one segment: what to do, how far to move the sequence number, the control bits, and the data.
func step(how byte, data []byte) []byte {
	return slices.Concat([]byte{how, 0, 0, byte(len(data))}, data)
}

func play(capture *traffic.Capture, conn traffic.Conn, steps []byte) {
	for len(steps) >= 4 {
		how := steps[0]
		shift := int8(steps[1])
		control := steps[2]
		size := min(int(steps[3]), len(steps)-4)
		peer, flags := conn.Client, reassembly.ACK|reassembly.PSH
		if how&fromServer != 0 {
			peer = conn.Server
		}
		if how&controlBits != 0 {
			flags = reassembly.Flags(control)
		}
		if how&unpushed != 0 {
			flags &^= reassembly.PSH
		}
		if how&delayed != 0 {
			capture.Wait(time.Duration(control) * time.Second)
		}
		peer.Seq += uint32(shift)
		peer.Segment(flags, steps[4:4+size])
		if how&snapped != 0 {
			capture.Snap(54 + int(control))
		}
		steps = steps[4+size:]
	}
}

// FuzzConnection sends any segments, and wants the same findings and flows whether or not PDUs are made.
func FuzzConnection(f *testing.F) {
	cr, cc := traffic.TPKT(traffic.CR(1, 0, 0)), traffic.TPKT(traffic.CC(1, 2, 0, 0))
	f.Add(byte(0), slices.Concat(step(0, cr), step(fromServer, cc), step(0, dt("a")[:5]), step(0, dt("a")[5:])))
	f.Add(byte(3), slices.Concat(step(0, []byte("tail")), step(0, dt("a")), step(fromServer, traffic.TPKT(traffic.DT0(traffic.S7Stop(1))))))
	f.Add(byte(1), slices.Concat(step(0, traffic.X25Call("12", "", traffic.X25Limits(7, 2))), step(fromServer, traffic.X25Confirm()), step(0, traffic.X25Data(0, 0, cr[4:]))))
	f.Add(byte(2), slices.Concat(step(0, traffic.YellowCommand(16, "/12+1+2/")), step(unpushed, traffic.YellowData("a")), step(0, []byte("b"))))
	f.Fuzz(func(t *testing.T, start byte, steps []byte) {
		var capture traffic.Capture
		conn := capture.Join(client, []string{server, "192.0.2.20:1998", "192.0.2.20:7000"}[start%3])
		if start%6 < 3 {
			conn.Handshake()
		}
		play(&capture, conn, steps)
		full := dissecttest.Run(t, &capture, dissect.Options{})
		brief := dissecttest.Run(t, &capture, dissect.Options{SkipPDUs: true})
		if !slices.Equal(full.Findings, brief.Findings) || !slices.Equal(full.Flows, brief.Flows) || full.Totals != brief.Totals {
			t.Errorf("without PDU records:\n%v\n%v\nwith them:\n%v\n%v", brief.Findings, brief.Flows, full.Findings, full.Flows)
		}
		if uint64(len(full.PDUs)) != full.Totals.PDUs || uint64(len(full.Flows)) != full.Totals.Flows {
			t.Errorf("%d PDUs and %d flows, but the totals are %+v", len(full.PDUs), len(full.Flows), full.Totals)
		}
	})
}

func FuzzStream(f *testing.F) {
	f.Add(slices.Concat(traffic.TPKT(traffic.CR(1, 0, 0)), dt("a")))
	f.Add(traffic.X25Call("12", "34", traffic.X25Limits(7, 2)))
	f.Fuzz(func(t *testing.T, octets []byte) {
		format, text := output.JSON{Bulk: true}, output.NewText(output.TextOptions{Tree: true, HexDump: true})
		dissect.Stream(octets, dissect.Options{}, func(r *record.Record) {
			if line := format.Append(nil, r); !json.Valid(line) {
				t.Errorf("not JSON: %s", line)
			}
			if lines := text.Append(nil, r); slices.ContainsFunc(lines, func(c byte) bool { return c < ' ' && c != '\n' }) {
				t.Errorf("control characters in %q", lines)
			}
		})
	})
}
