package command

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/filter"
	"github.com/tpktdump/tpktdump/internal/output"
)

// rowKind is a kind of record that columns can be about.
type rowKind struct {
	kind   record.Kind
	plural string
	flag   string // what asks for it; PDUs need nothing
	// usual has the columns of --csv without -e. Scripts count them, so new ones go at the end.
	usual string
}

var rowKinds = []rowKind{
	{record.PDU, "PDUs", "", "time frame flow src sport dst dport cotp.type cotp.data_length x25.type x25.data_length yellowbook.type"},
	{record.Flow, "flows", "--flows", "flow start duration client client_port server server_port protocol payload " +
		"pdus_c2s pdus_s2c outcome closed_by verdict findings health cause suspect"},
	{record.ProcessValue, "values", "--values", "time frame flow client server operation name data_type tag value number value_text reason report error"},
	{record.Finding, "findings", "-z expert", "time frame flow src sport dst dport finding.id finding.severity finding.text finding.ref"},
	{record.Problem, "problems", "--report", ""},
	{record.Device, "devices", "--report", "device.address device.role device.payloads device.flows device.requests device.errors device.changes " +
		"device.response_times.median device.response_times.p95 device.response_times.max device.vendor device.model device.revision device.name"},
}

// ChooseColumns returns the columns of those names for a kind of row, or its usual ones if there are no names.
func ChooseColumns(kind record.Kind, names []string) ([]output.Column, error) {
	rows := rowKinds[slices.IndexFunc(rowKinds, func(k rowKind) bool { return k.kind == kind })]
	if len(names) == 0 {
		names = strings.Fields(rows.usual)
	}
	catalogue := dissect.Catalogue()
	known := filter.NewNames(catalogue)
	var columns []output.Column
	for _, name := range names {
		if column, ok := output.WiresharkColumn(name); ok {
			columns = append(columns, column)
			continue
		}
		fields, err := known.Lookup(name)
		if err != nil {
			return nil, err
		}
		if err := checkColumn(catalogue, rows, name, fields[0]); err != nil {
			return nil, err
		}
		column := output.Column{Name: name, Fields: fields}
		if len(fields) == 1 {
			column.Item = enclosingItem(pathTo(catalogue.Fields[kind], fields[0]))
		}
		columns = append(columns, column)
	}
	return columns, nil
}

// checkColumn refuses a field that would be empty in every row.
func checkColumn(catalogue record.Catalogue, rows rowKind, name string, field *record.Field) error {
	isLayer := field.Path == field.Name // a layer's column says whether it is there
	if field.Type == record.Object && !isLayer {
		return fmt.Errorf("%s is a group: name one of its fields, such as %s", name, field.Children[0].Path)
	}
	has := func(k rowKind) bool { return pathTo(catalogue.Fields[k.kind], field) != nil }
	isEnd := slices.Contains([]string{"src", "sport", "dst", "dport"}, field.Path)
	if isEnd || has(rows) {
		return nil
	}
	owner := slices.IndexFunc(rowKinds, has)
	switch {
	case owner < 0:
		return fmt.Errorf("%s cannot be a column: use --json for it", name)
	case rowKinds[owner].flag == rows.flag:
		return fmt.Errorf("%s is a field of %s, and the other columns are of %s", name, rowKinds[owner].plural, rows.plural)
	case rowKinds[owner].flag == "":
		return fmt.Errorf("%s is a field of PDUs: leave out %s", name, rows.flag)
	case rows.flag == "":
		return fmt.Errorf("%s is a field of %s: add %s", name, rowKinds[owner].plural, rowKinds[owner].flag)
	default:
		return fmt.Errorf("%s is a field of %s: use %s in place of %s", name, rowKinds[owner].plural, rowKinds[owner].flag, rows.flag)
	}
}

// pathTo returns a field and then those that it lies in, or nil if it is not among fields at any depth.
func pathTo(fields []*record.Field, wanted *record.Field) []*record.Field {
	for _, f := range fields {
		if f == wanted {
			return []*record.Field{f}
		}
		path := pathTo(f.Children, wanted)
		if path != nil {
			return append(path, f)
		}
	}
	return nil
}

// enclosingItem returns the innermost group on a path that is the element of a list, or nil.
func enclosingItem(path []*record.Field) *record.Field {
	for i := 1; i < len(path)-1; i++ {
		if path[i].Type == record.Object && path[i+1].Type == record.List {
			return path[i]
		}
	}
	return nil
}
