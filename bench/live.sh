#!/usr/bin/env bash
# Measures how many frames a second "tpktdump --json" and "tcpdump -w" take, on a veth
# pair between two new network namespaces. Needs root, ip, tcpdump and tcpreplay.
#
# usage: bench/live.sh TPKTDUMP CAPTURE
#
# The first FRAMES frames are replayed at top speed: by one sender, and then by SENDERS,
# which share the IPv4 host pairs. To send a frame costs the kernel about as much as to
# decode it, also from a transmit ring, so on few cores the senders stay the limit. The
# last trial takes them out: the tool is paused until the whole replay lies in a large
# buffer, and timed while it empties that. This is its ceiling.
set -euo pipefail
export LC_ALL=C

if (($# != 2)); then
	echo "usage: $0 TPKTDUMP CAPTURE" >&2
	exit 2
fi
tpktdump=$1
capture=$2
: "${FRAMES:=1000000}" "${SENDERS:=4}" "${BUFFER_MIB:=64}" "${BACKLOG_MIB:=1024}"
replay_seconds=60

sender=tpktdump-send-$$
receiver=tpktdump-receive-$$
work=$(mktemp -d)

clean_up() {
	for job in $(jobs -p); do kill -KILL "$job" 2>/dev/null || true; done
	ip netns delete "$sender" || true
	ip netns delete "$receiver" || true
	rm -rf "$work"
}
trap clean_up EXIT

fail() {
	cat "$work/messages" >&2
	exit 1
}

# The link has no addresses, so it carries nothing but the replay, and answers none of it.
connect() {
	ip netns add "$sender"
	ip netns add "$receiver"
	ip -n "$sender" link add name wire mtu 65535 type veth peer name wire mtu 65535 netns "$receiver"
	for end in "$sender" "$receiver"; do
		ip -n "$end" link set wire addrgenmode none 2>/dev/null || true
		ip -n "$end" link set wire up
	done
}

# cut_up: writes the frames to replay, as a whole and as a share for each sender.
cut_up() {
	local share pair='(ip[14] + ip[15] + ip[18] + ip[19]) % 251'
	tcpdump -r "$capture" -c "$FRAMES" -w - >"$work/whole" 2>"$work/messages" || fail
	for ((share = 0; share < SENDERS; share++)); do
		tcpdump -r - -w - "($pair) % $SENDERS = $share" <"$work/whole" >"$work/share-$share" 2>"$work/messages" || fail
	done
}

# start TOOL MIB: its output goes to the null device, so that no disk is the limit.
start() {
	local command all_protocols=' 0003 '
	case $1 in
	tpktdump) command=("$tpktdump" -i wire -B "$2" --json) ;;
	tcpdump) command=(tcpdump -i wire -B $(($2 * 1024)) -w -) ;;
	esac
	ip netns exec "$receiver" "${command[@]}" >/dev/null 2>"$work/messages" &
	tool_pid=$!
	until ip netns exec "$receiver" grep -q "$all_protocols" /proc/net/packet; do
		kill -0 "$tool_pid" 2>/dev/null || fail
		sleep 0.1
	done
	sleep 1
}

# replay FILE...: runs a sender for each, and sets sent and the time that they took.
replay() {
	local file pid senders=() began=${EPOCHREALTIME/.}
	: >"$work/replays"
	for file; do
		ip netns exec "$sender" tcpreplay -i wire --topspeed --no-flow-stats --duration "$replay_seconds" "$file" >>"$work/replays" &
		senders+=($!)
	done
	for pid in "${senders[@]}"; do wait "$pid"; done
	microseconds=$((${EPOCHREALTIME/.} - began))
	sent=$(awk '/Successful packets:/ { sum += $3 } END { print sum }' "$work/replays")
	sleep 1.5 # the kernel holds tcpdump's last frames for a second
}

# time_output: lets the paused tool go on, and sets the time until its last write.
time_output() {
	local written before began=${EPOCHREALTIME/.} quiet_for=1000000
	microseconds=0
	kill -CONT "$tool_pid"
	while ((${EPOCHREALTIME/.} - began < microseconds + quiet_for)); do
		{ read -r _ && read -r written; } <"/proc/$tool_pid/io"
		if [[ $written != "${before:-}" ]]; then microseconds=$((${EPOCHREALTIME/.} - began)); fi
		before=$written
		read -r -t 0.002 <>"$work/silence" || true # a sleep without a process
	done
}

# kept TOOL SENT: tcpdump counts what it took, and tpktdump what the kernel dropped.
kept() {
	local dropped
	case $1 in
	tcpdump) grep -oP '\d+(?= packets? captured)' "$work/messages" ;;
	tpktdump)
		dropped=$(grep -oP 'the kernel dropped \K\d+' "$work/messages") || dropped=0
		echo $(($2 - dropped))
		;;
	esac
}

row() { printf '%-9s %-9s %9s %9s\n' "$@"; }

# finish TOOL TRIAL: stops the tool, and prints its row.
finish() {
	local frames
	kill -TERM "$tool_pid"
	wait "$tool_pid" || fail
	frames=$(kept "$1" "$sent") || fail
	row "$1" "$2" $((frames * 1000000 / microseconds)) $((sent - frames))
}

connect
cut_up
mkfifo "$work/silence"
row TOOL SENDERS KEPT/S LOST
for tool in tpktdump tcpdump; do
	start "$tool" "$BUFFER_MIB"
	replay "$work/whole"
	finish "$tool" 1

	start "$tool" "$BUFFER_MIB"
	replay "$work"/share-*
	finish "$tool" "$SENDERS"

	start "$tool" "$BACKLOG_MIB"
	kill -STOP "$tool_pid"
	replay "$work/whole"
	time_output
	finish "$tool" backlog
done
