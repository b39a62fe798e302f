// Package dissecttest runs built traffic through the public API, from frames to JSON.
package dissecttest

import (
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

// Record is a record as its JSON line, user data included.
type Record string

// Get returns the JSON text at a path of keys, such as "cotp.type", with a
// string's quotes removed, or "" if it is absent.
func (r Record) Get(path string) string {
	text := json.RawMessage(r)
	for key := range strings.SplitSeq(path, ".") {
		var members map[string]json.RawMessage
		if json.Unmarshal(text, &members) != nil {
			return ""
		}
		text = members[key]
	}
	var unquoted string
	if json.Unmarshal(text, &unquoted) == nil {
		return unquoted
	}
	return string(text)
}

// Want fails the test unless the record has each "path=value"; "path=" wants the field absent.
func (r Record) Want(t testing.TB, fields ...string) {
	t.Helper()
	for _, field := range fields {
		path, want, _ := strings.Cut(field, "=")
		if r.Get(path) != want {
			t.Errorf("%s is %q, want %q, in %s", path, r.Get(path), want, r)
		}
	}
}

// Result holds the records of a capture, by kind.
type Result struct {
	PDUs, Findings, Flows []Record
	Totals                record.Totals
}

// Run decodes a capture. It fails the test at a record that is not well formed.
func Run(t testing.TB, capture *traffic.Capture, options dissect.Options) *Result {
	t.Helper()
	result := &Result{}
	kinds := map[record.Kind]*[]Record{record.PDU: &result.PDUs, record.Finding: &result.Findings, record.Flow: &result.Flows}
	format := output.JSON{Bulk: true}
	result.Totals = Feed(capture, options, func(r *record.Record) {
		recordtest.Check(t, r)
		line := format.Append(nil, r)
		if !json.Valid(line) {
			t.Fatalf("not JSON: %s", line)
		}
		*kinds[r.Kind] = append(*kinds[r.Kind], Record(line))
	})
	return result
}

// Column returns the value at a path in each record.
func Column(records []Record, path string) (values []string) {
	for _, r := range records {
		values = append(values, r.Get(path))
	}
	return values
}

// WantFindings fails the test unless the findings have just these ids, in this order.
func (r *Result) WantFindings(t testing.TB, ids ...string) {
	t.Helper()
	got := Column(r.Findings, "id")
	if !slices.Equal(got, ids) {
		t.Errorf("findings are %v, want %v: %q", got, ids, Column(r.Findings, "text"))
	}
}
