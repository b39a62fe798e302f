#!/usr/bin/env bash
# Remakes cmd/tpktdump/default.pgo, the profile that go build uses unasked: from
# the given captures, or else from made-up ones. BenchmarkProfile lists the outputs.
# usage: scripts/pgo.sh [CAPTURE...]
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

number=0
for capture; do
	number=$((number + 1))
	ln -s "$(realpath -e "$capture")" "$work/$number.pcap"
done
if ((number == 0)); then
	go run ./bench -write plant -frames 500000 >"$work/plant.pcap"
	for kind in xot office reports; do
		go run ./bench -write "$kind" -frames 200000 >"$work/$kind.pcap"
	done
fi

PROFILE_CAPTURES=$work go test ./cmd/tpktdump -trimpath -pgo off -run '^$' -bench '^BenchmarkProfile$' -benchtime "${BENCHTIME:-20s}" \
	-o "$work/test" -cpuprofile "$work/profile" | tee "$work/log"
# A pattern that matches nothing also passes, with an empty profile.
if ! grep -q ' ns/op' "$work/log"; then
	echo "$0: BenchmarkProfile did not run" >&2
	exit 1
fi
# The profile names the test program's temporary folder. Dots of the same length keep its encoding valid.
gzip -dc "$work/profile" | FOLDER=${TMPDIR:-/tmp} perl -0777 -pe 's{\Q$ENV{FOLDER}\E/go-build\d+/b\d+}{"." x length $&}e' |
	gzip -9n >cmd/tpktdump/default.pgo
