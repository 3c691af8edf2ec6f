-- The value of each series on a date, and the cells behind it.

-- The files that have not been withdrawn.
CREATE OR REPLACE VIEW files_in_force AS
SELECT * FROM files WHERE sha256 NOT IN (SELECT sha256 FROM withdrawals);

-- Which file wins among those of one vintage. What arrives after a table in the inbox that day wins, then the higher rank.
CREATE OR REPLACE VIEW file_precedence AS
SELECT
    sha256,
    row_number() OVER (
        ORDER BY arrival DESC, rank DESC, last_period DESC, url IS NOT NULL AND ends_with(name, '.csv'), sha256
    ) AS precedence -- The lower wins. A publisher's workbook goes before its CSV, which is rounded
FROM (
    SELECT *, CASE WHEN vintage_basis IN ('dropped', 'downloaded')
        THEN count(*) FILTER (vintage_basis = 'dropped') OVER (ORDER BY loaded_at) ELSE 0 END AS arrival
    FROM files
);

-- Every vintage up to a date, from the files that were in force at a moment (UTC).
CREATE OR REPLACE MACRO observations_then(on_date, moment) AS TABLE
FROM observations JOIN file_precedence USING (sha256)
WHERE vintage <= CAST(on_date AS DATE) AND sha256 NOT IN (
    SELECT sha256 FROM files WHERE loaded_at > CAST(moment AS TIMESTAMP)
    UNION ALL
    SELECT sha256 FROM withdrawals WHERE withdrawn_at <= CAST(moment AS TIMESTAMP)
);

-- The cell in force for each period, on a date and at a moment: the latest vintage, unless that only rounds the publisher's.
CREATE OR REPLACE MACRO observed_then(on_date, moment, apart_from := '') AS TABLE
SELECT series_id, period, value, vintage, file, sheet, cell, sha256
FROM observations_then(on_date, moment)
WHERE sha256 <> apart_from
WINDOW by_vintage AS (PARTITION BY series_id, period ORDER BY vintage DESC, precedence),
    by_rank AS (PARTITION BY series_id, period ORDER BY rank DESC, vintage DESC, precedence)
QUALIFY 1 = CASE
    WHEN abs(first(value) OVER by_vintage - first(value) OVER by_rank) <= 0.500001 * first(rounded_to) OVER by_vintage
    THEN row_number() OVER by_rank ELSE row_number() OVER by_vintage
END;

-- The factor that links each older value of a level to its latest vintage, as known on a date.
CREATE OR REPLACE MACRO links_as_of(on_date) AS TABLE
SELECT series_id, period, arg_max(factor, vintage) AS factor
FROM links WHERE vintage <= CAST(on_date AS DATE) GROUP BY series_id, period;

-- The published value of each period as known on a date, with its cell.
CREATE OR REPLACE MACRO observed_as_of(on_date) AS TABLE
FROM observed_then(on_date, '9999-12-31');

-- Every series as known on a date: published, adjusted, and estimated by the models of the last run on those data.
CREATE OR REPLACE MACRO as_of(on_date) AS TABLE
SELECT series_id, period, value * coalesce(factor, 1) AS value
FROM observed_as_of(on_date) LEFT JOIN links_as_of(on_date) USING (series_id, period)
WHERE series_id NOT IN (SELECT series_id FROM series WHERE kind <> 'published')
UNION ALL
SELECT series_id, period, value
FROM (
    SELECT * FROM adjusted
    WHERE vintage <= CAST(on_date AS DATE)
    QUALIFY vintage = max(vintage) OVER (PARTITION BY series_id)
)
WHERE value IS NOT NULL
UNION ALL
SELECT series_id, period, value
FROM fitted JOIN runs USING (run_id)
WHERE series_id IN (SELECT series_id FROM series WHERE kind IN ('model', 'proxy'))
    AND data_vintage <= CAST(on_date AS DATE) AND withdrawn_at IS NULL
QUALIFY dense_rank() OVER (PARTITION BY series_id ORDER BY is_trial, data_vintage DESC, run_id DESC) = 1;

-- The newest value of every series and period.
CREATE OR REPLACE VIEW latest AS
SELECT series_id, period, value FROM as_of(DATE '9999-12-31');

-- The length of each series' periods. It is a view because DuckDB 1.x cannot call a macro of 2.0's that has two named subqueries.
CREATE OR REPLACE VIEW period_lengths AS
SELECT
    series_id,
    CASE frequency
        WHEN 'Y' THEN INTERVAL 1 YEAR WHEN 'Q' THEN INTERVAL 3 MONTH WHEN 'M' THEN INTERVAL 1 MONTH ELSE INTERVAL 1 DAY
    END AS length -- A year, three months, a month or a day
