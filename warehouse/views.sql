-- Views and macros hold no data, so a write makes them anew when they have changed. A column keeps the comment of its table's.

-- The files that have not been withdrawn.
CREATE OR REPLACE VIEW files_in_force AS
SELECT * FROM files WHERE sha256 NOT IN (SELECT sha256 FROM withdrawals);

-- The runs whose forecasts were given to readers: no trial, no rerun on past vintages or on a user's assumptions, none failed or withdrawn.
CREATE OR REPLACE VIEW runs_on_record AS
SELECT * FROM runs WHERE NOT is_trial AND as_of IS NULL AND status <> 'failed' AND withdrawn_at IS NULL
    AND assumed IS NULL;

-- The newest run on record, in one row. One with only some models counts where there is no full one on data as new.
CREATE OR REPLACE VIEW current_run AS
SELECT * FROM runs SEMI JOIN runs_on_record USING (run_id) ORDER BY data_vintage DESC, is_full DESC, run_id DESC LIMIT 1;

-- The record of published forecasts. A run with only some models counts where no full run has the same series and origin.
CREATE OR REPLACE VIEW published_forecasts AS
SELECT forecasts.* FROM forecasts JOIN runs_on_record USING (run_id) WHERE published
QUALIFY is_full = bool_or(is_full) OVER (PARTITION BY series_id, origin);

-- Which file wins among those of one rank and vintage: the edition that reaches further, then the last dropped into the inbox.
CREATE OR REPLACE VIEW file_precedence AS
SELECT
    sha256,
    row_number() OVER (
        ORDER BY last_period DESC, CASE WHEN vintage_basis = 'dropped' THEN loaded_at END DESC NULLS LAST,
            url IS NOT NULL AND ends_with(name, '.csv'), sha256
    ) AS precedence -- The lower wins. A publisher's workbook goes before its CSV, which is rounded
FROM files;

-- The published value of each period as known on a date, from the files that were in force at a moment (UTC).
CREATE OR REPLACE MACRO observed_then(on_date, moment) AS TABLE
SELECT series_id, period, value, vintage, file, sheet, cell, sha256
FROM observations JOIN file_precedence USING (sha256)
WHERE vintage <= CAST(on_date AS DATE) AND sha256 NOT IN (
    SELECT sha256 FROM files WHERE loaded_at > CAST(moment AS TIMESTAMP)
    UNION ALL
    SELECT sha256 FROM withdrawals WHERE withdrawn_at <= CAST(moment AS TIMESTAMP)
)
QUALIFY row_number() OVER (PARTITION BY series_id, period ORDER BY rank DESC, vintage DESC, precedence) = 1;

-- The published value of each period as known on a date, with its cell.
CREATE OR REPLACE MACRO observed_as_of(on_date) AS TABLE
FROM observed_then(on_date, '9999-12-31');

-- Every series as known on a date: published, adjusted, and estimated by the models of the last run on those data.
CREATE OR REPLACE MACRO as_of(on_date) AS TABLE
SELECT series_id, period, value
FROM observed_as_of(on_date)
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

-- The published cells behind one period of any series. Links and seasonal factors also use other periods.
CREATE OR REPLACE MACRO trace(id, first_day) AS TABLE
SELECT found.*
FROM observed_as_of(DATE '9999-12-31') AS found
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

-- Other forecasters' figures. Of two files that give the same forecast, the one loaded later counts.
CREATE OR REPLACE VIEW outside_forecasts AS
SELECT outside_forecast_cells.* FROM outside_forecast_cells JOIN files_in_force USING (sha256)
QUALIFY row_number() OVER (PARTITION BY forecaster, made_on, series_id, period, frequency ORDER BY loaded_at DESC) = 1;

-- What each run forecast from: its actuals, and its estimates of the quarters that are not published.
CREATE OR REPLACE VIEW histories AS
SELECT
    *,
    false AS is_estimate -- True for an estimate
FROM actuals UNION ALL SELECT *, true FROM estimates;

