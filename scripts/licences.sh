#!/usr/bin/env bash
# Prints the licence of tpktdump and those of all that is linked into it, for GOOS and GOARCH.
set -euo pipefail

heading() { printf '\n\n======== %s\n\n' "$*"; }

cat LICENSE
printf '\nThe program is linked statically with the software below.'
heading "The Go standard library"
root=$(go env GOROOT)
if [[ -f $root/LICENSE ]]; then
	cat "$root/LICENSE"
else # Distributions move it. The golang.org/x modules have the same text.
	cat "$(go list -m -f '{{.Dir}}' golang.org/x/sys)/LICENSE"
fi

# A package may have a licence of its own, so look in each folder up to its module's.
CGO_ENABLED=0 go list -deps -f '{{if and .Module (not .Module.Main)}}{{.Module.Path}} {{.ImportPath}} {{.Dir}}{{end}}' ./cmd/tpktdump |
	while read -r module package folder; do
		while [[ $package != "$module" ]]; do
			echo "$package optional $folder"
			package=${package%/*} folder=${folder%/*}
		done
		echo "$module required $folder"
	done | LC_ALL=C sort -u |
	while read -r package need folder; do
		shopt -s nullglob
		files=("$folder"/{LICEN[CS]E,COPYING,NOTICE,PATENTS}*)
		if ((${#files[@]})); then
			heading "$package"
			cat "${files[@]}"
		elif [[ $need == required ]]; then
			echo "$0: $package has no licence file" >&2
			exit 1
		fi
	done
