#!/usr/bin/env bash
# Decodes unrelated captures with GNU parallel, and checks each against a run of its own.
# The N-th goes to FOLDER/N-NAME.jsonl; its problems and devices go to that name in
# FOLDER/report, and its values in FOLDER/values. Other hosts need the program and the
# captures at the same paths.
# usage: recipes/files.sh TPKTDUMP FOLDER SSHLOGIN CAPTURE...
set -euo pipefail
tpktdump=$(realpath "$1")
folder=$2
hosts=$3
captures=("${@:4}")

# decode FOLDER [FLAG]
decode() {
	mkdir -p "$1"
	realpath -z -- "${captures[@]}" |
		parallel --null --sshlogin "$hosts" --halt soon,fail=1 --results "$1/{#}-{/}.jsonl" --quote \
			"$tpktdump" --json "${@:2}" {} >/dev/null
	check "$@"
}

check() {
	local capture name number=0
	for capture in "${captures[@]}"; do
		number=$((number + 1))
		name=$(basename "$(realpath "$capture")")
		"$tpktdump" --json "${@:2}" "$capture" 2>/dev/null | cmp - "$1/$number-$name.jsonl"
	done
	echo "$1: the output for each of $number captures equals that of a run of its own"
}

decode "$folder"
decode "$folder/report" --report
decode "$folder/values" --values
