package schema

import (
	"bytes"
	"encoding/json"
	"path/filepath"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/input/capture"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/pipeline"
)

func parse(t *testing.T, text []byte) any {
	t.Helper()
	value, err := jsonschema.UnmarshalJSON(bytes.NewReader(text))
	if err != nil {
		t.Fatalf("%v in %s", err, text)
	}
	return value
}

// compile also checks the schema against its meta-schema.
func compile(t *testing.T, document any) *jsonschema.Schema {
	t.Helper()
	const url = "urn:tpktdump:record"
	compiler := jsonschema.NewCompiler()
	compiler.AssertFormat()
	if err := compiler.AddResource(url, document); err != nil {
		t.Fatal(err)
	}
	schema, err := compiler.Compile(url)
	if err != nil {
		t.Fatal(err)
	}
	return schema
}

// schemas returns the published schema, and one with no room for later releases.
func schemas(t *testing.T) (published, strict *jsonschema.Schema) {
	t.Helper()
	text := JSON(dissect.Catalogue())
	document := parse(t, text).(map[string]any)
	for _, definition := range document["$defs"].(map[string]any) {
		tighten(definition.(map[string]any))
	}
	return compile(t, parse(t, text)), compile(t, document)
}

func tighten(schema map[string]any) {
	if choices, ok := schema["anyOf"].([]any); ok {
		schema["anyOf"] = choices[:1]
	}
	if items, ok := schema["items"].(map[string]any); ok {
		tighten(items)
	}
	if properties, ok := schema["properties"].(map[string]any); ok {
		schema["additionalProperties"] = false
		for _, property := range properties {
			tighten(property.(map[string]any))
		}
	}
}

// repeatsAKey reports whether an object in the text has a key twice, which
// parsers hide and no schema can see: parsed and encoded again, it has fewer tokens.
func repeatsAKey(t *testing.T, text []byte) bool {
	t.Helper()
	again, err := json.Marshal(parse(t, text))
	if err != nil {
		t.Fatal(err)
	}
	return countTokens(again) != countTokens(text)
}

func countTokens(text []byte) int {
	decoder := json.NewDecoder(bytes.NewReader(text))
	for count := 0; ; count++ {
		if _, err := decoder.Token(); err != nil {
			return count
		}
	}
}

// validator returns a function that checks the JSON of a record, and counts the records by kind.
func validator(t *testing.T, schema *jsonschema.Schema, seen map[record.Kind]int) func(*record.Record) {
	format := output.JSON{Bulk: true}
	return func(r *record.Record) {
		seen[r.Kind]++
		line := format.Append(nil, r)
		if err := schema.Validate(parse(t, line)); err != nil {
			t.Errorf("%s%v", line, err)
		}
		if repeatsAKey(t, line) {
			t.Errorf("a key is repeated in %s", line)
		}
	}
}

func TestSamplesAreValid(t *testing.T) {
	_, strict := schemas(t)
	paths, err := filepath.Glob("../../../pcaps/*.pcap*")
	if err != nil {
		t.Fatal(err)
	}
	seen := map[record.Kind]int{}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			validate := validator(t, strict, seen)
			files := capture.Open([]string{path}, capture.Options{})
			defer func() { _ = files.Close() }()
			hooks := pipeline.Hooks{Record: func(r *record.Record) error {
				validate(r)
				return nil
			}}
			if _, err := pipeline.New(pipeline.Config{Dissect: dissect.Options{Values: true}}).Each(files, hooks); err != nil {
				t.Error(err)
			}
		})
	}
	for _, kind := range []record.Kind{record.PDU, record.Finding, record.Flow, record.Summary} {
		if seen[kind] == 0 {
			t.Errorf("the samples give no %v record", kind)
		}
	}
}

func TestPastedHexIsValid(t *testing.T) {
	_, strict := schemas(t)
	seen := map[record.Kind]int{}
	// A DT, a length that no TPDU can have, and a DT that is cut short.
	octets := []byte("\x03\x00\x00\x07\x02\xf0\x80" + "\x03\x00\x00\x04" + "\x03\x00\x00\x20\x02\xf0\x80")
	dissect.Stream(octets, dissect.Options{}, validator(t, strict, seen))
	if seen[record.PDU] == 0 || seen[record.Finding] == 0 {
		t.Errorf("want PDUs and findings, got %v", seen)
	}
}

const flow = `{"type":"flow","flow":1,"client":"192.0.2.1","server":"192.0.2.2","start":"2023-11-14T22:13:20.000000000Z",` +
	`"duration":0.5,"frames":3,"pdus_c2s":1,"pdus_s2c":0,"octets_c2s":22,"octets_s2c":0,"outcome":"open","findings":{"tcp.gap":1}}`

func TestLaterReleasesAreAccepted(t *testing.T) {
	published, strict := schemas(t)
	if err := strict.Validate(parse(t, []byte(flow))); err != nil {
		t.Fatal(err)
	}
	for _, line := range []string{
		`{"type":"pdu","later":1}`,
		`{"type":"pdu","s7":{"items":[{"later":1}]}}`,
		`{"type":"pdu","cotp":{"type":"LATER"}}`,
		`{"type":"finding","id":"later.id","severity":"note","text":"x"}`,
		strings.Replace(flow, "tcp.gap", "later.id", 1),
		strings.Replace(flow, `"findings"`, `"cause":"later.id","findings"`, 1),
	} {
		if err := published.Validate(parse(t, []byte(line))); err != nil {
			t.Errorf("%s: %v", line, err)
		}
		if strict.Validate(parse(t, []byte(line))) == nil {
			t.Errorf("the strict schema of these tests accepts %s", line)
		}
	}
}

func TestWrongRecordsAreRejected(t *testing.T) {
	published, _ := schemas(t)
	for _, line := range []string{
		`{}`,
		`{"type":"packet"}`,
		`{"type":"pdu","cotp":{"src_ref":"1"}}`,
		`{"type":"pdu","cotp":{"src_ref":null}}`,
		`{"type":"pdu","cotp":{"type":14}}`,
		`{"type":"pdu","cotp":{"eot":1}}`,
		`{"type":"pdu","cotp":{"called_tsap":"01:02"}}`,
		`{"type":"pdu","cotp":{"alternative_classes":0}}`,
		`{"type":"pdu","time":"2023-11-14T22:13:20.000000000Z"}`,
		`{"type":"finding","id":"tcp.gap"}`,
		`{"type":"summary","frames":1}`,
		`{"type":"value","number":"-5"}`,
		strings.Replace(flow, ".000000000Z", "Z", 1),
		strings.Replace(flow, `"outcome":"open",`, "", 1),
		strings.Replace(flow, `"tcp.gap":1`, `"tcp.gap":true`, 1),
	} {
		if published.Validate(parse(t, []byte(line))) == nil {
			t.Errorf("accepted %s", line)
		}
	}
}

// Two fields of one name would show here first.
func TestNoKeyIsDefinedTwice(t *testing.T) {
	if !repeatsAKey(t, []byte(`{"a":[{"b":1,"b":1}]}`)) {
		t.Fatal("repeatsAKey misses a repeat")
	}
	if repeatsAKey(t, JSON(dissect.Catalogue())) {
		t.Error("an object of the schema has a key twice")
	}
}
