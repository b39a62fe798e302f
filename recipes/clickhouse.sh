#!/usr/bin/env bash
# Loads a capture's records into a ClickHouse server of its own, on loopback port
# PORT, and checks the counts against the summary. The server and its data go
# when the script ends.
# usage: recipes/clickhouse.sh TPKTDUMP CAPTURE
set -euo pipefail
tpktdump=$1 capture=$2
here=$(dirname "$0")/clickhouse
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

sed "s/@PORT@/$PORT/; s/@PASSWORD@/$password/" "$here/config.xml" >"$work/config.xml"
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

query() { clickhouse-client --host 127.0.0.1 --port "$PORT" --password "$password" --query "$@"; }

query "$(<"$here/table.sql")"
"$tpktdump" --json "$capture" >"$work/records.json"
query 'INSERT INTO records FORMAT JSONEachRow' \
	--input_format_skip_unknown_fields 1 --input_format_import_nested_json 1 <"$work/records.json"

query "SELECT payload, outcome, count() AS flows FROM records WHERE type = 'flow'
	GROUP BY payload, outcome ORDER BY flows DESC, payload, outcome FORMAT PrettyCompactNoEscapes"
query "SELECT src, count() AS answers, max(\`s7.response_time\`) AS slowest FROM records
	WHERE \`s7.response_time\` IS NOT NULL GROUP BY src ORDER BY slowest DESC, src LIMIT 3 FORMAT PrettyCompactNoEscapes"

# The check. A flow has records for only the first 100 findings of one id, and the summary counts all.
counted=$(query "SELECT countIf(type = 'flow'), countIf(type = 'pdu'), countIf(type = 'finding') FROM records")
capped=$(query "SELECT flow FROM records WHERE type = 'finding' GROUP BY flow, id HAVING count() >= 100 LIMIT 1")
summary=$(tail -n 1 "$work/records.json")
read -r flows pdus findings <<<"$counted"
echo "ClickHouse counts $flows flows, $pdus PDUs and $findings findings${capped:+, without the repeats that got no record}"
echo "$summary"
if [[ $capped ]]; then relation='>='; else relation='=='; fi
if ! jq --exit-status ".flows == $flows and .pdus == $pdus and .findings $relation $findings" <<<"$summary" >/dev/null; then
	echo "$0: the counts differ from the summary" >&2
	exit 1
fi
