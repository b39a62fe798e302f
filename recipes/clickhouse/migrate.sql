-- Brings a table that has no column "health" up to table.sql. Run it once.
-- Its rows stay, with '', 0 or NULL in the new columns.
ALTER TABLE records
    ADD COLUMN health String,
    ADD COLUMN cause String,
    ADD COLUMN suspect String,
    ADD COLUMN requests UInt64,
    ADD COLUMN errors UInt64,
    ADD COLUMN unanswered UInt64,
    ADD COLUMN changes UInt64,
    ADD COLUMN `response_times.median` Nullable(Float64),
    ADD COLUMN `response_times.p95` Nullable(Float64),
    ADD COLUMN `response_times.max` Nullable(Float64),
    ADD COLUMN `tcp.rtt` Nullable(Float64),
    ADD COLUMN `tcp.retransmissions` UInt64,
    ADD COLUMN `tcp.keep_alives` UInt64,
    ADD COLUMN `tcp.zero_window` Float64,
    ADD COLUMN `tcp.longest_silence` Float64