FROM series;

-- Each series with itself and every series that it is made from, however many steps back.
CREATE OR REPLACE VIEW ancestry AS
WITH RECURSIVE found(series_id, ancestor_id) AS (
    SELECT series_id, series_id FROM series
    UNION
    SELECT found.series_id, input_id FROM found JOIN lineage ON lineage.series_id = ancestor_id
)
SELECT
    series_id,
    ancestor_id AS ancestor_id -- The series itself, or one that it is made from
FROM found;

-- The first and last day of a period that is written as 2024, 2024Q4, 2024-10 or 2024-10-01.
CREATE OR REPLACE MACRO days_of(period_text) AS TABLE
SELECT
    opening,
    opening + CASE
        WHEN length(written) = 4 THEN INTERVAL 1 YEAR WHEN written LIKE '%Q%' THEN INTERVAL 3 MONTH
        WHEN length(written) < 8 THEN INTERVAL 1 MONTH ELSE INTERVAL 1 DAY
    END - INTERVAL 1 DAY AS closing
FROM (
    SELECT written, CASE
        WHEN regexp_full_match(written, '[0-9]{4}-?Q[1-4]') THEN make_date(written[:4]::INTEGER, 3 * written[-1]::INTEGER - 2, 1)
        WHEN length(written) = 4 THEN CAST(written || '-01-01' AS DATE)
        WHEN length(written) < 8 THEN CAST(written || '-01' AS DATE)
        ELSE CAST(written AS DATE)
    END AS opening
    FROM (SELECT upper(trim(CAST(period_text AS VARCHAR))) AS written)
);

-- The published cells behind one period of any series. Each counts at its value times link. Splices and seasonal factors also use other periods.
CREATE OR REPLACE MACRO trace(id, first_day) AS TABLE
SELECT found.*, coalesce(factor, 1) AS link
FROM observed_as_of(DATE '9999-12-31') AS found
LEFT JOIN links_as_of(DATE '9999-12-31') USING (series_id, period)
JOIN period_lengths USING (series_id), days_of(first_day)
WHERE series_id IN (SELECT ancestor_id FROM ancestry WHERE ancestry.series_id = id)
    AND (period <= closing OR period < opening + (SELECT length FROM period_lengths WHERE series_id = id))
    -- A month's flow is its total since January less the month before's.
    AND period + length + INTERVAL (CAST(series_id <> id AND series_id LIKE '%ytd' AND month(period) < 12 AS INTEGER)) MONTH
        > opening
UNION ALL BY NAME
SELECT error('no series ' || id || '; did you mean ' || nearest || '?') AS series_id
FROM (
    SELECT bool_or(series_id = id) AS is_known, arg_min(series_id, damerau_levenshtein(series_id, lower(id))) AS nearest
    FROM series
) WHERE NOT is_known
ORDER BY series_id, period;

-- Forms 101 and 102 added up by account_mapping, over the banks in the files held, which may not be all banks.
CREATE OR REPLACE VIEW bank_form_lines AS
WITH accounts AS (
    -- A bank in two files counts once: from the newer, and from the one with more detail.
    FROM bank_accounts
    JOIN (
        SELECT form, period, bank, sha256 FROM bank_accounts SEMI JOIN files_in_force USING (sha256)
        GROUP BY form, period, bank, sha256
        QUALIFY row_number() OVER (PARTITION BY form, period, bank ORDER BY max(vintage) DESC, count(rub) DESC, sha256) = 1
    ) USING (form, period, bank, sha256)
),
splits AS (
    SELECT form, period, bank, count(rub) + count(fx) > 0 AS split FROM accounts GROUP BY ALL
),
counts AS (SELECT form, period, count(*) AS banks, sum(split::INTEGER) AS banks_split FROM splits GROUP BY ALL)
SELECT
    accounts.form, accounts.period,
    line AS line, -- Name of the line
    sum(sign * total) AS total, -- Closing balance, or the amount since January, bn RUB
    sum(sign * rub) AS rub, -- Of which in roubles, over the banks_split banks only
    sum(sign * fx) AS fx, -- Of which in foreign currency, over the same banks
    sum(sign * debit) AS debit, -- Debit turnover of the month, over the banks that disclose it
    sum(sign * credit) AS credit, -- Credit turnover of the month, over the same banks
    any_value(banks) AS banks, -- Banks in the files held
    any_value(banks_split) AS banks_split -- Those whose file splits by currency
FROM accounts
JOIN account_mapping AS rules
    ON rules.form = accounts.form AND starts_with(accounts.account, rules.account) AND rules.side IN ('', accounts.side)
JOIN counts ON counts.form = accounts.form AND counts.period = accounts.period
GROUP BY ALL;
