#!/usr/bin/env bash
# Loads all that tpktdump says about a capture into the four tables. FLAGS has more
# flags for tpktdump, such as --tags FILE.
# usage: recipes/clickhouse/load.sh TPKTDUMP CAPTURE [CLICKHOUSE-CLIENT OPTION...]
set -euo pipefail
tpktdump=$1
capture=$2
client_options=("${@:3}")
read -ra flags <<<"${FLAGS:-}"

decode() { "$tpktdump" --json "${flags[@]}" "$@" "$capture"; }

only() { sed -n "/^{\"type\":\"$1\"/p"; }

# insert TABLE: the client takes empty input for an error, so it gets a blank line first.
insert() {
	cat <(echo) - | clickhouse-client "${client_options[@]}" --query "INSERT INTO $1 FORMAT JSONEachRow" \
		--input_format_skip_unknown_fields 1 --input_format_import_nested_json 1
}

decode | insert records
decode --values | only value | insert process_values
report=$(decode --report)
only problem <<<"$report" | insert problems
only device <<<"$report" | insert devices
