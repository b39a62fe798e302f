package output

import (
	"encoding/json"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/internal/fields"
)

// randomLayer adds values of every form, at the edges of what the fast path takes.
type randomLayer struct {
	layer, list, item, longObject                      fields.Field
	number, longNumber, text, word, flag, span, octets fields.Field
}

func newRandomLayer() *randomLayer {
	l := &randomLayer{layer: fields.Layer("layer", "")}
	l.list = l.layer.List("list", "")
	l.item = l.list.Object("", "")
	l.longObject = l.item.Object("an_object_whose_name_fits_no_snippet", "")
	l.number = l.item.Number("number", "")
	l.longNumber = l.item.Number("a_number_whose_name_fits_no_snippet", "")
	l.text = l.item.Text("a_text_with_the_longest_names", "")
	l.word = l.item.Enum("word", "", []string{"short", strings.Repeat("long", 10), "last"})
	l.flag = l.item.Flag("flag", "")
	l.span = l.item.Duration("span", "")
	l.octets = l.item.Octets("octets", "", fields.Bulk)
	return l
}

func (l *randomLayer) build(b *fields.Builder, random *rand.Rand) {
	wire := []byte{1, 2}
	adders := []func(){
		func() { b.Open(l.longObject, nil); b.Close() },
		func() { b.Number64(l.number, random.Uint64()>>random.IntN(64), nil) },
		func() { b.Number(l.longNumber, random.IntN(10), nil) },
		func() { b.String(l.text, strings.Repeat("0123456789", 30)[:random.IntN(300)], nil) },
		func() { b.Number(l.word, random.IntN(3), nil) },
		func() { b.Flag(l.flag, random.IntN(2) == 0, nil) },
		func() { b.Duration(l.span, random.Int64N(1e10)) },
		func() { b.Octets(l.octets, wire) },
	}
	b.Start(wire)
	b.Open(l.layer, nil)
	b.Open(l.list, nil)
	for range random.IntN(4) {
		b.Open(l.item, nil)
		for _, add := range adders {
			if random.IntN(2) == 0 {
				add()
			}
		}
		b.Close()
	}
	b.Close()
	if random.IntN(4) == 0 {
		b.String(l.text, awkwardTexts[random.IntN(len(awkwardTexts))], nil)
	}
	b.Close()
}

func TestTheFastPathOfJSONWritesWhatTheGeneralWayDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	layer := newRandomLayer()
	b := fields.Builder{Detailed: true}
	for _, bulk := range []bool{false, true} {
		fast := &JSON{Bulk: bulk}
		general := &JSON{Bulk: bulk}
		for range 3000 {
			layer.build(&b, random)
			r := &b.Record
			want := []byte("{")
			for next := 0; next < len(r.Values) || len(general.open) > 0; {
				want, next = general.appendNext(want, r, next)
			}
			start := append(make([]byte, 0, random.IntN(1000)), '{')
			wantText(t, fast.appendValues(start, r), string(want))
			if !json.Valid(closeWith(want, '}')) {
				t.Fatalf("no JSON: %s", want)
			}
		}
	}
}
