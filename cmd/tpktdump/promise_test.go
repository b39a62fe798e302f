package main

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/filter"
)

//go:generate go test -pgo off -run ^(TestPromises|TestExportedNames)$ -update

var update = flag.Bool("update", false, "refresh the files in testdata")

// TestPromises holds the program to the names that scripts depend on.
func TestPromises(t *testing.T) {
	checkPromises(t, "testdata/promised.txt", promises())
}

// checkPromises compares the current lines with a list of promised ones. With
// -update it lists new ones, unless a promise is broken; it never takes one off the list.
func checkPromises(t *testing.T, promisedPath string, current []string) {
	t.Helper()
	content, err := os.ReadFile(promisedPath)
	if err != nil {
		t.Fatal(err)
	}
	promised := strings.FieldsFunc(string(content), func(c rune) bool { return c == '\r' || c == '\n' })
	for _, line := range missingFrom(current, promised) {
		t.Errorf("promised, but gone or changed: %s", line)
	}
	added := missingFrom(promised, current)
	if !*update {
		for _, line := range added {
			t.Errorf("new, so list it with make generate: %s", line)
		}
		return
	}
	if t.Failed() {
		return
	}
	all := slices.Concat(promised, added)
	slices.Sort(all)
	if err := os.WriteFile(promisedPath, []byte(strings.Join(slices.Compact(all), "\n")+"\n"), 0o644); err != nil {
		t.Fatal(err)
	}
}

func missingFrom(list, wanted []string) []string {
	return slices.DeleteFunc(slices.Clone(wanted), func(line string) bool { return slices.Contains(list, line) })
}

// promises returns a line for each flag, finding and cause id, name in filters, key and enum value.
func promises() []string {
	var lines []string
	newFlags().set.VisitAll(func(f *pflag.Flag) {
		lines = append(lines, fmt.Sprintf("flag --%s %s", f.Name, f.Value.Type()))
		if f.Shorthand != "" {
			lines = append(lines, fmt.Sprintf("flag -%s --%s", f.Shorthand, f.Name))
		}
	})
	catalogue := dissect.Catalogue()
	for _, rule := range catalogue.Findings {
		lines = append(lines, "finding "+rule.ID)
	}
	for _, cause := range catalogue.Causes {
		lines = append(lines, "cause "+cause.ID)
	}
	_, filterNames := filter.NewNames(catalogue).Complete("")
	for _, name := range filterNames {
		lines = append(lines, "filter "+name)
	}
	for kind, fields := range catalogue.Fields {
		for _, f := range fields {
			lines = appendKeyPromises(lines, "key "+kind.String()+" ."+f.Name, f)
		}
	}
	return lines
}

var promisedTypes = map[record.Type]string{
	record.Number: "integer", record.Flag: "boolean", record.Enum: "enum", record.Text: "text",
	record.Octets: "hex", record.Duration: "seconds", record.Time: "time", record.Address: "address",
	record.Object: "object", record.List: "list", record.Counts: "counts", record.Signed: "signed", record.Real: "real",
}

func appendKeyPromises(lines []string, key string, f *record.Field) []string {
	lines = append(lines, key+" "+promisedTypes[f.Type])
	for _, name := range f.Names {
		if f.Type == record.Enum && name != "" {
			lines = append(lines, key+" enum "+name)
		}
	}
	for _, child := range f.Children {
		step := "." + child.Name
		if f.Type == record.List {
			step = "[]"
		}
		lines = appendKeyPromises(lines, key+step, child)
	}
	return lines
}
