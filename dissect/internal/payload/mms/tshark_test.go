package mms_test

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"math"
	"math/rand/v2"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

// tsharkType is a type that both programs read.
type tsharkType struct {
	ours, field string
	make        func(*rand.Rand) []byte
	// convert rewrites our text as tshark prints it.
	convert func(string) string
}

func unchanged(text string) string { return text }

func randomTime(random *rand.Rand) time.Time { return noon.Add(time.Duration(random.Int64N(1e17))) }

// toTheSecond leaves out the fraction, which the two round differently.
func toTheSecond(text string) string {
	at, _ := time.Parse(time.RFC3339Nano, text)
	return at.Format("Jan _2, 2006 15:04:05")
}

var tsharkTypes = []tsharkType{
	{"integer", "mms.integer", func(r *rand.Rand) []byte { return traffic.MMSInteger(int(int32(r.Uint32()) >> r.IntN(32))) }, unchanged},
	{"unsigned", "mms.unsigned", func(r *rand.Rand) []byte { return traffic.MMSUnsigned(int(r.Int32() >> r.IntN(32))) }, unchanged},
	{"visible-string", "mms.data.visible-string", func(r *rand.Rand) []byte { return traffic.MMSText("Bay " + strconv.Itoa(r.Int())) }, unchanged},
	{"octet-string", "mms.data.octet-string", func(r *rand.Rand) []byte { return traffic.MMSOctets(byte(r.Int()), byte(r.Int())) }, unchanged},
	{"utc-time", "mms.utc_time", func(r *rand.Rand) []byte { return traffic.MMSStamp(randomTime(r), 0) }, toTheSecond},
	{"binary-time", "mms.data.binary-time", func(r *rand.Rand) []byte { return traffic.MMSEntryTime(randomTime(r)) }, toTheSecond},
	{
		"boolean", "mms.boolean", func(r *rand.Rand) []byte { return traffic.MMSBool(r.IntN(2) == 0) },
		strings.NewReplacer("true", "1", "false", "0").Replace,
	},
	{
		"bit-string", "mms.data_bit-string", func(r *rand.Rand) []byte { return bits(strconv.FormatInt(1<<12|r.Int64N(1<<12), 2)) },
		func(digits string) string {
			n, _ := strconv.ParseUint(digits+"000", 2, 16)
			return hex.EncodeToString(binary.BigEndian.AppendUint16(nil, uint16(n)))
		},
	},
	{
		"floating-point", "mms.floating_point", func(r *rand.Rand) []byte { return traffic.MMSFloat(float32(r.NormFloat64() * 1e3)) },
		func(text string) string {
			x, _ := strconv.ParseFloat(text, 32)
			return hex.EncodeToString(binary.BigEndian.AppendUint32([]byte{8}, math.Float32bits(float32(x))))
		},
	},
}

func randomValue(random *rand.Rand, depth int) []byte {
	if depth == 0 || random.IntN(3) == 0 {
		return tsharkTypes[random.IntN(len(tsharkTypes))].make(random)
	}
	var parts [][]byte
	for range 1 + random.IntN(4) {
		parts = append(parts, randomValue(random, depth-1))
	}
	if random.IntN(2) == 0 {
		return traffic.MMSArray(parts...)
	}
	return structure(parts...)
}

// askTshark returns the values of each of tsharkTypes in a capture, in order.
func askTshark(t *testing.T, capture *traffic.Capture) [][]string {
	t.Helper()
	if _, err := exec.LookPath("tshark"); err != nil {
		t.Skip("tshark is not installed")
	}
	args := []string{"-n", "-r", "-", "-T", "fields", "-E", "aggregator=|", "-o", `uat:pres_context_list:"3","1.0.9506.2.3"`}
	for _, kind := range tsharkTypes {
		args = append(args, "-e", kind.field)
	}
	tshark := exec.CommandContext(t.Context(), "tshark", args...)
	tshark.Stdin = bytes.NewReader(capture.Pcap())
	printed, err := tshark.Output()
	if err != nil {
		t.Fatal(err)
	}

	// Later versions spell out booleans.
	rows := strings.NewReplacer("True", "1", "False", "0").Replace(string(printed))
	values := make([][]string, len(tsharkTypes))
	for row := range strings.Lines(rows) {
		for column, cell := range strings.Split(strings.TrimRight(row, "\r\n"), "\t") {
			for value := range strings.FieldsFuncSeq(cell, func(r rune) bool { return r == '|' }) {
				value, _, _ = strings.Cut(value, ".") // only times have a fraction
				values[column] = append(values[column], value)
			}
		}
	}
	return values
}

func TestValuesAgreeWithTshark(t *testing.T) {
	random := rand.New(rand.NewPCG(61, 850))
	var capture traffic.Capture
	a := capture.DialMMS(station, relay)
	for range 40 {
		a.Read("LD/X", randomValue(random, 3))
		a.Write("LD/X", randomValue(random, 3), traffic.MMSWritten())
		a.Tell(traffic.MMSInformation(traffic.MMSVariables("LD/X", "LD/Y"), randomValue(random, 3), randomValue(random, 3)))
	}
	theirs := askTshark(t, &capture)

	d := decode(t, &capture, dissect.Options{SkipPDUs: true})
	for column, kind := range tsharkTypes {
		var ours []string
		for _, value := range d.values {
			if value.Get("data_type") == kind.ours {
				ours = append(ours, kind.convert(value.Get("value")))
			}
		}
		if len(ours) == 0 {
			t.Errorf("there is no %s to compare", kind.ours)
		}
		d.want(ours, theirs[column])
	}
}
