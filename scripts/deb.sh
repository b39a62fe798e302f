#!/usr/bin/env bash
# Writes a Debian package to dist/, in place of earlier ones. In the environment,
# GOARCH picks another architecture and MAINTAINER names whoever ships it.
# usage: scripts/deb.sh VERSION
set -euo pipefail
umask 022
: "${MAINTAINER:=The tpktdump authors <tpktdump@example.invalid>}"
: "${SOURCE_DATE_EPOCH:=$(git log -1 --format=%ct 2>/dev/null || date +%s)}"
export SOURCE_DATE_EPOCH GOOS=linux GOARM=7

# v1.2.0-rc1-3-gabc1234 becomes 1.2.0~rc1+3+gabc1234. With no tag, the version
# sorts by the time of the commit, and before every release.
if [[ $1 =~ ^v?[0-9]+\. ]]; then
	version=$(sed -E 's/^v//; s/-(alpha|beta|rc)/~\1/; s/[^A-Za-z0-9.~]/+/g' <<<"$1")
else
	version=0~$(date -u -d "@$SOURCE_DATE_EPOCH" +%Y%m%d.%H%M%S)+${1//[^A-Za-z0-9]/.}
fi
case $(go env GOARCH) in
arm) architecture=armhf ;;
386) architecture=i386 ;;
ppc64le) architecture=ppc64el ;;
*) architecture=$(go env GOARCH) ;;
esac

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$work/root
doc=$root/usr/share/doc/tpktdump

scripts/build.sh "$1" "$work/tpktdump"
scripts/install.sh install "$root" /usr "$work/tpktdump"
rm "$doc/LICENSE"
scripts/licences.sh >"$doc/copyright"
mv "$root"/usr/share/zsh/{site-functions,vendor-completions}
gzip -9n "$root/usr/share/man/man1/tpktdump.1"
gzip -9n >"$doc/changelog.gz" <<END
tpktdump ($version) unstable; urgency=medium

  * Built from $1.

 -- $MAINTAINER  $(date -Ru -d "@$SOURCE_DATE_EPOCH")
END
install -D -m 644 packaging/lintian-overrides "$root/usr/share/lintian/overrides/tpktdump"

size=$(du -sk --apparent-size "$root" | cut -f1)
mkdir "$root/DEBIAN"
(cd "$root" && find usr -type f | LC_ALL=C sort | xargs md5sum >DEBIAN/md5sums)
cat - packaging/control >"$root/DEBIAN/control" <<END
Package: tpktdump
Version: $version
Architecture: $architecture
Maintainer: $MAINTAINER
Installed-Size: $size
END

mkdir -p dist
rm -f dist/tpktdump_*_"$architecture".deb
dpkg-deb --root-owner-group -Zxz --build "$root" "dist/tpktdump_${version}_$architecture.deb"
