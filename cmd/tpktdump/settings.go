package main

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/record"
	cmd "github.com/tpktdump/tpktdump/internal/command"
	"github.com/tpktdump/tpktdump/internal/filter"
	"github.com/tpktdump/tpktdump/internal/input/bpf"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/pipeline"
)

// settings is what the flags mean, once they are checked.
type settings struct {
	pipeline pipeline.Config
	capture  *bpf.Filter    // nil without -f
	display  *filter.Filter // nil without -Y
	columns  []output.Column
	failOn   cmd.FailOn
}

func (f *flags) settle() (s settings, err error) {
	for _, step := range []func(*settings) error{f.checkCombination, f.settleAnalysis, f.settleShard, f.settleFilters, f.settleColumns} {
		if err := step(&s); err != nil {
			return s, usageError{err}
		}
	}
	return s, nil
}

func (f *flags) checkCombination(*settings) error {
	columns, live := len(f.columns) > 0 || f.csv, f.iface != ""
	given := map[string]bool{
		"--json": f.json, "-e or --csv": columns, "--tui": f.tui, "--ladder": f.ladder, "--flows": f.flows, "-V": f.tree,
		"-x": f.hexDump, "--hex": f.hex, "-i": live, "a file": len(f.files) > 0, "-w": f.write != "", "-w -": f.write == "-",
		"-f": f.captureFilter != "", "--shard": f.shard != "", "-c": f.count > 0, "-d": len(f.decodeAs) > 0,
	}
	for _, clash := range [][]string{
		{"--json", "-e or --csv", "--tui", "--ladder", "-V", "-w -"},
		{"-e or --csv", "--tui", "--ladder", "-V", "-x", "-w -"},
		{"--tui", "--ladder", "--flows", "-V", "-x", "-w", "-c"},
		{"--ladder", "--flows", "-V", "-x", "-w -"},
		{"--hex", "-i", "--flows", "--ladder", "-w", "-f", "--shard", "-d"},
		{"-i", "a file"},
	} {
		for _, other := range clash[1:] {
			if given[clash[0]] && given[other] {
				return fmt.Errorf("%s does not go with %s", clash[0], other)
			}
		}
	}
	switch {
	case !live && (f.noPromiscuous || f.bufferMiB != 0):
		return errors.New("-p and -B are for live capture: add -i")
	case f.bufferMiB < 0 || f.bufferMiB > maxBufferMiB:
		return fmt.Errorf("-B takes 1 to %d MiB", maxBufferMiB)
	case !slices.Contains([]string{"auto", "always", "never"}, f.color):
		return fmt.Errorf("--color takes auto, always or never, not %q", f.color)
	}
	return nil
}

const maxBufferMiB = 2047

var decodeRule = regexp.MustCompile(`^tcp\.port *==? *(\d+)(?:-(\d+))? *, *(\w+)$`)

func (f *flags) settleAnalysis(s *settings) error {
	options := &s.pipeline.Dissect
	options.Live, options.SkipPDUs = f.iface != "", f.flows && f.write == ""
	if options.RFC1007 = f.profile == "rfc1007"; f.profile != "" && !options.RFC1007 {
		return fmt.Errorf("--profile takes rfc1007, not %q", f.profile)
	}
	if f.values {
		options.Values = true
		options.SkipPDUs = true
	}
	for _, level := range f.failOn {
		if err := s.failOn.Add(level); err != nil {
			return err
		}
	}
	for _, rule := range f.decodeAs {
		first, last, name, ok := parseDecodeRule(rule)
		if !ok {
			return fmt.Errorf("-d takes tcp.port==N,PROTO with a port up to 65535 and one of %s, not %q", strings.Join(dissect.Protocols(), ", "), rule)
		}
		if options.DecodeAs == nil {
			options.DecodeAs = map[uint16]string{}
		}
		for port := first; port <= last; port++ {
			options.DecodeAs[uint16(port)] = name
		}
	}
	return nil
}

