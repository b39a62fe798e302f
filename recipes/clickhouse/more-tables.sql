-- The records of --report and --values. They cannot share the table "records",
-- since a key such as "frames" has another type in them.
CREATE TABLE problems
(
    id String,
    health String,
    suspect String,
    text String,
    advice String,
    frames Array(UInt64),
    server String,
    server_port UInt16,
    clients Array(String),
    flows UInt64,
    first_flow UInt64,
    start String
)
ENGINE = MergeTree
ORDER BY (server, start);

CREATE TABLE devices
(
    address String,
    role String,
    payloads Array(String),
    flows UInt64,
    requests UInt64,
    errors UInt64,
    changes UInt64,
    `response_times.median` Nullable(Float64),
    `response_times.p95` Nullable(Float64),
    `response_times.max` Nullable(Float64),
    vendor String,
    model String,
    revision String,
    name String
)
ENGINE = MergeTree
ORDER BY address;

CREATE TABLE process_values
(
    time String,
    frame UInt64,
    flow UInt64,
    client String,
    server String,
    operation String,
    name String,
    tag String,
    data_type String,
    value String,
    number Nullable(Float64),
    value_text String,
    reason String,
    report String,
    error String
)
ENGINE = MergeTree
ORDER BY (server, name, time);
