package filter

import (
	"fmt"
	"maps"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// Names knows the fields of a catalogue by their paths and by Wireshark's
// names. It is safe for concurrent use.
type Names struct {
	// sources has more than one entry for a name such as tcp.port.
	sources map[string][]source
	// listed has the paths, in the catalogue's order, and then all other names, sorted.
	listed []string
	ids    []string
}

// NewNames indexes a catalogue.
func NewNames(catalogue record.Catalogue) *Names {
	n := &Names{sources: map[string][]source{}}
	for _, rule := range catalogue.Findings {
		n.ids = append(n.ids, rule.ID)
	}
	aliases := map[string][]source{}
	// The summary is left out: no filter applies to it.
	for _, kind := range []record.Kind{record.PDU, record.Finding, record.Flow} {
		for _, f := range catalogue.Fields[kind] {
			n.index(kind, f, aliases)
		}
	}
	n.addWiresharkNames(aliases)
	for _, alias := range slices.Sorted(maps.Keys(aliases)) {
		if n.sources[alias] == nil {
			n.sources[alias] = aliases[alias]
			n.listed = append(n.listed, alias)
		}
	}
	return n
}

// index adds a field and all inside it. A List is known by its element, which has the values.
func (n *Names) index(kind record.Kind, f *record.Field, aliases map[string][]source) {
	otherNames := f.Aliases
	for f.Type == record.List {
		f = f.Children[0]
		otherNames = slices.Concat(otherNames, f.Aliases)
	}
	if slices.ContainsFunc(n.sources[f.Path], func(s source) bool { return s.field == f }) {
		return // several kinds of record share it
	}
	s := newSource(kind, f)
	if f.Type == record.Counts || f.Path == "finding.id" {
		s.ids = n.ids
	}
	if n.sources[f.Path] == nil {
		n.listed = append(n.listed, f.Path)
	}
	n.sources[f.Path] = append(n.sources[f.Path], s)
	for _, alias := range otherNames {
		aliases[alias] = append(aliases[alias], s)
	}
	for _, child := range f.Children {
		n.index(kind, child, aliases)
	}
}

// Lookup returns the fields that a path or a name of Wireshark's stands for.
// For a List it gives the element.
func (n *Names) Lookup(name string) ([]*record.Field, error) {
	sources, err := n.resolve(name)
	if err != nil {
		return nil, err
	}
	fields := make([]*record.Field, len(sources))
	for i, s := range sources {
		if s.field == nil {
			return nil, fmt.Errorf("%q works only in a filter; --fields lists the fields", name)
		}
		fields[i] = s.field
	}
	return fields, nil
}

func (n *Names) resolve(name string) ([]source, error) {
	if sources := n.sources[name]; sources != nil {
		return sources, nil
	}
	return nil, fmt.Errorf("there is no field %q%s", name, n.advice(name))
}

// advice ends the message about an unknown name.
func (n *Names) advice(name string) string {
	if slices.Contains(n.ids, name) {
		return "; for that finding, write finding.id == " + name
	}
	near, edits := nearest(name, n.listed)
	if instead := insteadOf(name); instead != "" && (near == "" || edits > 1) {
		return ": " + instead
	}
	if namesake := sameEnding(name, n.listed); namesake != "" && (near == "" || edits > 1) {
		near = namesake
	}
	if near == "" {
		return "; --fields lists them"
	}
	return "; did you mean " + near + "?"
}
