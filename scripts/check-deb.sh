#!/usr/bin/env bash
# Unpacks a package outside the checkout, and uses its program, sample, manual page and completions.
# usage: scripts/check-deb.sh PACKAGE
set -euo pipefail
root=$(mktemp -d)
trap 'rm -rf "$root"' EXIT
dpkg-deb --extract "$1" "$root"
cd "$root/usr/share"
PATH=$root/usr/bin:$PATH

# expect PATTERN COMMAND... fails unless the command prints a match.
expect() {
	local output
	output=$("${@:2}")
	grep -m1 -e "$1" <<<"$output" || {
		echo "$0: no $1 from ${*:2}: $output" >&2
		exit 1
	}
}

expect '^tpktdump [^ ]' tpktdump --version
expect '^refused$' tpktdump --flows -e outcome tpktdump/pcaps/s7-refused.pcap
expect 'Pos.stVal' tpktdump --values --scl tpktdump/pcaps/substation.cid tpktdump/pcaps/substation.pcap
expect 'gopacket' cat doc/tpktdump/copyright
expect '^\.TH TPKTDUMP' gzip -dc man/man1/tpktdump.1.gz
# shellcheck disable=SC2016 # the inner shell expands it
expect '^cotp.src_ref$' bash -c '. bash-completion/completions/tpktdump; _tpktdump tpktdump cotp.src -e; echo "$COMPREPLY"'
