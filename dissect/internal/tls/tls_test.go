package tls

import (
	"slices"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

var (
	oldHello     = traffic.TLSRecord(handshake, traffic.Hex("01 000002 0301"))
	answer       = traffic.TLSRecord(handshake, traffic.Hex("02 000002 0301"))
	changeCipher = traffic.TLSRecord(changeCipherSpec, []byte{1})
	fatal        = traffic.TLSRecord(alert, []byte{fatalLevel, byte(UnknownCA)})
)

func TestFollow(t *testing.T) {
	greeted := Handshake{ClientHello: true, Offered: 0x0301, ServerHello: true}
	with := func(change func(*Handshake)) Handshake {
		changed := greeted
		change(&changed)
		return changed
	}
	for name, c := range map[string]struct {
		records [][]byte
		want    Handshake
	}{
		"a fatal alert": {[][]byte{fatal}, with(func(h *Handshake) {
			h.Failed = true
			h.FailedBy = record.Server
			h.Alert = UnknownCA
		})},
		"a warning":                      {[][]byte{traffic.TLSRecord(alert, []byte{1, 112})}, greeted},
		"an encrypted alert":             {[][]byte{traffic.TLSRecord(alert, slices.Repeat([]byte{fatalLevel}, 26))}, greeted},
		"all after a change of cipher":   {[][]byte{changeCipher, fatal}, with(func(h *Handshake) { h.Encrypted[record.Server] = true })},
		"an alert that is cut short":     {[][]byte{fatal[:headerSize+1]}, with(func(h *Handshake) { h.Incomplete = true })},
		"something that is not a record": {[][]byte{[]byte("HTTP/1.1")}, with(func(h *Handshake) { h.Incomplete = true })},
	} {
		var got Handshake
		if got.Follow(record.Client, oldHello) != len(oldHello) || got.Follow(record.Server, answer) != len(answer) {
			t.Fatal("a hello has the wrong length")
		}
		for _, octets := range c.records {
			got.Follow(record.Server, octets)
		}
		if got != c.want {
			t.Errorf("%s:\n got %+v\nwant %+v", name, got, c.want)
		}
	}
}

func TestIsRecords(t *testing.T) {
	for octets, want := range map[string]bool{
		"1603030001aa": true, "1603030001aa 1703030002bbcc": true,
		"": false, "1603030000": false, "1603030002aa": false, "1603030001aa00": false, "1803030001aa": false, "1603050001aa": false,
	} {
		if IsRecords(traffic.Hex(octets)) != want {
			t.Errorf("%s: want %v", octets, want)
		}
	}
}

func FuzzFollow(f *testing.F) {
	f.Add(slices.Concat(oldHello, fatal))
	f.Add(slices.Concat(answer, changeCipher))
	f.Fuzz(func(t *testing.T, stream []byte) {
		for _, from := range []record.Side{record.Client, record.Server} {
			var h Handshake
			offset := 0
			for offset < len(stream) {
				length := h.Follow(from, stream[offset:])
				if length == 0 {
					break
				}
				offset += length
			}
			if IsRecords(stream) && !h.Encrypted[from] && offset != len(stream) {
				t.Fatalf("whole records of %d octets are followed to %d", len(stream), offset)
			}
		}
	})
}
