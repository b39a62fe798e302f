#!/usr/bin/env bash
# Runs every fuzz target, or those of the given packages, JOBS at a time. A target that
# fails does not stop the others.
# usage: scripts/fuzz.sh TIME [PACKAGE...]
set -euo pipefail
: "${JOBS:=1}"
export FUZZTIME=$1
shift
cores=$(getconf _NPROCESSORS_ONLN)
export WORKERS=$((cores > JOBS ? cores / JOBS : 1))

# Each line has a package and a target. go test names the package after its targets.
targets() {
	go test -pgo off -list '^Fuzz' "$@" | awk '
		/^Fuzz/ { names[count++] = $1 }
		/^ok/ { for (i = 0; i < count; i++) print $2, names[i]; count = 0 }'
}

# fuzz PACKAGE TARGET
fuzz() {
	local log
	# Minimising by time can stall the search for a whole minute.
	if log=$(go test -pgo off -run '^$' -fuzz "^$2\$" -fuzztime "$FUZZTIME" -fuzzminimizetime 20x -parallel "$WORKERS" "$1" 2>&1); then
		echo "ok   $1 $2 $(grep -o 'execs: [0-9]*' <<<"$log" | tail -n 1)"
	else
		printf 'FAIL %s %s\n%s\n' "$1" "$2" "$(grep -v '^fuzz: elapsed' <<<"$log")"
		return 1
	fi
}
export -f fuzz

list=$(targets "${@:-./...}")
if [[ -z $list ]]; then
	echo "$0: there is no fuzz target in $*" >&2
	exit 1
fi
xargs -P "$JOBS" -n 2 bash -c 'fuzz "$@"' - <<<"$list"
