-- The worst devices this week: servers by their failed and degraded flows, among the
-- flows that ended in the seven days up to the newest. Put now() in place of the
-- inner SELECT for the seven days up to today.
WITH
(
    SELECT max(toDateTime(substring(start, 1, 19), 'UTC') + toUInt32(duration))
    FROM records
    WHERE type = 'flow'
) AS week_end
SELECT
    server,
    any(device) AS product,
    countIf(health = 'failed') AS failed,
    countIf(health = 'degraded') AS degraded,
    count() AS flows,
    sum(errors) AS refused_requests,
    max(`response_times.max`) AS slowest_answer,
    arrayStringConcat(arraySort(topKIf(3)(cause, cause != '')), ' ') AS causes
FROM
(
    SELECT server, start, duration, health, cause, errors, `response_times.max`
    FROM records
    WHERE type = 'flow'
)
ANY LEFT JOIN
(
    SELECT address AS server, concat(vendor, ' ', model) AS device
    FROM devices
    WHERE model != ''
) USING server
WHERE toDateTime(substring(start, 1, 19), 'UTC') + toUInt32(duration) > week_end - 7 * 24 * 3600
GROUP BY server
HAVING failed + degraded > 0
ORDER BY failed DESC, degraded DESC, server
LIMIT 10
