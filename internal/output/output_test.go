package output

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/digits"
	"github.com/tpktdump/tpktdump/internal/testkit/recordtest"
)

func wantText(t *testing.T, got []byte, want string) {
	t.Helper()
	if string(got) != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestNumbersAndTimes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var times Clock
	for range 5000 {
		n := random.Uint64() >> random.IntN(64)
		wantText(t, digits.Append(nil, n), strconv.FormatUint(n, 10))
		wantText(t, appendRightAligned(nil, n, 6), fmt.Sprintf("%6d", n))
		at := int64(n) - int64(time.Hour)
		wantText(t, times.appendRFC3339(nil, at), time.Unix(0, at).UTC().Format("2006-01-02T15:04:05.000000000Z"))
	}
}

func TestSignedAndRealNumbers(t *testing.T) {
	minusFive := int64(-5)
	wantText(t, AppendScalar(nil, &record.Field{Type: record.Signed}, record.Scalar{Num: uint64(minusFive)}), "-5")
	for x, want := range map[float64]string{0: "0", 50: "50", -50: "-50", 49.915: "49.915", 1e20: "100000000000000000000", 1e21: "1e+21", -1e-7: "-1e-07"} {
		wantText(t, AppendScalar(nil, &record.Field{Type: record.Real}, record.Scalar{Num: math.Float64bits(x)}), want)
	}
}

func TestDurations(t *testing.T) {
	for d, want := range map[time.Duration]string{
		0: "0 ms", 250 * time.Microsecond: "0.25 ms", -3 * time.Millisecond: "-3 ms", 12500 * time.Millisecond: "12.5 s",
		125 * time.Second: "2m05s", 185 * time.Minute: "3h05m", math.MinInt64: "-0 ms",
	} {
		wantText(t, AppendDuration(nil, int64(d)), want)
	}
	wantText(t, appendBillionths(nil, 1_000_050_000), "1.00005")
}

func checkEscapes(t *testing.T, text []byte) {
	var back string
	quoted := appendJSONString(nil, text)
	if err := json.Unmarshal(quoted, &back); err != nil || utf8.Valid(text) && back != string(text) {
		t.Fatalf("%q became %s (%v)", text, quoted, err)
	}
	for _, safe := range [][]byte{quoted, AppendEscaped(nil, text)} {
		if !utf8.Valid(safe) || bytes.ContainsFunc(safe, func(r rune) bool { return !unicode.IsPrint(r) }) {
			t.Fatalf("%q became %q", text, safe)
		}
	}
}

func TestEveryOctetIsEscapedAtEveryPlace(t *testing.T) {
	for octet := range 256 {
		for length := 1; length <= 17; length++ {
			for at := range length {
				text := bytes.Repeat([]byte("a"), length)
				text[at] = byte(octet)
				checkEscapes(t, text)
			}
		}
	}
	wantText(t, AppendEscaped(nil, []byte("é\x1b[2J\r\n\u202e\xff")), `é\x1b[2J\r\n\u202e\xff`)
}

func FuzzEscapes(f *testing.F) {
	f.Add([]byte("plain, \"quoted\"\\ \x00\x7f\u0085\U000e0001\xc3"))
	f.Fuzz(checkEscapes)
}

// The envelope of PDUs has a fast path of its own, which must say what the definitions say.
func TestPDUEnvelopeFollowsTheDefinitions(t *testing.T) {
	var format JSON
	recordtest.Plant(func(r *record.Record) {
		for _, r.Partial = range []bool{true, false} {
			fast := format.appendPDUEnvelope(nil, r)
			general := format.appendEnvelope([]byte("{"), r, record.Envelope(record.PDU))
			if r.Kind == record.PDU && !bytes.Equal(fast, general) {
				t.Errorf("got %s, want %s", fast, general)
			}
		}
	})
}

func TestTheFlowTableFitsItsWidth(t *testing.T) {
	for width := 80; width <= 220; width++ {
		table := NewFlowTable(width, TextOptions{})
		text := table.AppendHeader(nil)
		recordtest.Plant(func(r *record.Record) { text = table.Append(text, r) })
		for line := range strings.Lines(string(text)) {
			if len(line)-1 > width || strings.HasSuffix(line, " \n") {
				t.Fatalf("at width %d: %q", width, line)
			}
		}
	}
}

func TestColourAddsOnlyColour(t *testing.T) {
	strip := strings.NewReplacer("\x1b[0m", "", "\x1b[2m", "", "\x1b[1;34m", "", "\x1b[32m", "", "\x1b[36m", "", "\x1b[33m", "", "\x1b[1;31m", "")
	for _, newFormat := range []func(TextOptions) Format{
		func(o TextOptions) Format { return NewText(o) }, func(o TextOptions) Format { return NewFlowTable(100, o) },
	} {
		var plain, colored []byte
		without := newFormat(TextOptions{Tree: true})
		with := newFormat(TextOptions{Tree: true, Color: true})
		recordtest.Plant(func(r *record.Record) {
			plain = without.Append(plain, r)
			colored = with.Append(colored, r)
		})
		if bytes.Equal(plain, colored) || strip.Replace(string(colored)) != string(plain) {
			t.Errorf("plain:\n%s\ncoloured:\n%q", plain, colored)
		}
	}
}
