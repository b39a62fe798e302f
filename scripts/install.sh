#!/usr/bin/env bash
# Installs the program with its manual, samples, completions and unit, or removes them.
# usage: scripts/install.sh install DESTDIR PREFIX PROGRAM
#        scripts/install.sh uninstall DESTDIR PREFIX
set -euo pipefail
shopt -s nullglob
umask 022
action=$1 prefix=${3%/} program=${4:-}
root=$2$prefix
unit=lib/systemd/system/tpktdump@.service

# Each line has a file and its place under the prefix.
manifest() {
	echo packaging/tpktdump.1 share/man/man1/tpktdump.1
	echo packaging/completions/tpktdump.bash share/bash-completion/completions/tpktdump
	echo packaging/completions/tpktdump.zsh share/zsh/site-functions/_tpktdump
	echo packaging/completions/tpktdump.fish share/fish/vendor_completions.d/tpktdump.fish
	echo packaging/tpktdump@.service $unit
	find pcaps recipes -type f ! -name '*.go' | sed 's|.*|& share/tpktdump/&|'
	find LICENSE ./*.md docs -type f | sed 's|^\./||; s|.*|& share/doc/tpktdump/&|'
}

place() {
	mkdir -p "$(dirname "$root/$3")"
	install -m "$1" "$2" "$root/$3"
}

case $action in
install)
	place 755 "$program" bin/tpktdump
	manifest | while read -r file path; do
		place "$([[ $file == *.sh ]] && echo 755 || echo 644)" "$file" "$path"
	done
	text=$(<"$root/$unit")
	echo "${text//\/usr\/bin\/tpktdump/"$prefix/bin/tpktdump"}" >"$root/$unit"
	;;
uninstall)
	rm -f "$root/bin/tpktdump"
	manifest | while read -r _ path; do rm -f "$root/$path"; done
	rm -rf "$root/share/tpktdump" "$root/share/doc/tpktdump"
	;;
*)
	echo "$0: no such action: $action" >&2
	exit 2
	;;
esac
