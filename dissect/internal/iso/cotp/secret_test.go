package cotp_test

import (
	"bytes"
	"testing"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dissecttest"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

const password = "s3cr3t-word"

var protection = traffic.Param(0xc5, []byte(password)...)

func quote(tpdu []byte) []byte { return traffic.ER(clientRef, 3, traffic.Param(0xc1, tpdu...)) }

var tpdusWithSecret = map[string][]byte{
	"protection":            requestFrom(clientRef, 8, class4, protection, slot2),
	"quoted protection":     quote(traffic.CR(clientRef, 8, class2, slot2, protection, size(7))),
	"quote that ends in it": quote(traffic.CR(clientRef, 8, class2, protection, size(7))[:9+len(password)]),
	"quoted data":           quote(traffic.DT0([]byte(password))),
	"quoted nonsense":       quote(append(traffic.Hex("06 30 0000 0000 00"), password...)),
	"behind a bad length":   quote(traffic.CR(clientRef, 8, class2, []byte{0xc2, 99}, protection)),
}

func TestSecretsAreOnlyInBulkFields(t *testing.T) {
	for name, tpdu := range tpdusWithSecret {
		inBulk := false
		dissecttest.Feed(joined.capture(func(l link) { l.client(tpdu) }), dissect.Options{}, func(r *record.Record) {
			for _, value := range r.Values {
				isSecret := value.Field.Type == record.Octets && bytes.Contains(r.Buffers[value.In][value.Start:value.End], []byte(password))
				inBulk = inBulk || isSecret
				if isSecret && !value.Field.Bulk {
					t.Errorf("%s: %s shows it", name, value.Field.Path)
				}
			}
		})
		if !inBulk {
			t.Errorf("%s: no field has it", name)
		}
	}
}

func TestMaskBlanksSecretsAndKeepsTheChecksum(t *testing.T) {
	var masking dissect.Options
	masking.Extras.Mask = true
	for name, tpdu := range tpdusWithSecret {
		capture := ip.capture(func(l link) { l.client(tpdu) })
		dissecttest.Run(t, capture, masking)
		if bytes.Contains(capture.Frames[0].Data, []byte(password)) {
			t.Errorf("%s is still in its frame", name)
		}
		dissecttest.Run(t, capture, dissect.Options{}).WantFindings(t)
	}
}
