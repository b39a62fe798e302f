#!/usr/bin/env bash
# Runs every fuzz target, or those of the given packages, one after the other.
# usage: scripts/fuzz.sh TIME [PACKAGE...]
set -euo pipefail
time=$1
shift
for package in $(go list "${@:-./...}"); do
	for target in $(go test -list '^Fuzz' "$package" | grep '^Fuzz' || true); do
		echo "== $package $target"
		# Minimising by time can stall the search for a whole minute.
		go test -run '^$' -fuzz "^$target\$" -fuzztime "$time" -fuzzminimizetime 20x "$package" | tail -n 30 | grep -v '^fuzz: elapsed: .*gathering'
	done
done
