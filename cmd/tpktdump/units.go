package main

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// parseDuration reads Go's durations, and a bare number as seconds.
func parseDuration(text string) (time.Duration, bool) {
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		text += "s"
	}
	duration, err := time.ParseDuration(text)
	return duration, err == nil && duration > 0
}

var (
	sizePattern = regexp.MustCompile(`^(\d+(?:\.\d+)?) ?(?:([kmg])i?b?)?$`)
	sizeUnits   = map[string]float64{"k": 1 << 10, "m": 1 << 20, "g": 1 << 30, "": 1 << 20}
)

// parseSize reads a size such as 512M, 2GB or 1.5GiB, in octets. A bare number is megabytes.
func parseSize(text string) (int, bool) {
	const largest = min(1<<40, math.MaxInt/2)
	parts := sizePattern.FindStringSubmatch(strings.ToLower(text))
	if parts == nil {
		return 0, false
	}
	number, err := strconv.ParseFloat(parts[1], 64)
	size := number * sizeUnits[parts[2]]
	return int(size), err == nil && size <= largest
}
