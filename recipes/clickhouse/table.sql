-- One row for each line of tpktdump --json. A column is named by its field's path;
-- add more in the same way. A field that a record lacks is '', 0 or NULL.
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
    verdict String,
    health String,
    cause String,
    suspect String,
    requests UInt64,
    errors UInt64,
    unanswered UInt64,
    changes UInt64,
    `response_times.median` Nullable(Float64),
    `response_times.p95` Nullable(Float64),
    `response_times.max` Nullable(Float64),
    `tcp.rtt` Nullable(Float64),
    `tcp.retransmissions` UInt64,
    `tcp.keep_alives` UInt64,
    `tcp.zero_window` Float64,
    `tcp.longest_silence` Float64
)
ENGINE = MergeTree
ORDER BY (type, flow, frame)
