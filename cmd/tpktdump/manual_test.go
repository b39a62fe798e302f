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

func TestReferenceIsUpToDate(t *testing.T) {
	catalogue := dissect.Catalogue()
	options := newFlags().options()
	for name, want := range map[string][]byte{
		"docs/fields.md":                      manual.FieldsPage(catalogue),
		"docs/findings.md":                    manual.FindingsPage(catalogue),
		"docs/causes.md":                      manual.CausesPage(catalogue),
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
	for name, offered := range choices {
		for _, choice := range offered {
			f := newFlags()
			args := []string{"--" + name, choice}
			if choice == "fields" {
				args = append(args, "-e", "frame")
			}
			err := f.parse(args)
			if err == nil {
				_, err = f.settings()
			}
			if err != nil {
				t.Errorf("--%s %s: %v", name, choice, err)
			}
		}
	}
}

func TestFieldsListsEachNameOnce(t *testing.T) {
	var list strings.Builder
	status := run([]string{"--fields"}, nil, &list, io.Discard)
	if status != exitOK {
		t.Fatalf("exit status %d", status)
	}
	names := filter.NewNames(dissect.Catalogue())
	types := map[string]string{}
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
		"s7.items.address": "text", "finding.id": "text", "outcome": "name", "number": "real",
	} {
		if types[name] != want {
			t.Errorf("%s has type %q, want %q", name, types[name], want)
		}
	}
}
