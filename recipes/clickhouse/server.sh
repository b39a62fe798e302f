#!/usr/bin/env bash
# To be sourced. It starts a ClickHouse server on loopback port PORT, with its data in
# the folder $work. Both go when the script ends.
: "${PORT:=19102}"
PATH=$PATH:/usr/sbin
password=$(od -An -N16 -tx1 /dev/urandom | tr -d ' ')
work=$(mktemp -d)
server=

clean_up() {
	if [[ $server ]] && kill "$server" 2>/dev/null; then wait "$server" || true; fi
	rm -rf "$work"
}
trap clean_up EXIT

sed "s/@PORT@/$PORT/; s/@PASSWORD@/$password/" "$(dirname "${BASH_SOURCE[0]}")/config.xml" >"$work/config.xml"
touch "$work/log"
(cd "$work" && exec clickhouse-server --config-file=config.xml) >"$work/log" 2>&1 &
server=$!
# Its log is asked, not the port, which another server may hold.
until grep -q 'Ready for connections' "$work/log"; do
	if ! kill -0 "$server" 2>/dev/null || ((SECONDS > 120)); then
		echo "$0: clickhouse-server did not start:" >&2
		tail "$work/log" >&2
		exit 1
	fi
	sleep 0.2
done

client_options=(--host 127.0.0.1 --port "$PORT" --password "$password")

# query SQL [OPTION...]
query() { clickhouse-client "${client_options[@]}" --multiquery --query "$@"; }
