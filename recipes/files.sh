#!/usr/bin/env bash
# Decodes unrelated captures with GNU parallel, the N-th to FOLDER/N-NAME.jsonl, and
# checks each against a run of its own. Other hosts need the program and the
# captures at the same paths.
# usage: recipes/files.sh TPKTDUMP FOLDER SSHLOGIN CAPTURE...
set -euo pipefail
tpktdump=$(realpath "$1") folder=$2 hosts=$3
shift 3
mkdir -p "$folder"

realpath -z -- "$@" |
	parallel --null --sshlogin "$hosts" --halt soon,fail=1 --results "$folder/{#}-{/}.jsonl" --quote \
		"$tpktdump" --json {} >/dev/null

# The check.
number=0
for capture; do
	number=$((number + 1))
	"$tpktdump" --json "$capture" | cmp - "$folder/$number-$(basename "$(realpath "$capture")").jsonl"
done
echo "$folder: the output for each of $# captures equals that of a run of its own"
