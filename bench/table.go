//go:build linux

package main

import (
	"fmt"
	"slices"
	"strings"
)

func row(cells ...string) string { return "| " + strings.Join(cells, " | ") + " |\n" }

// header aligns the first two columns left, and the figures right.
func header(figures ...string) string {
	return row(slices.Concat([]string{"capture", "command"}, figures)...) + "| --- | --- |" + strings.Repeat(" ---: |", len(figures)) + "\n"
}

var comparisonHeader = header("seconds", "peak MB", "× tshark's speed", "× tcpdump's speed", "× capinfos's time")

// comparisonRows sets each of tpktdump's results against the peers'.
func comparisonRows(capture string, results []result) (rows string) {
	for _, r := range results {
		cells := r.cells(capture)
		for _, name := range []string{tshark, tcpdump, capinfos} {
			at := slices.IndexFunc(results, func(peer result) bool { return peer.name == name })
			switch {
			case r.peer || at < 0:
				cells = append(cells, "")
			case name == capinfos:
				cells = append(cells, results[at].bound("< ")+ratio(r.seconds, results[at].seconds))
			default:
				cells = append(cells, results[at].bound("> ")+ratio(results[at].seconds, r.seconds))
			}
		}
		rows += row(cells...)
	}
	return rows
}

// growthTable sets the results on a longer capture against those of the same tools on a shorter one.
func growthTable(capture string, long, short []result) string {
	table := header("seconds", "peak MB", "× the time", "× the memory")
	for i, r := range long {
		table += row(append(r.cells(capture), ratio(r.seconds, short[i].seconds), ratio(r.megabytes, short[i].megabytes))...)
	}
	return table
}

func (r result) cells(capture string) []string {
	return []string{capture, "`" + r.name + "`", fmt.Sprintf("%s%.3f", r.bound("> "), r.seconds), fmt.Sprintf("%.0f", r.megabytes)}
}

// bound returns the sign if the tool was stopped, which makes its time only a bound.
func (r result) bound(sign string) string {
	if r.timedOut {
		return sign
	}
	return ""
}

func ratio(a, b float64) string { return fmt.Sprintf("%.1f", a/b) }
