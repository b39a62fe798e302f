package dissect_test

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/testkit/recordtest"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

// pastedLayers decodes lines of hex, and returns the layers of each PDU and the id of each finding.
func pastedLayers(t *testing.T, lines []string) string {
	var octets [][]byte
	for _, line := range lines {
		octets = append(octets, traffic.Hex(line))
	}
	var records []string
	var format output.JSON
	dissect.Messages(slices.Values(octets), dissect.Options{}, func(r *record.Record) {
		var keys map[string]json.RawMessage
		if err := json.Unmarshal(format.Append(nil, r), &keys); err != nil {
			t.Fatal(err)
		}
		var layers []string
		for _, layer := range []string{"tpkt", "xot", "x25", "cotp", "s7"} {
			if keys[layer] != nil {
				layers = append(layers, layer)
			}
		}
		records = append(records, strings.Join(layers, "/")+strings.Trim(string(keys["id"]), `"`))
	})
	return strings.Join(records, " ")
}

func TestPastedMessages(t *testing.T) {
	const (
		cr         = "11e0 0000 0001 00 c1020100 c2020102 c0010a"
		setUp      = "3201 0000 0001 0008 0000 f000 0001 0001 01e0"
		setUpDone  = "3203 0000 0001 0008 0000 0000 f000 0001 0001 00f0"
		setUpDT    = "02f080" + setUp
		setUpTPKT  = "03000019" + setUpDT
		call       = "10010b 44 1234 5678 06 420707 430202"
		clearCall  = "100113 0d40"
		dataPacket = "100100 4142"
	)
	for name, test := range map[string]struct {
		lines []string
		want  string
	}{
		"a wrapped stream":     {[]string{"0300", "0019", setUpDT[:6], setUp + "0300", "0007 02f080"}, "tpkt/cotp/s7 tpkt/cotp"},
		"S7":                   {[]string{setUp, setUpDone}, "s7 s7"},
		"wrapped S7":           {[]string{setUpDone[:9], setUpDone[9:], setUpDT[:15], setUpDT[15:]}, "s7 cotp/s7"},
		"COTP":                 {[]string{cr, "06d0 0001 0002 00", "02f080 4142"}, "cotp cotp cotp"},
		"X.25":                 {[]string{call, "10010f", dataPacket, "100121", clearCall, "100117"}, "x25 x25 x25 x25 x25 x25"},
		"X.25 on channel 1025": {[]string{"14" + call[2:], "14" + dataPacket[2:]}, "x25 x25"},
		"X.25 at two layers":   {[]string{clearCall, "00000005" + clearCall, "00000003 100117", "100117"}, "xot/x25 xot/x25"},
		"three layers":         {[]string{setUp, setUpDT, setUpTPKT, "02f080" + setUpDone, setUpDone}, "tpkt/cotp/s7 cotp/s7"},
		"the same twice":       {[]string{dataPacket, dataPacket}, "x25 x25"},
		"a header on its own":  {[]string{"03000019", setUpTPKT, setUp}, "tpkt/cotp/s7"},
		"cut short by the log": {[]string{"030000ff 02f080 4142", setUp}, "tpkt/cotp stream.truncated_pdu s7"},
		"an unknown line":      {[]string{setUp, "deadbeef", setUpDone}, "s7 stream.resync s7"},
		"a late start":         {[]string{"41424344 45464748 494a4b4c 4d4e4f50", dataPacket, "41" + setUpTPKT}, "stream.resync tpkt/cotp/s7"},
		"nothing known":        {[]string{"12345678"}, ""},
		"a broken packet":      {[]string{"10010b 44 12"}, ""},
		"a wrong XOT version":  {[]string{"07000003 100117"}, "xot.bad_version"},
	} {
		got := pastedLayers(t, test.lines)
		if got != test.want {
			t.Errorf("%s: got %q, want %q", name, got, test.want)
		}
	}
}

func FuzzMessages(f *testing.F) {
	f.Add(traffic.Hex("10010f ff 00000003 100117 ff 100117"))
	f.Add(traffic.Hex("03000007 02f080 ff 02f080 ff 3202 0000 0002 0000 0000 8104"))
	f.Fuzz(func(t *testing.T, text []byte) {
		lines := bytes.SplitSeq(text, []byte{0xff})
		dissect.Messages(lines, dissect.Options{}, func(r *record.Record) { recordtest.Check(t, r) })
	})
}
