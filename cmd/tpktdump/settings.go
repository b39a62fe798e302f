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
	"github.com/tpktdump/tpktdump/internal/command"
	"github.com/tpktdump/tpktdump/internal/filter"
	"github.com/tpktdump/tpktdump/internal/input/bpf"
	"github.com/tpktdump/tpktdump/internal/input/live"
	"github.com/tpktdump/tpktdump/internal/pipeline"
	"github.com/tpktdump/tpktdump/internal/pipeline/mask"
)

// settings checks the flags, and returns what they mean.
func (f *flags) settings() (command.Settings, error) {
	s := command.Settings{
		Files:   f.files,
		Hex:     f.hex,
		Names:   command.NameFiles{SCL: f.scl, Tags: f.tags},
		Mask:    f.mask,
		Count:   f.count,
		Rows:    f.rows(),
		Layout:  f.layout(),
		Tree:    f.tree,
		HexDump: f.hexDump,
		Write:   f.write,
		HTML:    f.html,
		Version: buildVersion(),
	}
	if err := f.checkCombination(); err != nil {
		return s, err
	}
	steps := []func(*command.Settings) error{
		f.setLive, f.setCaptureFilter, f.setDisplayFilter, f.setProfile, f.setDecodeAs, f.setShard,
		f.setLimits, f.setFailOn, f.setColor, f.setTimes, f.setColumns, f.setDialect,
	}
	for _, step := range steps {
		if err := step(&s); err != nil {
			return s, err
		}
	}
	return s, nil
}

func (f *flags) rows() record.Kind {
	switch {
	case f.flows:
		return record.Flow
	case f.values:
		return record.ProcessValue
	case f.onlyFindings:
		return record.Finding
	case f.report && f.printsColumns() && !f.namesProblemFields():
		return record.Device
	case f.report || f.wantsOnlyPage():
		return record.Problem
	default:
		return record.PDU
	}
}

// wantsOnlyPage reports whether --html stands with no flag that asks for records.
func (f *flags) wantsOnlyPage() bool {
	asksForView := f.report || f.flows || f.values || f.ladder || f.onlyFindings
	asksForForm := f.json || f.printsColumns() || f.tree || f.hexDump || f.count > 0
	return f.html != "" && !asksForView && !asksForForm
}

func (f *flags) layout() command.Layout {
	switch {
	case f.write == "-" || f.html == "-" || f.wantsOnlyPage():
		return command.Silent
	case f.json:
		return command.JSON
	case f.printsColumns():
		return command.Columns
	case f.ladder:
		return command.Ladder
	case f.tui:
		return command.Browser
	default:
		return command.Text
	}
}

func (f *flags) setLive(s *command.Settings) error {
	const maxBufferMiB = 2047
	if f.bufferMiB < 0 || f.bufferMiB > maxBufferMiB {
		return fmt.Errorf("-B takes 1 to %d MiB", maxBufferMiB)
	}
	if f.snapLength < 0 {
		return errors.New("-s takes a number of octets, or 0 for whole frames")
	}
	if err := live.CheckUser(f.user); err != nil {
		return err
	}
	s.User = f.user
	s.Live.Interface = f.iface
	s.Live.SnapLength = f.snapLength
	s.Live.Promiscuous = !f.noPromiscuous
	s.Live.BufferSize = f.bufferMiB << 20
	return nil
}

func (f *flags) setCaptureFilter(s *command.Settings) error {
	if f.captureFilter == "" {
		return nil
	}
	compiled, err := bpf.Compile(f.captureFilter)
	if err != nil {
		return fmt.Errorf("-f: %w", err)
	}
	if f.iface != "" {
		s.Live.Filter = compiled // the kernel runs it
	} else {
		s.Pipeline.Capture = compiled
	}
	return nil
}

func (f *flags) setDisplayFilter(s *command.Settings) error {
	if f.displayFilter == "" {
		return nil
	}
	compiled, err := filter.NewNames(dissect.Catalogue()).Compile(f.displayFilter)
	if fault, ok := errors.AsType[*filter.Error](err); ok {
		return fmt.Errorf("-Y: %w\n%s", err, fault.Show(f.displayFilter))
	}
	if err != nil {
		return err
	}
	usesReport := compiled.Uses(record.Problem) || compiled.Uses(record.Device)
	if usesReport && !f.tui {
		return errors.New("-Y cannot select problems or devices; it selects the flows that the report covers, as in cause == net.mtu")
	}
	address := mask.RealAddressIn(f.displayFilter)
	if f.mask && address != "" {
		return fmt.Errorf("with --mask, -Y sees only masked addresses, so %s would match nothing; "+
			"-f sees the real ones, as in -f 'host ADDRESS' (text that only looks like an address goes in quotes)", address)
	}
	s.Filter = compiled
	s.FilterText = f.displayFilter
	return nil
}

