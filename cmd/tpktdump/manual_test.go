package main

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/cmd/tpktdump/internal/manual"
	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/internal/filter"
)

//go:generate go test -pgo off -run ^TestReferenceIsUpToDate$ -update

// flagChoices has the values that the completions offer.
var flagChoices = map[string][]string{
	"color":   {"auto", "always", "never"},
	"fail-on": {"note", "warning", "error"},
	"profile": {"rfc1007"},
}

func TestReferenceIsUpToDate(t *testing.T) {
	catalogue, options := dissect.Catalogue(), newFlags().options()
	for name, want := range map[string][]byte{
		"docs/fields.md":                      manual.FieldsPage(catalogue),
		"docs/findings.md":                    manual.FindingsPage(catalogue),
		"packaging/tpktdump.1":                manual.ManPage(options, catalogue),
		"packaging/completions/tpktdump.bash": manual.Bash(options),
		"packaging/completions/tpktdump.zsh":  manual.Zsh(options),
		"packaging/completions/tpktdump.fish": manual.Fish(options),
	} {
		path := filepath.Join("..", "..", name)
		if *update {
			if err := os.WriteFile(path, want, 0o644); err != nil {
				t.Fatal(err)
			}
		}
		if got, err := os.ReadFile(path); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%s is stale (read error: %v): run make generate", name, err)
		}
	}
}

func TestOfferedChoicesAreAccepted(t *testing.T) {
	for name, choices := range flagChoices {
		for _, choice := range choices {
			var f flags
			err := f.define().Set(name, choice)
			if err == nil {
				_, err = f.settle()
			}
			if err != nil {
				t.Errorf("--%s %s: %v", name, choice, err)
			}
		}
	}
}

func TestFieldsListsEachNameOnce(t *testing.T) {
	var list strings.Builder
	if status := run([]string{"--fields"}, nil, &list, io.Discard); status != exitOK {
		t.Fatalf("exit status %d", status)
	}
	names, types := filter.NewNames(dissect.Catalogue()), map[string]string{}
	for line := range strings.Lines(list.String()) {
		words := strings.Fields(line)
		if len(words) == 0 || words[0] == "#" {
			continue
		}
		if len(words) < 3 || types[words[0]] != "" {
			t.Fatalf("repeated, or without a type and a meaning: %s", line)
		}
		types[words[0]] = words[1]
		if _, err := names.Compile(words[0]); err != nil {
			t.Errorf("a filter cannot name %s: %v", words[0], err)
		}
	}
	for name, want := range map[string]string{
		"time": "time", "cotp": "group", "cotp.src_ref": "number", "mms.objects": "text[]",
		"s7.items.address": "text", "finding.id": "text", "outcome": "name",
	} {
		if types[name] != want {
			t.Errorf("%s has type %q, want %q", name, types[name], want)
		}
	}
}
