-- Forecasts beside their outcomes, and beside others' forecasts.

-- Other forecasters' figures. Of two files that give the same forecast, the one loaded later counts.
CREATE OR REPLACE VIEW outside_forecasts AS
SELECT
    outside_forecast_cells.*,
    coalesce(median, (low + high) / 2) AS value -- The median of a survey, or else the middle of the range
FROM outside_forecast_cells JOIN files_in_force USING (sha256)
QUALIFY row_number() OVER (PARTITION BY forecaster, made_on, series_id, period, frequency ORDER BY loaded_at DESC) = 1;

-- What each run forecast from: its actuals, and its estimates of the quarters that are not published.
CREATE OR REPLACE VIEW histories AS
SELECT
    *,
    false AS is_estimate -- True for an estimate
FROM actuals UNION ALL SELECT *, true FROM estimates;

-- Others' forecasts of the outlook's indicators, as known on a day. A median typed in as a survey's series counts too.
CREATE OR REPLACE MACRO annual_rivals(day) AS TABLE
WITH survey_series(series_id, indicator, years_ahead) AS (
    VALUES ('survey_gdp_this_year', 'gdp', 0), ('survey_gdp_next_year', 'gdp', 1),
        ('survey_cpi_this_year', 'cpi_dec_dec', 0), ('survey_cpi_next_year', 'cpi_dec_dec', 1)
),
medians AS (
    SELECT 'Analysts' AS forecaster, period AS made_on, indicator, year(period) + years_ahead AS year, value
    FROM observed_as_of(day) JOIN survey_series USING (series_id)
),
stated AS (
    -- A survey comes out some time after the day that it is dated.
    SELECT forecaster, made_on, series_id AS indicator, year(period) AS year, value, low, high FROM outside_forecasts
    WHERE frequency = 'Y' AND made_on <= day::DATE
        AND (median IS NULL OR made_on <= (SELECT max(made_on) FROM medians))
)
SELECT forecaster, made_on, indicator, year, coalesce(medians.value, stated.value) AS value,
    coalesce(low, medians.value) AS low, coalesce(high, medians.value) AS high
FROM stated FULL JOIN medians USING (forecaster, made_on, indicator, year);

-- The outlook as the models made it. The published figures of a run with a view are put back, each with its bands.
CREATE OR REPLACE VIEW unjudged_outlook AS
SELECT outlook.* REPLACE (
    coalesce(own.value, outlook.value) AS value,
    lower_80 + coalesce(own.value - outlook.value, 0) AS lower_80, upper_80 + coalesce(own.value - outlook.value, 0) AS upper_80,
    lower_50 + coalesce(own.value - outlook.value, 0) AS lower_50, upper_50 + coalesce(own.value - outlook.value, 0) AS upper_50
)
FROM outlook LEFT JOIN (SELECT *, true AS published FROM outlook_before_view) AS own USING (run_id, indicator, year, published);

