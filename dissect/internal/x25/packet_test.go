package x25

import (
	"bytes"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

// The fields of each packet type and the circuit's checks are tested in package xot, with their carrier.

func parse(octets []byte) *Packet {
	var p Packet
	p.Parse(octets, len(octets))
	return &p
}

func TestProtocol(t *testing.T) {
	for userData, want := range map[string]string{
		"01000000 70617373": PAD, "03010100": COTP, "cc": IP, "80 000000 0800": IP, "80 0080c2 0007": "snap",
		"81": CLNP, "00": "multiplexed", "0001": "", "03": "", "": "",
	} {
		if got := parse(traffic.Hex("1001 0b 00 00" + userData)).Protocol(); got != want {
			t.Errorf("call user data %q names %q, want %q", userData, got, want)
		}
	}
}

func TestReasonInWords(t *testing.T) {
	for reason, want := range map[Reason]string{
		{Clear, 0x01, 0}:   "number busy",
		{Reset, 0x01, 1}:   "out of order; invalid P(S)",
		{Clear, 0x77, 200}: "cause 119; diagnostic 200",
		{Clear, 0x85, 0}:   "the end system's own decision",
	} {
		if got := reason.String(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{
		"1001 0b 23 123450 0d 420707 430202 000f c90303 49a0 01000000", "9001 13 0d43 0504 1312321450 06 c30401031230", "2001 c80b 68", "1000 f7 7f00 00 02 0601",
	} {
		f.Add(traffic.Hex(seed), byte(0))
	}
	f.Fuzz(func(t *testing.T, octets []byte, missing byte) {
		if len(octets) < MinPacket {
			return
		}
		var p Packet
		p.Parse(octets, len(octets)+int(missing))
		if p.Cut && missing == 0 || !bytes.HasSuffix(octets, p.Data) {
			t.Errorf("%x gives %+v", octets, p)
		}
		if whole := parse(append(bytes.Clone(octets), make([]byte, missing)...)); p.Fault != "" && whole.Fault == "" {
			t.Errorf("%x is malformed only because it was cut: %s", octets, p.Fault)
		}
		out := proto.NewOut(func(*record.Record) {}, true)
		out.Flow = &proto.Flow{Memory: new(proto.Budget)}
		out.Begin(octets)
		p.Check(out)
		p.Emit(out, -1)
		out.End()
	})
}
