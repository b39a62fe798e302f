package cotp

import (
	"slices"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/internal/iso/tpdu"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

func TestAPlainDTIsDescribedAsAnyOther(t *testing.T) {
	out := proto.NewOut(func(*record.Record) {}, true)
	for _, text := range []string{"02 f0 80 6869", "02 f0 00 6869", "02 f0 00"} {
		octets := traffic.Hex(text)
		var dt tpdu.TPDU
		dt.Parse(octets, false)
		if !isPlainDT(&dt) {
			t.Fatalf("%s is not plain", text)
		}
		for _, tsduLength := range []int64{-1, 0, 2, 900} {
			out.Start(octets)
			describeAny(out, &dt, RFC1006, unchecked, tsduLength)
			want := slices.Clone(out.Record.Values)
			out.Start(octets)
			describePlainDT(out, &dt, tsduLength)
			if !slices.Equal(out.Record.Values, want) {
				t.Errorf("%s in a TSDU of %d: got %v, want %v", text, tsduLength, out.Record.Values, want)
			}
		}
	}
}
