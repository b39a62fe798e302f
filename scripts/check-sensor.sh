#!/usr/bin/env bash
# Checks the sensor unit's claim that CAP_NET_RAW is needed and is enough: runs
# its command as nobody, on the loopback of a new network namespace. Needs root.
# usage: scripts/check-sensor.sh TPKTDUMP
set -euo pipefail
if [[ ${1:-} != --inside ]]; then
	exec unshare --net "$0" --inside "$@"
fi
tpktdump=$2 unit=$(dirname "$0")/../packaging/tpktdump@.service
work=$(mktemp -d)
sensor=
trap '[[ -z $sensor ]] || kill "$sensor"; rm -rf "$work"' EXIT

fail() {
	echo "$0: $*" >&2
	exit 1
}

chmod 755 "$work"
install "$tpktdump" "$work/tpktdump"
ip link set lo up
read -ra options < <(sed -n 's/^Environment="OPTIONS=\(.*\)"$/\1/p' "$unit")
as_nobody=(setpriv --reuid 65534 --regid 65534 --clear-groups --no-new-privs)
command=("$work/tpktdump" -i lo "${options[@]}")

if timeout 5 "${as_nobody[@]}" "${command[@]}" >/dev/null 2>"$work/refusal" || ! grep -qi cap_net_raw "$work/refusal"; then
	fail "without the capability, there was no refusal that names it: $(<"$work/refusal")"
fi

"${as_nobody[@]}" --bounding-set -all,+net_raw --inh-caps +net_raw --ambient-caps +net_raw "${command[@]}" >"$work/records" &
sensor=$!
# Nothing listens in this namespace, so each try is a refused flow.
until grep -qs '"outcome":"refused"' "$work/records"; do
	((SECONDS < 60)) || fail "the sensor reported no flow"
	(: </dev/tcp/127.0.0.1/102) 2>/dev/null || true
	sleep 0.5
done
kill "$sensor"
wait "$sensor"
sensor=
tail -n 1 "$work/records" | grep '"type":"summary"' || fail "no summary after SIGTERM"
echo "as nobody, the sensor captures with CAP_NET_RAW alone, and not without it"
