package dissect_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// dottedName matches a finding, a cause or a field in code type.
var dottedName = regexp.MustCompile("`([a-z0-9]+(?:\\.[a-z0-9_]+)+)`")

// namesInSpecs returns a page for each dotted name in the pages on the specifications.
func namesInSpecs(t *testing.T) map[string]string {
	t.Helper()
	pages, err := filepath.Glob("../docs/specs/*.md")
	if err != nil || len(pages) == 0 {
		t.Fatalf("found no pages: %v", err)
	}
	names := map[string]string{}
	for _, page := range append(pages, "../docs/x25.md") {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		for _, match := range dottedName.FindAllSubmatch(text, -1) {
			names[string(match[1])] = page
		}
	}
	return names
}

func addPaths(known map[string]bool, fields []*record.Field) {
	for _, field := range fields {
		known[field.Path] = true
		addPaths(known, field.Children)
	}
}

func TestSpecsNameOnlyWhatExists(t *testing.T) {
	catalogue := dissect.Catalogue()
	known := map[string]bool{}
	for _, rule := range catalogue.Findings {
		known[rule.ID] = true
	}
	for _, cause := range catalogue.Causes {
		known[cause.ID] = true
	}
	for _, fields := range catalogue.Fields {
		addPaths(known, fields)
	}

	for name, page := range namesInSpecs(t) {
		if !known[name] {
			t.Errorf("%s names %s, which is no finding, cause or field", page, name)
		}
	}
}

func TestSpecsNameEveryFindingOfTheirProtocols(t *testing.T) {
	names := namesInSpecs(t)
	for _, rule := range dissect.Catalogue().Findings {
		protocol, _, _ := strings.Cut(rule.ID, ".")
		switch protocol {
		case "tpkt", "cotp", "clnp", "rfc983", "rfc1007", "xot", "x25", "pad", "yellowbook":
			if names[rule.ID] == "" {
				t.Errorf("no page in docs/specs names %s", rule.ID)
			}
		}
	}
}
