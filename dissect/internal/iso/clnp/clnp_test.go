package clnp_test

import (
	"bytes"
	"slices"
	"testing"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/internal/iso/clnp"
	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dissecttest"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

const (
	sender, receiver traffic.Station = 1, 2

	lifetimeAt = 3
	typeAt     = 4
	checksumAt = 7
)

var tpdu = traffic.Checksummed(traffic.Numbered(0xf0, 2, 0, true), bytes.Repeat([]byte{'x'}, 39)...)

func segments() (pdus [][]byte) {
	for offset := 0; offset < len(tpdu); offset += 16 {
		pdus = append(pdus, sender.CLNP(receiver, traffic.Segment{Unit: 7, Offset: offset, More: offset+16 < len(tpdu)}, tpdu[offset:offset+16]))
	}
	return pdus
}

func capture(pdus ...[]byte) *traffic.Capture {
	var c traffic.Capture
	for _, pdu := range pdus {
		c.Add(sender.LAN(receiver, pdu))
	}
	return &c
}

func run(t *testing.T, pdus ...[]byte) *dissecttest.Result {
	t.Helper()
	return dissecttest.Run(t, capture(pdus...), dissect.Options{})
}

func TestHeaderChecksum(t *testing.T) {
	rules := clnp.Catalogue().Rules
	if len(rules) != 1 {
		t.Errorf("%d rules, but only one is tested", len(rules))
	}
	pdu := sender.CLNP(receiver, traffic.Segment{}, tpdu)
	result := run(t, pdu)
	result.WantFindings(t)
	result.PDUs[0].Want(t, "src=49000102000000000101", "sport=", "clnp.type=DT", "clnp.lifetime=60", "clnp.checksum=good", "clnp.segments=")

	pdu[lifetimeAt]--
	result = run(t, pdu)
	result.WantFindings(t, "clnp.bad_checksum")
	result.PDUs[0].Want(t, "clnp.checksum=bad", "cotp.checksum=good")

	clear(pdu[checksumAt:][:2])
	result = run(t, pdu)
	result.WantFindings(t)
	result.PDUs[0].Want(t, "clnp.checksum=")
}

func TestSegmentsInAnyOrder(t *testing.T) {
	parts := segments()
	for _, order := range [][]int{{0, 1, 2}, {2, 1, 0}, {1, 2, 0}, {0, 0, 1, 1, 2, 2}} {
		var pdus [][]byte
		for _, i := range order {
			pdus = append(pdus, parts[i])
		}
		result := run(t, pdus...)
		result.WantFindings(t)
		if len(result.PDUs) != 1 {
			t.Fatalf("order %v: %s", order, result.PDUs)
		}
		result.PDUs[0].Want(t, "clnp.segments=3", "cotp.checksum=good", "cotp.tsdu_length=39")
		result.Flows[0].Want(t, "octets_c2s=48")
	}
	result := run(t, parts[0], parts[2])
	if len(result.PDUs) > 0 {
		t.Errorf("a unit with a hole gives %s", result.PDUs)
	}
	parts[0][lifetimeAt]--
	run(t, parts...).WantFindings(t, "clnp.bad_checksum")
}

func TestAnErrorReportIsNotTakenForData(t *testing.T) {
	pdu := sender.CLNP(receiver, traffic.Segment{}, tpdu)
	pdu[typeAt] = 0x01
	result := run(t, pdu)
	if len(result.PDUs)+len(result.Findings) > 0 {
		t.Errorf("got %s %s", result.PDUs, result.Findings)
	}
}

func FuzzReceive(f *testing.F) {
	parts := segments()
	f.Add(parts[2], parts[0], parts[1], uint8(0))
	f.Add(parts[0], parts[1], parts[2], uint8(5))
	f.Add(sender.CLNP(receiver, traffic.Segment{}, slices.Concat(traffic.AK(2, 0, 1), tpdu)), []byte{0x81}, []byte{0}, uint8(0))
	f.Fuzz(func(t *testing.T, first, second, third []byte, cut uint8) {
		const longest = 1400
		if max(len(first), len(second), len(third)) > longest {
			t.Skip()
		}
		c := capture(first, second, third)
		c.Snap(max(len(c.Frames[2].Data)-int(cut), 0))
		dissecttest.Check(t, c, dissect.Options{})
	})
}
