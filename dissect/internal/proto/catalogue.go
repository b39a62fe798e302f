package proto

import (
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/fields"
)

// The definitions of package fields, under the names that the protocols use.
type (
	// Field is fields.Field.
	Field = fields.Field
	// Option is fields.Option.
	Option = fields.Option
)

// The functions of package fields, under the names that the protocols use.
var (
	Wireshark = fields.Wireshark
	Brief     = fields.Brief
	Hex       = fields.Hex
	Bulk      = fields.Bulk
	Root      = fields.Root
	Layer     = fields.Layer
)

// Rules gathers the findings that a package defines.
type Rules []*record.Rule

// Define adds a finding: its id, the clause, what it means and the usual cure.
func (r *Rules) Define(severity record.Severity, id, ref, meaning, cure string) *record.Rule {
	rule := &record.Rule{ID: id, Severity: severity, Ref: ref, Meaning: meaning, Cure: cure}
	*r = append(*r, rule)
	return rule
}

// Catalogue is what one package adds to the catalogue.
type Catalogue struct {
	PDU   []*record.Field // layers and other top-level fields of PDU records
	Flow  []*record.Field // top-level fields of flow records
	Rules Rules
}

// Join returns the catalogues as one.
func Join(parts ...Catalogue) Catalogue {
	var all Catalogue
	for _, part := range parts {
		all.PDU = append(all.PDU, part.PDU...)
		all.Flow = append(all.Flow, part.Flow...)
		all.Rules = append(all.Rules, part.Rules...)
	}
	return all
}
