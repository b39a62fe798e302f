package output

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/recordtest"
)

func TestNumbersAndTimes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var times clock
	for range 5000 {
		n := random.Uint64() >> random.IntN(64)
		if got := string(appendUint(nil, n)); got != strconv.FormatUint(n, 10) {
			t.Fatalf("%d is written %s", n, got)
		}
		at := int64(n) - int64(time.Hour)
		if got, want := string(times.appendRFC3339(nil, at)), time.Unix(0, at).UTC().Format("2006-01-02T15:04:05.000000000Z"); got != want {
			t.Fatalf("got %s, want %s", got, want)
		}
	}
}

func TestDurations(t *testing.T) {
	for d, want := range map[time.Duration]string{
		0: "0 ms", 250 * time.Microsecond: "0.25 ms", -3 * time.Millisecond: "-3 ms", 12500 * time.Millisecond: "12.5 s",
		125 * time.Second: "2m05s", 185 * time.Minute: "3h05m", math.MinInt64: "-0 ms",
	} {
		if got := string(AppendDuration(nil, int64(d))); got != want {
			t.Errorf("%v is written %q, want %q", d, got, want)
		}
	}
	if got := string(appendSeconds(nil, 1_000_050_000)); got != "1.00005" {
		t.Errorf("got %s seconds", got)
	}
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
	if got := string(AppendEscaped(nil, []byte("é\x1b[2J\r\n\u202e\xff"))); got != `é\x1b[2J\r\n\u202e\xff` {
		t.Errorf("got %s", got)
	}
}

func FuzzEscapes(f *testing.F) {
	f.Add([]byte("plain, \"quoted\"\\ \x00\x7f\u0085\U000e0001\xc3"))
	f.Fuzz(checkEscapes)
}

func TestCellsAreNotFormulas(t *testing.T) {
	for text, want := range map[string]string{
		"=1+1": "'=1+1", "+1": "'+1", "-1": "'-1", "@SUM(A1)": "'@SUM(A1)", `" =1`: `'" =1`, "\t=1": `\t=1`,
		"a=b": "a=b", "a,\"b\"\nc": `a,"b"\nc`, "a;=1": "a;=1",
	} {
		cell := appendCSVCell(nil, appendInert(nil, []byte(text)))
		if rows, err := csv.NewReader(bytes.NewReader(cell)).ReadAll(); err != nil || len(rows) != 1 || len(rows[0]) != 1 || rows[0][0] != want {
			t.Errorf("%q became %s, which reads as %q (%v); want %q", text, cell, rows, err, want)
		}
	}
}

// The envelope of PDUs has a fast path of its own, which must say what the definitions say.
func TestPDUEnvelopeFollowsTheDefinitions(t *testing.T) {
	var format JSON
	recordtest.Plant(func(r *record.Record) {
		for _, r.Partial = range []bool{true, false} {
			fast, general := format.appendPDUEnvelope(nil, r), format.appendEnvelope([]byte("{"), r, record.Envelope(record.PDU))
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
		without, with := newFormat(TextOptions{Tree: true}), newFormat(TextOptions{Tree: true, Color: true})
		recordtest.Plant(func(r *record.Record) { plain, colored = without.Append(plain, r), with.Append(colored, r) })
		if bytes.Equal(plain, colored) || strip.Replace(string(colored)) != string(plain) {
			t.Errorf("plain:\n%s\ncoloured:\n%q", plain, colored)
		}
	}
}