-- Each annual forecast of the Bank of Russia, the analysts and others, beside the outlook of its day and the outcome.
CREATE OR REPLACE VIEW outlook_errors AS
SELECT
    ours.run_id, ours.indicator, ours.year,
    forecaster AS forecaster, -- Who made the other forecast
    rival.made_on AS made_on, -- Its day
    rival.value AS theirs, -- The middle of their range
    ours.value AS ours, -- Ours, from the last day that is no later
    outcomes.value AS actual -- The outcome in the run's vintage; NULL until it is known
FROM outlook AS ours JOIN (
    SELECT forecaster, made_on, series_id AS indicator, year(period) AS year, (low + high) / 2 AS value
    FROM outside_forecasts WHERE frequency = 'Y'
    UNION ALL
    SELECT 'Analysts', (period + INTERVAL 14 DAY)::DATE, CASE WHEN series_id LIKE '%cpi%' THEN 'cpi_dec_dec' ELSE 'gdp' END,
        year(period) + (series_id LIKE '%next_year')::INTEGER, value
    FROM latest WHERE series_id IN ('survey_gdp_this_year', 'survey_gdp_next_year', 'survey_cpi_this_year', 'survey_cpi_next_year')
) AS rival ON rival.indicator = ours.indicator AND rival.year = ours.year
    AND ours.made_on BETWEEN rival.made_on - INTERVAL 1 MONTH AND rival.made_on
LEFT JOIN outlook_actuals AS outcomes ON outcomes.run_id = ours.run_id AND outcomes.indicator = ours.indicator AND outcomes.year = ours.year
QUALIFY ours.made_on = max(ours.made_on) OVER (PARTITION BY ours.run_id, forecaster, rival.made_on) AND NOT is_actual;

-- Each outside forecast of a series beside the last of ours that could have been made by its day, in the series' own unit.
CREATE OR REPLACE VIEW outside_errors AS
SELECT
    forecaster, outside.made_on, outside.series_id, outside.period, outside.frequency,
    targets.run_id AS run_id, -- The run whose backtest is compared
    days.made_on AS ours_made_on, -- The day of our forecast
    (low + high) / 2 AS theirs, -- The middle of their range
    forecasts.value AS ours, -- The forecast of the model that the report shows
    actuals.value AS actual, -- The outcome in the run's vintage; NULL until it is known
    CASE WHEN is_rate THEN actual - theirs WHEN actual * theirs > 0 THEN 100 * ln(actual / theirs) END AS their_error, -- In 100·log, or points for a rate
    CASE WHEN is_rate THEN actual - ours WHEN actual * ours > 0 THEN 100 * ln(actual / ours) END AS our_error -- The same for ours
FROM outside_forecasts AS outside
SEMI JOIN series USING (series_id, frequency)
JOIN targets USING (series_id)
ASOF JOIN (
    FROM forecast_days QUALIFY origin = max(origin) OVER (PARTITION BY run_id, series_id, made_on)
) AS days ON days.run_id = targets.run_id AND days.series_id = outside.series_id AND days.made_on <= outside.made_on
JOIN forecasts ON forecasts.run_id = targets.run_id AND forecasts.series_id = outside.series_id
    AND forecasts.origin = days.origin AND forecasts.period = outside.period
    AND model = shown_model AND conditioning = 'ex_ante'
LEFT JOIN actuals ON actuals.run_id = targets.run_id AND actuals.series_id = outside.series_id AND actuals.period = outside.period;

-- The backtest's forecasts beside what happened.
CREATE OR REPLACE VIEW forecast_errors AS
SELECT
    run_id, model, conditioning, series_id, origin, horizon, period, forecasts.value, lower_80, upper_80,
    actuals.value AS actual, -- The value in the run's own vintage
    actuals.value - forecasts.value AS error -- Actual minus forecast
FROM forecasts JOIN actuals USING (run_id, series_id, period);

-- Scores of the backtest over all origins. All models of a series share origins.
CREATE OR REPLACE VIEW accuracy AS
SELECT * EXCLUDE (span) FROM accuracy_by_span WHERE span = 'all';

-- RMSE of the backtest over the three years up to each period.
CREATE OR REPLACE VIEW rolling_accuracy AS
SELECT
    run_id, model, conditioning, series_id, horizon, period,
    count(*) OVER years AS n, -- Number of forecasts in the window
    sqrt(avg(CASE WHEN is_rate THEN error ELSE 100 * ln(actual / value) END ^ 2) OVER years) AS rmse -- As in accuracy