-- Each forecast of another forecaster, beside the last of ours that could have been made by its day, and the outcome.
CREATE OR REPLACE VIEW comparisons AS
WITH rivals AS (
    SELECT forecaster, made_on, true AS is_indicator, indicator AS subject, make_date(year, 1, 1) AS period,
        'Y' AS frequency, value, low, high
    FROM annual_rivals(DATE '9999-12-31')
    UNION ALL
    SELECT forecaster, made_on, false, series_id, period, frequency, value, low, high
    FROM outside_forecasts SEMI JOIN series USING (series_id, frequency)
),
our_days AS (
    -- An outlook is made every month, so one that is older than that did not see what the rival saw.
    SELECT DISTINCT run_id, true AS is_indicator, indicator AS subject, made_on, NULL::DATE AS origin,
        made_on + INTERVAL 1 MONTH AS current_until
    FROM outlook
    UNION ALL
    SELECT run_id, false, series_id, made_on, max(origin), DATE '9999-12-31' FROM forecast_days GROUP BY ALL
),
paired AS (
    SELECT rivals.*, run_id, our_days.made_on AS ours_made_on, origin
    FROM rivals JOIN our_days USING (is_indicator, subject)
    WHERE rivals.made_on BETWEEN our_days.made_on AND current_until
    QUALIFY ours_made_on = max(ours_made_on) OVER (PARTITION BY run_id, is_indicator, subject, forecaster, rivals.made_on)
),
our_figures AS (
    SELECT run_id, true AS is_indicator, indicator AS subject, made_on AS ours_made_on, NULL::DATE AS origin,
        make_date(year, 1, 1) AS period, value
    FROM unjudged_outlook WHERE NOT is_actual
    UNION ALL
    SELECT run_id, false, series_id, made_on, origin, period, coalesce(own.value, forecasts.value)
    FROM forecasts JOIN forecast_days USING (run_id, series_id, origin) JOIN targets USING (run_id, series_id)
    LEFT JOIN forecasts_before_view AS own USING (run_id, series_id, origin, period)
    WHERE model = shown_model AND conditioning = 'ex_ante'
),
outcomes AS (
    SELECT run_id, true AS is_indicator, indicator AS subject, make_date(year, 1, 1) AS period, value FROM outlook_actuals
    UNION ALL
    SELECT run_id, false, series_id, period, value FROM actuals
)
SELECT
    run_id AS run_id, -- The run whose backtest is compared
    forecaster AS forecaster, -- Who made the other forecast
    made_on AS made_on, -- Its day; for a survey, the first of its month
    is_indicator AS is_indicator, -- True for an annual figure of the outlook, and false for a series in its own unit
    subject AS subject, -- Id of that indicator or series
    period AS period, -- First day of the period forecast
    frequency AS frequency, -- Length of the period: D, M, Q or Y
    paired.value AS theirs, -- Their median, or the middle of their range
    low AS their_low, -- The lower end of their range
    high AS their_high, -- Its upper end
    ours_made_on AS ours_made_on, -- The day of our forecast
    our_figures.value AS ours, -- Our outlook, or the forecast of the model that the report shows, before any view
    outcomes.value AS actual -- The outcome in the run's vintage; NULL until it is known
FROM paired JOIN our_figures USING (run_id, is_indicator, subject, ours_made_on, period)
LEFT JOIN outcomes USING (run_id, is_indicator, subject, period)
WHERE paired.origin IS NOT DISTINCT FROM our_figures.origin;

-- Real GDP growth as it was first published, where a table of it is loaded. It is an outcome, and no model's input.
CREATE OR REPLACE VIEW first_published_gdp AS
SELECT
    CASE WHEN series_id = 'gdp_volume_yoy_first' THEN 'Q' ELSE 'Y' END AS frequency, -- Q or Y
    period AS period, -- First day of the period
    value - 100 AS growth -- Per cent on a year before
FROM observed_as_of(DATE '9999-12-31') WHERE series_id IN ('gdp_volume_yoy_first', 'gdp_volume_yoy_first_annual');

-- Each annual forecast of the outlook, from every day, beside the outcome and the plain rule's forecast.
CREATE OR REPLACE VIEW outlook_outcomes AS
SELECT
    run_id, made_on, indicator, year,
    year - year(made_on) AS years_ahead, -- 0 for the year in which it is made
    outlook.value, lower_80, upper_80,
    outlook_actuals.value AS actual, -- The outcome in the run's vintage; NULL until it is known
    firsts.growth AS first_published, -- For gdp, the outcome as it was first published
    outlook_plain_rule.value AS plain_rule -- For inflation: the year so far, then the mean of the last ten years
FROM unjudged_outlook AS outlook
LEFT JOIN outlook_actuals USING (run_id, indicator, year)
LEFT JOIN outlook_plain_rule USING (run_id, made_on, indicator, year)
LEFT JOIN (SELECT 'gdp' AS indicator, year(period) AS year, growth FROM first_published_gdp WHERE frequency = 'Y') AS firsts
    USING (indicator, year)
WHERE NOT is_actual;

-- The comparisons of the outlook's annual figures.
CREATE OR REPLACE VIEW outlook_errors AS
SELECT
    run_id,
    subject AS indicator, -- As in outlook
    year(period)::INTEGER AS year, -- The calendar year
    forecaster, made_on, theirs, ours, actual, their_low, their_high, ours_made_on,
    first_published AS first_published, -- For gdp, the outcome as it was first published
    plain_rule AS plain_rule -- For inflation, the plain rule's forecast on the day of ours
FROM comparisons JOIN (
    SELECT run_id, indicator AS subject, make_date(year, 1, 1) AS period, made_on AS ours_made_on, first_published, plain_rule
    FROM outlook_outcomes
) USING (run_id, subject, period, ours_made_on)
WHERE is_indicator;

