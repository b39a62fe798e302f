#!/bin/bash
# Replays a capture over a veth pair at given rates, and reports how many of its
# frames tpktdump, tcpdump -w and tshark each keep. Needs root, ip and tcpreplay.
#
# usage: bench/live.sh TPKTDUMP CAPTURE RATE...
#
# A rate is in frames a second, or "top". In the environment, TOOLS picks the
# tools, BUFFER_MIB is the kernel buffer that each gets, and LOOPS repeats the
# capture. Replay much more than the buffer holds, or it hides a slow reader.
set -euo pipefail

if (($# < 3)); then
	echo "usage: $0 TPKTDUMP CAPTURE RATE..." >&2
	exit 2
fi
tpktdump=$(realpath "$1")
capture=$2
shift 2
: "${TOOLS:=tpktdump tcpdump tshark}" "${BUFFER_MIB:=64}" "${LOOPS:=1}"

sender=tpktdump-send-$$
receiver=tpktdump-receive-$$
work=$(mktemp -d)
tool_pid=

clean_up() {
	if [[ $tool_pid ]]; then kill "$tool_pid" || true; fi
	ip netns delete "$sender" || true
	ip netns delete "$receiver" || true
	rm -rf "$work"
}
trap clean_up EXIT

# The link has no addresses, so it carries nothing but the replay.
connect() {
	ip netns add "$sender"
	ip netns add "$receiver"
	ip -n "$sender" link add name wire mtu 65535 type veth peer name wire mtu 65535 netns "$receiver"
	for end in "$sender" "$receiver"; do
		ip -n "$end" link set wire addrgenmode none 2>/dev/null || true
		ip -n "$end" link set wire up
	done
}

# tpktdump and tshark decode and print a line for each PDU or frame; tcpdump only writes.
start() {
	local command
	case $1 in
	tpktdump) command=("$tpktdump" -i wire -B "$BUFFER_MIB" --json) ;;
	tcpdump) command=(tcpdump -i wire -B $((BUFFER_MIB * 1024)) -w -) ;;
	tshark) command=(tshark -i wire -B "$BUFFER_MIB" -n -l) ;;
	esac
	TMPDIR=$work ip netns exec "$receiver" "${command[@]}" >"$work/out" 2>"$work/err" &
	tool_pid=$!
	until ip netns exec "$receiver" grep -q ' 0003 ' /proc/net/packet; do
		kill -0 "$tool_pid" 2>/dev/null || { cat "$work/err" >&2 && exit 1; }
		sleep 0.1
	done
	sleep 1
}

# Stops the tool once it has caught up, which is when its output stops growing.
stop() {
	local size=
	while [[ $size != "$(stat -c %s "$work/out")" ]]; do
		size=$(stat -c %s "$work/out")
		sleep 2
	done
	kill -TERM "$tool_pid"
	wait "$tool_pid" || { cat "$work/err" >&2 && exit 1; }
	tool_pid=
}

replay() {
	local speed=--pps=$1
	if [[ $1 == top ]]; then speed=--topspeed; fi
	ip netns exec "$sender" tcpreplay -i wire --preload-pcap --no-flow-stats --loop "$LOOPS" "$speed" "$capture" >"$work/replay" 2>&1 ||
		{ cat "$work/replay" >&2 && exit 1; }
}

summary() { tail -n 1 "$work/out" | sed -n "s/.*\"$1\":\([0-9]*\).*/\1/p"; }

kept() {
	case $1 in
	tpktdump) summary frames ;;
	tcpdump) sed -n 's/^\([0-9]*\) packets* captured/\1/p' "$work/err" ;;
	tshark) wc -l <"$work/out" ;;
	esac
}

row() { printf '%-9s %9s %9s %9s %9s %9s %9s\n' "$@"; }

connect
row tool asked reached sent kept lost pdus
for rate in "$@"; do
	for tool in $TOOLS; do
		if [[ $tool != tpktdump ]] && ! command -v "$tool" >/dev/null; then continue; fi
		start "$tool"
		replay "$rate"
		stop
		sent=$(sed -n 's/^Actual: \([0-9]*\) packets.*/\1/p' "$work/replay")
		reached=$(sed -n 's/^Rated:.* \([0-9]*\)\.[0-9]* pps/\1/p' "$work/replay")
		frames=$(kept "$tool")
		pdus=-
		if [[ $tool == tpktdump ]]; then pdus=$(summary pdus); fi
		row "$tool" "$rate" "$reached" "$sent" "$frames" $((sent - frames)) "$pdus"
	done
done
