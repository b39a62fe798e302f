// Package schema describes the JSON records in a JSON Schema (2020-12) that is
// made from the catalogue.
package schema

import (
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
)

const (
	hexPattern  = `^([0-9a-f]{2})*$`
	timePattern = `^[0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9]{2}:[0-9]{2}:[0-9]{2}\.[0-9]{9}Z$`

	kindKey      = "type"
	findingIDDef = "finding_id"
	causeIDDef   = "cause_id"
	defsPrefix   = "#/$defs/"
)

// idDefs gives the definition of each field that holds an id, by path.
var idDefs = map[string]string{
	"finding.id":   findingIDDef,
	"cause":        causeIDDef,
	"diagnoses.id": causeIDDef,
	"problem.id":   causeIDDef,
}

var kinds = []struct {
	kind    record.Kind
	meaning string
}{
	{record.PDU, "One protocol data unit, with an object for each layer"},
	{record.Finding, "A fault, or something worth knowing; it follows the PDU that caused it"},
	{record.Flow, "One connection, printed when it ends"},
	{record.ProcessValue, "One value that was read, written or reported; only with --values"},
	{record.Problem, "One cause at one server, however many flows show it; only with --report"},
	{record.Device, "One host, with its load and response times; only with --report"},
	{record.Summary, "The totals; the last record"},
}

// JSON returns the schema of one line of output. It accepts keys, ids
// and enum values that it does not list, because later releases add them.
func JSON(catalogue record.Catalogue) []byte {
	kind := &node{Description: "Kind of record"}
	root := &node{
		Schema: "https://json-schema.org/draft/2020-12/schema",
		Title:  "tpktdump record",
		Description: "One line of the output of tpktdump --json. A field that does not apply is absent. " +
			"Later releases may add keys, ids of findings and causes, and values of enums, so those are accepted.",
		Type:       "object",
		Required:   []string{kindKey},
		Properties: members{{kindKey, kind}},
	}
	for _, k := range kinds {
		name := k.kind.String()
		kind.Enum = append(kind.Enum, name)
		root.AllOf = append(root.AllOf, &node{
			If:   &node{Required: []string{kindKey}, Properties: members{{kindKey, &node{Const: name}}}},
			Then: &node{Ref: defsPrefix + name},
		})
		root.Defs = append(root.Defs, member{name, ofRecord(k.kind, k.meaning, catalogue.Fields[k.kind])})
	}
	root.Defs = append(root.Defs, member{findingIDDef, ofFindingIDs(catalogue.Findings)})
	root.Defs = append(root.Defs, member{causeIDDef, ofCauseIDs(catalogue.Causes)})
	return root.indented()
}

func ofRecord(kind record.Kind, meaning string, fields []*record.Field) *node {
	properties := ofFields(fields)
	for i := range properties {
		if properties[i].key == kindKey {
			properties[i].value = &node{Const: kind.String()}
		}
	}
	n := &node{Description: meaning, Type: "object", Required: keysOf(barest(kind, nil)), Properties: properties}
	// Only pasted hex has no time, and so no frame, flow, direction or addresses.
	placed := slices.DeleteFunc(keysOf(barest(kind, &record.Ends{})), func(key string) bool {
		return slices.Contains(n.Required, key)
	})
	if len(placed) > 0 {
		n.DependentRequired = map[string][]string{placed[0]: placed[1:]}
	}
	return n
}

// barest returns a record with all left out that can be. Its keys are the
// required ones, so the definitions of the fields decide that too.
func barest(kind record.Kind, ends *record.Ends) *record.Record {
	r := &record.Record{Kind: kind, Ends: ends}
	switch kind {
	case record.Finding:
		r.Rule = &record.Rule{ID: "any"}
	case record.Flow:
		r.Ends = &record.Ends{}
		r.Report = &record.Report{}
	case record.Summary:
		r.Totals = &record.Totals{}
	}
	return r
}

// laterKeys are always printed, but not required, so that stored records of the first release stay valid.
var laterKeys = []string{"health", "summary.degraded_flows"}

func keysOf(r *record.Record) []string {
	var keys []string
	for _, f := range record.Envelope(r.Kind) {
		isPresent := f.Type == record.Counts || len(r.AppendScalars(nil, f)) > 0
		if isPresent && !slices.Contains(laterKeys, f.Path) {
			keys = append(keys, f.Name)
		}
	}
	return keys
}

func ofFields(fields []*record.Field) members {
	properties := make(members, len(fields))
	for i, f := range fields {
		properties[i] = member{f.Name, ofField(f)}
	}
	return properties
}

func ofField(f *record.Field) *node {
	n := &node{Description: f.Meaning, Type: "string"}
	if f.Bulk {
		n.Description += " (only with -x)"
	}
	switch f.Type {
	case record.Number:
		n.Type = "integer"
		n.Minimum = new(0)
	case record.Signed:
		n.Type = "integer"
	case record.Real:
		n.Type = "number"
	case record.Duration:
		n.Type = "number"
		n.Minimum = new(0)
		n.Description += " (seconds)"
	case record.Flag:
		n.Type = "boolean"
	case record.Enum:
		n.AnyOf = openEnum(f.Names)
	case record.Octets:
		n.Pattern = hexPattern
	case record.Time:
		n.Format = "date-time"
		n.Pattern = timePattern
	case record.Object:
		n.Type = "object"
		n.Properties = ofFields(f.Children)
	case record.List:
		n.Type = "array"
		n.Items = ofField(f.Children[0])
	case record.Counts:
		n.Type = "object"
		n.PropertyNames = &node{Ref: defsPrefix + findingIDDef}
		n.AdditionalProperties = &node{Type: "integer", Minimum: new(1)}
	case record.Text, record.Address:
		if def, ok := idDefs[f.Path]; ok {
			n.Ref = defsPrefix + def
		}
	}
	return n
}

func ofCauseIDs(causes []*record.Cause) *node {
	ids := make([]string, len(causes))
	for i, cause := range causes {
		ids[i] = cause.ID
	}
	return &node{Description: "The id of a cause", Type: "string", AnyOf: openEnum(ids)}
}

func ofFindingIDs(rules []*record.Rule) *node {
	ids := make([]string, len(rules))
	for i, rule := range rules {
		ids[i] = rule.ID
	}
	return &node{Description: "The id of a kind of finding", Type: "string", AnyOf: openEnum(ids)}
}

// openEnum lists the values of this release, and then lets any other pass.
func openEnum(names []string) []*node {
	known := &node{}
	for _, name := range names {
		if name != "" && !slices.Contains(known.Enum, name) {
			known.Enum = append(known.Enum, name)
		}
	}
	return []*node{known, {Description: "A value of a later release"}}
}
