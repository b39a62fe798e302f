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
	record.Number: "number", record.Flag: "flag", record.Enum: "name", record.Text: "text", record.Octets: "octets",
	record.Duration: "seconds", record.Time: "time", record.Address: "address", record.Object: "group",
	record.List: "list", record.Counts: "counts",
}

// entry is a field as users see it: a List and its element are one.
type entry struct {
	path, typ, meaning string
	aliases            []string
}

func appendEntries(entries []entry, fields []*record.Field) []entry {
	for _, f := range fields {
		e := entry{path: f.Path, typ: typeNames[f.Type], meaning: f.Meaning, aliases: f.Aliases}
		if f.Type == record.List {
			f = f.Children[0]
			e.typ, e.aliases = "list of "+strings.TrimSuffix(typeNames[f.Type], "s")+"s", slices.Concat(e.aliases, f.Aliases)
		}
		if f.Type == record.Enum {
			names := slices.DeleteFunc(slices.Clone(f.Names), func(name string) bool { return name == "" })
			e.meaning += ": " + strings.Join(names, ", ")
		}
		if f.Bulk {
			e.meaning += " (in JSON only with -x)"
		}
		entries = appendEntries(append(entries, e), f.Children)
	}
	return entries
}

// Fields lists each field once, on a line of its own: name, type, meaning and Wireshark's names.
func Fields(catalogue record.Catalogue) []byte {
	var text bytes.Buffer
	listed := map[string]bool{}
	for kind := record.PDU; kind < record.Summary; kind++ {
		for _, e := range appendEntries(nil, catalogue.Fields[kind]) {
			if listed[e.path] {
				continue
			}
			listed[e.path] = true
			fmt.Fprintf(&text, "%-34s %-8s %s", e.path, e.typ, e.meaning)
			if len(e.aliases) > 0 {
				fmt.Fprintf(&text, " [Wireshark: %s]", strings.Join(e.aliases, ", "))
			}
			text.WriteByte('\n')
		}
	}
	return text.Bytes()
}
