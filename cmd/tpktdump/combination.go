package main

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
)

// choice is a flag, or a use of one, as a message names it.
type choice struct {
	name  string
	given bool
}

// checkCombination refuses flags that contradict each other, or of which one would be ignored.
func (f *flags) checkCombination() error {
	var (
		json         = choice{"--json", f.json}
		columns      = choice{"-e or --csv", f.printsColumns()}
		tui          = choice{"--tui", f.tui}
		ladder       = choice{"--ladder", f.ladder}
		report       = choice{"--report", f.report}
		page         = choice{"--html", f.html != ""}
		pageToStdout = choice{"--html -", f.html == "-"}
		flows        = choice{"--flows", f.flows}
		values       = choice{"--values", f.values}
		expert       = choice{"-z expert", f.onlyFindings}
		tree         = choice{"-V", f.tree}
		hexDump      = choice{"-x", f.hexDump}
		write        = choice{"-w", f.write != ""}
		toStdout     = choice{"-w -", f.write == "-"}
		count        = choice{"-c", f.count > 0}
		duration     = choice{"--duration", f.duration != ""}
		hex          = choice{"--hex", f.hex}
		live         = choice{"-i", f.iface != ""}
		file         = choice{"a file", len(f.files) > 0}
		filter       = choice{"-f", f.captureFilter != ""}
		shard        = choice{"--shard", f.shard != ""}
		decodeAs     = choice{"-d", len(f.decodeAs) > 0}
	)
	err := cmp.Or(
		json.excludes(columns, tui, ladder, tree, toStdout),
		columns.excludes(tui, ladder, tree, hexDump, toStdout),
		tui.excludes(ladder, flows, values, expert, tree, hexDump, write, count),
		ladder.excludes(flows, values, expert, tree, hexDump, toStdout),
		values.excludes(flows, expert, tree),
		flows.excludes(expert),
		report.excludes(flows, values, ladder, tui, expert, tree, count, toStdout, hex),
		page.excludes(tui, hex),
		pageToStdout.excludes(json, columns, report, flows, values, ladder, expert, toStdout),
		hex.excludes(live, flows, write, filter, shard, decodeAs, duration),
		live.excludes(file),
	)
	adjustsCapture := f.noPromiscuous || f.bufferMiB != 0 || f.user != ""
	switch {
	case err != nil:
		return err
	case page.given && filepath.Clean(f.html) == filepath.Clean(f.write):
		return errors.New("--html and -w name the same file")
	case adjustsCapture && !live.given:
		return errors.New("-p, -B and -Z are for live capture: add -i")
	case f.mask && live.given && shard.given:
		return errors.New("--mask does not go with --shard on an interface: each shard would number the hosts in its own way")
	case len(f.fieldOptions) > 0 && !columns.given:
		return errors.New("-E is for columns: add -e FIELD or --csv")
	default:
		return nil
	}
}

func (c choice) excludes(others ...choice) error {
	clash := slices.IndexFunc(others, func(other choice) bool { return other.given })
	if !c.given || clash < 0 {
		return nil
	}
	return fmt.Errorf("%s does not go with %s", c.name, others[clash].name)
}
