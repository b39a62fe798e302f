-- The table of the first release, for scripts/check-clickhouse.sh to migrate.
CREATE TABLE records
(
    type String,
    flow UInt64,

    -- PDUs and findings
    time String,
    frame UInt64,
    dir String,
    src String,
    sport UInt16,
    dst String,
    dport UInt16,

    -- PDUs
    `cotp.type` String,
    `cotp.data_length` UInt32,
    `x25.type` String,
    `s7.function_text` String,
    `s7.response_time` Nullable(Float64),
    `mms.service_text` String,
    `mms.response_time` Nullable(Float64),

    -- findings
    id String,
    severity String,
    text String,

    -- flows
    community_id String,
    start String,
    duration Float64,
    client String,
    client_port UInt16,
    server String,
    server_port UInt16,
    protocol String,
    payload String,
    outcome String,
    verdict String
)
ENGINE = MergeTree
ORDER BY (type, flow, frame)