func parseDecodeRule(rule string) (first, last uint64, name string, ok bool) {
	parts := decodeRule.FindStringSubmatch(rule)
	if parts == nil {
		return 0, 0, "", false
	}
	if parts[2] == "" {
		parts[2] = parts[1]
	}
	first, firstErr := strconv.ParseUint(parts[1], 10, 16)
	last, lastErr := strconv.ParseUint(parts[2], 10, 16)
	return first, last, parts[3], firstErr == nil && lastErr == nil && first <= last && slices.Contains(dissect.Protocols(), parts[3])
}

func (f *flags) settleShard(s *settings) error {
	if f.shard == "" {
		return nil
	}
	k, n, _ := strings.Cut(f.shard, "/")
	index, indexErr := strconv.ParseUint(k, 10, 32)
	count, countErr := strconv.ParseUint(n, 10, 32)
	if indexErr != nil || countErr != nil || index >= count {
		return fmt.Errorf("--shard takes K/N with K from 0 to N-1, not %q", f.shard)
	}
	s.pipeline.Shard = pipeline.Shard{Index: index, Count: count}
	return nil
}

func (f *flags) settleFilters(s *settings) (err error) {
	if f.captureFilter != "" {
		if s.capture, err = bpf.Compile(f.captureFilter); err != nil {
			return fmt.Errorf("-f: %w", err)
		}
		if f.iface == "" { // live, the kernel runs it
			s.pipeline.Capture = s.capture
		}
	}
	if f.displayFilter == "" {
		return nil
	}
	s.display, err = filter.NewNames(dissect.Catalogue()).Compile(f.displayFilter)
	if fault := (*filter.Error)(nil); errors.As(err, &fault) {
		return fmt.Errorf("-Y: %w\n%s", err, fault.Show(f.displayFilter))
	}
	return err
}

// The columns of --csv without -e.
var (
	usualPDUColumns  = strings.Fields("time frame flow src sport dst dport cotp.type cotp.data_length x25.type x25.data_length yellowbook.type")
	usualFlowColumns = strings.Fields("flow start duration client client_port server server_port protocol payload pdus_c2s pdus_s2c outcome closed_by verdict findings")
)

func (f *flags) settleColumns(s *settings) error {
	columns := f.columns
	switch {
	case len(columns) > 0:
	case !f.csv:
		return nil
	case f.flows:
		columns = usualFlowColumns
	default:
		columns = usualPDUColumns
	}
	catalogue := dissect.Catalogue()
	names := filter.NewNames(catalogue)
	for _, name := range columns {
		fields, err := names.Lookup(name)
		if err != nil {
			return fmt.Errorf("-e: %w", err)
		}
		if err := f.checkColumn(catalogue, name, fields[0]); err != nil {
			return err
		}
		s.columns = append(s.columns, output.Column{Name: name, Fields: fields})
	}
	return nil
}

// checkColumn refuses a field that would be empty in every row.
func (f *flags) checkColumn(catalogue record.Catalogue, name string, field *record.Field) error {
	within := func(kind record.Kind) bool {
		return slices.ContainsFunc(catalogue.Fields[kind], func(top *record.Field) bool {
			return field.Path == top.Path || strings.HasPrefix(field.Path, top.Path+".")
		})
	}
	isEnd := slices.Contains([]string{"src", "sport", "dst", "dport"}, field.Path)
	switch {
	case field.Type == record.Object && field.Path != field.Name:
		return fmt.Errorf("-e: %s is a group: name one of its fields, such as %s", name, field.Children[0].Path)
	case isEnd || f.flows && within(record.Flow) || !f.flows && within(record.PDU):
		return nil
	case within(record.Flow):
		return fmt.Errorf("-e: %s is a field of flows: add --flows", name)
	case within(record.PDU):
		return fmt.Errorf("-e: %s is a field of PDUs: leave out --flows", name)
	}
	return fmt.Errorf("-e: %s is not a field of PDUs or flows: use --json for it", name)
}
