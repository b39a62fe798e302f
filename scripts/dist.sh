#!/usr/bin/env bash
# Writes an archive for each target, and their checksums, to dist/. The same
# commit and tools give the same bytes. Needs GNU tar and zip.
# usage: scripts/dist.sh VERSION [OS/ARCH...]
set -euo pipefail
shopt -s nullglob
umask 022
version=$1
shift
(($#)) || set -- linux/amd64 linux/arm64 linux/arm darwin/amd64 darwin/arm64 windows/amd64
: "${SOURCE_DATE_EPOCH:=$(git log -1 --format=%ct 2>/dev/null || date +%s)}"
export GOARM=${GOARM:-6} TZ=UTC LC_ALL=C

mkdir -p dist
dist=$PWD/dist
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

archives=()
for target; do
	export GOOS=${target%/*} GOARCH=${target#*/}
	name=tpktdump-$version-$GOOS-$GOARCH
	tree=$work/$name
	mkdir -p "$tree"
	scripts/build.sh "$version" "$tree/tpktdump$(go env GOEXE)"
	scripts/licences.sh >"$tree/LICENSE"
	cp -R -- *.md docs pcaps recipes packaging/{tpktdump.1,completions} "$tree"
	rm "$tree"/pcaps/*.go
	[[ $GOOS != linux ]] || cp packaging/tpktdump@.service "$tree"
	chmod -R u=rwX,go=rX "$tree"
	find "$tree" -exec touch -d "@$SOURCE_DATE_EPOCH" {} +

	if [[ $GOOS == windows ]]; then
		archive=$name.zip
		rm -f "$dist/$archive"
		(cd "$work" && find "$name" | sort | zip -qX9 -@ "$dist/$archive")
	else
		archive=$name.tar.gz
		tar -C "$work" --sort=name --owner=0 --group=0 --numeric-owner -cf - "$name" | gzip -9n >"$dist/$archive"
	fi
	archives+=("$archive")
done
cd dist
sha256sum "${archives[@]}" | tee SHA256SUMS