func (f *flags) setProfile(s *command.Settings) error {
	if f.profile != "" && f.profile != "rfc1007" {
		return fmt.Errorf("--profile takes rfc1007, not %q", f.profile)
	}
	s.Pipeline.Dissect.RFC1007 = f.profile == "rfc1007"
	return nil
}

func (f *flags) setDecodeAs(s *command.Settings) error {
	protocols := map[uint16]string{}
	for _, text := range f.decodeAs {
		rule, ok := parseDecodeRule(text)
		if !ok {
			return fmt.Errorf("-d takes tcp.port==N,PROTO with a port up to 65535 and one of %s, not %q", strings.Join(dissect.Protocols(), ", "), text)
		}
		for port := rule.firstPort; port <= rule.lastPort; port++ {
			protocols[uint16(port)] = rule.protocol
		}
	}
	if len(protocols) > 0 {
		s.Pipeline.Dissect.DecodeAs = protocols
	}
	return nil
}

type decodeRule struct {
	firstPort, lastPort uint64
	protocol            string
}

var decodeRulePattern = regexp.MustCompile(`^tcp\.port *==? *(\d+(?:-\d+)?) *, *(\w+)$`)

func parseDecodeRule(text string) (rule decodeRule, ok bool) {
	parts := decodeRulePattern.FindStringSubmatch(text)
	if parts == nil {
		return rule, false
	}
	first, last, isRange := strings.Cut(parts[1], "-")
	if !isRange {
		last = first
	}
	var firstErr, lastErr error
	rule.firstPort, firstErr = strconv.ParseUint(first, 10, 16)
	rule.lastPort, lastErr = strconv.ParseUint(last, 10, 16)
	rule.protocol = parts[2]
	validPorts := firstErr == nil && lastErr == nil && rule.firstPort <= rule.lastPort
	return rule, validPorts && slices.Contains(dissect.Protocols(), rule.protocol)
}

func (f *flags) setShard(s *command.Settings) error {
	if f.shard == "" {
		return nil
	}
	k, n, _ := strings.Cut(f.shard, "/")
	index, indexErr := strconv.ParseUint(k, 10, 32)
	count, countErr := strconv.ParseUint(n, 10, 32)
	if indexErr != nil || countErr != nil || index >= count {
		return fmt.Errorf("--shard takes K/N with K from 0 to N-1, not %q", f.shard)
	}
	s.Pipeline.Shard = pipeline.Shard{Index: index, Count: count}
	return nil
}

func (f *flags) setLimits(s *command.Settings) error {
	if f.set.Changed("count") && f.count == 0 {
		return errors.New("-c takes a number above 0")
	}
	if f.duration != "" {
		duration, ok := parseDuration(f.duration)
		if !ok {
			return fmt.Errorf("--duration takes a time above 0, such as 30, 90s, 5m or 2h, not %q", f.duration)
		}
		s.Pipeline.Duration = duration
	}
	s.Memory = pipeline.DefaultMemory
	if f.memory != "" {
		size, ok := parseSize(f.memory)
		if !ok || size < pipeline.MinMemory {
			return fmt.Errorf("--memory takes a size of %dM or more, such as 512M or 2G, not %q", pipeline.MinMemory>>20, f.memory)
		}
		s.Memory = size
	}
	return nil
}

func (f *flags) setFailOn(s *command.Settings) error {
	for _, levels := range f.failOn {
		for _, level := range strings.FieldsFunc(levels, func(c rune) bool { return c == ',' }) {
			if err := s.FailOn.Add(level); err != nil {
				return err
			}
		}
	}
	return nil
}

func (f *flags) setColor(s *command.Settings) error {
	switch f.color {
	case "auto":
		s.Color = command.ColorOnTerminal
	case "always":
		s.Color = command.ColorAlways
	case "never":
		s.Color = command.ColorNever
	default:
		return fmt.Errorf("--color takes auto, always or never, not %q", f.color)
	}
	return nil
}
