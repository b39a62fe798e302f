//go:build linux

package main

import (
	"fmt"
	"strings"
)

var tableHeader = line("", "SECONDS", "PEAK-MB", "RATIO")

func line(name, seconds, megabytes, ratios string) string {
	text := fmt.Sprintf("%-19s %7s %7s  %s", name, seconds, megabytes, ratios)
	return strings.TrimRight(text, " ") + "\n"
}

// section is the part of the table for one capture: its rows, and then their peers.
func section(name string, frames uint64, rows []row) string {
	var text strings.Builder
	fmt.Fprintf(&text, "%s, %d frames\n", name, frames)
	for _, r := range rows {
		text.WriteString(r.line(r.ratios()))
	}
	for _, peer := range commandsOf(rows)[len(rows):] {
		text.WriteString(peer.line(""))
	}
	return text.String()
}

func (c *command) line(ratios string) string {
	seconds := fmt.Sprintf("%.2f", c.seconds())
	megabytes := fmt.Sprintf("%.0f", c.peakOctets/1e6)
	return line("  "+c.name, seconds, megabytes, ratios)
}

// ratios reads "speed: 8.0×tcpdump 150×tshark", or "time: 1.5×capinfos".
func (r row) ratios() string {
	if len(r.against) == 0 {
		return ""
	}
	words := []string{"time:"}
	if r.against[0].asSpeed {
		words[0] = "speed:"
	}
	for _, c := range r.against {
		words = append(words, formatRatio(c.ratio(r.command))+"×"+c.name)
	}
	return strings.Join(words, " ")
}

func (c comparison) ratio(own *command) float64 {
	var slowest float64
	for _, other := range c.others {
		slowest = max(slowest, other.seconds())
	}
	if c.asSpeed {
		return slowest / own.seconds()
	}
	return own.seconds() / slowest
}

// formatRatio keeps about three digits.
func formatRatio(ratio float64) string {
	switch {
	case ratio < 10:
		return fmt.Sprintf("%.2f", ratio)
	case ratio < 100:
		return fmt.Sprintf("%.1f", ratio)
	}
	return fmt.Sprintf("%.0f", ratio)
}
