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
	for userData, want := range map[string]Protocol{
		"01000000 70617373": PAD,
		"02000000":          T70,
		"03010100":          COTP,
		"cc":                IP,
		"80 000000 0800":    IP,
		"80 0080c2 0007":    SNAP,
		"81":                CLNP,
		"cb":                QLLC,
		"00":                Multiplexed,
		"0001":              NoProtocol,
		"03":                NoProtocol,
		"":                  NoProtocol,
	} {
		got := parse(traffic.Hex("1001 0b 00 00" + userData)).Protocol()
		if got != want {
			t.Errorf("call user data %q names %q, want %q", userData, got, want)
		}
	}
}

func TestReasons(t *testing.T) {
	for _, c := range []struct {
		reason     Reason
		name       string
		namesFault bool
	}{
		{Reason{Clear, 0x00, 0}, "DTE originated", false},
		{Reason{Clear, 0x00, 241}, "DTE originated", false},
		{Reason{Clear, 0x00, 200}, "DTE originated", false},
		{Reason{Clear, 0x00, 242}, "DTE originated", true},
		{Reason{Clear, 0x00, 49}, "DTE originated", true},
		{Reason{Clear, 0x80, 0}, "DTE originated", false},
		{Reason{Clear, 0xf0, 0}, "DTE originated", false},
		{Reason{Clear, 0x01, 0}, "number busy", true},
		{Reason{Clear, 0x89, 0}, "out of order", true},
		{Reason{Clear, 0x77, 0}, "", true},
		{Reason{Reset, 0x01, 1}, "out of order", true},
		{Reason{Reset, 0x89, 0}, "remote DTE operational", false},
		{Reason{Restart, 0x07, 0}, "network operational", false},
	} {
		if c.reason.CauseName() != c.name || c.reason.NamesFault() != c.namesFault {
			t.Errorf("%+v is %q and names a fault: %v", c.reason, c.reason.CauseName(), c.reason.NamesFault())
		}
	}
}

func TestPlausible(t *testing.T) {
	for packet, want := range map[string]bool{
		"1001 0b 44 12345678 00": true,
		"1001 13 0d40":           true,
		"1001 00 68":             true,
		"1000 fb 0700":           true,
		"1001 fb 0700":           false, // a Restart is for channel 0
		"1000 00 68":             false, // and data is not
		"1001 0b 02 fe 00":       false, // addresses are decimal
		"1001 21 00":             false,
		"3201 0000 0400":         false, // S7
		"0300 0016 11e0":         false, // TPKT
		"1001":                   false,
	} {
		if Plausible(traffic.Hex(packet)) != want {
			t.Errorf("%s: want %v", packet, want)
		}
	}
}

func TestSecretsAreMasked(t *testing.T) {
	for packet, want := range map[string]string{
		"1001 0b 00 04 c602 6162 01000000 7077": "1001 0b 00 04 c602 2a2a 01000000 2a2a",
		"1001 0b 00 00 cc":                      "1001 0b 00 00 cc",
		"1001 0b 00 00 7077":                    "1001 0b 00 00 2a2a",
		"1001 0f 00 00 0177":                    "1001 0f 00 00 2a2a",
		"1001 23 55":                            "1001 23 55",
	} {
		octets := traffic.Hex(packet)
		out := proto.NewOut(nil, false)
		out.Extras.Mask = true
		parse(octets).MarkSecrets(out)
		if !bytes.Equal(octets, traffic.Hex(want)) {
			t.Errorf("%s becomes %x, want %s", packet, octets, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{
		"1001 0b 23 123450 0d 420707 430202 000f c90303 49a0 01000000",
		"9001 13 0d43 0504 1312321450 06 c30401031230",
		"1001 0f 00 05 ffff41 0102",
		"2001 c80b 68",
		"1000 f7 7f00 00 02 0601",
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
		whole := parse(append(bytes.Clone(octets), make([]byte, missing)...))
		if p.Fault != "" && whole.Fault == "" {
			t.Errorf("%x is malformed only because it was cut: %s", octets, p.Fault)
		}
		out := proto.NewOut(func(*record.Record) {}, true)
		out.Flow = &proto.Flow{Memory: new(proto.Budget)}
		out.Begin(octets)
		p.Check(out)
		p.Emit(out, NoMessage)
		out.End()
	})
}
