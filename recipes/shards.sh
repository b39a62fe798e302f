#!/usr/bin/env bash
# Decodes one capture in shards with GNU parallel, and checks that their records
# together are those of one run. Other hosts need both files at the same paths.
# usage: recipes/shards.sh TPKTDUMP CAPTURE OUTPUT [SSHLOGIN]
set -euo pipefail
tpktdump=$(realpath "$1") capture=$(realpath "$2") output=$3 hosts=${4:-:}
: "${SHARDS:=4}"
mkdir -p "$(dirname "$output")"

seq 0 $((SHARDS - 1)) |
	parallel --sshlogin "$hosts" --line-buffer --halt now,fail=1 --quote \
		"$tpktdump" --json --shard "{}/$SHARDS" "$capture" >"$output"

# The check. Each shard has a summary of its own.
records() { sed '/^{"type":"summary"/d' | LC_ALL=C sort | cksum; }
whole=$("$tpktdump" --json "$capture" | records)
if [[ $(records <"$output") != "$whole" ]]; then
	echo "$0: the records in $output differ from those of one run" >&2
	exit 1
fi
echo "$output: the $(($(wc -l <"$output") - SHARDS)) records of $SHARDS shards equal those of one run"
