#!/usr/bin/env bash
# Runs the Windows build under Wine, and compares its output with that of the
# Linux program. Needs wine, mingw-w64 and python3. It captures on no real interface.
# usage: scripts/check-wine.sh [LINUX_PROGRAM]
set -euo pipefail
cd "$(dirname "$0")/.."
work=$(mktemp -d)
export WINEPREFIX=$work/prefix WINEDEBUG=-all LC_ALL=C.UTF-8
# Wine's own wpcap.dll would capture on the host; the others only ask to be downloaded.
export WINEDLLOVERRIDES='wpcap=n;mscoree=;mshtml='
unset DISPLAY WAYLAND_DISPLAY
trap 'wineserver --kill 2>/dev/null || true; wineserver --wait; rm -rf "$work"' EXIT

linux=$work/tpktdump
if (($#)); then cp "$1" "$linux"; else scripts/build.sh check "$linux"; fi
read -r _ version < <("$linux" --version) # the HTML page shows it
GOOS=windows GOARCH=amd64 scripts/build.sh "$version" "$work/tpktdump.exe"

mkdir "$WINEPREFIX"
wineserver --persistent
wine wineboot --init >/dev/null 2>&1
system=$WINEPREFIX/drive_c/windows/system32
dll() { x86_64-w64-mingw32-gcc -shared -Wall -Werror "$@"; }
dll -o "$system/bcryptprimitives.dll" packaging/wine/bcryptprimitives.c -ladvapi32
dll -o "$work/incomplete.dll" -DINCOMPLETE packaging/wine/wpcap.c
dll -o "$work/complete.dll" packaging/wine/wpcap.c

folder="$work/Störung [1] am Tor"
mkdir "$folder" "$system/Npcap"
cp pcaps/*.pcap "$folder"
cp pcaps/substation.cid pcaps/s7-tank.csv "$work"
cd "$work"

windows() { wine tpktdump.exe "$@"; }
fail() {
	echo "FAIL: $*" >&2
	cat windows.err >&2
	exit 1
}

# record NAME COMMAND...: keeps the output and the exit status in NAME.out.
record() {
	local name=$1 status=0
	shift
	# Wine cannot tell a program about a Linux file on its output, so that is a pipe.
	"$@" <"${input:-/dev/null}" 2>"$name.err" | cat >"$name.out" || status=$?
	echo "exit status $status" >>"$name.out"
}

agree() { diff -u linux.out windows.out >&2 || fail "$* differs from Linux"; }

# same ARGUMENTS...: both programs succeed, with the same output.
same() {
	record linux "$linux" "$@"
	record windows windows "$@"
	grep -aq 'exit status 0$' linux.out || fail "$* fails on Linux"
	agree "$@"
}

# says TEXT ARGUMENTS...: the Windows program prints that text.
says() {
	local text=$1
	shift
	record windows windows "$@"
	grep -qF -- "$text" windows.out windows.err || fail "$* does not say: $text"
}

echo "samples, from a path with spaces and an umlaut"
for sample in "$folder"/*.pcap; do same --json -x "$sample"; done
session=$folder/s7-session.pcap
same --color always -V "$session"
same --ladder "$session"
same --flows --csv "$session"
same --report "$folder/plant.pcap"
same --html - "$folder/plant.pcap"
same --tz Europe/Berlin --values --spreadsheet semicolon --tags s7-tank.csv "$folder/s7-tank.pcap"
same --values --scl substation.cid "$folder/substation.pcap"
same --mask --json "$session"
input=$session same --json -
same -w - "$session"
windows -w "$folder/out.pcapng" "$session" </dev/null >/dev/null 2>windows.err || fail "-w fails"
same --json "$folder/out.pcapng"
rm "$folder/out.pcapng"

echo "wildcards, folders and archives"
record linux "$linux" --json "$folder"/s7-*.pcap
record windows windows --json 'St*\S7-*.PCAP'
agree "a wildcard"
same --json "$folder"
python3 -m zipfile -c samples.zip "$folder"
same --json samples.zip
[[ -z $(find "$WINEPREFIX" -name 'tpktdump-*') ]] || fail "a temporary file is left"

echo "without Npcap"
says "needs Npcap, which is not installed" -D

echo "with a wpcap.dll that lacks functions"
cp incomplete.dll "$system/Npcap/wpcap.dll"
same --json "$session"
says "lacks pcap_freealldevs" -i 1

echo "with a stand-in for Npcap"
cp complete.dll "$system/Npcap/wpcap.dll"
says '1.\Device\NPF_Replay [Replay] 192.0.2.1' -D
says "Access is denied; run as Administrator" -i 1
cp "$session" replay.pcap
fields=(-c 4 -e frame -e time -e cotp.type)
record linux "$linux" "${fields[@]}" replay.pcap
REPLAY=replay.pcap record windows windows "${fields[@]}" -i 1 -f 'port 102'
agree "a live capture"
echo "ok"
