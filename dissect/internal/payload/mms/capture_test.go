package mms_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dissecttest"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/testkit/recordtest"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

const (
	station = "192.0.2.10:49152"
	relay   = "192.0.2.20:102"

	noonText = "2024-03-01T12:00:00.250000Z"
)

var (
	noon = time.Date(2024, time.March, 1, 12, 0, 0, 250e6, time.UTC)

	structure, bits = traffic.MMSStructure, traffic.MMSBits
	good            = bits(traffic.GoodQuality)
	// closed is the status of a switch.
	closed = structure(bits("10"), good, traffic.MMSStamp(noon, 0))
)

// decoded is the records of a capture.
type decoded struct {
	t                      *testing.T
	pdus, values, findings []dissecttest.Record
}

// converse decodes what talk says in one association.
func converse(t *testing.T, options dissect.Options, talk func(*traffic.Association)) *decoded {
	t.Helper()
	var capture traffic.Capture
	talk(capture.DialMMS(station, relay))
	return decode(t, &capture, options)
}

func decode(t *testing.T, capture *traffic.Capture, options dissect.Options) *decoded {
	t.Helper()
	d := &decoded{t: t}
	lists := map[record.Kind]*[]dissecttest.Record{record.PDU: &d.pdus, record.ProcessValue: &d.values, record.Finding: &d.findings}
	var format output.JSON
	options.Values = true
	dissecttest.Feed(capture, options, func(r *record.Record) {
		recordtest.Check(t, r)
		if list, ok := lists[r.Kind]; ok {
			*list = append(*list, dissecttest.Record(format.Append(nil, r)))
		}
	})
	return d
}

// spell joins those of the fields that each record has.
func spell(records []dissecttest.Record, fields ...string) []string {
	var lines []string
	for _, r := range records {
		var parts []string
		for _, field := range fields {
			if part := r.Get(field); part != "" {
				parts = append(parts, part)
			}
		}
		lines = append(lines, strings.Join(parts, " | "))
	}
	return lines
}

func (d *decoded) want(got, want []string) {
	d.t.Helper()
	if !slices.Equal(got, want) {
		d.t.Errorf("got:\n%s\nwant:\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

// wantRows wants "name | value | meaning | reason | error" for each value.
func (d *decoded) wantRows(rows ...string) {
	d.t.Helper()
	d.want(spell(d.values, "name", "value", "value_text", "reason", "error"), rows)
}

func (d *decoded) wantNames(names ...string) {
	d.t.Helper()
	d.want(spell(d.values, "name"), names)
}

// wantFindings wants "severity | id | text" for each finding.
func (d *decoded) wantFindings(findings ...string) {
	d.t.Helper()
	d.want(spell(d.findings, "severity", "id", "text"), findings)
}

func (d *decoded) lastPDU() dissecttest.Record { return d.pdus[len(d.pdus)-1] }
