#!/usr/bin/env bash
# Checks the migration of a filled table of the first release, and the answers of the
# recipe's queries. An EARLIER tpktdump, if given, does the filling.
# usage: scripts/check-clickhouse.sh TPKTDUMP [EARLIER]
set -euo pipefail
tpktdump=$(realpath "$1")
earlier=$(realpath "${2:-$1}")
cd "$(dirname "$0")/.."
recipe=recipes/clickhouse
# shellcheck source=recipes/clickhouse/server.sh
. $recipe/server.sh

# expect WHAT ANSWER SQL
expect() {
	local answer
	answer=$(query "$3" --format CSV | tr -d '"')
	if [[ $answer != "$2" ]]; then
		printf '%s: %s: got\n%s\nwant\n%s\n' "$0" "$1" "$answer" "$2" >&2
		exit 1
	fi
	echo "ok: $1"
}

insert() {
	query "INSERT INTO $1 FORMAT JSONEachRow" --input_format_skip_unknown_fields 1 --input_format_import_nested_json 1
}

query "$(<$recipe/table.sql)"
columns=$(query 'DESCRIBE records' --format CSV | tr -d '"')
query 'DROP TABLE records'

flows="SELECT outcome, health FROM records WHERE type = 'flow' ORDER BY health"
query "$(<scripts/testdata/first-table.sql)"
"$earlier" --json pcaps/s7-refused.pcap | insert records
"$tpktdump" --json pcaps/s7-refused.pcap | insert records
expect "the first table takes today's records" 2 "SELECT count() FROM records WHERE outcome = 'refused'"

query "$(<$recipe/migrate.sql)"
query "$(<$recipe/more-tables.sql)"
expect "a migrated table has the columns of a new one" "$columns" 'DESCRIBE records'
$recipe/load.sh "$tpktdump" pcaps/s7-refused.pcap "${client_options[@]}"
query 'OPTIMIZE TABLE records'
expect "old and new rows lie side by side" $'refused,\nrefused,\nrefused,failed' "$flows"
expect "a problem is stored" "setup.refused,['192.0.2.10']" 'SELECT id, clients FROM problems'

query 'TRUNCATE TABLE records'
insert records <<'END'
{"type":"flow","server":"a","start":"2024-03-20T12:00:00.000000000Z","health":"degraded","cause":"slow","response_times":{"max":2.5}}
{"type":"flow","server":"a","start":"2024-03-19T12:00:00.000000000Z","health":"ok","errors":3}
{"type":"flow","server":"since-january","start":"2024-01-01T00:00:00.000000000Z","duration":6600000,"health":"failed","cause":"reset"}
{"type":"flow","server":"last-week","start":"2024-03-13T11:00:00.000000000Z","health":"failed","cause":"reset"}
{"type":"flow","server":"healthy","start":"2024-03-20T11:00:00.000000000Z","health":"ok"}
END
insert devices <<<'{"address":"a","vendor":"Example","model":"Relay"} {"address":"a"}'
expect "the worst devices this week" 'since-january,,1,0,1,0,\N,reset
a,Example Relay,0,1,2,3,2.5,slow' "$(<$recipe/worst-devices.sql)"

insert process_values <<'END'
{"server":"a","time":"2024-03-01T08:00:50.000000000Z","name":"MW20","value":"1","number":1}
{"server":"a","time":"2024-03-01T08:00:10.000000000Z","name":"MW20","value":"4","number":4}
{"server":"a","time":"2024-03-01T08:00:55.000000000Z","name":"MW20","value":"9","number":9,"error":"refused"}
{"server":"a","time":"2024-03-01T08:00:55.000000000Z","name":"MW22","value":"9","number":9}
{"server":"a","time":"2024-03-01T08:01:00.000000000Z","name":"DB1.DBW0","tag":"MW20","value":"7","number":7}
END
expect "one tag over time" 'a,2024-03-01T08:00,2,1,2.5,4,1
a,2024-03-01T08:01,1,7,7,7,7' "$(<$recipe/one-tag.sql)"
