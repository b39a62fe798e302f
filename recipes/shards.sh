#!/usr/bin/env bash
# Decodes one capture in shards with GNU parallel, and checks that their records together
# are those of one run. They go to OUTPUT; its values go to OUTPUT.values, and its problems
# and devices to OUTPUT.report. Other hosts need both files at the same paths.
# usage: recipes/shards.sh TPKTDUMP CAPTURE OUTPUT [SSHLOGIN]
set -euo pipefail
tpktdump=$(realpath "$1")
capture=$(realpath "$2")
output=$3
hosts=${4:-:}
: "${SHARDS:=4}"
mkdir -p "$(dirname "$output")"

# decode OUTPUT [FLAG]
decode() {
	seq 0 $((SHARDS - 1)) |
		parallel --sshlogin "$hosts" --line-buffer --halt now,fail=1 --quote \
			"$tpktdump" --json "${@:2}" --shard "{}/$SHARDS" "$capture" >"$1"
	check "$@"
}

# Each shard has a summary of its own.
checksum() { sed '/^{"type":"summary"/d' | LC_ALL=C sort | cksum; }

check() {
	local whole
	whole=$("$tpktdump" --json "${@:2}" "$capture" | checksum)
	if [[ $(checksum <"$1") != "$whole" ]]; then
		echo "$0: the records in $1 differ from those of one run" >&2
		exit 1
	fi
	echo "$1: the $(($(wc -l <"$1") - SHARDS)) records of $SHARDS shards equal those of one run"
}

decode "$output"
decode "$output.values" --values
# A problem or a device spans host pairs, so the report is not sharded.
"$tpktdump" --json --report "$capture" >"$output.report"
echo "$output.report: $(($(wc -l <"$output.report") - 1)) problems and devices"