FROM forecast_errors JOIN targets USING (run_id, series_id)
WHERE is_rate OR actual > 0
WINDOW years AS (
    PARTITION BY run_id, model, conditioning, series_id, horizon ORDER BY period
    RANGE BETWEEN INTERVAL 35 MONTH PRECEDING AND CURRENT ROW
);

-- Each run's actuals as economists quote them.
CREATE OR REPLACE VIEW actual_growth AS
SELECT
    run_id, series_id, period, value,
    base AS year_before, -- The value a year before
    CASE WHEN is_rate THEN value WHEN base > 0 THEN 100 * (value / base - 1) END AS growth -- Per cent on a year before, or the level of a rate
FROM actuals JOIN targets USING (run_id, series_id)
JOIN (SELECT run_id, series_id, (period + INTERVAL 1 YEAR)::DATE AS period, value AS base FROM actuals)
    USING (run_id, series_id, period);

-- Growth as first released, for the periods that were the newest in some vintage held. Growth survives a new price base.
CREATE OR REPLACE VIEW first_releases AS
WITH copies AS (
    SELECT *, max(period) OVER (PARTITION BY series_id, vintage, sha256) AS newest FROM (
        SELECT series_id, period, value, vintage, sha256 FROM observations SEMI JOIN files_in_force USING (sha256)
        WHERE series_id IN (SELECT series_id FROM series WHERE kind = 'published')
        UNION ALL
        SELECT series_id, period, value, vintage, '' FROM adjusted WHERE value IS NOT NULL
    )
    WHERE series_id IN (SELECT series_id FROM targets WHERE NOT is_rate)
),
earliest AS (FROM copies QUALIFY row_number() OVER (PARTITION BY series_id, period ORDER BY vintage, sha256) = 1)
SELECT
    series_id, earliest.period, vintage,
    100 * (earliest.value / base.value - 1) AS growth -- Per cent on a year before, within that vintage
FROM earliest JOIN copies AS base USING (series_id, vintage, sha256)
WHERE earliest.period = earliest.newest AND base.period = earliest.period - INTERVAL 1 YEAR AND base.value > 0;

-- Ex ante forecasts up to a year ahead, beside the first release and the latest. All are per cent on a year before.
CREATE OR REPLACE VIEW first_release_errors AS
SELECT
    run_id, model, series_id, origin, horizon, period,
    100 * (forecasts.value / year_before - 1) AS forecast, -- The forecast
    first_releases.growth AS first_release, -- As first released
    actual_growth.growth AS latest -- In the run's own vintage
FROM forecasts JOIN first_releases USING (series_id, period) JOIN actual_growth USING (run_id, series_id, period)
WHERE conditioning = 'ex_ante' AND period <= origin + INTERVAL 1 YEAR;

-- Forecasts up to a year ahead as they were first published, scored on the newest data. Per cent on a year before, or the level of a rate.
CREATE OR REPLACE VIEW published_errors AS
WITH firsts AS (
    SELECT * FROM forecasts SEMI JOIN published_forecasts USING (run_id, series_id, origin) WHERE published
    QUALIFY run_id = min(run_id) OVER (PARTITION BY model, series_id, origin)
),
outcomes AS (
    SELECT series_id, period, growth FROM actual_growth SEMI JOIN runs_on_record USING (run_id)
    QUALIFY run_id = max(run_id) OVER (PARTITION BY series_id)
),
bases AS (SELECT run_id, series_id, (period + INTERVAL 1 YEAR)::DATE AS period, value AS base FROM histories)
SELECT
    run_id, model, series_id, origin, horizon, period,
    CASE WHEN is_rate THEN value ELSE 100 * (value / base - 1) END AS forecast, -- On the base year as it stood then
    growth AS actual, -- In the newest run's data
    growth - forecast AS error, -- Actual minus forecast, in points
    CASE WHEN is_rate THEN growth ELSE base * (1 + growth / 100) END BETWEEN lower_80 AND upper_80 AS inside_80 -- Whether the 80% interval held
FROM firsts JOIN targets USING (run_id, series_id) JOIN bases USING (run_id, series_id, period)
JOIN outcomes USING (series_id, period)
WHERE growth IS NOT NULL;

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
