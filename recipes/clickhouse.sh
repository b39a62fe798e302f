#!/usr/bin/env bash
# Loads a capture into a ClickHouse server of its own, runs the queries, and checks the
# counts against tpktdump's. The server and its data go when the script ends.
# usage: recipes/clickhouse.sh TPKTDUMP CAPTURE
set -euo pipefail
tpktdump=$1
capture=$2
here=$(dirname "$0")/clickhouse
# shellcheck source=recipes/clickhouse/server.sh
. "$here/server.sh"

query "$(<"$here/table.sql")"
query "$(<"$here/more-tables.sql")"
"$here/load.sh" "$tpktdump" "$capture" "${client_options[@]}"

show() { query "$1" --format PrettyCompactNoEscapes; }

echo "Flows:"
show "SELECT payload, outcome, health, count() AS flows FROM records WHERE type = 'flow'
	GROUP BY payload, outcome, health ORDER BY flows DESC, payload, outcome, health"
echo "The worst devices this week:"
show "$(<"$here/worst-devices.sql")"
echo "The most frequent tag over time:"
most_frequent="(SELECT any(name) FROM (SELECT name FROM process_values WHERE name != '' GROUP BY name ORDER BY count() DESC, name LIMIT 1))"
show "$(sed "s/'MW20'/$most_frequent/" "$here/one-tag.sql") LIMIT 10"

# check TYPE ROWS [FLAG]: those rows are as many as tpktdump's records of that type.
check() {
	local printed stored
	printed=$("$tpktdump" --json "${@:3}" "$capture" | sed -n "/^{\"type\":\"$1\"/p" | wc -l)
	stored=$(query "SELECT count() FROM $2")
	echo "$1 records: $printed printed, $stored stored"
	((printed == stored))
}

for type in pdu finding flow; do
	check "$type" "records WHERE type = '$type'"
done
check problem problems --report
check device devices --report
check value process_values --values
