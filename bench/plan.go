//go:build linux

package main

import (
	"cmp"
	"fmt"
	"os/exec"
	"slices"
	"strings"
)

// row is a run of tpktdump, and what it is set against.
type row struct {
	*command
	against []comparison
}

// comparison sets a row's time against that of the slowest of some other commands.
type comparison struct {
	others  []*command
	name    string
	asSpeed bool // the ratio is of speeds, not of times
}

// newRow leaves out the comparisons with what is not installed or not wanted.
func newRow(own *command, against ...comparison) row {
	isMissing := func(c comparison) bool { return slices.Contains(c.others, nil) }
	return row{command: own, against: slices.DeleteFunc(against, isMissing)}
}

func speedOf(name string, other *command) comparison {
	return comparison{others: []*command{other}, name: name, asSpeed: true}
}

func timeOf(name string, others ...*command) comparison {
	return comparison{others: others, name: name}
}

// commandsOf lists each command of the rows once.
func commandsOf(rows []row) []*command {
	var commands []*command
	for _, r := range rows {
		commands = append(commands, r.command)
	}
	for _, r := range rows {
		for _, c := range r.against {
			for _, other := range c.others {
				if !slices.Contains(commands, other) {
					commands = append(commands, other)
				}
			}
		}
	}
	return commands
}

// plan chooses the rows for a capture by its name.
func (b *bench) plan(file captureFile, frames uint64) ([]row, error) {
	path := file.path
	switch file.name() {
	case "office":
		return b.summaryRows(path), nil
	case "reports":
		return []row{newRow(b.own(path, "--values --csv"), speedOf("tshark", b.tshark(path, tsharkValues)))}, nil
	case "xot":
		return []row{newRow(b.own(path, "--json"), speedOf("tcpdump", tcpdump(path)))}, nil
	case "scan", "holes", "endless", "open", "pending", "mux":
		json := b.own(path, "--json")
		json.once = true
		return []row{newRow(json)}, nil
	}

	json := b.own(path, "--json")
	rows := slices.Concat(b.headlineRows(path, json), b.summaryRows(path), b.formatRows(path, json))
	compressed, err := b.compressedRows(path, json)
	if err != nil {
		return nil, err
	}
	rows = append(rows, compressed...)
	if file.longPath == "" {
		return rows, nil
	}
	longFrames, err := countFrames(file.longPath)
	if err != nil {
		return nil, err
	}
	long := b.own(file.longPath, "--json")
	long.name = fmt.Sprintf("%.3g× frames", float64(longFrames)/float64(frames))
	return append(rows, newRow(long, timeOf("--json", json))), nil
}

// headlineRows set the two usual outputs against the other decoders.
func (b *bench) headlineRows(path string, json *command) []row {
	byTcpdump := speedOf("tcpdump", tcpdump(path))
	byTshark := speedOf("tshark", b.tshark(path, tsharkPDUs))
	return []row{
		newRow(json, byTcpdump, byTshark, speedOf("earlier", b.earlierRun(path, "--json"))),
		newRow(b.own(path, ""), byTcpdump, byTshark, speedOf("earlier", b.earlierRun(path, ""))),
	}
}

// summaryRows set the outputs that say little against a program that only reads.
func (b *bench) summaryRows(path string) []row {
	reading := timeOf("capinfos", peer("capinfos", "-c", path))
	return []row{
		newRow(b.own(path, "--report"), reading),
		newRow(b.own(path, "--flows"), reading),
		newRow(b.own(path, "--html -"), reading),
	}
}

func (b *bench) formatRows(path string, json *command) []row {
	fields := b.own(path, "-e frame -e src -e dst -e cotp.type -e x25.type")
	fields.name = "-e"
	piped := b.own(path, "--json")
	piped.name = "--json | cat"
	piped.intoPipe = true

	var rows []row
	for _, format := range []*command{
		b.own(path, "--csv"), fields, b.own(path, "-V"), b.own(path, "-w -"), b.own(path, "--ladder"), piped,
	} {
		rows = append(rows, newRow(format, timeOf("--json", json)))
	}
	return rows
}

func (b *bench) compressedRows(path string, json *command) ([]row, error) {
	var rows []row
	for _, packer := range b.packers {
		if !isInstalled(packer) {
			continue
		}
		packed, err := b.compress(packer, path)
		if err != nil {
			return nil, err
		}
		own := b.own(packed, "--json")
		own.name = packer + " file"
		rows = append(rows, newRow(own, timeOf("max(--json,"+packer+")", json, peer(packer, "-dc", packed))))
	}
	return rows, nil
}

func (b *bench) own(path, flags string) *command {
	return &command{
		name: cmp.Or(strings.TrimSuffix(flags, " -"), "text"),
		argv: slices.Concat([]string{b.program, "-r", path}, strings.Fields(flags)),
	}
}

func (b *bench) earlierRun(path, flags string) *command {
	if b.earlier == "" {
		return nil
	}
	earlier := b.own(path, flags)
	earlier.name = "earlier " + earlier.name
	earlier.argv[0] = b.earlier
	return earlier
}

func tcpdump(path string) *command { return peer("tcpdump", "-nn", "-r", path) }

// What tshark is asked for. It is told the presentation contexts, or it would
// not decode MMS on a connection whose start was not captured.
const (
	tsharkPDUs   = "-e frame.number -e ip.src -e ip.dst -e cotp.type -e x25.type"
	tsharkValues = `-o uat:pres_context_list:"1","2.2.1.0.1" -o uat:pres_context_list:"3","1.0.9506.2.3" -Y mms
		-e frame.time_epoch -e frame.number -e ip.src -e ip.dst -e mms.domainId -e mms.itemId
		-e mms.boolean -e mms.data_bit-string -e mms.integer -e mms.unsigned -e mms.floating_point
		-e mms.data.octet-string -e mms.data.visible-string -e mms.data.binary-time -e mms.utc_time -e mms.failure`
)

func (b *bench) tshark(path, flags string) *command {
	tshark := peer("tshark", "-n", "-r", path, "-T", "fields")
	if tshark == nil || b.rounds.slow < 1 {
		return nil
	}
	tshark.argv = append(tshark.argv, strings.Fields(flags)...)
	tshark.slow = true
	return tshark
}

// peer returns nil if the program is not installed.
func peer(argv ...string) *command {
	if !isInstalled(argv[0]) {
		return nil
	}
	return &command{name: argv[0], argv: argv}
}

func isInstalled(program string) bool {
	_, err := exec.LookPath(program)
	return err == nil
}