-- The outlook's own record on the 15th of each month, for this year, the next and the one after.
CREATE OR REPLACE VIEW outlook_record AS
SELECT
    run_id, indicator, years_ahead,
    span AS span, -- all, or the days before_2019 or from_2019
    count(*) AS n, -- Number of forecasts scored
    min(year) AS first_year, -- The first year that is scored
    max(year) AS last_year, -- The last
    sqrt(avg((actual - value) ^ 2)) AS rmse, -- In the indicator's unit
    sqrt(avg((first_published - value) ^ 2)) AS rmse_first_published, -- For gdp, against the first-published outcome
    count(lower_80) AS n_intervals, -- Number of them with a band
    100 * avg((actual >= lower_80 AND actual <= upper_80)::INTEGER) AS coverage_80, -- Per cent inside the 80% band
    avg(upper_80 - lower_80 + 10 * greatest(lower_80 - actual, actual - upper_80, 0)) AS interval_score_80 -- The width, plus 2 / (1 - 0.8) times any distance outside
FROM outlook_outcomes, (VALUES ('all'), ('before_2019'), ('from_2019')) AS spans(span)
WHERE day(made_on) = 15 AND years_ahead BETWEEN 0 AND 2 AND actual IS NOT NULL
    AND span IN ('all', CASE WHEN year(made_on) < 2019 THEN 'before_2019' ELSE 'from_2019' END)
GROUP BY ALL;

-- How often the 80% bands held, pooled over GDP, December's inflation, the key rate, the dollar, wages and unemployment.
CREATE OR REPLACE VIEW outlook_coverage AS
SELECT
    run_id, years_ahead, span,
    sum(n_intervals)::BIGINT AS n_intervals, -- Number of bands scored
    sum(coverage_80 * n_intervals) / sum(n_intervals) AS coverage_80 -- Per cent inside the 80% band
FROM outlook_record
WHERE indicator IN ('gdp', 'cpi_dec_dec', 'key_rate_average', 'usd_rub_average', 'wage', 'unemployment_rate') AND n_intervals > 0
GROUP BY ALL;

-- How far the forecast of each year's GDP growth moved during that year, from the 15th of one month to the next.
CREATE OR REPLACE VIEW outlook_steadiness AS
SELECT
    run_id, year,
    year NOT IN (2015, 2020, 2022) AS is_calm, -- False for the years of crisis
    bool_or(actual IS NOT NULL) AS has_outcome, -- Whether the year's growth is published
    count(*) AS n, -- Number of monthly changes
    sqrt(avg((value - month_before) ^ 2)) AS rms_change -- In points
FROM outlook_outcomes JOIN (
    SELECT run_id, indicator, year, (made_on + INTERVAL 1 MONTH)::DATE AS made_on, value AS month_before
    FROM unjudged_outlook WHERE year = year(made_on)
) USING (run_id, indicator, year, made_on)
WHERE indicator = 'gdp' AND years_ahead = 0 AND day(made_on) = 15
GROUP BY ALL;

-- The comparisons of series, with the errors of both sides.
CREATE OR REPLACE VIEW outside_errors AS
SELECT
    forecaster, made_on,
    subject AS series_id, -- Id of the series
    period, frequency, comparisons.run_id, ours_made_on, theirs, ours, actual,
    CASE WHEN is_rate THEN actual - theirs WHEN actual * theirs > 0 THEN 100 * ln(actual / theirs) END AS their_error, -- In 100·log, or points for a rate
    CASE WHEN is_rate THEN actual - ours WHEN actual * ours > 0 THEN 100 * ln(actual / ours) END AS our_error -- The same for ours
FROM comparisons JOIN targets ON targets.run_id = comparisons.run_id AND targets.series_id = subject
WHERE NOT is_indicator;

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

-- Ex ante forecasts of real GDP up to a year ahead, beside growth as first published. All are per cent on a year before.
CREATE OR REPLACE VIEW first_published_errors AS
SELECT
    run_id, model, series_id, origin, horizon, period,
    100 * (forecasts.value / year_before - 1) AS forecast, -- The forecast
    first_published_gdp.growth AS first_published, -- As first published
    actual_growth.growth AS latest -- In the run's own vintage
FROM forecasts JOIN first_published_gdp USING (period) JOIN actual_growth USING (run_id, series_id, period)
WHERE series_id = 'gdp_real' AND frequency = 'Q' AND conditioning = 'ex_ante' AND period <= origin + INTERVAL 1 YEAR;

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
