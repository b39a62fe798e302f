package filter

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// Names knows the fields of a catalogue by their paths and by Wireshark's
// names. It is safe for concurrent use.
type Names struct {
	// sources has more than one entry for a name such as tcp.port.
	sources map[string][]source
	// listed has the paths, in the catalogue's order, and then all other names, sorted.
	listed []string

	findings, causes idList
}

// idList holds the ids of all findings, or of all causes.
type idList struct {
	noun string
	all  []string
}

// filteredKinds leaves out the summary, to which no filter applies.
var filteredKinds = []record.Kind{record.PDU, record.Finding, record.Flow, record.ProcessValue, record.Problem, record.Device}

// NewNames indexes a catalogue.
func NewNames(catalogue record.Catalogue) *Names {
	n := &Names{sources: map[string][]source{}, findings: idList{noun: "finding"}, causes: idList{noun: "cause"}}
	for _, rule := range catalogue.Findings {
		n.findings.all = append(n.findings.all, rule.ID)
	}
	for _, cause := range catalogue.Causes {
		n.causes.all = append(n.causes.all, cause.ID)
	}
	aliases := aliasPaths{}
	for _, kind := range filteredKinds {
		for _, f := range catalogue.Fields[kind] {
			n.index(kind, f, aliases)
		}
	}
	n.widenPlaceFields()
	n.linkNumbers()

	paths := len(n.listed)
	n.addAliases(aliases)
	n.addWiresharkNames()
	slices.Sort(n.listed[paths:])
	return n
}

// aliasPaths gives the paths that each of Wireshark's names stands for.
type aliasPaths map[string][]string

// index adds a field and all inside it. A List is known by its element, which has the values.
func (n *Names) index(kind record.Kind, f *record.Field, aliases aliasPaths) {
	otherNames := f.Aliases
	for f.Type == record.List {
		f = f.Children[0]
		otherNames = slices.Concat(otherNames, f.Aliases)
	}
	for _, alias := range otherNames {
		if !slices.Contains(aliases[alias], f.Path) {
			aliases[alias] = append(aliases[alias], f.Path)
		}
	}
	namesakes := n.sources[f.Path]
	shared := slices.IndexFunc(namesakes, func(s source) bool { return s.field == f })
	if shared >= 0 {
		namesakes[shared].kinds |= kindsOf(kind)
	} else {
		s := newSource(kind, f)
		s.ids = n.idsOf(kind, f)
		n.define(f.Path, append(namesakes, s))
	}
	for _, child := range f.Children {
		n.index(kind, child, aliases)
	}
}

// idsOf returns the ids that a field's values are among, or nil if they are no ids.
func (n *Names) idsOf(kind record.Kind, f *record.Field) *idList {
	isProblemID := kind == record.Problem && f.Name == "id"
	switch {
	case f.Type == record.Counts || f.Path == "finding.id":
		return &n.findings
	case f.Path == "cause" || f.Path == "diagnoses.id" || isProblemID:
		return &n.causes
	default:
		return nil
	}
}

// define gives a name its meaning, unless there are no sources.
func (n *Names) define(name string, sources []source) {
	if len(sources) == 0 {
		return
	}
	if n.sources[name] == nil {
		n.listed = append(n.listed, name)
	}
	n.sources[name] = sources
}

// widenPlaceFields notes that some fields can be read from more kinds of record than print them.
func (n *Names) widenPlaceFields() {
	widen := func(kinds kindSet, paths ...string) {
		for _, path := range paths {
			for i := range n.sources[path] {
				n.sources[path][i].kinds |= kinds
			}
		}
	}
	widen(withEnds, "flow", "src", "sport", "dst", "dport")
	widen(inOneFrame, "frame", "time", "dir")
}

// linkNumbers lets each text named "value" be ordered by the "number" beside it.
func (n *Names) linkNumbers() {
	for path, sources := range n.sources {
		parent, isValue := strings.CutSuffix(path, "value")
		numbers := n.sources[parent+"number"]
		if !isValue || numbers == nil {
			continue
		}
		for i := range sources {
			if sources[i].typ == record.Text {
				sources[i].numeric = &numbers[0]
			}
		}
	}
}

// addAliases adds the names that the fields list for themselves. A path keeps its own meaning.
func (n *Names) addAliases(aliases aliasPaths) {
	meanings := map[string][]source{}
	for alias, paths := range aliases {
		if n.sources[alias] != nil {
			continue
		}
		for _, path := range paths {
			meanings[alias] = append(meanings[alias], n.sources[path]...)
		}
	}
	for alias, sources := range meanings {
		n.define(alias, sources)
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
	if sources, ok := n.sources[name]; ok {
		return sources, nil
	}
	return nil, fmt.Errorf("there is no field %q%s", name, n.advice(name))
}
