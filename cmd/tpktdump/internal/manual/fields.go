// Package manual writes the reference that is made from the catalogue and the
// flags, so that it cannot differ from the program.
package manual

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
)

var typeNames = map[record.Type]string{
	record.Number:   "number",
	record.Signed:   "signed",
	record.Real:     "real",
	record.Flag:     "flag",
	record.Enum:     "name",
	record.Text:     "text",
	record.Octets:   "octets",
	record.Duration: "seconds",
	record.Time:     "time",
	record.Address:  "address",
	record.Object:   "group",
	record.Counts:   "counts",
}

// entry is a field as users see it: a List and its element are one.
type entry struct {
	path, typ, meaning string
	aliases            []string
}

// section is the fields of one layer, or those that a kind of record has outside its layers.
type section struct {
	title   string
	entries []entry
}

var sectionTitles = map[record.Kind]string{
	record.PDU:          "PDUs",
	record.Finding:      "Findings",
	record.Flow:         "Flows",
	record.ProcessValue: "Values",
	record.Problem:      "Problems",
	record.Device:       "Devices",
	record.Summary:      "Summary",
}

// filteredKinds are those whose fields -Y and -e can name.
var filteredKinds = []record.Kind{record.PDU, record.Finding, record.Flow, record.ProcessValue}

// sections gives a field that several kinds of record share under the first of them.
func sections(catalogue record.Catalogue, kinds []record.Kind) []section {
	var all []section
	listed := map[string]bool{}
	for _, kind := range kinds {
		own := section{title: sectionTitles[kind]}
		var layers []section
		for _, f := range catalogue.Fields[kind] {
			switch {
			case listed[f.Path]:
			case kind == record.PDU && f.Type == record.Object:
				layers = append(layers, section{title: f.Path, entries: entries(f, f.Meaning)})
			default:
				own.entries = append(own.entries, entries(f, f.Meaning)...)
			}
			listed[f.Path] = true
		}
		all = append(all, own)
		all = append(all, layers...)
	}
	return all
}

// entries returns a field and then, sorted, all inside it.
func entries(f *record.Field, meaning string) []entry {
	own := entry{path: f.Path, typ: typeNames[f.Type], meaning: meaning, aliases: f.Aliases}
	if f.Type == record.List {
		f = f.Children[0]
		own.typ = typeNames[f.Type] + "[]"
		own.aliases = slices.Concat(own.aliases, f.Aliases)
	}
	if f.Type == record.Enum {
		names := slices.DeleteFunc(slices.Clone(f.Names), func(name string) bool { return name == "" })
		own.meaning += ": " + strings.Join(names, ", ")
	}
	if f.Bulk {
		own.meaning += " (in JSON only with -x)"
	}
	var inner []entry
	for _, child := range f.Children {
		inner = append(inner, entries(child, meaningAmong(f.Children, child))...)
	}
	slices.SortStableFunc(inner, func(a, b entry) int { return strings.Compare(a.path, b.path) })
	return append([]entry{own}, inner...)
}

// meaningAmong points from a NAME_text to the sibling that it explains.
func meaningAmong(siblings []*record.Field, f *record.Field) string {
	for _, sibling := range siblings {
		if sibling.Explained == f {
			return sibling.Path + " in words"
		}
	}
	return f.Meaning
}

// Fields is the text of --fields. Under headings that start with #, each field
// that a filter can name has one line: name, type, meaning and Wireshark's names.
// The completions read the first two columns.
func Fields(catalogue record.Catalogue) []byte {
	var text bytes.Buffer
	for i, s := range sections(catalogue, filteredKinds) {
		if i > 0 {
			text.WriteByte('\n')
		}
		s.writeList(&text)
	}
	return text.Bytes()
}

func (s section) writeList(text *bytes.Buffer) {
	fmt.Fprintf(text, "# %s\n", s.title)
	width := 0
	for _, e := range s.entries {
		width = max(width, len(e.path))
	}
	for _, e := range s.entries {
		fmt.Fprintf(text, "%-*s  %-8s  %s", width, e.path, e.typ, e.meaning)
		if len(e.aliases) > 0 {
			fmt.Fprintf(text, " [Wireshark: %s]", strings.Join(e.aliases, ", "))
		}
		text.WriteByte('\n')
	}
}
