-- One tag over time, by the minute and for each server. Put its address, its MMS name
-- or its name from --tags in place of MW20. A write that was refused does not count.
WITH 'MW20' AS wanted
SELECT
    server,
    substring(time, 1, 16) AS minute,
    count() AS samples,
    min(number) AS lowest,
    avg(number) AS mean,
    max(number) AS highest,
    argMax(value, time) AS last
FROM process_values
WHERE (name = wanted OR tag = wanted) AND error = ''
GROUP BY server, minute
ORDER BY server, minute
