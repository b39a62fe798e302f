package filter

import (
	"regexp"
	"slices"
	"testing"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// These tests hold the package against the real catalogue.

func TestWiresharkTablesFitTheCatalogue(t *testing.T) {
	n := NewNames(dissect.Catalogue())
	for _, recoded := range recodings {
		if n.sources[recoded.path] == nil {
			t.Errorf("%s stands for %s, which is no field", recoded.name, recoded.path)
		}
	}
	for name, scope := range scopes {
		if _, err := n.Compile(name + " and " + scope); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
	for name, tests := range presenceTests() {
		for _, test := range tests {
			if _, err := n.Compile(test); err != nil {
				t.Errorf("%s: %v", name, err)
			}
		}
	}
	for path := range analysisNames {
		if n.sources[path] == nil {
			t.Errorf("%s is no field", path)
		}
	}
	for _, name := range neverPresent {
		if n.sources[name] != nil {
			t.Errorf("%s is a field, and yet is never present", name)
		}
	}
	for theirs := range wiresharkValues {
		takesIt := func(path string) bool { return n.sources[path][0].codesNamed(theirs) != nil }
		if !slices.ContainsFunc([]string{"cotp.type", "x25.type", "s7.rosctr", "s7.function"}, takesIt) {
			t.Errorf("%q names no code", theirs)
		}
	}
}

func TestAdviceNamesFieldsThatExist(t *testing.T) {
	n := NewNames(dissect.Catalogue())
	dotted := regexp.MustCompile(`[a-z]\w*(\.[a-z]\w*)+`)
	for _, h := range lacking {
		for _, name := range dotted.FindAllString(h.text, -1) {
			if n.sources[name] == nil {
				t.Errorf("%q names %s, which is no field", h.text, name)
			}
		}
	}
	for _, h := range ourFields {
		if n.sources[h.text] == nil {
			t.Errorf("%s is no layer", h.text)
		}
	}
}

func TestEveryNameAndCodeCanBeTyped(t *testing.T) {
	n := NewNames(dissect.Catalogue())
	for name, sources := range n.sources {
		if _, err := n.Compile(name); err != nil {
			t.Errorf("%s: %v", name, err)
		}
		f := sources[0].field
		if f == nil || f.Path != name {
			continue
		}
		for code, codeName := range f.Names {
			if codeName == "" {
				continue
			}
			expr := Equals(f, record.Scalar{Num: uint64(code)})
			if !compiles(n, expr) {
				t.Errorf("%s does not compile", expr)
			}
		}
		for _, suggestion := range sources[0].suggestions() {
			expr := name + " == " + suggestion
			if !compiles(n, expr) {
				t.Errorf("%s does not compile", expr)
			}
		}
	}
}

func compiles(n *Names, expr string) bool {
	_, err := n.Compile(expr)
	return err == nil
}
